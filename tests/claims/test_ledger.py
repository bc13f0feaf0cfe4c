import pickle
from dataclasses import replace

import mpmath as mp
import pytest
import sympy as sp
from sweeps import one_in

from selbergvol import claims
from selbergvol.claims._ledger import ledger
from selbergvol.claims._outcomes import agreement, identity
from selbergvol.claims._verify import run_claim, run_claims
from selbergvol.errors import InputError

pytestmark = pytest.mark.xdist_group("claims")

ERRATA = {
    *("2.10", "remark-2.3-unity", "remark-2.10-laplace", "remark-2.10-trace"),
    *("prop-3.1-scaling", "prop-3.1-average", "4.7-denominator", "4.17", "prop-4.2-top"),
    *("prop-4.2-second-limit", "orthogonal-factors", "semaev", "first-minimum-bound"),
    *("second-minimum-bound", "cosine-bound-3", "small-s-density"),
}
LIMITS = {"1.1", "ring-prediction", "2.42", "2.45", "poisson", "half-normal"}
LIMITS |= {f"limit-{x}-{norm}" for x in ("rate", "spectrum") for norm in ("operator", "frobenius")}


def perturbation(result):
    """A relative change that the claim's stated accuracy must detect."""
    discrepancy = result.corrected_discrepancy or result.discrepancy
    if result.statement.rel_op == "<=":
        return -sp.Rational(1, 5)
    if discrepancy.startswith(("exactly", "relative")):
        return sp.Rational(1, 10**7)
    return sp.Rational(1, 10)


@pytest.mark.parametrize("identifier", ledger())
def test_a_claim_holds(identifier, traced):
    result = traced(identifier).result
    expected = {"erratum"} if identifier in ERRATA else {"proved", "confirmed"}
    assert result.status in ({"evidence"} if identifier in LIMITS else expected), str(result)
    assert result.method


@pytest.mark.parametrize("identifier", one_in(8, ledger()))
def test_a_claim_fails_when_perturbed(identifier, traced):
    claim, result = ledger()[identifier], traced(identifier).result
    field = "corrected" if identifier in ERRATA else "statement"
    true, change = getattr(claim, field), perturbation(result)
    false = true.func(
        true.lhs, change if true.rhs == 0 else true.rhs * (1 + change), evaluate=False
    )
    broken = run_claim(replace(claim, **{field: false}), max_n=3)
    assert broken.status == "failed"
    assert "raised" not in f"{broken.discrepancy} {broken.corrected_discrepancy}"


def test_an_erratum_whose_printed_form_passes_is_a_failure():
    claim = ledger()["prop-4.2-top"]
    assert run_claim(replace(claim, statement=claim.corrected)).status == "failed"


def test_undecided_empty_and_broken_checks_do_not_pass():
    x = sp.Symbol("x", positive=True)
    assert not identity([(sp.atan(x) + sp.atan(1 / x), sp.pi / 2)]).passed
    assert not agreement([(1, 1), (mp.nan, 1), (1, 1)], 10).passed
    empty = replace(ledger()["2.21"], check=lambda stated, scope: identity([]))
    assert run_claim(empty).status == "failed"


def test_selection():
    assert [result.id for result in claims.verify(["(2.22)", "2.21", "2.22"])] == ["2.22", "2.21"]
    assert [result.id for result in claims.verify(["2.21", "4.2"], section="§4")] == ["4.2"]
    assert claims.verify("two-sided-3")[0].beyond_paper
    with pytest.raises(InputError, match=r"did you mean 2\.13-2"):
        claims.verify("2.13")
    with pytest.raises(TypeError, match="text"):
        claims.verify([2.10])


def test_worker_processes_give_the_same_results():
    ids = ["2.28", "4.17", "2.21", "2.29", "2.40", "2.41"]
    spread = run_claims([ledger()[i] for i in ids], None, 25, progress=False, workers=2)
    assert spread == claims.verify(ids)


def test_going_further():
    [result] = claims.verify("2.36", max_n=8, digits=60)
    assert (result.status, result.sizes) == ("confirmed", range(1, 9))
    assert result.discrepancy.endswith("1e-60")


def test_a_pickled_result_keeps_its_equation_undecided():
    results = claims.verify(["2.28", "4.14", "4.7-denominator"])
    assert pickle.loads(pickle.dumps(results)) == results
    assert results[1].statement.lhs.has(sp.Integral)
