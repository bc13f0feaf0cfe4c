"""The displayed equations of arXiv:1604.07462v1 that are between explicit expressions.

What a claim already holds is taken from the ledger, so only the other side is typed here. A display
that is a single expression is included if the text gives its value. Left out are the definitions,
which appear inside the others, and what speaks of sets, matrices, differentials or counts.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import sympy as sp
from sympy import (
    DiracDelta,
    Integral,
    O,
    Piecewise,
    Rational,
    Sum,
    exp,
    factorial,
    floor,
    log,
    oo,
    pi,
    sqrt,
)

from selbergvol import exact
from selbergvol.claims._ledger import ledger
from selbergvol.claims._paper.gl import shell_average, shell_integral
from selbergvol.claims._paper.operator import g_function
from selbergvol.claims._paper.plane import TOP
from selbergvol.claims._routes import direct_shell
from selbergvol.claims._symbolic import HALF, N, R, X, along_line, at, c, mu, r, s, sigma, t, u, x

p = sp.Symbol("p", integer=True, positive=True)
r12 = sp.Symbol("r12", real=True)
SIGMA, Y = sp.symbols("sigma1:4", positive=True), sp.symbols("x1:4", positive=True)


def printed(claim):
    return ledger()[claim].statement.rhs


def integral(integrand, *limits):
    """Integrate with the outermost variable first; there may be none."""
    return Integral(integrand, *limits[::-1]) if limits else integrand


def differences(values):
    return sp.Mul(*(a - b for a, b in combinations(values, 2)))


def distances(values):
    return sp.Mul(*(abs(a - b) for a, b in combinations(values, 2)))


def squares(values):
    return [value**2 for value in values]


def chi(condition):
    return Piecewise((1, condition), (0, True))


def resolved(n, determinant):
    """Return the singular values, and the factor that the delta of the determinant leaves."""
    factor = 1 / sp.Mul(*SIGMA[: n - 1])
    return [*SIGMA[: n - 1], determinant * factor], factor


def ordered(n, determinant=sp.S.One, two_sided=False):
    """Return the limits that say R > sigma_1 > ... > sigma_N, and perhaps sigma_N > 1/R."""
    a, b, _ = SIGMA
    top = sp.Min(a, R / a) if two_sided else a
    return [(a, determinant ** Rational(1, n), R), (b, sqrt(determinant / a), top)][: n - 1]


def J(n, determinant=sp.S.One, *, of=lambda _: 1, two_sided=False):
    """(2.14), (2.17) and (2.30), perhaps with a function of the squares inserted."""
    values, factor = resolved(n, determinant)
    integrand = of(squares(values)) * differences(squares(values)) * factor
    return integral(integrand, *ordered(n, determinant, two_sided))


def unordered(n, constraint, determinant=sp.S.One):
    """Integrate as in (2.32), with a function of the sum of the squares."""
    values, factor = resolved(n, determinant)
    integrand = constraint(sum(squares(values))) * distances(squares(values)) * factor
    return integral(integrand, *((y, 0, oo) for y in values[:-1])) / factorial(n)


def I_hat(n):
    return unordered(n, lambda total: chi(total <= R**2))


def I_hat_between_limits(_):
    """(2.32) for N = 3 and R^2 = 5, ordered, and with the sphere solved for sigma_1."""
    (a, b, last), factor = resolved(3, 1)
    top = sqrt((5 - b**2 + sqrt((5 - b**2) ** 2 - 4 / b**2)) / 2)
    limits = (b, sqrt(HALF), sqrt(1 + sqrt(2))), (a, sp.Max(b, b**-2), top)
    return integral(differences(squares([a, b, last])) * factor, *limits)


def K(n, determinant):
    return unordered(n, lambda total: DiracDelta(r**2 - total), determinant)


def selberg(n, top, of=lambda _: 1, s=s):
    """Integrate ``prod(x**(s/2 - 1)) |Vandermonde|`` over a cube, perhaps times a function."""
    integrand = of(Y[:n]) * sp.Mul(*(y ** (s * HALF - 1) for y in Y[:n])) * distances(Y[:n])
    return integral(integrand, *((y, 0, top) for y in Y[:n]))


def D(n, trace):
    return selberg(n, oo, lambda y: DiracDelta(trace - sum(y)))


def laguerre(n, rate, s=s):
    return selberg(n, oo, lambda y: exp(-rate * sum(y)), s)


def mellin(function, top=oo):
    return Integral(function * t ** (s - 1), (t, 0, top))


def characteristic(point):
    return lambda values: sp.Mul(*(point - value for value in values))


def coefficient(n, k):
    return J(n, of=lambda y: characteristic(x)(y).expand().coeff(x, k)) / J(n)


def g_ratio(n, k):
    upper = [-HALF * j for j in range(-2, n)] + [-HALF * (n - 1 + k), -HALF * (n + k)]
    lower = [-HALF * (n + 1 + j) for j in range(-2, n)] + [1 - HALF * k, -HALF * (k - 1)]
    return sp.meijerg(upper, [], [], lower, R ** (2 * n)) / g_function(n, R)


def filled(expression, base, values, n):
    """Write a formula out for a size, with values for an indexed variable."""
    expression = at(expression, N=n)
    rule = {
        y: values[y.indices[0] - 1] for y in expression.atoms(sp.Indexed) if str(y.base) == base
    }
    return expression.xreplace(rule)


def with_error(constant, error, n):
    """Return the leading term and the O-term, whose power is what the claim `error` holds."""
    return at(constant, N=n) * R ** (n * (n - 1)) + O(R ** at(error.rhs, N=n), (R, oo))


def bounded(growth, n, power):
    """With the powers 1 and -1, say that I_N lies between two multiples of the growth."""
    return shell_integral(n) ** power, O(at(growth, N=n) ** power, (X, oo))


def reduced_bases(r11):
    """(4.13), integrated over r12."""
    low, high = at(printed("4.13-region"), r=r11)
    return Integral(printed("4.13") * chi(r12**2 >= low), (r12, -sqrt(high), sqrt(high)))


def floors(power):
    return Integral(floor(R / s) * s**power, (s, 0, R))


def start(held, n):
    """The X_l after (4.5), for x_l = y_l / sum(y)."""
    return [at(held.rhs, N=n, x=y / sum(Y[:n])) for y in Y[:n]]


class Equation(NamedTuple):
    place: str
    claim: str
    n: int
    #: Takes the claim's statement, as printed or as corrected, and N. Returns the two sides.
    sides: Callable
    relation: type = sp.Eq
    over: dict | None = None
    asymptotic: dict | None = None
    #: Numbers for those parameters that would make the search dear.
    values: dict | None = None
    #: The right side times this is false.
    spoiler: sp.Expr = 1 + Rational(1, 10**6)
    #: Why `compare` cannot decide it.
    refusal: str = ""

    def __str__(self):
        return f"{self.place}-N{self.n}"


EQUATIONS = []


def add(
    place, claim, sizes, sides=lambda held, n: held.args, *, fixed=None, refused=None, **options
):
    """Add an equation at each N. The parameters in `fixed` are free only for N = 1."""
    for n in sizes:
        values = {symbol: sp.S(value) for symbol, value in (fixed or {}).items() if n > 1}
        refusal = (refused or {}).get(n, "")
        EQUATIONS.append(
            Equation(place, claim, n, sides, values=values, refusal=refusal, **options)
        )


def equals(left):
    """Set a left side, typed for each N, against the formula that the claim holds."""
    return lambda held, n: (left(n), held.rhs)


def weight(n):
    return 1 / (2**n * factorial(n))


ALL, BOTH = (1, 2, 3), (2, 3)
LARGE_R, LARGE_X, NOT_EMPTY = {R: oo}, {X: oo}, {R: (sqrt(N), oo)}
#: At an even s a multiple integral is done exactly, and otherwise each value takes seconds.
EVEN_S, ONE_LINE = {s: 4}, {c: 5 * HALF}
CURVED = "the region cannot be split into cells whose limits have closed forms"
ANGULAR = printed("2.27")

# Section 2.1
add("2.9", "2.9", ALL, equals(lambda n: selberg(n, 1, s=2)))
add("2.10", "2.10", [2], fixed={X: 3})
add(
    "2.10",
    "2.10",
    [1, 3],
    lambda held, n: (shell_integral(n), shell_average(n, held.rhs != printed("2.10"))),
    fixed={X: Rational(6, 5)},
)
for name, power in (("above", 1), ("below", -1)):
    add(
        f"2.11-{name}",
        "2.11",
        [1, 3],
        lambda held, n, power=power: bounded(X**held.rhs * log(X), n, power),
        spoiler=1 / log(X),
    )
    add(
        f"2.12-{name}",
        "2.12",
        [2],
        lambda held, n, power=power: bounded(X**held.rhs, n, power),
        spoiler=1 / log(X),
    )
for n in BOTH:
    add("2.13", f"2.13-{n}", [n], equals(shell_integral), asymptotic=LARGE_X)
# For N = 3, the estimates of this integral take too long.
add("remark-2.3-laguerre", "remark-2.3-laguerre", [1, 2], equals(lambda n: laguerre(n, 1, s=1)))
add(
    "remark-2.3-unity",
    "remark-2.3-unity",
    [1, 2],
    lambda held, n: (held.rhs * laguerre(n, 1, s=1), 1),
)

# Section 2.2, the operator norm
add("2.16", "2.16", ALL, lambda held, n: (J(n), along_line(at(held.rhs, w=s))), fixed=ONE_LINE)
add(
    "2.18-first",
    "2.18",
    ALL,
    lambda _, n: (mellin(J(n, t), R**n), weight(n) * selberg(n, R**2)),
    fixed=EVEN_S | {R: 2},
)
add(
    "2.18-second",
    "2.18-selberg",
    ALL,
    equals(lambda n: weight(n) * selberg(n, R**2)),
    fixed=EVEN_S | {R: 2},
)
add("2.18-third", "2.18", ALL, equals(lambda _: printed("2.18-selberg")))
add("2.20", "2.20", ALL, equals(J), fixed=ONE_LINE)
add("2.21", "2.21", [2], equals(J))
add("2.22", "2.22", [3], equals(J))
add("2.23", "2.23", ALL, lambda held, n: (J(n), at(held.rhs, G=g_function(n, R))))
add("2.24", "2.24", ALL, lambda held, n: (J(n), with_error(printed("2.25"), held, n)))
add(
    "2.27-first",
    "2.24",
    ALL,
    lambda held, n: (ANGULAR * J(n), with_error(ANGULAR * printed("2.25"), held, n)),
)
add("2.27-second", "2.44", ALL, equals(lambda _: ANGULAR * printed("2.25")))
for place, n, of in (
    ("2.28", 2, "2.25"),
    ("2.29", 3, "2.25"),
    ("2.40", 2, "2.38"),
    ("2.41", 3, "2.38"),
):
    add(f"{place}-first", place, [n], lambda held, _, of=of: (printed(of), held.rhs[0]))
    add(f"{place}-second", place, [n], lambda held, _, of=of: (ANGULAR * printed(of), held.rhs[1]))
for n in BOTH:
    add("2.30", f"remark-2.8-{n}", [n], equals(lambda n: J(n, two_sided=True)), asymptotic=LARGE_R)
# The paper, too, does the triple integral I(R; s) before the one along the line.
add(
    "remark-2.8-contour",
    "remark-2.8-3",
    [3],
    lambda _, n: (
        J(n, two_sided=True),
        along_line(direct_shell(n, s + n - 1, -1, 1, lambda a: R**a)),
    ),
    fixed=ONE_LINE | {R: 2},
)

# Section 2.2, the Frobenius norm
add("2.33", "2.33", ALL, equals(I_hat), over=NOT_EMPTY, fixed=ONE_LINE, refused={3: CURVED})
add(
    "2.34",
    "2.34",
    ALL,
    lambda held, n: (I_hat(n), Integral(K(n, 1) * held.rhs, (r, 0, R))),
    over=NOT_EMPTY,
    refused={3: CURVED},
)
TRACE = {"fixed": EVEN_S, "refused": {3: CURVED}}
add("before-2.35", "2.35", ALL, lambda _, n: (mellin(K(n, t)), weight(n) * D(n, r**2)), **TRACE)
add("2.35", "2.35", ALL, lambda held, n: (mellin(K(n, t)), held.rhs * weight(n) * D(n, 1)), **TRACE)
add("2.36", "2.36", ALL, equals(lambda n: D(n, 1)), fixed=EVEN_S)
add(
    "after-2.36",
    "prop-2.9-transform",
    ALL,
    equals(lambda n: mellin(2 * Integral(K(n, t) * r, (r, 0, R)))),
    fixed=EVEN_S,
    refused=dict.fromkeys(BOTH, CURVED),
)
add(
    "remark-2.10-first",
    "2.36",
    ALL,
    lambda _, n: (Integral(exp(-mu * t) * D(n, t), (t, 0, oo)), laguerre(n, mu)),
    fixed=EVEN_S,
)
add(
    "remark-2.10-second",
    "remark-2.10-laplace",
    ALL,
    equals(lambda n: laguerre(n, mu)),
    fixed=EVEN_S | {mu: 3},
)
add("remark-2.10-trace", "remark-2.10-trace", ALL, equals(lambda n: D(n, t)), fixed=EVEN_S)
# The same again, in a form that is not refused.
add("2.33-limits", "2.33", [3], equals(I_hat_between_limits), fixed=ONE_LINE | {R: sqrt(5)})
add("remark-2.11", "remark-2.11", [2], equals(I_hat), over=NOT_EMPTY)
# No series of an integral over a region is known, so the package's own stands for it.
add(
    "2.37",
    "2.37",
    BOTH,
    lambda held, n: (exact.sl_integral(n, R, "frobenius"), with_error(printed("2.38"), held, n)),
)
add(
    "2.39-first",
    "2.37",
    BOTH,
    lambda held, n: (
        exact.sl_volume(n, R, "frobenius"),
        with_error(ANGULAR * printed("2.38"), held, n),
    ),
)
add("2.39-second", "2.43", ALL, equals(lambda _: ANGULAR * printed("2.38")))

# Section 3
add("3.3", "3.3", ALL, equals(lambda n: J(n, of=characteristic(x)) / J(n)), fixed=ONE_LINE | {R: 2})
for k in range(4):
    sizes = range(max(k, 1), 4)
    add(
        f"3.4-first-k{k}",
        "3.4",
        sizes,
        lambda held, n, k=k: (coefficient(n, k), at(held.rhs, k=k)),
        fixed=ONE_LINE | {R: 2},
    )
    add(
        f"3.4-second-k{k}",
        "3.4-meijer",
        sizes,
        lambda held, n, k=k: (coefficient(n, k), at(held.rhs, k=k, G_ratio=g_ratio(n, k))),
    )
# Both sides are without their common divisor J_N(R), and C_(N,s) cancels that of the density.
add(
    "prop-3.1-transform",
    "prop-3.1-scaling",
    ALL,
    lambda held, n: (
        mellin(J(n, t, of=characteristic(x)), R**n),
        weight(n)
        * R ** (n * (s + 2) + n**2 - n)
        * selberg(n, 1, lambda y: filled(held.rhs, "x", y, n)),
    ),
    fixed=EVEN_S | {R: 2, x: 5},
)
add(
    "prop-3.1-average",
    "prop-3.1-average",
    ALL,
    equals(lambda n: selberg(n, 1, characteristic(x / R**2)) / selberg(n, 1)),
    fixed=EVEN_S | {R: 2, x: 5},
)

# Section 4.1
add("4.2", "4.2", [2], over={r: (1, R)})
add("4.3", "4.3", [2], lambda held, _: (at(printed("4.2"), r=held.rhs), u), over={u: (0, 1)})
add(
    "before-4.4",
    "4.5",
    BOTH,
    lambda held, n: (
        differences(squares(SIGMA[:n])),
        filled(held.rhs / sigma[N], "sigma", SIGMA, n),
    ),
    over={SIGMA[1]: (0, SIGMA[0]), SIGMA[2]: (0, SIGMA[1])},
)
add("after-4.5-product", "4.4", BOTH, lambda held, n: (sp.Mul(*map(exp, start(held, n))), 1))
add(
    "after-4.5-bound",
    "4.4",
    BOTH,
    lambda held, n: (exp(start(held, n)[0]), R),
    relation=sp.Lt,
    spoiler=Rational(99, 100),
    fixed={R: 2, Y[0]: 1},
)
add(
    "4.7",
    "4.7",
    [3],
    equals(lambda n: sp.Derivative(at(printed("2.22"), R=s) / J(n), s)),
    over={s: (1, R)},
    fixed={R: 4},
)
# J_s(R) has a meaning only at a whole s.
add(
    "4.7-denominator",
    "4.7-denominator",
    [3],
    lambda held, _: (held.lhs, J(at(held.rhs, s=2).args[0])),
)

# Sections 4.3 and 4.4
VOLUME = printed("4.14")
LOW, HIGH = (limit ** Rational(1, 4) for limit in printed("prop-4.2-cosine-limits"))
AT_A_COSINE = printed("4.13") * Integral(printed("prop-4.2-cosine-step"), (r, LOW, HIGH))
STEPS = Sum(p * Integral(r, (r, 1 / (1 + p), 1 / p)), (p, 1, oo))
IN_THE_DISC = {R: Rational(2, 3)}
add(
    "4.14",
    "4.14",
    [2],
    equals(lambda _: Integral(reduced_bases(r), (r, 0, oo))),
)
add("4.15", "4.15", [2], equals(lambda _: reduced_bases(s) / VOLUME), over={s: (0, TOP)})
add("4.16", "prop-4.2-second-limit", [2], over={s: (1, oo)})
add("4.17", "4.17", [2], equals(lambda _: AT_A_COSINE / VOLUME), over={s: (0, HALF)})
add("prop-4.2-volume", "4.14", [2])
add("4.18", "4.18", [2], equals(lambda _: 12 / pi * floors(1)), fixed=IN_THE_DISC)
add("4.19", "4.19", [2])
add("4.19-steps", "4.19", [2], equals(lambda _: STEPS))
add("4.19-sum", "4.19", [2], equals(lambda _: Sum(p**-2, (p, 1, oo)) / 2))
add(
    "section-4.4",
    "siegel-mean",
    [3],
    equals(lambda _: 2 * printed("small-s-constant") * floors(2)),
    fixed=IN_THE_DISC,
)
add("section-4.4-scaled", "small-s-constant", [3])
