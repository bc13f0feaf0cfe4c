"""Jacobians of matrix decompositions, by differentiating them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import sympy as sp
from sympy.polys.matrices import DomainMatrix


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
