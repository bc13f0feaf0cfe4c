import itertools
import math
import signal
import threading
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sweeps import slow

from selbergvol import counting
from selbergvol._base.jit import Kernel
from selbergvol.counting import _plan, _plane, _turns
from selbergvol.counting._ball import checked_ball
from selbergvol.errors import AccuracyError, InputError, InputTypeError, LimitError

NORMS = ("frobenius", "operator", "two-sided")
PHI = (1 + sp.sqrt(5)) / 2

# R^2 and the counts, in the order of NORMS.
REFERENCE = {
    2: {1: (0, 4, 4), 2: (4, 4, 4), 4: (20,) * 3, 9: (52,) * 3, 25: (132,) * 3, 400: (2356,) * 3},
    3: {
        1: (0, 24, 24),
        3: (24, 312, 312),
        4: (312, 2040, 888),
        9: (12696, 23064, 6360),
        16: (60792, 135672, 26232),
        25: (270456, 515832, 75768),
        64: (4286616, 8546712, 608856),
        100: (16337112, 32751960, 1599000),
    },
}
# The largest R^2 that the brute force covers, by N.
BRUTE_REACH = {2: 300, 3: 18, 4: 5, 5: 2}


@cache
def spectra(n):
    """Try every set of n short rows, and tally the characteristic polynomials of M M^T."""
    longest = BRUTE_REACH[n]
    side = range(-math.isqrt(longest), math.isqrt(longest) + 1)
    box = itertools.product(side, repeat=n)
    rows = np.array([row for row in box if row > (0,) * n and np.dot(row, row) <= longest])
    choices = itertools.chain.from_iterable(itertools.combinations(range(len(rows)), n))
    bases = rows[np.fromiter(choices, int).reshape(-1, n)]
    bases = bases[np.abs(np.rint(np.linalg.det(bases))) == 1]
    eigenvalues = np.linalg.eigvalsh(bases @ bases.transpose(0, 2, 1))
    _, firsts, repeats = np.unique(
        eigenvalues.round(7), axis=0, return_index=True, return_counts=True
    )
    tally = Counter()
    for first, repeat in zip(firsts, repeats, strict=True):
        polynomial = tuple(int(value) for value in np.rint(np.poly(eigenvalues[first])))
        tally[polynomial] += int(repeat) * math.factorial(n) * 2 ** (n - 1)
    return [(polynomial, np.sort(np.roots(polynomial).real), k) for polynomial, k in tally.items()]


def squared_norm(polynomial, roots, norm):
    if norm == "frobenius":
        return -polynomial[1]
    return roots[-1] if norm == "operator" else max(roots[-1], 1 / roots[0])


@cache
def squared_norms(n, norm):
    return np.array([(squared_norm(*spectrum, norm), k) for *spectrum, k in spectra(n)]).T


def brute_force(n, square, norm):
    """Count in doubles, for a square that is clear of every boundary that they could blur."""
    values, repeats = squared_norms(n, norm)
    assert norm == "frobenius" or np.abs(values - float(square)).min() > 1e-7
    return int(repeats[values <= float(square)].sum())


@pytest.mark.parametrize(("n", "square"), [(n, t) for n in REFERENCE for t in REFERENCE[n]])
def test_reference_counts(n, square):
    found = tuple(counting.count(n, f"sqrt({square})", norm) for norm in NORMS)
    assert found == REFERENCE[n][square]
    assert all(type(number) is int for number in found)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("n", [2, 3, slow(4), 5])
def test_brute_force_between_the_integers(n, norm):
    # The other rows take up at least n - 1 of a Frobenius norm.
    reach = BRUTE_REACH[n] + (n if norm == "frobenius" else 1)
    for step in range(1, 37):
        square = Fraction(step * reach, 37)
        assert counting.count(n, sp.sqrt(square), norm) == brute_force(n, square, norm), square


@pytest.mark.parametrize("norm", NORMS)
@given(radius=st.floats(1.01, 4.3))
def test_brute_force_at_floats(norm, radius):
    assert counting.count(3, radius, norm) == brute_force(3, Fraction(radius) ** 2, norm)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_frobenius_boundary_is_included(n):
    square = {2: 11, 3: 10, 4: 8}[n]
    inside, below = (brute_force(n, t, "frobenius") for t in (square, square - 1))
    assert inside > below
    assert counting.count(n, f"sqrt({square})", "fro") == inside
    assert counting.count(n, f"sqrt({square}) - 1e-300", "fro") == below
    assert counting.count(n, f"sqrt({square} + 1e-300)", "fro") == inside


def test_a_float_means_its_binary_value():
    above = math.sqrt(10)
    below = math.nextafter(above, 0)
    assert Fraction(below) ** 2 < 10 < Fraction(above) ** 2
    assert counting.count(3, above, "fro") == brute_force(3, 10, "frobenius")
    assert counting.count(3, below, "fro") == brute_force(3, 9, "frobenius")


@pytest.mark.parametrize("norm", ["operator", "two-sided"])
@pytest.mark.parametrize(
    ("n", "radius"),
    [
        (2, PHI),
        (2, 1 + sp.sqrt(2)),
        (2, 5 + sp.sqrt(26)),
        (3, PHI),
        (3, sp.sqrt(2 + sp.sqrt(3))),
        (3, 1 + sp.sqrt(2)),
        (4, PHI),
        (4, sp.sqrt(2 + sp.sqrt(3))),
        (4, 1 + sp.sqrt(2)),
        (5, PHI),
    ],
)
def test_irrational_boundary_is_included(n, radius, norm):
    square = float(radius**2)
    inside, below = (brute_force(n, square + shift, norm) for shift in (1e-4, -1e-4))
    assert inside > below
    tiny = sp.Rational(1, 10**200)
    assert counting.count(n, radius, norm) == inside
    assert counting.count(n, radius + tiny, norm) == inside
    assert counting.count(n, radius - tiny, norm) == below
    nearest = float(radius.evalf(30))
    for number in (math.nextafter(nearest, 0), nearest, math.nextafter(nearest, 99)):
        expected = inside if sp.Rational(number) > radius.evalf(50) else below
        assert counting.count(n, number, norm) == expected


@pytest.mark.parametrize("norm", ["operator", "two-sided"])
def test_long_radii_on_both_sides_of_a_cubic_boundary(norm):
    # The norm of the triangular matrix of ones.
    radius = 1 / (2 * sp.cos(3 * sp.pi / 7))
    digits = int((radius * 10**400).evalf(450))
    inside, below = (brute_force(3, float(radius**2) + shift, norm) for shift in (1e-4, -1e-4))
    assert inside > below
    assert counting.count(3, Fraction(digits, 10**400), norm) == below
    assert counting.count(3, Fraction(digits + 1, 10**400), norm) == inside


def test_transcendental_radius():
    assert counting.count(3, "pi") == brute_force(3, math.pi**2, "operator")


@pytest.mark.parametrize("n", range(2, 9))
def test_sums_of_shears_in_every_dimension(n):
    permutations = math.factorial(n) * 2 ** (n - 1)
    # One more unit of Frobenius norm buys one entry +-1 off the diagonal.
    assert counting.count(n, sp.sqrt(n + 1), "fro") == permutations * (1 + 2 * n * (n - 1))
    # Up to the golden ratio, any k disjoint entries of that kind.
    shears = sum(math.perm(n, 2 * k) * 2**k // math.factorial(k) for k in range(n // 2 + 1))
    assert counting.count(n, PHI) == counting.count(n, PHI, "two-sided") == permutations * shears


@pytest.mark.parametrize("n", [1, 2, 3, 9, 100])
def test_the_smallest_balls(n):
    permutations = math.factorial(n) * 2 ** (n - 1)
    for norm in NORMS:
        least = sp.sqrt(n) if norm == "frobenius" else 1
        assert counting.count(n, 0, norm) == 0
        assert counting.count(n, least - sp.Rational(1, 10**99), norm) == 0
        assert counting.count(n, least, norm) == permutations
    assert counting.count(n, 1.618) == permutations


def test_one_dimension_has_no_limit():
    assert [counting.count(1, "1e5000", norm) for norm in NORMS] == [1, 1, 1]


def test_plane_against_coprime_rows(monkeypatch):
    square, total = 123**2, 0
    for a, b in itertools.product(range(1, 123), range(123)):
        if math.gcd(a, b) == 1 and (room := square - a * a - b * b) > 0:
            c = -pow(b, -1, a) % a
            steps = np.arange(-125, 125)
            total += 4 * np.sum((c + steps * a) ** 2 + ((1 + b * c) // a + steps * b) ** 2 <= room)
    assert counting.count(2, 123, "fro") == total
    monkeypatch.setattr(_plane, "_LEAST_SEGMENT", 251)
    monkeypatch.setattr(_plane, "_SUMS_PER_CORE", 1000)
    assert counting.count(2, 123, "fro") == total


def test_plane_far_out_against_factorisation():
    def ways(number):
        factors = sp.factorint(number).items()
        return 4 * math.prod(k + 1 if p % 4 == 1 else p == 2 or k % 2 == 0 for p, k in factors)

    numbers = range(10**12 - 300, 10**12)
    expected = sum(ways(m) * ways(m + 4) // (1 + m % 2) for m in numbers)
    assert _plane._count_segment(numbers.start, numbers.stop) == expected > 0


@pytest.mark.parametrize(("cores", "steps"), [(1, 1), (3, 5000), (7, 10**6)])
def test_pauses_and_cores_do_not_change_the_count(monkeypatch, cores, steps):
    monkeypatch.setattr(_turns, "core_count", lambda: cores)
    monkeypatch.setattr(_turns, "_STEPS_PER_TURN", steps)
    monkeypatch.setattr(_turns, "_TIES_PER_TURN", 16)
    assert counting.count(3, 4) == 135672
    assert counting.count(4, 2.3, "two-sided") == brute_force(4, 2.3**2, "two-sided")
    assert counting.count(5, PHI) == brute_force(5, 2.7, "operator")
    assert counting.count(4, 1 + sp.sqrt(2) - sp.Rational(1, 10**60)) == brute_force(
        4, 5.8284, "operator"
    )


def test_entries_too_large_for_the_kernel_raise(monkeypatch):
    monkeypatch.setattr(_plan, "_LARGEST_ENTRY", 3)
    with pytest.raises(AccuracyError, match="64-bit"):
        counting.count(3, 8)


@pytest.mark.parametrize("norm", NORMS)
def test_every_limit_fits_in_a_word(monkeypatch, norm):
    short_vectors = _plan._primitive_vectors
    monkeypatch.setattr(_plan, "_primitive_vectors", lambda n, *_: short_vectors(n, 1, 1))
    for n, square in enumerate(checked_ball(2, 2, norm).largest_squares[1:], 3):
        assert _plan.make_plan(checked_ball(n, sp.sqrt(square), norm)).entry_bound > 10**8


def test_every_kind_of_radius():
    radii = [2.5, "5/2", Fraction(5, 2), Decimal("2.5"), mpmath.mpf(2.5), np.float32(2.5)]
    assert {counting.count(3, R, "OP") for R in radii} == {brute_force(3, 6.25, "operator")}


@pytest.mark.parametrize("function", [counting.count, counting.matrices])
@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ((0, 2), InputError),
        ((2.5, 2), InputError),
        ((10**6, 1), LimitError),
        ((2, -1), InputError),
        ((2, math.nan), InputError),
        ((2, math.inf), InputError),
        ((2, sp.Symbol("R")), InputTypeError),
        ((2, None), InputTypeError),
        ((2, 2, 2), InputError),
        ((2, 2, "nuclear"), InputError),
    ],
)
def test_bad_arguments(function, arguments, error):
    with pytest.raises(error):
        function(*arguments)


@pytest.mark.parametrize("n", [2, 3])
def test_ctrl_c_stops_a_count_that_would_take_minutes(monkeypatch, n):
    module, calls = _plane if n == 2 else _turns, []
    thread_map = module.thread_map

    def interrupted(function, tasks):
        calls.append(tasks)

        def press_and_work(task):
            if task == tasks[0]:
                signal.raise_signal(signal.SIGINT)
            return function(task)

        return thread_map(press_and_work, tasks)

    monkeypatch.setattr(module, "thread_map", interrupted)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        counting.count(n, {2: 10**6, 3: 50}[n])
    assert len(calls) == 1
    assert threading.active_count() <= threads


@pytest.mark.parametrize(("n", "radius"), [(2, 1000), (3, 8)])
def test_progress_goes_to_standard_error(monkeypatch, capsys, n, radius):
    monkeypatch.setattr("selbergvol._base.progress._SECONDS_BETWEEN_LINES", 0)
    counting.count(n, radius)
    assert capsys.readouterr() == ("", "")
    counting.count(n, radius, progress=True)
    out, err = capsys.readouterr()
    assert (out, err.splitlines()[-1]) == ("", "counting: 100%")


@pytest.mark.parametrize("form", ["interpreted", "compiled"])
def test_a_small_job_counts_as_a_large_one(monkeypatch, form):
    monkeypatch.setattr(Kernel, "choose", lambda kernel, seconds: getattr(kernel, form))
    assert counting.count(2, 20, "frobenius") == 2356
    assert counting.count(3, 4) == 135672
    assert counting.count(4, 2.3, "two-sided") == brute_force(4, 2.3**2, "two-sided")
