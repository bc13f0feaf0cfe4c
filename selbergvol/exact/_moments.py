"""Means under the Selberg and Laguerre weights, by Kadell's formula for a Jack polynomial."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from selbergvol._base.arguments import shown
from selbergvol._engine.barnes.gamma_products import quotient
from selbergvol._engine.expressions.reals import exact_complex
from selbergvol._engine.guards import guarded
from selbergvol.errors import InputError, LimitError
from selbergvol.exact._factoring import factored
from selbergvol.exact._jack import Partition, cells, partition_of
from selbergvol.exact._jack_expansion import (
    Polynomials,
    checked_function,
    jack_expansion,
    polynomials_of,
)
from selbergvol.exact._selberg import (
    check_convergence,
    dimension_or_symbol,
)


class _Weight(NamedTuple):
    """The parameters of the Selberg integral, or of its Laguerre form if there is no beta."""

    n: Any
    gamma: sp.Expr
    alpha: sp.Expr
    beta: sp.Expr | None = None

    def check(self) -> None:
        """Refuse a weight that is known to have no integral."""
        ends = {"alpha": self.alpha} | ({} if self.beta is None else {"beta": self.beta})
        check_convergence(self.n, self.gamma, **ends)

    def cell(self, i: int, j: int) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """Return what a cell puts above and below the line in Kadell's formula, but its hook."""
        n, gamma, alpha, beta = self
        above = [gamma * (n - i) + j, alpha + gamma * (n - 1 - i) + j]
        return above, [] if beta is None else [alpha + beta + gamma * (2 * n - 2 - i) + j]


def _rational_function(polynomials: Polynomials, weight: _Weight) -> tuple[sp.Expr, Partition]:
    """Return the mean, and the least partition that holds those of its Jack polynomials."""
    beside: dict[Partition, list[sp.Expr]] = {}
    for factor, expansion in jack_expansion(polynomials, weight.n, weight.gamma).items():
        for partition, coefficient in expansion.items():
            beside.setdefault(partition, []).append(factor * coefficient)
    cell, hook = cache(weight.cell), cache(lambda arm, leg: arm + weight.gamma * (leg + 1))
    terms, rows = [], dict[int, int]()
    for partition, coefficients in beside.items():
        above, below = [factored(sp.Add(*coefficients)).to_sympy()], []
        for i, j, arm, leg in cells(partition):
            above += cell(i, j)[0]
            below += [*cell(i, j)[1], hook(arm, leg)]
            rows[i] = max(rows.get(i, 0), j + 1)
        terms.append(quotient(above, below))
    return factored(sp.Add(*terms)).to_sympy(), partition_of(rows.values())


def _mean(polynomials: Polynomials, weight: _Weight) -> sp.Expr:
    if weight.gamma.is_Rational and weight.gamma <= 0:
        # Single Jack polynomials have poles here, which cancel in the sum.
        gamma = sp.Dummy("gamma")
        mean, shape = _rational_function(polynomials, weight._replace(gamma=gamma))
        mean = mean.xreplace({gamma: weight.gamma})
        if mean.has(sp.nan, sp.zoo):
            raise LimitError(
                f"with symbols, this degree is past the limit at gamma = {shown(weight.gamma)}"
            )
        mean = factored(mean).to_sympy()
    else:
        mean, shape = _rational_function(polynomials, weight)
    if isinstance(weight.n, int):
        return mean
    exceptions = []
    for n in _doubtful_sizes(weight, shape):
        with suppress(InputError):
            (small := weight._replace(n=n)).check()
            value = _mean(polynomials, small)
            if factored((mean - value).subs(weight.n, n)).constant:
                exceptions.append((value, sp.Eq(weight.n, n)))
    return sp.Piecewise(*exceptions, (mean, True))


def _doubtful_sizes(weight: _Weight, shape: Partition) -> Iterable[int]:
    """Return each N at which a partition with more than N parts may have failed to drop out.

    Its zero at that N can cancel against a denominator, as for ``alpha + beta = gamma``.
    """
    divisors = (x for i, j, _, _ in cells(shape) for x in weight.cell(i, j)[1])
    bases = {base for divisor in divisors for base in factored(divisor).powers}
    return [n for n in range(1, len(shape)) if bases & factored(weight.n - n).powers.keys()]


def _checked_mean(f: Any, n: Any, **parameters: Any) -> sp.Expr:
    exact = {name: exact_complex(x, name, symbolic=True) for name, x in parameters.items()}
    (weight := _Weight(dimension_or_symbol(n), **exact)).check()
    return _mean(polynomials_of(checked_function(f, weight.n)), weight)


@guarded
def selberg_average(f: Any, n: Any, alpha: Any, beta: Any, gamma: Any) -> sp.Expr:
    r"""Return the mean of a symmetric polynomial under the weight of the Selberg integral.

    .. math:: \frac{1}{S} \int_{[0,1]^N} f(t) \prod_l t_l^{\alpha-1} (1-t_l)^{\beta-1}
              \prod_{j<k} |t_j - t_k|^{2\gamma} \, dt

    Here S is `selberg`. These are the moments of the Jacobi ensemble whose Dyson index is
    :math:`2\gamma`.

    Parameters
    ----------
    f : sympy.Expr
        A polynomial in `power_sum`, `elementary` and `jack`, whose coefficients may hold symbols.
        Its degree is at most 20, where :math:`p_k` counts k and :math:`e_k` counts 1.
    n, alpha, beta, gamma
        As for `selberg`. Each may be a symbol.

    Returns
    -------
    sympy.Expr
        A rational function, factored unless that would take thousands of terms. For a symbolic N
        it is a ``Piecewise`` in the rare case that a small N is an exception to the formula.
        Where numbers make a denominator 0, pass them in the call and not through ``subs``.

    Raises
    ------
    ValueError
        If the integral diverges, or if `f` is no such polynomial.

    Examples
    --------
    >>> from sympy import symbols
    >>> from selbergvol.exact import power_sum
    >>> N, a, b, g = symbols("N a b g")
    >>> selberg_average(power_sum(1), N, a, b, g)
    N*(N*g + a - g)/(2*N*g + a + b - 2*g)
    >>> selberg_average(power_sum(3) * power_sum(1), 3, "3/7", 2, "1/2")
    1886201/4226664
    """
    return _checked_mean(f, n, alpha=alpha, beta=beta, gamma=gamma)


@guarded
def laguerre_average(f: Any, n: Any, alpha: Any, gamma: Any) -> sp.Expr:
    r"""Return the mean of a symmetric polynomial under the weight of `selberg_laguerre`.

    The eigenvalues of :math:`X X^* / 2` have this weight, if X is an N by M matrix whose real
    components are standard normal. Then :math:`\gamma` is 1/2, 1 or 2 over R, C or H, and
    :math:`\alpha = \gamma (M - N + 1)`.

    Parameters
    ----------
    f, n, alpha, gamma
        As for `selberg_average`.

    Returns
    -------
    sympy.Expr
        A polynomial in N, `alpha` and `gamma`, factored unless that would take thousands of terms.

    Examples
    --------
    >>> from sympy import symbols
    >>> from selbergvol.exact import power_sum
    >>> N, M = symbols("N M")
    >>> laguerre_average(4 * power_sum(2), N, (M - N + 1) / 2, "1/2")
    M*N*(M + N + 1)
    """
    return _checked_mean(f, n, alpha=alpha, gamma=gamma)
