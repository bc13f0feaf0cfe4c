"""A verdict claims only what was searched, and rests on nothing that SymPy merely assumed."""

import io
import sys

import pytest
import sympy as sp
from flint import arb, ctx
from sweeps import slow
from sympy import Abs, I, Max, Product, Sum, binomial, exp, floor, oo

from selbergvol._engine.expressions.enclosure import enclose_complex
from selbergvol._identities import clock, enclosures, proof, values
from selbergvol.claims import compare
from selbergvol.errors import AccuracyError

R, s = sp.symbols("R s")
y = sp.Symbol("y", real=True)
k, m = sp.symbols("k m", integer=True)
n = sp.Symbol("n", integer=True, positive=True)
z = sp.Symbol("z", complex=True)
TRIANGLE = n * (n + 1) / 2


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (
            sp.hyper([1, sp.S(2001) / 2], [], -sp.S.One / 300) / 300,
            exp(300) * sp.expint(sp.S(2001) / 2, 300),
        ),
        (sp.meijerg([], [], [0], [], y**-2), exp(-(y**-2))),
        (Sum(n, (n, 1, n)), TRIANGLE),
        (Max(Abs(z), 1) * sp.Min(Abs(z), 1), Abs(z)),
        slow(Sum(binomial(k - n, s), (s, 0, n)), Sum(binomial(k - n, m), (m, 0, n))),
    ],
)
def test_true(left, right):
    assert compare(left, right)


@pytest.mark.parametrize(
    ("left", "right", "point"),
    [
        (Sum(floor(k / 50), (k, 1, n)), 0, {n: 50}),
        (Sum(k, (k, 1, n)), TRIANGLE + binomial(n, 50), {n: 50}),
        (Sum(k, (k, 1, n)), TRIANGLE + binomial(n, 2000), {n: 2000}),
        (Product(1 + floor(sp.log(k) / 6), (k, 1, n)), 1, {n: 404}),
        (Sum(binomial(60 - k, 60 - k), (k, 1, n)), n, {n: 61}),
        (Sum(n, (n, 1, n)), n**2, {n: 2}),
        (Max(0, 1 - Abs(z - 3 - 7 * I)), 0, {z: 3 + 7 * I}),
        (sp.Heaviside(1 - Abs(2 * z + 1000 * I - 80)), 0, {z: 40 - 500 * I}),
        (sp.KroneckerDelta(z, 3 + 7 * I), 0, {z: 3 + 7 * I}),
    ],
)
def test_false_past_a_constant_or_off_the_axis(left, right, point):
    assert compare(left, right).point == point


def test_two_sizes_pass_a_constant_together():
    false = (n + m) * (n - m + 1) / 2 + binomial(m, 30) * binomial(n, 30)
    assert not compare(Sum(k, (k, m, n)), false, over={m: (1, oo)})


def test_a_corner_that_is_not_found():
    with pytest.raises(AccuracyError, match="branch"):
        compare(Max(0, 1 - Abs(z**2 - 300 - 7 * I)), 0)


def test_the_domain_ends_where_the_search_did():
    harmonic = Sum(1 / k, (k, 1, n))
    assert compare(harmonic < 5).domain == {n: sp.Range(1, 41)}
    assert compare(harmonic < 5, over={n: (1, 100)}).point == {n: 83}
    assert compare(Sum(k, (k, 1, n)), TRIANGLE).domain == {n: sp.Range(1, oo)}
    verdict = compare(Sum(k, (k, 1, n)), TRIANGLE + binomial(n, 10**9))
    assert (verdict.status, verdict.domain) == ("confirmed", {n: sp.Range(1, 41)})


@pytest.mark.parametrize("rule", ["is_zero", "_difference"])
def test_a_false_proof_by_sympy_is_not_believed(monkeypatch, rule):
    monkeypatch.setattr(proof, rule, lambda *_: True if rule == "is_zero" else sp.S.Zero)
    assert not compare(sp.sqrt(y**2), y)


def estimating(monkeypatch, error):
    """Let every sine be an estimate, with an error that depends on the precision."""
    true = enclose_complex

    def enclose(expression, point=None, *, estimated=None):
        ball = true(expression, point, estimated=estimated)
        if estimated is None or not expression.has(sp.sin):
            return ball
        estimated.add("sin")
        return ball + error(ctx.prec)

    for module in (enclosures, values):
        monkeypatch.setattr(module, "enclose_complex", enclose)


def test_an_estimate_refutes_only_if_it_is_repeated(monkeypatch):
    left, right = sp.sin(sp.pi / 7) * sp.Max(R, 2), sp.cos(5 * sp.pi / 14) * sp.Max(R, 2)
    assert not compare(left, right).estimated
    estimating(monkeypatch, lambda bits: arb(1) / 1000 if bits < 2000 else 0)
    verdict = compare(left, right)
    assert (verdict.status, verdict.estimated) == ("confirmed", True)
    assert "estimate" in str(verdict)
    assert "estimate" in verdict._repr_html_()
    assert compare(left, 2 * right).estimated
    estimating(monkeypatch, lambda bits: arb(1) / bits)
    with pytest.raises(AccuracyError, match="changes with the precision"):
        compare(left, right)


def test_no_other_exception_escapes():
    class Broken(sp.Function):
        def _eval_expand_basic(self, **_):
            raise OSError("broken")

    with pytest.raises(AccuracyError):
        compare(Broken(R), R)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    assert not compare(R, R**2)
    assert not stream.getvalue()
    monkeypatch.setattr(clock, "_SECONDS_OF_SILENCE", -1)
    assert not compare(R, R**2)
    assert ("comparing" in stream.getvalue()) == is_terminal
