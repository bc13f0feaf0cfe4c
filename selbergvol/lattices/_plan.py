"""The quantities that `statistics` measures in each dimension, and the bins of their histograms."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from selbergvol._base.arguments import check_dimension, check_integer
from selbergvol.lattices._methods import Source, checked_source

BINS = 2048
MAX_BASIS_DIMENSION = 8

_MAX_DIMENSION = 50
_MAX_VECTORS = 100
_DEFAULT_VECTORS = 10


class Axis(NamedTuple):
    """A quantity, the range of its histogram, and how many values each lattice gives."""

    name: str
    low: float
    high: float
    multiplicity: int = 1


@dataclass(frozen=True)
class Plan:
    """A source of lattices, and how many of their shortest vectors to find."""

    source: Source
    k: int | None

    @property
    def parameters(self) -> dict[str, Any]:
        """The arguments from which `checked_plan` makes this plan."""
        return {"n": self.source.n, "method": self.source.method, "R": self.source.R, "k": self.k}

    @property
    def measures_basis(self) -> bool:
        """Whether the lengths and cosines of the reduced basis are gathered."""
        return self.source.n <= MAX_BASIS_DIMENSION

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        """The quantities in order. Bins are a power of two wide, so their edges are exact."""
        axes, k = [], self.k or 0
        if self.measures_basis:
            rows = range(1, self.source.n + 1)
            axes += [Axis(f"length_{i}", 0, 8) for i in rows]
            axes += [Axis(f"cosine_{i}_{j}", -1, 1) for i, j in combinations(rows, 2)]
        for j in range(1, k + 1):
            reach = 2 * j + 8 * math.sqrt(j) + 16
            axes.append(Axis(f"volume_{j}", 0, 2 ** math.ceil(math.log2(reach))))
        if k >= 2:
            axes += [Axis("angle_1_2", 0, 16), Axis("angles", 0, 16, k * (k - 1) // 2)]
        return (*axes, Axis("primitive_pairs", 0, BINS))


def checked_plan(n: Any, method: Any, R: Any, k: Any) -> Plan:
    """Return the plan that a user's arguments describe."""
    context = "for statistics: the cost of the search for short vectors explodes with N"
    n = check_dimension(n, minimum=2, maximum=_MAX_DIMENSION, context=context)
    source = checked_source(n, method, R)
    if k is None:
        return Plan(source, None if n <= MAX_BASIS_DIMENSION else _DEFAULT_VECTORS)
    k = check_integer(k, "k", minimum=1, maximum=_MAX_VECTORS, context="for statistics")
    return Plan(source, k)
