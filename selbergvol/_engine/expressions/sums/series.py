"""An infinite sum or product: its first terms one by one, and the rest from the term's germ."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

import sympy as sp
from flint import acb, arb, ctx, fmpq

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.ball_functions import (
    NAN,
    Ball,
    DivergenceError,
    Number,
    as_ball,
    is_finite,
)
from selbergvol._engine.expressions.constants import Constant, UndecidedError
from selbergvol._engine.expressions.ends.expansion import Approach, End, Expansion
from selbergvol._engine.expressions.ends.germs import Germ, log
from selbergvol._engine.expressions.ends.monomials import (
    NoBoundError,
    Scale,
    TooCoarseError,
    TooNearError,
)
from selbergvol._engine.expressions.ends.tails import DivergentEndError, tail
from selbergvol._engine.expressions.estimates import widened
from selbergvol._engine.expressions.extrapolation import extrapolated, named_bits
from selbergvol._engine.expressions.integrals.intervals import linear
from selbergvol._engine.expressions.sums.closed import closed_form
from selbergvol._engine.expressions.trees import (
    BRANCHING,
    inert,
    is_binder,
    over,
    peeled,
    symbols_of,
    varying_parts,
)
from selbergvol._engine.expressions.walk import MAX_TERMS, Walk
from selbergvol._engine.numbers.balls import working_precision
from selbergvol.errors import AccuracyError

_SPARE_BITS = 12
_MAX_CLASSES = 60
_LEAST_TERMS_TO_EXTRAPOLATE, _MAX_TERMS_TO_EXTRAPOLATE = 32, 10_000


def infinite(node: sp.Sum | sp.Product, walk: Walk) -> Ball:
    """Return a sum or a product with one or two infinite ends."""
    _, _, lower, upper = peeled(node)
    if (
        lower is sp.oo
        or upper is -sp.oo
        or any(x.is_infinite and not x.is_Number for x in (lower, upper))
    ):
        raise AccuracyError(f"the limits of {shown(node)} must rise from -oo, or to oo")
    rays = [(lower, 1)] if lower is not -sp.oo else [(upper, -1)]
    if lower is -sp.oo and upper is sp.oo:
        rays = [(sp.S.Zero, 1), (sp.S.NegativeOne, -1)]
    bits = max(ctx.prec - _SPARE_BITS, 16)
    with working_precision(ctx.prec + 32):
        walk = walk.again()
        try:
            values = [_Ray(node, walk.constant(x), step, walk, bits).value() for x, step in rays]
        except DivergentEndError:
            to_zero = ", or tends to 0" * isinstance(node, sp.Product)
            raise DivergenceError(f"{shown(node)} diverges{to_zero}") from None
        except NoBoundError:
            raise AccuracyError(
                f"{shown(node)} is not seen to converge: its terms take no one form within the "
                f"limit of {MAX_TERMS}, or neither a bound nor a sound estimate is known"
            ) from None
        return math.prod(values) if isinstance(node, sp.Product) else sum(values)


class _Ray:
    """The terms at ``start + step * j``, for j = 0, 1, ..."""

    def __init__(
        self, node: sp.Sum | sp.Product, start: Constant, step: int, walk: Walk, bits: int
    ):
        self._node, self._walk, self._bits = node, walk, bits
        self._term, self._index, *_ = peeled(node)
        self._start, self._step, self._is_sum = start, step, isinstance(node, sp.Sum)
        self._at = cache(self._at)  # type: ignore[method-assign]

    def _at(self, j: int, walk: Walk | None = None) -> Number:
        return (walk or self._walk).at(self._index, self._start + self._step * j).number(self._term)

    def value(self) -> Ball:
        if not is_finite(self._start.value):
            return NAN
        place = self._term, self._index, self._start.value, self._step, self._walk
        if (closed := closed_form(self._node, self._at, *place)) is not None:
            return closed
        period = self._period()
        try:
            parts = [self._proved(first, period) for first in range(period)]
        except DivergentEndError:
            if period == 1:
                raise
            raise NoBoundError from None  # The classes may cancel.
        except NoBoundError:
            self._walk.allow_estimate(self._node)
            return self._estimated()
        return sum(parts) if self._is_sum else math.prod(parts)

    def _period(self) -> int:
        """Return a step over which the linear argument of each ``floor`` rises by an integer."""
        period = 1
        for part in varying_parts(self._term, [self._index]):
            if part.func in (sp.floor, sp.ceiling, sp.frac, sp.Mod):
                height = over(*part.args) if part.func is sp.Mod else part.args[0]
                line = linear(height, self._index, self._walk)
                period = (
                    math.lcm(period, int(line[0].value.q))
                    if line and type(line[0].value) is fmpq
                    else period
                )
        return period if period <= _MAX_CLASSES else 1

    def _approach(self, first: int, period: int) -> tuple[Approach, int]:
        """Return the approach along one class of residues, and the X of its first term."""
        start, step = self._start + self._step * first, self._step * period
        origin = (start.ball.real.mid() / step).floor().unique_fmpz()
        if origin is None:
            raise UndecidedError
        end = End(self._index, start - step * int(origin), step, True)
        limit = int(origin) + MAX_TERMS // period
        if limit < 8:
            raise NoBoundError
        return Approach(end, Scale(is_discrete=True), self._walk, arb(origin), limit), int(origin)

    def _germ(self, germs: Expansion) -> Germ:
        germ = germs(self._term)
        return germ if self._is_sum else log(germ)

    def _proved(self, first: int, period: int) -> Ball:
        approach, origin = self._approach(first, period)

        def terms(x: arb) -> list[Number]:
            return [self._at(first + period * j) for j in range(int(x.unique_fmpz()) - origin)]

        def tolerance(x: arb) -> arb:
            sizes = (abs(as_ball(y)) for y in terms(x + 2)) if self._is_sum else [arb(1)]
            size = sum((size for size in sizes if size.is_finite()), arb(0))
            return (size * arb((1, -self._bits - 4))).abs_upper()

        def is_affordable(germs: Expansion, x: arb) -> bool:
            more = 8 * germs.zone.order**2 * max(1, self._bits / 128)
            return bool(
                x <= approach.limit and x - germs.zone.x <= max(more, germs.zone.x - origin)
            )

        x, rest = tail(approach, self._germ, tolerance, self._bits + 4, is_affordable)
        return self._joined(terms(x), rest)

    def _joined(self, terms: list[Number], rest: Ball) -> Ball:
        balls = map(as_ball, terms)
        return sum(balls, rest) if self._is_sum else math.prod(balls, start=rest.exp())

    def _estimated(self) -> Ball:
        """Extrapolate, from a point past every feature of the parts that have germs."""
        approach, origin = self._approach(0, 1)
        approach.settled(lambda germs: _check_grounds(self._term, germs))
        x = max(_LEAST_TERMS_TO_EXTRAPOLATE, 2 * int(approach.x.unique_fmpz()))
        at_precision = cache(lambda _: self._walk.again())

        def term(x: int) -> Ball:
            value = as_ball(self._at(x - origin, at_precision(ctx.prec)))
            return (
                value if self._is_sum else acb(value).log() if not value.real > 0 else value.log()
            )

        while 2 * x - origin <= _MAX_TERMS_TO_EXTRAPOLATE:
            head = [self._at(j) for j in range(x - origin)]
            if not all(map(is_finite, head)):
                return NAN
            if self._keeps_its_form(x - origin, x):
                size = sum(abs(as_ball(y)) for y in head) if self._is_sum else arb(1)
                early, late = (sum(abs(term(k * x + j)) for j in range(4)) for k in (1, 2))
                if early > 0 and late * 16 < early and x * early < size * arb((1, -self._bits)):
                    return self._joined(head, widened(arb(0), x * early, type(term(x)) is arb))
                is_slow = not late * 2**24 < early
                if is_slow and (rest := extrapolated(term, x, self._bits)) is not None:
                    return self._joined(head, rest)
                if is_slow and x > 8 * _LEAST_TERMS_TO_EXTRAPOLATE and late * 2**8 > early:
                    break
            x *= 2
        raise NoBoundError

    def _keeps_its_form(self, first: int, x: int) -> bool:
        """Return whether, in each sum of the term, no smaller part gains on the largest."""
        walks = [
            self._walk.at(self._index, self._start + self._step * (first + k * x))
            for k in (0, 1, 3)
        ]
        for node in varying_parts(self._term, [self._index]):
            if node.is_Add and symbols_of(node) <= walks[0].values.keys():
                sizes = [[abs(walk.ball(part)) for part in node.args] for walk in walks]
                top = max(range(len(node.args)), key=lambda i: sizes[0][i].mid())
                shares = ([size / row[top] for size in row] for row in sizes)
                if any(c > 2 * b and b > 2 * a for a, b, c in zip(*shares, strict=True)):
                    return False
        return True


def _check_grounds(term: sp.Expr, germs: Expansion) -> None:
    """Raise unless the parts with germs have settled, and the others are past their constants."""
    index = germs.end.variable

    def unknown_parts(node: sp.Basic) -> Iterator[sp.Basic]:
        if index not in symbols_of(node):
            return
        if isinstance(node, sp.Expr):
            try:
                germs(node)
                return
            except (TooNearError, TooCoarseError):
                raise
            except NoBoundError:
                pass
        inner = [list(unknown_parts(part)) for part in node.args] if not is_binder(node) else []
        if node.is_Mul:  # Factors that are each monotone may together have a turning point.
            germs(
                inert(
                    sp.Mul, 1, *(x for x, found in zip(node.args, inner, strict=True) if not found)
                )
            )
        yield from (part for found in inner for part in found)
        yield node

    for node in list(unknown_parts(term)):
        if isinstance(node, BRANCHING) or (is_binder(node) and node.has(*BRANCHING)):
            raise NoBoundError
        is_arithmetic = node.is_Add or node.is_Mul or node.is_Pow
        if not is_arithmetic and germs.zone.x < 2 * 2.0 ** min(
            named_bits(node, [index], germs.walk, sum), 99
        ):
            raise TooNearError
    if germs.waves and any(germ.remainder and not germ.terms for germ in germs.germs.values()):
        raise NoBoundError
    with suppress(UndecidedError):
        return germs.check_settled()
    raise NoBoundError
