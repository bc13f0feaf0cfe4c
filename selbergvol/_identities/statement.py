"""Read the arguments of `compare` as two exact sides and the relation between them."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Number
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import BooleanAtom

from selbergvol._base.arguments import shown
from selbergvol._engine.expressions.mellin_barnes import with_sound_nodes
from selbergvol._engine.expressions.reals import exact_variable
from selbergvol._engine.expressions.trees import BRANCHING
from selbergvol._engine.guards import unrounded
from selbergvol._identities.binders import BINDERS, depth, with_own_variables, written_out
from selbergvol._identities.branches import corners, puncture
from selbergvol._identities.sides import Sides, parts_of
from selbergvol.errors import AccuracyError, InputError, InputTypeError


class Relation(NamedTuple):
    """The sign that ``left - right`` should have, and whether 0 is ruled out."""

    sign: int = 0
    is_strict: bool = False


class Approach(NamedTuple):
    """Where the variable of an asymptotic statement goes, and the function in its O-term."""

    variable: sp.Symbol
    point: sp.Expr
    bound: sp.Expr | None = None


_RELATIONS = {
    "==": Relation(),
    ">=": Relation(1),
    "<=": Relation(-1),
    ">": Relation(1, is_strict=True),
    "<": Relation(-1, is_strict=True),
}
#: The bounded factor in an O-term.
BOUNDED = sp.Dummy("C", real=True)


def _unpacked(left: Any, right: Any) -> tuple[Any, Any, Relation]:
    if right is not None:
        return left, right, Relation()
    if isinstance(left, bool | BooleanAtom):
        raise InputTypeError(
            f"the statement has already become {left}; "
            "write it as Eq(left, right, evaluate=False), or likewise with Lt, Le, Gt or Ge"
        )
    if not (isinstance(left, sp.Rel) and left.rel_op in _RELATIONS):
        raise InputTypeError(
            f"compare takes two sides, or one Eq, <, <=, > or >=, not {shown(left)} alone"
        )
    return left.lhs, left.rhs, _RELATIONS[left.rel_op]


def _exact(side: Any, name: str) -> sp.Expr:
    if not isinstance(side, sp.Expr | Number) or getattr(side, "is_Matrix", False):
        raise InputTypeError(f"a side must be a SymPy expression or a number, not {shown(side)}")
    return exact_variable(side, name)


def _differentiated(part: sp.Derivative | sp.Subs) -> sp.Expr:
    """Carry out a derivative, but leave that of an integral to the evaluator, which checks it."""
    if isinstance(part, sp.Subs):
        values = dict(zip(part.variables, part.point, strict=True))
        there = part if part.expr.has(sp.Derivative) else written_out(part.expr, values)
        if there.has(sp.zoo) and part.expr.has(sp.sign):
            raise AccuracyError("cannot decide: a derivative is taken where two branches meet")
        return there
    is_held = depth(part) or (part.has(*BINDERS) and part.has(*BRANCHING))
    formula = part if is_held else part.expr.diff(*part.variable_count)
    if formula.has(sp.DiracDelta):
        return formula
    # Each branch is differentiated alone, which gives no value where two of them meet.
    inner = parts_of(part.expr)
    seams = {f for p in inner for f in ([p.lhs - p.rhs] if p.is_Relational else corners(p))}
    return sp.Add(formula, *(puncture(f) for f in seams if f.has(*part.variables)))


def _checked_side(side: sp.Expr, name: str, free: set[sp.Symbol]) -> sp.Expr:
    if side.has(sp.Float):
        side = unrounded(side)
    side = with_sound_nodes(side)
    for integral in side.atoms(sp.Integral):
        if any(len(limit) != 3 for limit in integral.limits):
            raise InputError(f"{name} holds {shown(integral)}, which needs both of its limits")
    side = written_out(with_own_variables(side, free))
    side = with_own_variables(side, side.atoms(sp.Indexed))
    side = side.replace(lambda part: isinstance(part, sp.Derivative | sp.Subs), _differentiated)
    if any(term.is_Atom and term.is_finite is False for term in sp.Add.make_args(side)) or (
        side is sp.nan
    ):
        raise InputError(f"{name} must be finite, not {shown(side)}")
    if not all(isinstance(symbol, sp.Symbol) for symbol in side.free_symbols):
        raise InputError(
            f"an indexed variable of {name} must be integrated over; put in a number for N, "
            "or use plain symbols"
        )
    if not side.is_commutative and not all(symbol.is_commutative for symbol in side.free_symbols):
        raise InputError(f"the symbols of {name} must be numbers, which commute")
    return side


def _merged(first: sp.Symbol, second: sp.Symbol) -> sp.Symbol:
    """Return the one of two namesakes that assumes more."""
    for wide, narrow in ((first, second), (second, first)):
        if wide.assumptions0.items() <= narrow.assumptions0.items():
            return narrow
    raise InputError(f"two symbols are named {first}, with different assumptions; use one")


def _checked_sides(sides: Sides) -> Sides:
    """Return the sides exactly, with one symbol for each name."""
    by_name: dict[str, sp.Symbol] = {}
    free = {symbol for symbol in sides.symbols if isinstance(symbol, sp.Symbol)}
    named = [symbol for symbol in sides.symbols if symbol in free and not symbol.is_Dummy]
    for symbol in named:
        by_name[symbol.name] = _merged(by_name.get(symbol.name, symbol), symbol)
    sides = Sides(
        _checked_side(sides.left, "left", free), _checked_side(sides.right, "right", free)
    )
    return sides.replaced({s: by_name[s.name] for s in named if s != by_name[s.name]})


def _place(orders: list[sp.Order], asymptotic: Any) -> tuple[str, sp.Expr]:
    """Return the name of the variable that moves, and its destination."""
    if asymptotic is not None and not isinstance(asymptotic, Mapping):
        raise InputTypeError(f"asymptotic must be a dict, as in {{R: oo}}, not {shown(asymptotic)}")
    pairs = [pair for order in orders for pair in zip(order.variables, order.point, strict=True)]
    for key, point in (asymptotic or {}).items():
        is_far = isinstance(point, float) and abs(point) == float("inf")
        pairs.append(
            (key, sp.S(point) if is_far else exact_variable(point, "the asymptotic point"))
        )
    places = {(str(key), unrounded(point)) for key, point in pairs}
    if len(places) != 1:
        raise InputError(
            "an asymptotic statement needs one variable and one point, "
            "as in asymptotic={R: oo} or O(R**2, (R, oo))"
        )
    name, point = places.pop()
    if point.has(sp.nan, sp.zoo) or (point.is_infinite and not point.is_extended_real):
        raise InputError(f"{name} must tend to a number, oo or -oo, not {shown(point)}")
    return name, point


def _asymptotic(sides: Sides, asymptotic: Any) -> tuple[Sides, Approach]:
    """Return the sides, where the O-term is now a multiple of `BOUNDED`, and the approach."""
    orders = [order for side in sides for order in side.atoms(sp.Order)]
    name, point = _place(orders, asymptotic)
    if len(orders) > 1:
        raise InputError("a statement may have only one O-term")
    sides = _checked_sides(sides.replaced({order: BOUNDED * order.expr for order in orders}))
    by_name = {str(symbol): symbol for symbol in sides.symbols}
    if name not in by_name and not orders:
        raise InputError(f"asymptotic names {name}, which no side has")
    if name in map(str, point.free_symbols) or set(map(str, point.free_symbols)) - set(by_name):
        raise InputError(f"the point that {name} tends to may hold only the other symbols")
    point = point.xreplace({symbol: by_name[str(symbol)] for symbol in point.free_symbols})
    bound = (sides.right - sides.left).diff(BOUNDED) if orders else None
    if bound is not None and (bound == 0 or bound.has(BOUNDED)):
        raise InputError("an O-term may be added and multiplied, but not put inside a function")
    if bound is None and sides.right == 0:
        raise InputError("nothing is asymptotic to 0; write an O-term on the right instead")
    return sides, Approach(by_name.get(name, sp.Symbol(name)), point, bound)


def checked_statement(
    left: Any, right: Any, asymptotic: Any
) -> tuple[Sides, Relation, Approach | None]:
    """Return the sides, their relation and, if the statement is asymptotic, its approach."""
    left, right, relation = _unpacked(left, right)
    sides = Sides(_exact(left, "left"), _exact(right, "right"))
    if asymptotic is None and not any(side.has(sp.Order) for side in sides):
        return _checked_sides(sides), relation, None
    if relation.sign:
        raise InputError("an inequality cannot be asymptotic, nor have an O-term")
    sides, approach = _asymptotic(sides, asymptotic)
    return sides, relation, approach
