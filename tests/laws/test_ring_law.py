"""The law of the shortest vector in rank 2 over Z[i] and Z[omega]."""

import pickle

import mpmath as mp
import numpy as np
import pytest

from selbergvol import laws
from selbergvol._engine.expressions.clausen import clausen_doubles
from selbergvol.errors import InputError, LimitError

#: The units, the character of the field, and the fourth power of the longest first minimum.
RINGS = {"gaussian": (4, [0, 1, 0, -1], 2), "eisenstein": (6, [0, 1, -1], 1.5)}
every_ring = pytest.mark.parametrize("ring", RINGS)


@every_ring
def test_up_to_one_it_is_the_mean_of_siegel(ring):
    units, character, hermite = RINGS[ring]
    zeta = mp.zeta(2) * mp.dirichlet(2, character)
    mean = float(mp.pi**2 / 2 / (mp.sin(2 * mp.pi / units) ** 2 * units * zeta))
    law, s = pickle.loads(pickle.dumps(laws.length(1, ring=ring))), np.array([1e-50, 0.5, 1])
    assert law.cdf(s) == pytest.approx(mean * s**4, rel=1e-13, abs=0)
    assert law.support() == pytest.approx((0, hermite**0.25), rel=1e-15, abs=0)


@every_ring
def test_the_upper_tail_and_a_moment_against_the_domain(ring):
    law, sides = laws.length(1, ring=ring), RINGS[ring][0]

    def integral(function, s):
        """Integrate the derivative of `function` of the squared radius, outside the disc."""
        start = mp.sqrt(max(1 - s**-4 - mp.mpf(1) / 4, 0))
        inner = max(1 - s**-4, 0)
        ends = [mp.atan(2 * start), mp.pi / sides]
        return mp.quad(lambda t: function(mp.sec(t) ** 2 / 4) - function(inner), ends)

    top = law.support()[1]
    with mp.workdps(70):
        total = integral(lambda square: -mp.log(1 - square), mp.mpf(1))
        for s in map(mp.mpf, (1.02, 1.0745699318236, 1.1, top - 1e-4, np.nextafter(top, 0))):
            tail = integral(lambda square, s=s: -mp.log(1 - square) - s**4 * square, s) / total
            assert law.sf(float(s)) == pytest.approx(float(tail), rel=1e-12, abs=0)
            assert law.cdf(float(s)) == pytest.approx(float(1 - tail), rel=1e-12, abs=0)
        fourth = integral(lambda square: 1 / (1 - square) / 2, mp.mpf(1)) / total
    assert law.moment(4) == pytest.approx(float(fourth), rel=1e-11)


def test_the_series_of_clausen_keeps_its_bound():
    x = np.array([1e-9, 0.3, 1, np.pi, 4 * np.pi / 3])
    assert clausen_doubles(x) == pytest.approx([float(mp.clsin(2, t)) for t in x], abs=1e-14)
    assert np.isnan(clausen_doubles(np.array([-1, 5.0]))).all()


def test_other_laws_are_refused():
    for k, n in (2, 2), (1, 3):
        with pytest.raises(LimitError, match="only the first minimum for N=2"):
            laws.length(k, n=n, ring="gaussian")
    with pytest.raises(InputError, match="ring"):
        laws.length(1, ring="hurwitz")


@pytest.mark.parametrize("method", ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"])
def test_a_complex_point_is_refused(method):
    for law in (laws.length(1, ring="gaussian"), laws.cosine(), laws.angle(3)):
        with pytest.raises(InputError, match="real numbers"):
            getattr(law, method)([0.25 + 1j])
