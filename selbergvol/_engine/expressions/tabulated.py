"""Find the tables of terms behind an expression, which evaluate far faster than its tree."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_poly

from selbergvol._engine.approximation.profiles import Profile, closed_profile
from selbergvol._engine.barnes.log_sums import LogSum
from selbergvol._engine.expressions.trees import rebuilt


class Table(NamedTuple):
    """A part of an expression that is a profile of one symbol, wherever that is positive."""

    part: sp.Expr
    symbol: sp.Symbol
    profile: Profile


def tabulated(expression: sp.Expr) -> tuple[sp.Expr, dict[sp.Symbol, Table]]:
    """Return the expression with a new symbol for each table in it, and those tables."""
    names: dict[sp.Expr, sp.Symbol] = {}
    tables: dict[sp.Symbol, Table] = {}

    def named(table: Table) -> sp.Symbol:
        name = names.setdefault(table.part, sp.Dummy())
        tables.setdefault(name, table)
        return name

    def outline(node: sp.Basic) -> sp.Basic:
        if hasattr(node, "_profile_") and node.args[1].is_Symbol:
            return named(Table(node, node.args[1], node._profile_))
        if not (node.is_Add or node.is_Mul or node.is_Pow or _holds_arithmetic(node)):
            return node
        found, rest = _log_sums(node) if node.is_Add else (None, node.args)
        parts = [*([named(found)] if found else []), *map(outline, rest)]
        return rebuilt(node, parts)

    return outline(expression), tables


def _holds_arithmetic(node: sp.Basic) -> bool:
    return isinstance(node, sp.log | sp.Piecewise | sp.functions.elementary.piecewise.ExprCondPair)


def _log_sums(total: sp.Add) -> tuple[Table | None, tuple[sp.Expr, ...]]:
    """Split off the terms ``rational * x**a * log(x)**k`` of the commonest symbol x."""
    groups = sp.sift(((term, _monomial(term)) for term in total.args), lambda pair: pair[1][0])
    rest, constants = groups.pop(None, []), groups.pop(1, [])
    symbol = max(groups, key=lambda x: len(groups[x]), default=None)
    if symbol is None or len(groups[symbol]) < 2:
        return None, total.args
    terms = groups.pop(symbol) + constants
    rest += [pair for group in groups.values() for pair in group]
    part = sp.Add._from_args([term for term, _ in terms])
    return Table(part, symbol, _profile(part)), tuple(term for term, _ in rest)


@lru_cache(maxsize=64)  # The panels of a profile are cached in turn.
def _profile(total: sp.Add) -> Profile:
    table = LogSum(_monomial(term)[1:] for term in total.args)
    # A sum of m such terms vanishes at x = 1 to an order below m.
    return closed_profile(table.enclose, len(total.args) - 1)


def _monomial(term: sp.Expr) -> tuple[sp.Symbol | int | None, int, fmpq_poly]:
    """Return (x, a, P) for ``x**a * P(log(x))``; x is 1 for a rational, and None for a misfit."""
    coefficient, factors = term.as_coeff_mul()
    symbols, powers = set(), [0, 0]
    for factor in factors:
        base, exponent = factor.as_base_exp()
        is_log = isinstance(base, sp.log)
        symbol = base.args[0] if is_log else base
        if not (symbol.is_Symbol and exponent.is_Integer) or (is_log and exponent < 0):
            return None, 0, fmpq_poly()
        symbols.add(symbol)
        powers[is_log] += int(exponent)
    polynomial = fmpq_poly([fmpq(coefficient.p, coefficient.q)]).left_shift(powers[1])
    return (symbols.pop() if len(symbols) == 1 else None if symbols else 1), powers[0], polynomial
