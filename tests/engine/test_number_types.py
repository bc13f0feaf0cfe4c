"""Complex parameters, and the numbers of FLINT and gmpy2."""

import cmath
import os
import subprocess
import sys

import mpmath
import pytest
import sympy as sp
from flint import acb, arb, fmpq, fmpz

from selbergvol import counting, exact, numeric, reduction
from selbergvol.errors import InputError

x = sp.Symbol("x")
READERS = [
    lambda r: numeric.sl_volume(3, r),
    lambda r: numeric.sl_volume(3, [r, 2])[0],
    lambda r: numeric.selberg(2, r, 1, 1),
    lambda r: numeric.evaluate(sp.exp(x), {x: r}),
    lambda r: exact.sl_integral(3, r),
    lambda r: exact.charpoly(2, 2, r),
    lambda r: counting.count(2, r),
    lambda r: [float(v) for v in reduction.lll([[r, 0], [7, 1]]).basis.flat],
]


@pytest.mark.parametrize("read", READERS)
def test_exact_numbers_are_read_and_balls_refused(read):
    gmpy2 = pytest.importorskip("gmpy2")
    for number in (fmpq(5, 2), arb(2.5), acb(2.5), gmpy2.mpq(5, 2), gmpy2.mpfr(2.5)):
        assert read(number) == read(2.5)
    assert read(fmpz(3)) == read(gmpy2.mpz(3)) == read(3)
    for number in (arb(2.5, 1e-30), acb(arb(2.5, 1e-30)), gmpy2.mpfr("nan"), gmpy2.mpfr("inf")):
        with pytest.raises(InputError, match=r"ball|finite"):
            read(number)


def test_with_gmpy2_as_the_back_end_of_mpmath():
    pytest.importorskip("gmpy2")
    program = """if True:
        import pickle, gmpy2, mpmath, sympy
        from selbergvol import numeric
        value = numeric.sl_volume(gmpy2.mpz(3), mpmath.mpf(2), digits=gmpy2.mpz(30))
        print(mpmath.libmp.BACKEND, pickle.loads(pickle.dumps(value)), sympy.sympify(value))
        print(numeric.sl_volume(3, gmpy2.mpfr(0)), numeric.selberg(1, gmpy2.mpc(1, 1), 1, 1))
    """
    environment = {name: text for name, text in os.environ.items() if name != "MPMATH_NOGMPY"}
    out = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    text = str(numeric.sl_volume(3, 2, digits=30))
    assert out.split() == ["gmpy", text, text, "0.0", "(0.5-0.5j)"]


def test_complex_selberg_integrals_against_quadrature():
    alpha, gamma = 2 + 1j, 1 + 0.5j
    # With t2 = u t1 each is a product of integrals in one variable; here beta = 1.
    angular = 2 * mpmath.quad(lambda u: u ** (alpha - 1) * (1 - u) ** (2 * gamma), [0, 1])
    degree = 2 * alpha + 2 * gamma
    trace = mpmath.quad(
        lambda t: 2 * (t * (1 - t)) ** (alpha - 1) * (1 - 2 * t) ** (2 * gamma), [0, 0.5]
    )
    for found, expected in (
        (exact.selberg(2, "2+i", 1, 1 + sp.I / 2), angular / degree),
        (numeric.selberg(2, [alpha], 1, acb(gamma))[0], angular / degree),
        (numeric.selberg(2, alpha, 1, gamma, log=True, digits=20), cmath.log(angular / degree)),
        (exact.selberg_fixed_trace(2, alpha, gamma), trace),
        (exact.selberg_laguerre(2, mpmath.mpc(alpha), gamma), trace * mpmath.gamma(degree)),
    ):
        assert complex(found) == pytest.approx(complex(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("selberg", [exact.selberg, numeric.selberg])
def test_convergence_goes_by_real_parts(selberg):
    for parameters in ((1j, 1, 1), (1, 1, -0.5 + 3j), (0.25 + 9j, 1, -0.25)):
        with pytest.raises(InputError, match="real part"):
            selberg(2, *parameters)
