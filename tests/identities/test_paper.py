"""`compare` agrees with the ledger on each displayed equation of the paper."""

import pytest
import sympy as sp
from paper_equations import EQUATIONS

from selbergvol._identities._door import written_out
from selbergvol.claims import compare
from selbergvol.claims._ledger import ledger
from selbergvol.claims._symbolic import N, R, X
from selbergvol.errors import AccuracyError

QUICK = {
    *("2.10-N2", "2.13-N2", "2.20-N2", "2.21-N2", "2.24-N2", "2.29-second-N3", "2.36-N1"),
    *("remark-2.10-trace-N1", "3.4-second-k1-N2", "prop-3.1-average-N2", "4.17-N2", "4.19-sum-N2"),
}


def verdict(equation, held, factor=1):
    values = {N: sp.S(equation.n), **equation.values}
    left, right = (written_out(sp.S(side), values) for side in equation.sides(held, equation.n))
    right = sp.Add(*(term * factor for term in sp.Add.make_args(right)))
    statement = equation.relation(left, right, evaluate=False)
    ranges = {R: (1, sp.oo), X: (1, sp.oo), **(equation.over or {})}
    over = {
        symbol: tuple(sp.S(end).xreplace(values) for end in ends)
        for symbol, ends in ranges.items()
        if symbol in statement.free_symbols
    }
    return compare(statement, over=over, asymptotic=equation.asymptotic, digits=25)


def case(equation):
    marks = [] if str(equation) in QUICK else [pytest.mark.slow]
    if equation.refusal:
        marks.append(pytest.mark.xfail(reason=equation.refusal, raises=AccuracyError, strict=True))
    return pytest.param(equation, marks=marks, id=str(equation))


@pytest.mark.parametrize("equation", list(map(case, EQUATIONS)))
def test_the_verdict_is_the_ledgers(equation):
    claim = ledger()[equation.claim]
    true = claim.statement if claim.corrected is None else claim.corrected
    found = verdict(equation, true)
    assert found
    assert not found.divergent
    assert not verdict(equation, true, equation.spoiler)
    if claim.corrected is not None:
        assert not verdict(equation, claim.statement)


def test_each_equation_that_a_claim_holds_is_among_them():
    held = {claim.statement.lhs for claim in ledger().values() if not claim.statement.lhs.is_Symbol}
    claims = ((equation, ledger()[equation.claim].statement) for equation in EQUATIONS)
    assert held <= {equation.sides(statement, equation.n)[0] for equation, statement in claims}
