"""The Selberg integral and its Laguerre and fixed-trace forms: the root of every other formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain, count
from typing import Any, TypeAlias

import sympy as sp

from selbergvol._base.arguments import check_dimension, shown
from selbergvol._engine.barnes.gamma_products import gamma_ratio
from selbergvol._engine.expressions.reals import exact_complex
from selbergvol._engine.expressions.signs import sign_of
from selbergvol._engine.guards import guarded
from selbergvol.errors import InputError, LimitError

MAX_PRODUCT_N = 1000
_MAX_EXACT_ARGUMENT = 100_000
_MAX_EXACT_WORK = 5_000_000

#: Arguments of the gamma functions above and below the line. The functions that make them use
#: plain arithmetic only, so they serve SymPy expressions and FLINT polynomials alike.
Gammas: TypeAlias = tuple[list[Any], list[Any]]


def laguerre_factor(j: Any, alpha: Any, gamma: Any) -> Gammas:
    """Return factor j = 0..N-1 of the Laguerre form."""
    return [alpha + j * gamma, 1 + (j + 1) * gamma], [1 + gamma]


def selberg_factor(j: Any, n: Any, alpha: Any, beta: Any, gamma: Any) -> Gammas:
    """Return factor j = 0..N-1 of the Selberg integral."""
    above, below = laguerre_factor(j, alpha, gamma)
    return [*above, beta + j * gamma], [*below, alpha + beta + (n + j - 1) * gamma]


def trace_degree(n: Any, alpha: Any, gamma: Any) -> Any:
    """Return the power of mu that scaling every variable by 1/mu takes from the Laguerre form."""
    return n * alpha + n * (n - 1) * gamma


def collected(factors: Iterable[Gammas]) -> Gammas:
    """Return the product of several factors."""
    above, below = [], []
    for more_above, more_below in factors:
        above += more_above
        below += more_below
    return above, below


def gamma_product(factor: Callable[[Any], Gammas], first: int, stop: Any) -> sp.Expr:
    """Return the product of ``factor(j)`` for ``first <= j < stop``; `stop` may be symbolic."""
    if isinstance(stop, int):
        return gamma_ratio(*collected(map(factor, range(first, stop))))
    placeholder = sp.Dummy("j", integer=True)
    term = gamma_ratio(*factor(placeholder))
    j = index_symbol(stop, term.xreplace({placeholder: sp.Dummy()}))
    return sp.Product(term.xreplace({placeholder: j}), (j, first, stop - 1))


def index_symbol(*expressions: sp.Expr) -> sp.Symbol:
    """Return an index named j, or j1, j2, ... if the expressions use that name."""
    used = {symbol.name for expression in expressions for symbol in expression.free_symbols}
    names = chain(["j"], (f"j{k}" for k in count(1)))
    return sp.Symbol(next(name for name in names if name not in used), integer=True)


def dimension_or_symbol(n: Any) -> Any:
    """Return N as an int, or as it is if it is a symbolic expression that may be a size."""
    if not (isinstance(n, sp.Expr) and n.free_symbols):
        return check_dimension(n, maximum=MAX_PRODUCT_N, context="for product formulas")
    if n.is_integer is False or n.is_positive is False:
        raise InputError(f"N must be a positive integer, which {shown(n)} cannot be")
    return n


def check_convergence(n: Any, gamma: sp.Expr, **ends: sp.Expr) -> None:
    """Refuse parameters at which the integral is known to diverge."""
    conditions = list(ends.items())
    if n != 1:
        conditions.append(("1 + N gamma", 1 + n * gamma))
        conditions += [(f"{name} + (N - 1) gamma", x + (n - 1) * gamma) for name, x in ends.items()]
    for name, value in conditions:
        real = value if value.is_real else sp.re(value)
        if real.is_nonpositive if real.free_symbols else sign_of(real) <= 0:
            subject = name if value.is_real else f"the real part of {name}"
            raise InputError(
                f"the integral diverges: {subject} must be positive, not {shown(real)}"
            )


def _parameters(n: Any, **values: Any) -> tuple[Any, ...]:
    n = dimension_or_symbol(n)
    exact = {name: exact_complex(value, name, symbolic=True) for name, value in values.items()}
    check_convergence(n, **exact)
    copies = n if isinstance(n, int) else 1
    sizes = {name: abs(value.as_coeff_Add()[0]) for name, value in exact.items()}
    largest = sum(sizes.values()) + 2 * copies * sizes["gamma"]
    if largest > _MAX_EXACT_ARGUMENT or copies * largest > _MAX_EXACT_WORK:
        raise LimitError(
            "these parameters are past the limit for exact gamma functions; "
            "use numeric.selberg, or symbols"
        )
    return n, *exact.values()


@guarded
def selberg(n: Any, alpha: Any, beta: Any, gamma: Any) -> sp.Expr:
    r"""Return the Selberg integral.

    .. math:: \int_{[0,1]^N} \prod_l t_l^{\alpha-1} (1-t_l)^{\beta-1}
              \prod_{j<k} |t_j - t_k|^{2\gamma} \, dt

    Parameters
    ----------
    n : int or sympy.Expr
        The number of variables, at most 1000; a symbol gives a ``Product``.
    alpha, beta, gamma : real or complex number, or sympy.Expr
        The integral converges for positive `alpha` and `beta` and
        ``gamma > -min(1/n, alpha/(n-1), beta/(n-1))``; for complex parameters, the same must hold
        of the real parts. The paper's
        :math:`S_N(\lambda_1, \lambda_2, \lambda)` has
        :math:`\alpha = \lambda_1 + 1`, :math:`\beta = \lambda_2 + 1`, :math:`\gamma = \lambda`.

    Returns
    -------
    sympy.Expr

    Raises
    ------
    ValueError
        If the integral diverges.

    Examples
    --------
    >>> from sympy import symbols
    >>> selberg(3, 1, 1, "1/2")
    1/30
    >>> a, b = symbols("a b")
    >>> selberg(1, a, b, 7)
    gamma(a)*gamma(b)/gamma(a + b)
    """
    n, alpha, beta, gamma = _parameters(n, alpha=alpha, beta=beta, gamma=gamma)
    return gamma_product(lambda j: selberg_factor(j, n, alpha, beta, gamma), 0, n)


@guarded
def selberg_laguerre(n: Any, alpha: Any, gamma: Any) -> sp.Expr:
    r"""Return the Laguerre form of the Selberg integral, as in Remark 2.3.

    .. math:: \int_{[0,\infty)^N} \prod_l t_l^{\alpha-1} e^{-t_l}
              \prod_{j<k} |t_j - t_k|^{2\gamma} \, dt

    Parameters
    ----------
    n, alpha, gamma
        As for `selberg`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> selberg_laguerre(2, "1/2", "1/2")
    2
    """
    n, alpha, gamma = _parameters(n, alpha=alpha, gamma=gamma)
    return gamma_product(lambda j: laguerre_factor(j, alpha, gamma), 0, n)


@guarded
def selberg_fixed_trace(n: Any, alpha: Any, gamma: Any) -> sp.Expr:
    r"""Return the fixed-trace form of the Selberg integral, as in (2.36).

    .. math:: \int_{[0,\infty)^N} \delta\Big(1 - \sum_l t_l\Big) \prod_l t_l^{\alpha-1}
              \prod_{j<k} |t_j - t_k|^{2\gamma} \, dt

    Parameters
    ----------
    n, alpha, gamma
        As for `selberg`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> selberg_fixed_trace(2, 1, "1/2")
    1/2
    """
    n, alpha, gamma = _parameters(n, alpha=alpha, gamma=gamma)
    return selberg_laguerre(n, alpha, gamma) * gamma_ratio([], [trace_degree(n, alpha, gamma)])
