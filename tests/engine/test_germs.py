"""Each germ must hold its function's values, as FLINT computes them, throughout its zone."""

import pytest
import sympy as sp
from flint import acb, arb, fmpq

from selbergvol._engine.expressions.constants import Constant
from selbergvol._engine.expressions.enclosure import FullWalk
from selbergvol._engine.expressions.ends.expansion import Approach, End
from selbergvol._engine.expressions.ends.monomials import Place, Scale
from selbergvol._engine.numbers.balls import working_precision

x = sp.Symbol("x")
Q = sp.Rational
BOTH_ENDS = [
    *(
        f(x)
        for f in (sp.atan, sp.asinh, sp.asin, sp.acosh, sp.tanh, sp.gamma, sp.loggamma, sp.erfc)
    ),
    *(f(x) for f in (sp.erfi, sp.fresnels, sp.Ei, sp.Si, sp.Ci, sp.airyai, sp.airybi, sp.harmonic)),
    *(f(-x) for f in (sp.airyai, sp.airybi, sp.Ei, sp.log, sp.sqrt)),
    *(f(nu, x) for f in (sp.besselj, sp.bessely, sp.besseli, sp.besselk) for nu in (2, Q(1, 3))),
    *(sp.uppergamma(Q(7, 3), x), sp.expint(3, x), sp.polygamma(2, x), sp.zeta(1 + x)),
    *(sp.gamma(2 + sp.I * x), sp.binomial(2 * x, x), (1 + x) ** sp.I, 1 / (2 + sp.sin(x))),
    sp.log(sp.exp(-x) + sp.exp(-((x - 30) ** 2))),
]


@pytest.mark.parametrize("is_far", [False, True])
@pytest.mark.parametrize("function", BOTH_ENDS, ids=str)
def test_a_germ_holds_the_function(function, is_far):
    with working_precision(400):
        walk, end, scale = FullWalk({}, None), End(x, Constant(0), 1, is_far), Scale()
        approach = Approach(end, scale, walk, arb(0))
        approach.order = 7
        germ = approach.settled(lambda germs: germs(function))
        radius, monomial = germ.remainder or (arb(0), scale.one)
        for factor in (1, fmpq(7, 5), 9):
            place = Place(scale, germ.zone.x * factor)
            value = walk.at(x, end.exactly_at(place.x)).ball(function)
            terms = sum(c.value * place.value(m) for m, c in germ.terms.items())
            assert abs(value - terms).abs_lower() <= radius * place.value(monomial)
            assert acb(value).imag.contains(0) or not germ.is_real
        assert radius * place.value(monomial) < abs(value) + 1
