"""An infinite sum or product: its first terms one by one, and the rest from the term's germ."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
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
    OscillationError,
    Scale,
    TooCoarseError,
    TooNearError,
)
from selbergvol._engine.expressions.ends.tails import DivergentEndError, check_convergence, tail
from selbergvol._engine.expressions.estimates import widened
from selbergvol._engine.expressions.extrapolation import extrapolated, named_bits
from selbergvol._engine.expressions.linear_forms import linear
from selbergvol._engine.expressions.sums.closed import closed_form
from selbergvol._engine.expressions.trees import (
    BRANCHING,
    inert,
    is_binder,
    over,
    peeled,
    plus,
    substituted,
    symbols_of,
    varying_parts,
)
from selbergvol._engine.expressions.walk import MAX_TERMS, Walk
from selbergvol._engine.numbers.balls import working_precision
from selbergvol.errors import AccuracyError

_SPARE_BITS = 12
_MAX_PERIOD = 60
_LEAST_TERMS_FOR_A_RATE = 128
_LEAST_TERMS_TO_EXTRAPOLATE, _MAX_TERMS_TO_EXTRAPOLATE = 32, 10_000


def infinite(node: sp.Sum | sp.Product, walk: Walk) -> Ball:
    """Return a sum or a product with one or two infinite ends."""
    _, _, lower, upper = peeled(node)
    if lower is sp.oo or upper is -sp.oo:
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
        try:
            return self._proved(self._period())
        except NoBoundError:
            self._walk.allow_estimate(self._node)
            return self._estimated()

    def _period(self) -> int:
        """Return a step over which the steps, signs and waves repeat, if no germ can hold them."""
        periods, has_branches = [1], self._term.has(*BRANCHING)
        for part in varying_parts(self._term, [self._index]):
            if part.func in (sp.floor, sp.ceiling, sp.frac, sp.Mod):
                turns = over(*part.args) if part.func is sp.Mod else part.args[0]
            elif part.func in (sp.sin, sp.cos) and has_branches:
                turns = part.args[0] / (2 * sp.pi)
            elif part.is_Pow and part.base == -1:
                is_smooth = linear(part.exp, self._index, self._walk) and not has_branches
                periods += [] if is_smooth else [2, *(2 * x.q for x in part.exp.atoms(sp.Rational))]
                continue
            else:
                continue
            line = linear(turns, self._index, self._walk)
            periods += [int(line[0].value.q)] if line and type(line[0].value) is fmpq else []
        return period if (period := math.lcm(*periods)) <= _MAX_PERIOD else 1

    def _approach(self, period: int) -> tuple[Approach, int]:
        """Return the approach in steps of a period, and the X of the first term."""
        step = self._step * period
        origin = (self._start.ball.real.mid() / step).floor().unique_fmpz()
        if origin is None:
            raise UndecidedError
        end = End(self._index, self._start - step * int(origin), step, True)
        if (limit := int(origin) + MAX_TERMS // period) < 8:
            raise NoBoundError
        return Approach(end, Scale(is_discrete=True), self._walk, arb(origin), limit), int(origin)

    def _proved(self, period: int) -> Ball:
        approach, origin = self._approach(period)
        shifts = (plus(self._index, self._step * j) for j in range(1, period))
        group = [self._term, *(substituted(self._term, {self._index: k}) for k in shifts)]

        def expand(germs: Expansion) -> Germ:
            parts = [germs(term) if self._is_sum else log(germs(term)) for term in group]
            for part in parts:
                if part.growth() >= 0:  # Terms that do not tend to 0 could cancel in a group.
                    check_convergence(part)
            return sum(parts[1:], parts[0])

        def terms(x: arb) -> list[Number]:
            return list(map(self._at, range(period * (int(x.unique_fmpz()) - origin))))

        def tolerance(x: arb) -> arb:
            sizes = (abs(as_ball(y)) for y in terms(x + 2)) if self._is_sum else [arb(1)]
            size = sum((size for size in sizes if size.is_finite()), arb(0))
            return (size * arb((1, -self._bits - 4))).abs_upper()

        def is_affordable(germs: Expansion, x: arb) -> bool:
            more = 8 * germs.zone.order**2 * max(1, self._bits / 128)
            return bool(
                x <= approach.limit and x - germs.zone.x <= max(more, germs.zone.x - origin)
            )

        x, rest = tail(approach, expand, tolerance, self._bits + 4, is_affordable)
        return self._joined(terms(x), rest)

    def _joined(self, terms: list[Number], rest: Ball) -> Ball:
        balls = map(as_ball, terms)
        return sum(balls, rest) if self._is_sum else math.prod(balls, start=rest.exp())

    def _estimated(self) -> Ball:
        """Extrapolate, from a point past every feature of the parts that have germs."""
        approach, origin = self._approach(1)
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
                early, late = _size(term, x), _size(term, 2 * x)
                if early > 0 and late * 16 < early and x * early < size * arb((1, -self._bits)):
                    if _slackens(term, max(x, _LEAST_TERMS_FOR_A_RATE)):
                        break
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
        parts = list(varying_parts(self._term, [self._index]))
        bases = {x.args[0] for x in parts if x.is_Pow or x.func is sp.log}
        for node in parts:
            if node.is_Add and symbols_of(node) <= walks[0].values.keys():
                rows = [list(map(walk.ball, node.args)) for walk in walks]
                top = max(range(len(node.args)), key=lambda i: abs(rows[0][i]).mid())
                for ratios in zip(*([x / row[top] for x in row] for row in rows), strict=True):
                    a, b, c = map(abs, ratios)
                    may_cancel = node in bases and not ratios[-1].real > 0
                    if c > b > a and (c > 2 * b or 8 * c < 1 or may_cancel):
                        return False
        return True


def _size(term: Callable[[int], Ball], x: int) -> arb:
    """Return the size of a few terms from x on, since one alone may be near a zero."""
    return sum(abs(term(x + j)) for j in range(4))


def _slackens(term: Callable[[int], Ball], x: int) -> bool:
    """Return whether the rate of decay keeps falling, as it does in an asymptotic series."""
    first, second, third = (_size(term, k * x).log() for k in (1, 2, 4))
    near, far = (second - first) / x, (third - second) / (2 * x)
    return not (far < 0 and (far - near) * x < 8)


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
            except (TooNearError, TooCoarseError, OscillationError):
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
    if germs.zone.is_rough:  # A step function would show the transform only one of its steps.
        raise NoBoundError
    with suppress(UndecidedError):
        return germs.check_settled()
    raise NoBoundError
