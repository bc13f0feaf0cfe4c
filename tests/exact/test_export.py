"""Results in LaTeX, and as code in other languages."""

import math
import shutil
import subprocess

import mpmath
import pytest
import sympy as sp
from sympy.parsing.mathematica import parse_mathematica
from sympy.printing.codeprinter import PrintMethodNotImplementedError

from selbergvol import exact, mellin, numeric

x, N = sp.symbols("x N")
#: The name and the arguments of formulas in x, and some values of x on each branch.
ELEMENTARY = [
    ("sl_integral", (3, x), [2, 3.5]),
    ("sl_volume", (4, x, "two-sided"), [2.5]),
    ("gl_volume", (3, x, 2), [1.5]),
    ("selberg", (2, x, 2, 1), [0.75]),
    ("length_pdf", (2, 1, x), [-1, 0.5, 1.03125, 2]),
    ("length_cdf", (2, 2, x), [0.5, 1.0625, 2]),
    ("length_cdf", (3, 1, x), [-1, 0.5, 1]),
    ("length_pdf", (3, 2, x), [0.75]),
    ("length_pdf", (4, 1, x), [0.75]),
    ("cosine_pdf", (x,), [-1, -0.25, 0, 0.125]),
    ("cosine_cdf", (x,), [-0.25, 0, 0.125, 1]),
]


def cases():
    """Yield a formula, a value of x, and the value of the formula there."""
    for name, arguments, points in ELEMENTARY:
        formula = getattr(exact, name)(*arguments)
        for point in points:
            numbers = [point if each is x else each for each in arguments]
            yield formula, point, getattr(numeric, name)(*numbers)
    # Humbert's formula, with the hyperbolic volume of the regular ideal tetrahedron.
    tetrahedron = float(mpmath.clsin(2, mpmath.pi / 3))
    yield exact.covolume(2, ring="eisenstein"), 0, math.pi**2 * tetrahedron / 12
    s, third = sp.Symbol("s"), mpmath.mpf(1) / 3
    residue = mellin.residue(sp.gamma(s + sp.Rational(1, 3)) / s**3, s, 0)  # It holds a polygamma.
    yield residue, 0, float(mpmath.diff(mpmath.gamma, third, 2) / 2)
    yield exact.sl_integral(2, x, piecewise=True), 0.5, 0


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("assign_to", [None, "y"])
def test_compiled_c_gives_the_values(assign_to, tmp_path):
    rows = [*cases(), (exact.length_cdf(3, 1, x), 1.0625, math.nan)]
    held = 1 / (1 + exact.sl_integral(2, x, evaluate=False))
    rows += [(held, 0.5, 1), (held, 2, 8 / 17)]
    blocks = ""
    for formula, point, _ in rows:
        code = sp.ccode(formula, assign_to)
        constants, semicolon, value = code.rpartition(";")
        code = code if assign_to else f"{constants}{semicolon} y = {value};"
        blocks += f'{{ x = {point}; {code} printf("%.17g ", y); }}\n'
    head = "#include <math.h>\n#include <stdio.h>\n"
    (tmp_path / "a.c").write_text(f"{head}int main(void) {{ double x, y;\n{blocks}}}\n")
    subprocess.run(["cc", "-o", "a", "a.c", "-lm"], cwd=tmp_path, check=True)
    values = [*map(float, subprocess.check_output([tmp_path / "a"]).split())]
    assert values == pytest.approx([row[2] for row in rows], rel=1e-12, abs=0, nan_ok=True)


def test_python_gives_the_values():
    for formula, point, value in cases():
        found = eval(sp.pycode(formula), {"math": math, "x": point})  # noqa: S307
        assert found == pytest.approx(value, rel=1e-12, abs=0)


def from_mathematica(text):
    """Read code back, with each function defined as Mathematica's manual defines it."""
    meanings = {
        "Gamma": sp.gamma,
        "Zeta": sp.zeta,
        "Floor": sp.floor,
        "Product": sp.Product,
        "BetaRegularized": lambda start, end, a, b: sp.betainc_regularized(a, b, start, end),
    }
    formula = parse_mathematica(text.replace("N", "n"))
    for name, meaning in meanings.items():
        formula = formula.replace(sp.Function(name), meaning)
    return formula


@pytest.mark.parametrize(
    "formula",
    [
        exact.covolume,
        exact.gl_leading_constant,
        lambda n: exact.counting_constant(n, ring="eisenstein"),
        lambda n: exact.selberg(n, 2, 3, "1/3"),
        lambda n: exact.length_series(n, "1/2"),
    ],
)
def test_mathematica_has_the_formulas_for_a_symbolic_size(formula):
    read = from_mathematica(sp.mathematica_code(formula(N)))
    value = numeric.evaluate(read.subs(sp.Symbol("n"), 5))
    assert value == pytest.approx(float(formula(5)), rel=1e-14, abs=0)


def test_mathematica_has_the_branches_and_no_value_past_them():
    assert sp.mathematica_code(exact.length_cdf(3, 2, x)) == (
        "Piecewise[{{0, x <= 0}, {(1/2)*x^6/Zeta[3], x <= 1}}, Indeterminate]"
    )
    assert sp.mathematica_code(2 * exact.sl_integral(2, x, piecewise=True)) == (
        "2*Piecewise[{{0, x < 1}}, (1/2)*x^2 - 1 + (1/2)/x^2]"
    )
    assert sp.mathematica_code(2 * sp.Mod(N, 2) * sp.frac(x)) == "2*(Mod[N, 2])*Mod[x, 1]"
    assert sp.mathematica_code(exact.power_sum(-1) ** 2) == "Subscript[p, -1]^2"
    assert sp.julia_code(exact.length_cdf(3, 2, x)).endswith(": (NaN))")


def test_other_uses_of_the_printers_are_as_they_were():
    assert sp.ccode(sp.zeta(3), user_functions={"zeta": "gsl_sf_zeta"}) == "gsl_sf_zeta(3)"
    assert sp.mathematica_code(sp.floor(x), user_functions={"floor": "f"}) == "f[x]"
    assert sp.lambdify(x, x * sp.zeta(3), "sympy")(2) == 2 * sp.zeta(3)
    with mpmath.workdps(40):
        assert sp.lambdify(x, x * sp.zeta(3), "mpmath")(1) == mpmath.zeta(3)
    for formula in (sp.zeta(x), exact.covolume(N), exact.sl_integral(3, x, "frobenius")):
        with pytest.raises(PrintMethodNotImplementedError):
            sp.ccode(formula)


@pytest.mark.parametrize(
    ("number", "digits", "text"),
    [
        (sp.Rational(5, 3) / 10**140, 12, r"1.66666666667 \cdot 10^{-140}"),
        (-(sp.S(2) ** 100), 4, r"-1.268 \cdot 10^{30}"),
        (sp.pi, 30, "3.14159265358979323846264338328"),
        (sp.S.Zero, 5, "0.0"),
        (sp.Rational(1, 3) - sp.I / 7 / 10**20, 3, r"0.333 - 1.43 \cdot 10^{-21} i"),
    ],
)
def test_latex_of_proved_digits(number, digits, text):
    assert sp.latex(numeric.evaluate(number, digits=digits)) == text


def test_latex_of_proved_digits_takes_the_settings_and_any_length():
    value = numeric.evaluate(sp.I * 10**20 / 3 + 2, digits=3)
    settings = {"mul_symbol": "times", "decimal_separator": "comma", "imaginary_unit": "j"}
    assert sp.latex(value, **settings) == r"2{,}0 + 3{,}33 \times 10^{19} j"
    assert sp.latex(numeric.evaluate(sp.Rational(1, 3), digits=5000)) == "0." + "3" * 5000
