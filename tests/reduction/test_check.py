import numpy as np
import pytest
from reduction.lattice_oracles import squares

from selbergvol import laws, reduction, sampling
from selbergvol.errors import InputError
from selbergvol.laws._door import fit_sample


def printed_semaev(bases):
    """Section 4.4 as printed: step 2 rounds both coordinates of the projection."""
    b = np.array(bases, dtype=float)
    b = np.take_along_axis(b, np.argsort(squares(b))[:, :, None], axis=1)
    result, active = b.copy(), np.arange(len(b))
    while len(active):
        b[:, :2] = reduction.lagrange_gauss(b[:, :2]).basis
        plane = b[:, :2]
        x = np.linalg.solve(plane @ plane.swapaxes(1, 2), plane @ b[:, 2, :, None])
        a = b[:, 2] - (np.rint(x) * plane).sum(axis=1)
        shorter = squares(a) < squares(b[:, 2])
        result[active] = b
        b[:, 2] = a
        b, active = b[shorter], active[shorter]
        b = np.take_along_axis(b, np.argsort(squares(b))[:, :, None], axis=1)
    return result


def failures(report):
    return {finding.name for finding in report.findings if not finding.passed}


@pytest.mark.parametrize(("n", "tests"), [(2, 5), (3, 8), (4, 3)])
def test_reduced_haar_bases_pass(n, tests):
    result = reduction.minkowski(sampling.matrices(n, 100, 50_000, rng=n))
    report = reduction.check(result)
    assert report.passed
    assert (report.size, len(report.findings)) == (50_000, tests)
    assert "length 1" in str(report)
    assert reduction.check(result.basis.astype(np.float32)).passed


def test_the_printed_step_is_rejected():
    assert squares(printed_semaev([[[0, -2, 1], [2, 0, 2], [1, 0, -3]]])).tolist() == [[5, 8, 10]]
    report = reduction.check(printed_semaev(sampling.matrices(3, 100, 5000, rng=0)))
    assert not report.passed
    assert 0.05 < report.findings[1].statistic < 0.08


@pytest.mark.slow
def test_a_million_bases_reject_the_printed_step_by_the_third_length_alone():
    matrices = sampling.matrices(3, 100, 10**6, rng=0)
    third = np.sqrt(squares(printed_semaev(matrices))[:, 2])
    found = fit_sample(third, laws.length(3, n=3).cdf)
    assert found.distance == pytest.approx(0.0036, abs=1e-3)
    assert found.pvalue < 1e-4 / 6


@pytest.mark.parametrize(("n", "radius"), [(2, 2), (3, 4)])
def test_the_bias_of_a_small_ball_is_rejected(n, radius):
    report = reduction.check(reduction.minkowski(sampling.matrices(n, radius, 20_000, rng=0)))
    assert "length 1" in failures(report)
    assert not failures(report) & {"covolume", "reduced"}


def test_each_other_fault_is_seen():
    bases = reduction.minkowski(sampling.matrices(2, 100, 3000, rng=1)).basis
    assert failures(reduction.check(bases * 1.002)) == {"covolume"}
    skewed = np.abs((bases[:, 0] * bases[:, 1]).sum(axis=1)) > 0.03
    assert "cosine" in failures(reduction.check(bases[skewed]))
    bases[7, 1] += 2 * bases[7, 0]
    assert failures(reduction.check(bases)) == {"reduced"}


def test_a_sample_of_one_lattice_fails_every_law():
    fcc = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2 ** (1 / 3)
    assert failures(reduction.check([fcc] * 100)) == {
        *("length 1", "length 2", "length 3", "cosine 1 2", "cosine 1 3", "cosine 2 3")
    }


@pytest.mark.parametrize("bases", [np.eye(2), [np.eye(5)] * 50, [[[1, 0], [0, np.nan]]] * 50])
def test_bad_samples(bases):
    with pytest.raises(InputError):
        reduction.check(bases)
