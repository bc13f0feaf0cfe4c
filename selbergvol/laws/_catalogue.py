"""The one list that says which quantity of a random lattice has which law in which dimension.

The quantities bear the names that `lattices.statistics` gives them. Whatever tests or draws a
law reads this list, so a new law needs only its entry.
"""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Container, Iterator
from functools import partial
from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol import laws, numeric
from selbergvol._base.arrays import Doubles
from selbergvol.laws._shortest import (
    DIMENSIONS,
    ApproximateVolume,
    approximate_length,
    poisson_length,
)

#: Only an exact law can fail a sample. A limit holds as N grows.
Kind = Literal["exact", "limit", "approximate"]

_ANY_N = range(2, sys.maxsize)
_LARGEST_BASIS = 8


class KnownLaw(NamedTuple):
    """A law of one quantity, which holds for values up to `end`."""

    name: str
    kind: Kind
    cdf: Callable[[Doubles], Doubles]
    pdf: Callable[[Doubles], Doubles]
    end: float = math.inf


class _Entry(NamedTuple):
    """`make` takes N and the numbers that `quantity` captures; its result has a cdf and a pdf."""

    quantity: str
    dimensions: Container[int]
    name: str
    kind: Kind
    make: Callable[..., Any]
    end: float = math.inf
    ring: str = "integers"


class _ClosedForm:
    def __init__(self, n: int, k: int) -> None:
        self.cdf, self.pdf = partial(numeric.length_cdf, n, k), partial(numeric.length_pdf, n, k)


def _cosine(n: int, i: int, j: int) -> Any:
    return laws.cosine(n=n, pair=(i, j))


def _over_ring(ring: str, n: int) -> Any:
    return laws.length(1, n=n, ring=ring)


_ENTRIES = [
    _Entry("length_1", [2], "(4.15)", "exact", lambda n: laws.length(1)),
    _Entry("length_2", [2], "(4.16)", "exact", lambda n: laws.length(2)),
    _Entry("cosine_1_2", [2], "(4.17), corrected", "exact", lambda n: laws.cosine()),
    _Entry("length_([123])", [3], "by quadrature", "exact", lambda n, k: laws.length(k, n=3)),
    _Entry(r"cosine_(\d)_(\d)", [3], "by quadrature", "exact", _cosine),
    _Entry("length_(1)", [4], "closed form up to 1", "exact", _ClosedForm, end=1.0),
    _Entry(r"volume_(\d+)", _ANY_N, "Poisson process", "limit", lambda n, k: laws.ball_volume(k)),
    _Entry("length_1", DIMENSIONS, "Poisson process", "limit", poisson_length),
    _Entry("angle_1_2|angles", _ANY_N, "half-normal", "limit", lambda n: laws.angle()),
    _Entry("angle_1_2|angles", _ANY_N, "independent directions", "limit", lambda n: laws.angle(n)),
    _Entry("length_1", DIMENSIONS, "three terms", "approximate", approximate_length),
    _Entry("volume_1", DIMENSIONS, "three terms", "approximate", ApproximateVolume),
    *(
        _Entry("length_1", [2], "closed form", "exact", partial(_over_ring, ring), ring=ring)
        for ring in ("gaussian", "eisenstein")
    ),
]


def known_laws(n: int, quantity: str, ring: str = "integers") -> list[KnownLaw]:
    """Return the laws that are known for a quantity in dimension `n`."""
    found = []
    for entry in _ENTRIES:
        match = re.fullmatch(entry.quantity, quantity)
        if match and n in entry.dimensions and ring == entry.ring:
            law = entry.make(n, *map(int, match.groups()))
            found.append(KnownLaw(entry.name, entry.kind, law.cdf, law.pdf, entry.end))
    return found


def exact_dimensions(ring: str = "integers") -> list[int]:
    """Return the dimensions in which some exact law is known."""
    entries = [entry for entry in _ENTRIES if entry.kind == "exact" and entry.ring == ring]
    return [n for n in range(_LARGEST_BASIS + 1) if any(n in each.dimensions for each in entries)]


def exact_samples(
    bases: NDArray[np.inexact[Any]], ring: str = "integers"
) -> Iterator[tuple[str, Doubles, KnownLaw]]:
    """Yield each quantity of reduced bases that has an exact law, its values, and that law.

    A reduction chooses the signs of the rows, so a cosine comes as its size, with the law of that.
    """
    n, lengths = bases.shape[1], np.hypot.reduce(np.abs(bases), axis=2)
    directions = bases / lengths[:, :, None]
    for i in range(n):
        name = f"length_{i + 1}"
        yield from ((name, lengths[:, i], law) for law in _exact(n, name, ring))
    for i, j in combinations(range(n), 2):
        name = f"cosine_{i + 1}_{j + 1}"
        sizes = np.abs(np.vecdot(directions[:, i], directions[:, j]))
        yield from ((name, sizes, _of_the_size(law)) for law in _exact(n, name, ring))


def _exact(n: int, quantity: str, ring: str) -> list[KnownLaw]:
    return [law for law in known_laws(n, quantity, ring) if law.kind == "exact"]


def _of_the_size(even: KnownLaw) -> KnownLaw:
    return even._replace(cdf=lambda x: 2 * even.cdf(x) - 1, pdf=lambda x: 2 * even.pdf(x))
