"""§4.2: reduced bases."""

from __future__ import annotations

import numpy as np
import sympy as sp

import selbergvol
from selbergvol.claims import _reductions
from selbergvol.claims._model import Page, Scope, says
from selbergvol.claims._outcomes import Outcome, agreement, holds
from selbergvol.claims._samples import generator

page = Page("4.2")


def _minima(basis: np.ndarray) -> list[int]:
    return list(selbergvol.reduction.successive_minima(basis, squared=True))


@page(
    "minkowski-minima",
    "§4.2",
    "Minkowski bases attain the minima up to N = 4 only",
    says("largest such N", 4),
)
def _attains_minima(stated: sp.Expr, scope: Scope) -> Outcome:
    """Reduction against enumeration for N = 2 to 5, on random lattices and the centred cube."""

    def attains(n: int) -> bool:
        centred = np.vstack([2 * np.eye(n - 1, n, dtype=int), np.ones(n, dtype=int)])
        bases = [centred, *_reductions.integer_bases(n, 10, generator())]
        return all(
            list((selbergvol.reduction.minkowski(b).basis ** 2).sum(axis=1)) == _minima(b)
            for b in bases
        )

    return holds(attains(n) == (n <= stated) and stated.is_Integer for n in range(2, 6))


@page("4.9", "(4.9)", "b2 is reduced when c |b1.b2| <= |b1|^2", says("c", 2), 2)
def _plane_condition(stated: sp.Expr, scope: Scope) -> Outcome:
    """Trying every multiple of b1, on small integer bases, and the package's test."""
    cases = []
    for b1, b2 in _reductions.integer_bases(2, 1000, generator()):
        reduced = bool(stated * abs(b1 @ b2) <= b1 @ b1)
        tries = b2 + _reductions.combinations_of(b1[None], 9)
        cases.append(reduced == ((tries**2).sum(axis=1).min() == b2 @ b2))
        if b1 @ b1 <= b2 @ b2:
            cases.append(reduced == selbergvol.reduction.is_minkowski_reduced(np.array([b1, b2])))
    return holds(cases)


@page(
    "4.10",
    "(4.10), §4.4",
    "finitely many inequalities give the three minima",
    says("share that attain the minima", 1),
    3,
)
def _finite_conditions(stated: sp.Expr, scope: Scope) -> Outcome:
    """Bases that meet (4.10) for n1 and n2 in {-1, 0, 1}, against the successive minima."""
    bases = [
        _reductions.greedy(basis, 1) for basis in _reductions.integer_bases(3, 200, generator())
    ]
    return agreement(
        [(stated, np.mean([list((b**2).sum(axis=1)) == _minima(b) for b in bases]))], 9
    )
