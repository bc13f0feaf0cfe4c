"""Jacobians of matrix decompositions, by differentiating them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from selbergvol.claims._symbolic import sigma


def rotation_generators(n: int) -> list[sp.Matrix]:
    """Return the antisymmetric matrices dual to the entries of ``O^T dO`` above the diagonal."""
    return [unit(n, i, k) - unit(n, k, i) for i, k in combinations(range(n), 2)]


def unit(n: int, i: int, k: int) -> sp.Matrix:
    """Return the matrix with a single 1."""
    return sp.Matrix(n, n, lambda row, column: int((row, column) == (i, k)))


def volume_element(derivatives: Sequence[sp.Matrix], point: Mapping[sp.Symbol, Any]) -> sp.Expr:
    """Return the determinant of the derivatives, with the sign that is positive at `point`."""
    matrix = DomainMatrix.from_Matrix(sp.Matrix([list(part) for part in derivatives]))
    determinant = matrix.domain.to_sympy(matrix.det())
    return determinant * sp.sign(determinant.subs(point))


@cache
def svd_jacobian(n: int) -> sp.Expr:
    """Return the determinant of the derivative of (2.5), in the singular values."""
    values = sp.symbols(f"y1:{n + 1}")
    diagonal, turns = sp.diag(*values), rotation_generators(n)
    derivatives = [unit(n, i, i) for i in range(n)]
    derivatives += [part for turn in turns for part in (turn * diagonal, diagonal * turn.T)]
    found = volume_element(derivatives, dict(zip(values, range(n, 0, -1), strict=True)))
    return found.xreplace({y: sigma[i + 1] for i, y in enumerate(values)})
