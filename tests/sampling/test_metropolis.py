import numpy as np
import pytest
from scipy import signal

from selbergvol import sampling
from selbergvol._base import threads
from selbergvol.errors import InputError, LimitError, MixingWarning
from selbergvol.sampling import _metropolis
from selbergvol.sampling._diagnostics import effective_size, rhat


@pytest.mark.parametrize(
    ("n", "radius", "norm", "start"),
    [
        (2, 100, "operator", "zeros"),
        (3, 4, "operator", "zeros"),
        (3, 4, "operator", [2, 0.5, 1]),
        (3, "1.001", "operator", "dirichlet"),
        (5, "1e6", "operator", "dirichlet"),
        (4, "2.1", "frobenius", "zeros"),
        (4, 5, "frobenius", "dirichlet"),
        (3, 4, "two-sided", "zeros"),
        (4, 2, "two-sided", "dirichlet"),
    ],
)
def test_chains_follow_the_exact_laws(n, radius, norm, start):
    run = sampling.metropolis(n, radius, 30000, norm, start=start, thin=n, rng=0)
    assert run.samples.shape == (4, 30000, n)
    assert (np.diff(run.samples) < 0).all()
    assert 0.44 < run.acceptance < 0.56
    assert run.rhat < 1.02
    assert 500 < run.ess < 120000
    report = sampling.check(run, radius, norm, alpha=1e-5)
    assert report.passed, str(report)


@pytest.mark.parametrize(("radius", "norm"), [(2, "operator"), (4, "frobenius")])
def test_chains_agree_with_the_exact_sampler_on_every_value(radius, norm):
    run = sampling.metropolis(7, radius, 10000, norm, thin=100, rng=0)
    exact = sampling.singular_values(7, radius, 50000, norm, rng=1, log=True)
    error = exact.std(axis=0) * np.sqrt(1 / run.ess + 1 / len(exact))
    assert (np.abs(np.log(run.samples).mean(axis=(0, 1)) - exact.mean(axis=0)) < 4.5 * error).all()


def test_acceptance_counts_the_moves_and_a_given_step_is_kept():
    run = sampling.metropolis(3, 4, 20000, step_size=0.3, rng=0)
    moved = (np.diff(run.samples, axis=1) != 0).any(axis=2).mean()
    assert run.step_size == 0.3
    assert run.acceptance == pytest.approx(moved, abs=1e-4)
    assert run.acceptance > 0.7


@pytest.mark.parametrize("options", [{"step_size": 1e-4}, {"step_size": 1e9}, {"steps": 3}])
def test_chains_that_have_not_mixed_warn(options):
    with pytest.warns(MixingWarning, match="R-hat"):
        run = sampling.metropolis(3, 4, **{"steps": 2000, "rng": 0, **options})
    assert not run.mixed
    assert not sampling.check(run, 4).passed


def test_seed_gives_the_same_chains_however_the_work_is_cut(monkeypatch):
    def run():
        return sampling.metropolis(3, 4, 300, thin=50, warmup=500, start="dirichlet", rng=3)

    expected = run()
    monkeypatch.setattr(threads, "core_count", lambda: 1)
    monkeypatch.setattr(_metropolis, "_WORK_PER_CALL", 100)
    np.testing.assert_array_equal(run().samples, expected.samples)
    assert not np.array_equal(*expected.samples[:2])


@pytest.mark.parametrize(("memory", "steps"), [(0, 5000), (0.9, 8000), (0.99, 200_000)])
def test_effective_size_of_an_autoregression(memory, steps):
    noise = np.random.default_rng(0).standard_normal((4, steps))
    series = signal.lfilter([1], [1, -memory], noise)
    assert effective_size(series) == pytest.approx(4 * steps * (1 - memory) / (1 + memory), rel=0.3)
    assert rhat(series) < 1.02
    series[0] += 2 * series.std()
    assert rhat(series) > 1.2
    assert effective_size(series) < 50


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"start": [2, 1, 1]}, InputError, "product 1"),
        ({"start": [1, 1, 1]}, InputError, "differ"),
        ({"start": [5, 1, 0.2]}, InputError, "outside"),
        ({"start": [3, 2, 1 / 6], "norm": "two-sided"}, InputError, "outside"),
        ({"start": [2, 0.5]}, InputError, "shape"),
        ({"start": [-2, 1, -0.5]}, InputError, "positive"),
        ({"start": "middle"}, InputError, "dirichlet"),
        ({"step_size": 0}, InputError, "step_size"),
        ({"chains": 0}, InputError, "chains"),
        ({"n": 1}, InputError, "at least 2"),
        ({"n": 150}, LimitError, "dirichlet"),
        ({"R": 1e101}, LimitError, "Metropolis"),
        ({"steps": 10**13}, LimitError, "memory"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        sampling.metropolis(**{"n": 3, "R": 4, "steps": 100, **options})
