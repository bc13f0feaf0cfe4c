"""The vocabulary of symmetric functions: power sums, elementary functions and Jack polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from functools import cache, cmp_to_key
from itertools import pairwise
from typing import Any

import sympy as sp

from selbergvol._base.arguments import check_integer, shown
from selbergvol._engine.expressions.reals import exact_complex
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.exact._jack import Partition, jack_in_power_sums, partition_of

MAX_DEGREE = 20


class Generator(sp.Symbol):  # type: ignore[misc]
    """A symmetric function that SymPy treats as a symbol. Pickles name its subclasses."""

    __slots__ = ()

    @property
    def index(self) -> int:
        """The k of p_k or e_k."""
        return int(self.name[2:].strip("{}"))

    def _mcode(self, printer: object) -> str:
        return f"Subscript[{self.name[0]}, {self.index}]"  # An underscore would make a pattern.


class PowerSum(Generator):
    """The symbol p_k."""

    __slots__ = ()


class Elementary(Generator):
    """The symbol e_k."""

    __slots__ = ()


def check_degree(degree: int) -> None:
    """Refuse a polynomial in power sums whose degree is out of reach."""
    if degree > MAX_DEGREE:
        raise LimitError(f"the degree {shown(degree)} is past the limit of {MAX_DEGREE}")


def power_sum(k: int) -> sp.Expr:
    r"""Return the power sum :math:`p_k = \sum_l x_l^k`, as a symbol.

    In `average` the x are the squared singular values, so :math:`p_k` is the trace of
    :math:`(M M^*)^k`. In `selberg_average` and `laguerre_average` they are the variables of
    the integral.

    Parameters
    ----------
    k : int
        :math:`p_0` is N. Only `average` takes a negative k.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> (power_sum(1) - 3) ** 2 + power_sum(-1)
    p_{-1} + (p_1 - 3)**2
    """
    k = check_integer(k, "k", minimum=-(10**9), maximum=10**9)
    return PowerSum(f"p_{k}" if k >= 0 else f"p_{{{k}}}")


def elementary(k: int) -> sp.Expr:
    r"""Return the elementary symmetric function :math:`e_k`, as a symbol.

    It is the sum of all products of k distinct variables, which are those of `power_sum`.
    So it is 0 for k > N, and :math:`\prod_l (x - x_l) = \sum_k (-1)^k e_k x^{N-k}`.

    Parameters
    ----------
    k : int
        Not negative.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> from sympy import Symbol
    >>> x = Symbol("x")
    >>> sum((-1) ** k * elementary(k) * x ** (2 - k) for k in range(3))
    -e_1*x + e_2 + x**2
    """
    k = check_integer(k, "k", maximum=10**9)
    return Elementary(f"e_{k}") if k else sp.S.One


def _checked_partition(partition: Any) -> Partition:
    if not isinstance(partition, Iterable) or isinstance(partition, str | Mapping | AbstractSet):
        raise InputTypeError(f"a partition is a sequence such as (3, 1), not {shown(partition)}")
    parts = [check_integer(part, "a part of a partition") for part in partition]
    if any(first < second for first, second in pairwise(parts)):
        raise InputError(f"the parts of a partition must descend, not {shown(tuple(parts))}")
    check_degree(sum(parts))
    return partition_of(parts)


@cache
def _product_of_power_sums(partition: Partition) -> sp.Expr:
    return sp.Mul(*map(power_sum, partition))


def _rational_combination(coefficients: dict[Partition, sp.Rational]) -> sp.Expr:
    """Return a sum of products of power sums, which SymPy would be slow to find already simple."""
    pairs = [(c, _product_of_power_sums(powers)) for powers, c in coefficients.items() if c]
    pairs.sort(key=lambda pair: (len(pair[1].args), pair[0].p))  # It saves most comparisons below.
    terms = (
        product if c is sp.S.One else sp.Mul._from_args((c, *sp.Mul.make_args(product)), True)
        for c, product in pairs
    )
    return sp.Add._from_args(sorted(terms, key=cmp_to_key(sp.Basic.compare)), True)


def jack(partition: Iterable[int], parameter: Any) -> sp.Expr:
    r"""Return the Jack polynomial :math:`P_\kappa^{(\alpha)}`, in power sums.

    It is monic: the coefficient of :math:`x_1^{\kappa_1} x_2^{\kappa_2} \cdots` is 1.

    Parameters
    ----------
    partition : sequence of int
        The parts of :math:`\kappa`, in descending order. Their sum is at most 20.
    parameter : real or complex number, or sympy.Expr
        The :math:`\alpha`, which is ``1/gamma`` for `selberg_average`. It is 1 for Schur
        functions, and 2 for multiples of the zonal polynomials.

    Returns
    -------
    sympy.Expr

    Raises
    ------
    ValueError
        If the polynomial has a pole at this parameter, which is then a negative rational.

    Examples
    --------
    >>> from sympy import Symbol
    >>> jack((2, 1), 1)
    p_1**3/3 - p_3/3
    >>> jack((2,), Symbol("a"))
    p_1**2/(a + 1) + p_2*a/(a + 1)
    """
    parts = _checked_partition(partition)
    value = exact_complex(parameter, "the parameter", symbolic=True)
    coefficients = jack_in_power_sums(parts, value)
    if any(c is sp.zoo or c is sp.nan for c in coefficients.values()):
        raise InputError(f"the Jack polynomial of {parts} has a pole at {shown(value)}")
    if value.is_Rational:
        return _rational_combination(coefficients)
    return sp.Add(*(c * _product_of_power_sums(powers) for powers, c in coefficients.items()))
