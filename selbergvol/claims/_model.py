"""`Claim`, a statement with its check, and the decorator with which a module declares one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from selbergvol.claims._outcomes import Outcome

BEYOND = "beyond"
#: The place of a claim in that section.
NO_PLACE = "beyond the paper"


class Scope(NamedTuple):
    """How far a check goes, whether it has the corrected form, and the left side of that form."""

    sizes: range
    digits: int
    corrected: bool
    left: sp.Expr

    @property
    def n(self) -> int:
        """The size, for a claim about one size."""
        return self.sizes[0]


#: Takes the right side of a statement, and sets it against another route to the left side.
Check = Callable[[sp.Expr, Scope], Outcome]


@dataclass(frozen=True)
class Claim:
    """A statement and its check. The docstring of `check` is the method."""

    id: str
    section: str
    place: str
    summary: str
    statement: sp.Rel
    corrected: sp.Rel | None
    #: The least N, the greatest by default, and the greatest that `max_n` can reach.
    sizes: tuple[int, int, int]
    check: Check

    def size_range(self, max_n: int | None) -> range:
        """Return the sizes to check: never none, unless the claim has no N."""
        least, default, most = self.sizes
        if not least:
            return range(0)
        return range(least, max(least, default if max_n is None else min(max_n, most)) + 1)


def says(left: str | sp.Expr, right: Any, relation: type[sp.Rel] = sp.Eq) -> sp.Rel:
    """Return a statement whose left side is an expression, or the name of a quantity."""
    return relation(sp.Symbol(left) if isinstance(left, str) else left, right, evaluate=False)


class Page:
    """The claims of one module. Calling it gives a decorator that registers a check."""

    def __init__(self, section: str) -> None:
        self.section = section
        self.claims: list[Claim] = []

    def __call__(
        self,
        identifier: str,
        place: str,
        summary: str,
        statement: sp.Rel,
        n: int | tuple[int, int, int] = 0,
        *,
        corrected: Any = None,
    ) -> Callable[[Check], Check]:
        """Declare a claim; `corrected` is a whole statement, or only its right side."""
        if corrected is not None and not isinstance(corrected, sp.Rel):
            corrected = says(statement.lhs, corrected)
        sizes, position = (n, n, n) if isinstance(n, int) else n, len(self.claims)

        def enter(check: Check) -> Check:
            entry = identifier, self.section, place, summary, statement, corrected, sizes, check
            # Stacked decorators are applied from the bottom, but should be listed from the top.
            self.claims.insert(position, Claim(*entry))
            return check

        return enter
