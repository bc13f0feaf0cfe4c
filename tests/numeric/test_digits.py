import flint
import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from independent import close, frobenius_talbot
from reference_values import CHARPOLY_ZEROS, GL_INTEGRALS, SL_INTEGRALS
from sweeps import slow

from selbergvol import exact, numeric
from selbergvol._engine.barnes.meijer_edge import EdgeSeries
from selbergvol._engine.barnes.meijer_form import gauss_constant
from selbergvol._engine.barnes.meijer_series import Point, ResidueSeries
from selbergvol._engine.expressions.enclosure import enclose
from selbergvol._engine.numbers import balls
from selbergvol._family import Family
from selbergvol.errors import AccuracyError, LimitError
from selbergvol.exact._door import ball_transform
from selbergvol.mellin._door import by_residues


@pytest.mark.parametrize(("norm", "n", "radius", "value"), SL_INTEGRALS)
def test_reference_sl(norm, n, radius, value):
    assert close(numeric.sl_integral(n, radius, norm, digits=42), value, 39)
    with mp.workdps(50):
        assert close(numeric.sl_integral(n, radius, norm, log=True), mp.log(mp.mpf(value)), 15)


@pytest.mark.parametrize(("n", "product", "value"), GL_INTEGRALS)
def test_reference_gl(n, product, value):
    assert close(numeric.gl_integral(n, f"{product}/7", 7, digits=42), value, 39)


def test_ten_thousand_digits_against_the_printed_formula():
    with mp.workdps(10_250):
        r = 1 + mp.mpf(10) ** -30
        expected = (r**6 - r**-6) / 24 - (r**3 - r**-3) / 3 + 3 * mp.log(r) / 2
        assert close(
            numeric.sl_volume(3, "1+1e-30", digits=10_000), 16 * mp.pi**4 * expected, 10_000
        )


def test_j60_at_the_extremes():
    # Near 1 only the value of (2.16) at large w matters, and far out only its first pole.
    with mp.workdps(80):
        b = mp.fprod(mp.gamma(1 + j / 2) * mp.gamma(1.5 + j / 2) / mp.gamma(1.5) for j in range(60))
        near = 2**1770 * b / mp.fac(60) * (60 * mp.log1p(mp.mpf("1e-30"))) ** 1829 / mp.fac(1829)
        far = exact.leading_constant(60).evalf(80) * mp.mpf(10) ** 354_000
        assert close(numeric.sl_integral(60, "1+1e-30", digits=50), near, 50)
        assert close(numeric.sl_integral(60, "1e100", digits=70), far, 70)


@pytest.mark.parametrize(
    ("n", "radius"),
    [(3, "1.7321"), (5, "2.3"), (5, "2.5"), (20, "4.473"), (20, "4.55"), (20, "4.56")],
)
def test_frobenius_by_talbot(n, radius):
    assert close(
        numeric.sl_integral(n, radius, "fro", digits=40), frobenius_talbot(n, radius, 100), 40
    )


def test_frobenius_at_the_extremes():
    first = exact.leading_constant(20, "fro") * 10**38_000
    assert close(numeric.sl_integral(20, "1e100", "fro", digits=1000), first.evalf(1100), 1000)
    near, nearer = (
        numeric.sl_integral(20, f"sqrt(20 + {k}e-50)", "fro", digits=60) for k in (4, 1)
    )
    assert close(near / nearer, 2**209, 15)


@pytest.mark.parametrize(("n", "digits"), [(3, 3000), slow(16, 2500)])
def test_the_two_frobenius_series_agree_where_both_converge(n, digits):
    transform = ball_transform(Family(n, "frobenius"))
    with balls.working_precision(balls.bits_for(digits) + 1000):
        z = flint.fmpq(1, 2)
        point = Point(z, flint.acb(z).log(), flint.fmpq_poly([1]), enclose)
        near = EdgeSeries(transform.gammas.unit, enclose).enclose(point)
        near *= enclose(gauss_constant(transform.gammas.exponents))
        z /= n**n
        far = ResidueSeries(transform.gammas.exponents).enclose(
            point._replace(z=z, log_z=flint.acb(z).log())
        )
        assert near.overlaps(far)
        assert min(near.rel_accuracy_bits(), far.rel_accuracy_bits()) > balls.bits_for(digits)


@given(st.integers(3, 9), st.floats(-3, 1.5), st.integers(0, 3))
def test_tail_bounds_hold_when_they_are_the_larger_error(n, exponent, order):
    series = by_residues(ball_transform(Family(n, "frobenius")), order)
    radius = flint.arb(n**0.5 + 10**exponent)
    with balls.working_precision(600):
        sharp = series.enclose(radius)
    with pytest.MonkeyPatch.context() as patch, balls.working_precision(600):
        for module in ("meijer_series", "meijer_edge"):
            patch.setattr(f"selbergvol._engine.barnes.{module}.ctx", type("Low", (), {"prec": 10}))
        patch.setattr("selbergvol._engine.barnes.meijer_edge._MAX_CACHED_BITS", 0)
        assert series.enclose(radius).contains(sharp.mid())


@given(
    st.sampled_from(["operator", "frobenius", "two-sided"]),
    st.integers(2, 10),
    st.integers(-40, 40),
    st.integers(1, 120),
)
def test_two_precisions_agree(norm, n, exponent, digits):
    radius = sp.sqrt(n if norm == "frobenius" else 1) + sp.Integer(3) ** exponent
    low, high = (numeric.sl_volume(n, radius, norm, digits=d) for d in (digits, digits + 40))
    assert high > 0
    assert close(low, high, digits)


def test_logarithm_near_zero_keeps_its_relative_accuracy():
    assert numeric.sl_integral(2, 2, "fro", digits=20, log=True) == 0
    assert close(numeric.sl_integral(2, "2+1e-60", "fro", digits=30, log=True), "2e-60", 30)
    assert numeric.sl_integral(2, "(1+sqrt(3))/sqrt(2)", log=True) == 0
    assert numeric.sl_integral(3, 1, digits=20, log=True) == -mp.inf


def test_global_precisions_survive_an_interrupt(monkeypatch):
    before = mp.mp.prec, flint.ctx.prec, flint.ctx.cap

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("selbergvol._engine.barnes.meijer_series.acb_series", interrupt)
    with pytest.raises(KeyboardInterrupt):
        numeric.sl_integral(3, 3, "fro", digits=100)
    assert (mp.mp.prec, flint.ctx.prec, flint.ctx.cap) == before


def test_limits_are_refused():
    with pytest.raises(LimitError, match="12500"):
        numeric.sl_integral(20, 5, "fro", digits=12_501)
    with pytest.raises(AccuracyError, match="cap"):
        numeric.sl_integral(17, "1+1e-9000", digits=10)
    with pytest.raises(LimitError, match="further from 1"):
        numeric.charpoly_zeros(60, "1+1e-300")


@pytest.mark.parametrize(("n", "radius", "zeros"), CHARPOLY_ZEROS)
def test_reference_zeros(n, radius, zeros):
    found = numeric.charpoly_zeros(n, radius, digits=42)
    assert all(close(a, b, 39) for a, b in zip(found, zeros, strict=True))
    assert list(numeric.charpoly_zeros(n, radius)) == [float(zero) for zero in zeros]


def test_the_papers_six_zeros():
    truncated = (numeric.charpoly_zeros(6, 2) * 1e5).astype(int)
    assert list(truncated) == [4436, 57774, 141726, 233579, 315342, 373701]


@pytest.mark.parametrize(
    ("n", "radius"),
    [(1, "3"), slow(50, "1.001"), (50, "100"), (9, "1e100"), (7, "1." + "0" * 29 + "1")],
)
def test_zeros_multiply_to_one_inside_the_support(n, radius):
    zeros = list(numeric.charpoly_zeros(n, radius, digits=60))
    with mp.workdps(80):
        assert len(set(zeros)) == n
        assert zeros == sorted(zeros)
        assert 0 < zeros[0] <= zeros[-1] < mp.mpf(radius) ** 2
        assert close(mp.fprod(zeros), 1, 58)


def test_what_cannot_give_its_digits_raises():
    with pytest.raises(TypeError, match="not exact"):
        numeric.sl_integral(3, mp.pi, digits=50)
    with pytest.raises(AccuracyError, match="cap"):
        numeric.gl_integral(1, sp.E, 1, digits=20, log=True)
