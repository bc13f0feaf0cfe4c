"""Spreading, saving, merging and resuming."""

import json
import multiprocessing
import os
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool

import numpy as np
import pytest

from selbergvol import lattices
from selbergvol.errors import InputError, InputTypeError
from selbergvol.lattices import _measure, _plan

# Ten full chunks and a short one.
RUN = {"n": 5, "size": 10 * 8192 + 77, "k": 2, "rng": 11}


@pytest.fixture(scope="module")
def whole():
    return lattices.statistics(**RUN, workers=1)


class Faulty(Executor):
    """Runs each task at once, but some fail, and some never finish."""

    def __init__(self, failing, stuck=(), error=KeyboardInterrupt):
        self.failing, self.stuck, self.error, self.futures = failing, stuck, error, []

    def submit(self, function, *arguments):
        future, number = Future(), len(self.futures)
        self.futures.append(future)
        if number in self.failing:
            future.set_exception(self.error())
        elif number not in self.stuck:
            future.set_result(function(*arguments))
        return future


def cut_short(path, **options):
    with pytest.raises(KeyboardInterrupt):
        lattices.statistics(**RUN | options, executor=Faulty({1}, {3}), workers=1, checkpoint=path)
    return lattices.load(path)


def test_threads_give_one_result(whole):
    assert lattices.statistics(**RUN, workers=5) == whole
    with ThreadPoolExecutor(3) as pool:
        assert lattices.statistics(**RUN, executor=pool) == whole
        assert pool.submit(abs, -1).result() == 1


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_result(whole, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert lattices.statistics(**RUN, executor=client.get_executor()) == whole
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(done.values()) >= 11
        with pytest.raises(InputTypeError, match="get_executor"):
            lattices.statistics(**RUN, executor=client)


class Dying(ProcessPoolExecutor):
    """Its one worker dies at the fourth task."""

    submitted = 0

    def submit(self, function, *arguments):
        self.submitted += 1
        task = (os._exit, 1) if self.submitted == 4 else (function, *arguments)
        return super().submit(*task)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="a spawned worker is slow to start")
def test_a_dead_worker_leaves_a_file_to_resume(whole, tmp_path):
    path = tmp_path / "run.json"
    with Dying(1, multiprocessing.get_context("fork")) as pool, pytest.raises(BrokenProcessPool):
        lattices.statistics(**RUN, executor=pool, checkpoint=path)
    assert lattices.load(path).size == 3 * 8192
    assert lattices.resume(path) == whole == lattices.load(path)


@pytest.mark.parametrize("name", ["run.json", "run.npz"])
def test_interruptions_with_gaps_resume_to_the_same_file(whole, tmp_path, name):
    path = tmp_path / name
    part = cut_short(path)
    assert (part.size, part.planned, part.complete) == (3 * 8192, RUN["size"], False)
    assert "24576 of 81997" in str(part)
    executor = Faulty({5}, {0}, MemoryError)
    with pytest.raises(MemoryError):
        lattices.resume(path, executor=executor)
    assert executor.futures[0].cancelled()
    assert lattices.load(path).size == RUN["size"] - 2 * 8192
    assert lattices.resume(path) == whole == lattices.load(path) == lattices.resume(part)
    assert os.listdir(tmp_path) == [name]


def test_a_run_with_no_lattices_yet(whole, tmp_path):
    path = tmp_path / "run.json"
    with pytest.raises(KeyboardInterrupt):
        lattices.statistics(**RUN, executor=Faulty(range(99)), checkpoint=path)
    empty = lattices.load(path)
    assert (empty.size, empty.comparisons, empty.acceptance) == (0, (), None)
    assert np.isnan(empty["length_1"].mean)
    assert str(empty).startswith("0 of")
    assert lattices.resume(empty) == whole


def test_a_stopped_search_gives_no_tally():
    plan = _plan.checked_plan(50, "auto", None, 10)
    assert _measure.measure_chunk(plan, (1,), 0, 1, np.ones(1, dtype=bool)) is None


def test_an_unfinished_run_is_not_overwritten(whole, tmp_path):
    path = tmp_path / "run.json"
    part = cut_short(path)
    with pytest.raises(InputError, match="unfinished"):
        lattices.statistics(3, 10, checkpoint=path)
    with pytest.raises(InputError, match="unfinished"):
        lattices.resume(whole, checkpoint=path)
    assert lattices.load(path) == part
    assert lattices.resume(part, checkpoint=path) == whole == lattices.load(path)


def test_the_file_names_its_version_parameters_and_seed(tmp_path):
    run = lattices.statistics(2, 50, R="7/2", rng=2**70)
    run.save(tmp_path / "run.json")
    document = json.loads((tmp_path / "run.json").read_text())
    assert (document["version"], document["streams"][0]["seed"]) == (1, str(2**70))
    assert document["parameters"] == {"n": 2, "method": "ball", "R": 3.5, "k": None}
    assert str(lattices.load(tmp_path / "run.json")) == str(run)
    run.save(tmp_path / "run.npz")
    with np.load(tmp_path / "run.npz") as archive:
        assert np.array_equal(archive["length_1"][1:-1], run["length_1"].counts)


def test_bad_files_are_refused(whole, tmp_path):
    path = tmp_path / "run.json"
    whole.save(path)
    whole.save(tmp_path / "run.npz")
    np.savez(tmp_path / "other.npz", a=[1])
    good, archive = path.read_bytes(), (tmp_path / "run.npz").read_bytes()
    others = [b"", b"[1]", b"\xff\xfe\x00", good[:-100], archive[:-100]]
    cases = [(content, "not a whole file") for content in others]
    cases += [((tmp_path / "other.npz").read_bytes(), "not a whole file")]
    cases += [(good.replace(b'"version":1', b'"version":2'), "version 2")]
    cases += [(good.replace(b'"counts":[0', b'"counts":[1', 1), "checksum")]
    for content, words in cases:
        path.write_bytes(content)
        with pytest.raises(InputError, match=words):
            lattices.load(path)
    with pytest.raises(InputError, match="cannot read"):
        lattices.load(tmp_path / "absent.json")
    with pytest.raises(InputError, match=r"\.json or \.npz"):
        whole.save(tmp_path / "run.npy")


def test_merging_pools_the_lattices_in_any_order():
    sizes = {1: 300, 2: 1000, 3: 50}
    a, b, c = (lattices.statistics(3, size, rng=seed) for seed, size in sizes.items())
    merged = lattices.merge(a, b, c)
    assert merged == lattices.merge([c, lattices.merge(b, a)])
    assert (merged.size, sorted(merged.seeds)) == (1350, [1, 2, 3])
    bases = np.concatenate([lattices.sample(3, size, rng=seed) for seed, size in sizes.items()])
    last, found = np.linalg.norm(bases[:, 2], axis=1), merged["length_3"]
    assert (found.mean, found.maximum) == pytest.approx((last.mean(), last.max()))
    assert found.standard_error == pytest.approx(last.std(ddof=1) / 1350**0.5)


def test_a_merged_run_resumes_each_of_its_parts(whole, tmp_path):
    other = lattices.statistics(**RUN | {"rng": 12, "size": 100})
    cut_short(tmp_path / "run.json")
    merged = lattices.merge(other, tmp_path / "run.json")
    assert lattices.resume(merged) == lattices.merge(whole, other)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"n": 4}, "N = 3"),
        ({"R": None}, "method = ball"),
        ({"R": 5}, "R = 4"),
        ({"k": 2}, "k = None"),
        ({"rng": 1}, "seed 1"),
        ({"rng": 2, "size": 7}, "seed 2"),
        ({"rng": np.random.default_rng(1)}, "the same generator"),
    ],
)
def test_bad_merges_are_refused(change, words):
    base = {"n": 3, "size": 10, "R": 4, "rng": 9}
    both = lattices.merge(*(lattices.statistics(**base | {"rng": seed}) for seed in (1, 2)))
    with pytest.raises(InputError, match=words):
        lattices.merge(both, lattices.statistics(**base | change))


def test_merge_needs_runs():
    with pytest.raises(InputError, match="no runs"):
        lattices.merge()
    with pytest.raises(InputTypeError, match="Statistics"):
        lattices.merge(3)
