import numpy as np
import pytest
from sweeps import slow

from selbergvol import sampling
from selbergvol.errors import InputError, InputTypeError


def failures(values, *arguments, **options):
    report = sampling.check(values, *arguments, **{"alpha": 1e-5, **options})
    failed = {finding.name for finding in report.findings if finding.status == "failed"}
    assert report.passed == bool(report) == (not failed)
    return failed


def plain_metropolis(power):
    """Run chains for N = 3 and R = 4 with the factor sigma_N of (4.5) raised to `power`."""

    def completed(free):
        return np.column_stack([free, 1 / free.prod(axis=1)])

    def weight(values):
        a, b, c = values.T
        inside = (a < 4) & (a > b) & (b > c) & (c > 0)
        return inside * c**power * (a * a - b * b) * (a * a - c * c) * (b * b - c * c)

    rng, state, history = np.random.default_rng(0), np.tile([3.0, 1.0, 1 / 3], (50, 1)), []
    for step in range(3000):
        free = state[:, :2].copy()
        free[:, step % 2] += rng.standard_normal(50)
        proposal = completed(free)
        accept = rng.random(50) * weight(state) < weight(proposal)
        state = np.where(accept[:, None], proposal, state)
        history.append(state)
    return np.stack(history[500:], axis=1)


@pytest.fixture(scope="module")
def values():
    return sampling.singular_values(3, 4, 50000, rng=0)


def test_metropolis_without_the_last_singular_value_is_rejected():
    assert failures(plain_metropolis(1), 4) == set()
    assert failures(plain_metropolis(0), 4) >= {"norm", "coefficients"}


@pytest.mark.parametrize("radius", [3.999, 4.001])
@pytest.mark.parametrize("norm", ["operator", "frobenius"])
def test_slightly_wrong_radius_is_rejected(radius, norm):
    assert "radius" in failures(sampling.singular_values(3, 4, 50000, norm, rng=0), radius, norm)


def test_right_norm_with_wrong_inner_values_is_rejected(values):
    assert failures(values * [1, 0.98, 1 / 0.98], 4) == {"coefficients", "middle", "smallest"}


@pytest.mark.parametrize(("n", "field"), [(5, "real"), (4, "complex")])
def test_right_norm_with_a_narrowed_smallest_value_is_rejected(n, field):
    # Draw the smallest value toward its mean, and let its neighbour keep the product.
    right = sampling.singular_values(n, "1.05", 4000, field=field, rng=0)
    shift = np.log(right[:, -1] / right[:, -1].mean()) * 0.3
    wrong = right.copy()
    wrong[:, -1] *= np.exp(-shift)
    wrong[:, -2] *= np.exp(shift)
    assert failures(right, "1.05", field=field) == set()
    assert "smallest" in failures(wrong, "1.05", field=field)
    assert failures(wrong, "1.05", field=field) <= {"smallest", "middle", "coefficients"}


@pytest.mark.parametrize(
    ("n", "R", "norm", "count"),
    [
        (3, "1 + 1e-12", "operator", 2),
        (3, 1e45, "operator", 2),
        (8, 2, "operator", 2),
        (2, 4, "operator", 0),
        (9, 2, "operator", 0),
        (3, 1e200, "operator", 0),
        (3, 4, "frobenius", 0),
    ],
)
def test_inner_values_are_tested_where_their_laws_are_quick(n, R, norm, count):
    report = sampling.check(
        sampling.singular_values(n, R, 500, norm, rng=0, log=True), R, norm, log=True
    )
    assert report.passed
    assert sum(each.name in ("middle", "smallest") for each in report.findings) == count


def test_one_wrong_product_is_rejected(values):
    spoilt = values.copy()
    spoilt[123, 2] *= 1 + 1e-8
    assert failures(spoilt, 4) == {"product"}


def test_wrong_norm_is_rejected(values):
    assert "norm" in failures(values, 4, "frobenius")


def test_absurd_values_are_rejected():
    assert {"norm", "radius"} <= failures(np.tile([1e300, 1, 1e-300], (20, 1)), 4)
    assert "mixing" in failures(np.ones((500, 3)), 4)


def test_sorted_sample_cannot_pass_by_seeming_correlated(values):
    assert "mixing" in failures(values[np.argsort(values[:, 0])], 4)


def test_small_independent_samples_are_not_taken_for_stuck_chains(values):
    reports = [sampling.check(part, 4, alpha=1e-7) for part in values[:6000].reshape(60, 100, 3)]
    assert min(report.ess for report in reports) < 50  # The estimate is noisy at this size.
    assert all(reports)


def test_repeated_draws_count_once(values):
    report = sampling.check(np.repeat(values[:3000], 30, axis=0), 4, alpha=1e-5)
    assert report.passed
    assert report.ess == pytest.approx(3000, rel=0.3)


def test_values_from_rounded_matrices_pass():
    assert not failures(np.linalg.svdvals(sampling.matrices(3, 2000, 20000, rng=0)), 2000)
    single = sampling.matrices(3, 4, 20000, rng=0).astype(np.float32)
    assert not failures(np.linalg.svdvals(single)[:, ::-1], 4)


@pytest.mark.parametrize("chain", [False, slow(True)])
def test_false_alarms_are_no_more_common_than_alpha(chain):
    def draw(seed):
        if chain:
            return sampling.metropolis(3, 4, 3000, start="dirichlet", warmup=1000, rng=seed)
        return sampling.singular_values(3, 4, 2000, rng=seed)

    # At the nominal rate, 100 runs give 10 alarms, and more than 25 once in 200000.
    assert sum(not sampling.check(draw(seed), 4, alpha=0.1) for seed in range(100)) <= 25


def test_small_sample_says_what_it_skipped(values):
    report = sampling.check(values[0], 4)
    assert (report.passed, report.size) == (True, 1)
    assert "coefficients skipped" in str(report)


@pytest.mark.parametrize(
    ("sample", "options", "error"),
    [
        ([], {}, InputError),
        ([[1.0]], {}, InputError),
        ([[2, np.nan]], {}, InputError),
        ([[2, -0.5]], {}, InputError),
        ([[2, 0.5], [1]], {}, InputError),
        ([["a", "b"]], {}, InputTypeError),
        ([[2, 0.5]], {"alpha": 1}, InputError),
    ],
)
def test_refusals(sample, options, error):
    with pytest.raises(error):
        sampling.check(sample, 4, **options)


def test_chains_of_n_steps_are_not_taken_for_matrices(values):
    report = sampling.check(values[:300].reshape(100, 3, 3), 4)
    assert report.size == 300
    assert sampling.check([[[2.0, 3.0], [1.0, 2.0]]], 5).findings[0].name == "field"


def test_text_is_not_taken_for_a_flag():
    with pytest.raises(TypeError, match="True or False"):
        sampling.singular_values(3, 4, log="no")
    with pytest.raises(TypeError, match="True or False"):
        sampling.check([[2, 0.5]], 4, log="no")
