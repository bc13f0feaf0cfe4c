import json

import mpmath
import numpy as np
import pytest
from scipy import stats

from selbergvol import formats, sampling
from selbergvol._base.jit import Kernel
from selbergvol.errors import InputError, InputTypeError, LimitError

LEVEL = 1e-5
FIELDS = ["real", "complex", "quaternion"]
BLOCKS = {"real": 1, "complex": 1, "quaternion": 2}
new_fields = pytest.mark.parametrize("field", FIELDS[1:])


def failures(*arguments, **options):
    report = sampling.check(*arguments, alpha=LEVEL, **options)
    return {finding.name for finding in report.findings if finding.passed is False}


def polar_factor(matrices):
    left, _, right = np.linalg.svd(matrices)
    return left @ right


def assert_quaternion_blocks(matrices):
    np.testing.assert_array_equal(matrices[:, 1::2, 1::2], matrices[:, ::2, ::2].conj())
    np.testing.assert_array_equal(matrices[:, 1::2, ::2], -matrices[:, ::2, 1::2].conj())


@new_fields
@pytest.mark.parametrize(
    ("n", "radius", "norm"),
    [(2, 3, "op"), (2, 2, "fro"), (3, "1+1e-11", "op"), (4, "2+1e-10", "fro"), (6, "1e20", "op")],
)
def test_draws_follow_the_exact_laws(n, radius, norm, field):
    values = sampling.singular_values(n, radius, 10_000, norm, field=field, rng=n)
    assert (np.diff(values) <= 0).all()
    assert not failures(values, radius, norm, field=field)


@pytest.mark.parametrize(
    ("field", "integral"),
    [
        ("C", lambda r: (r**4 - r**-4) / 4 - 2 * np.log(r)),
        ("H", lambda r: (r**8 - r**-8) / 8 - (r**4 - r**-4) + 6 * np.log(r)),
    ],
)
def test_the_plane_follows_the_elementary_integral(field, integral):
    exact = sampling.singular_values(2, 1.5, 50_000, field=field, rng=0)
    chains = sampling.metropolis(2, 1.5, 2000, field=field, thin=100, rng=0).samples
    for values in (exact, chains):
        fit = stats.kstest(values[..., 0].ravel(), lambda r: integral(r) / integral(1.5))
        assert fit.pvalue > LEVEL


@new_fields
@pytest.mark.parametrize(
    ("n", "radius", "norm"), [(1, 1, "op"), (2, 10**5, "op"), (3, 2000, "op"), (12, 5, "fro")]
)
def test_matrices_have_determinant_one_and_the_same_singular_values(n, radius, norm, field):
    drawn = sampling.matrices(n, radius, 120, norm, field=field, rng=5)
    assert drawn.dtype == complex
    np.testing.assert_allclose(np.linalg.det(drawn), 1, rtol=1e-5)
    values = sampling.singular_values(n, radius, 120, norm, field=field, rng=5)
    values = values.repeat(BLOCKS[field], axis=1)
    np.testing.assert_allclose(np.linalg.svdvals(drawn), values, atol=1e-13 * radius, rtol=0)
    if field == "quaternion":
        assert_quaternion_blocks(drawn)


def haar_rotations(n, field, size):
    """Return the polar factors of Gaussian matrices, with the determinant's phase taken out."""
    z, w = np.random.default_rng(1).standard_normal((2, size, n, 2 * n)).view(complex)
    if field == "complex":
        rotations = polar_factor(z)
        rotations[:, 0] /= np.linalg.det(rotations)[:, None]
        return rotations
    blocks = np.array([[z, w], [-w.conj(), z.conj()]]).transpose(2, 3, 0, 4, 1)
    return polar_factor(blocks.reshape(size, 2 * n, 2 * n))


@pytest.mark.parametrize(
    ("n", "field", "digits"),
    [(n, "complex", None) for n in (2, 3, 4)]
    + [(n, "quaternion", None) for n in (1, 2, 3)]
    + [(2, "complex", 5), (2, "quaternion", 5)],
)
def test_matrices_are_invariant_under_the_rotations_of_their_field(n, field, digits):
    size = 400 if digits else 8000
    drawn = sampling.matrices(n, 3, size, field=field, rng=0, digits=digits)
    drawn = np.array([matrix.tolist() for matrix in drawn], complex)
    left, right = haar_rotations(n, field, 16000).reshape(2, -1, *drawn.shape[1:])
    moved = left @ sampling.matrices(n, 3, 8000, field=field, rng=1) @ right
    for statistic in (
        lambda m: np.linalg.trace(m).real,
        lambda m: (np.linalg.trace(m) ** n).real,
        lambda m: m[:, -1, -1].imag,
        lambda m: (m[:, 0, -1] * m[:, -1, 0]).real,
        lambda m: np.abs(m[:, 0, 0]),
        lambda m: np.abs(m[:, -1]).sum(axis=1),
        lambda m: np.abs(m[:, :, -1]).sum(axis=1),
    ):
        assert stats.ks_2samp(statistic(drawn), statistic(moved)).pvalue > LEVEL


@new_fields
@pytest.mark.parametrize(("n", "radius", "norm"), [(2, "1e30", "op"), (3, 10**9, "fro")])
def test_digits_give_matrices_that_doubles_cannot(n, radius, norm, field):
    with pytest.raises(LimitError, match=r"condition number.*digits="):
        sampling.matrices(n, radius, norm=norm, field=field)
    drawn = sampling.matrices(n, radius, 2, norm, field=field, rng=0, digits=30)
    values = sampling.singular_values(n, radius, 2, norm, field=field, rng=0)
    with mpmath.workdps(150):
        for matrix, row in zip(drawn, values, strict=True):
            assert abs(mpmath.det(matrix) - 1) < 1e-30
            true = [float(value) for value in mpmath.svd_c(matrix, compute_uv=False)]
            np.testing.assert_allclose(row.repeat(BLOCKS[field]), true, rtol=1e-13)
        if field == "quaternion":
            assert_quaternion_blocks(np.array([matrix.tolist() for matrix in drawn]))


@pytest.mark.parametrize("norm", ["operator", "frobenius"])
@pytest.mark.parametrize("drawn_over", FIELDS)
def test_check_accepts_only_the_right_field(drawn_over, norm):
    matrices = sampling.matrices(4, 3, 1000, norm, field=drawn_over, rng=0)
    values = sampling.singular_values(4, 3, 1000, norm, field=drawn_over, rng=0)
    for field in FIELDS:
        is_wrong = field != drawn_over
        assert bool(failures(values, 3, norm, field=field)) == is_wrong
        for sample in (matrices, matrices.astype(np.complex64)):
            assert failures(sample, 3, norm, field=field) == ({"field"} if is_wrong else set())


def test_check_sees_what_singular_values_hide():
    drawn = sampling.matrices(3, 4, 2000, field="C", rng=0)
    assert "determinant" in failures(drawn * np.exp(1e-6j), 4, field="C")
    assert failures(-sampling.matrices(3, 4, 2000, rng=0), 4) == {"determinant"}
    values = sampling.singular_values(3, 4, 2000, field="C", rng=0)
    one_sided = haar_rotations(3, "complex", 2000) * values[:, None]
    assert failures(one_sided, 4, field="C") == {"directions"}
    diagonal = sampling.singular_values(3, 4, 2000, rng=0)[:, None] * np.eye(3)
    assert failures(diagonal, 4) == {"directions"}


def test_refusals():
    with pytest.raises(InputError, match="real matrices only"):
        sampling.metropolis(3, 4, 10, "two-sided", field="C")
    with pytest.raises(InputError, match="field"):
        sampling.matrices(3, 4, field="octonion")
    with pytest.raises(InputError, match="twice"):
        sampling.check(
            np.linalg.svdvals(sampling.matrices(2, 4, 9, field="H", rng=0)), 4, field="H"
        )
    with pytest.raises(InputError, match="N >= 2"):
        sampling.check(sampling.matrices(1, 4, 9, field="H", rng=0), 4, field="H")
    with pytest.raises(InputTypeError, match="batch"):
        sampling.check(sampling.matrices(3, 4, field="C", rng=0), 4, field="C")
    with pytest.raises(InputTypeError, match="same seed"):
        sampling.check(sampling.matrices(3, 4, 2, rng=0, digits=20), 4)
    with pytest.raises(InputError, match="singular in doubles"):
        sampling.check(np.zeros((5, 2, 2)), 4)


@new_fields
def test_a_small_job_draws_the_bits_of_a_large_one(monkeypatch, field):
    def draws(form):
        monkeypatch.setattr(Kernel, "choose", lambda kernel, seconds: getattr(kernel, form))
        return sampling.matrices(4, 3, 10, field=field, rng=0)

    np.testing.assert_array_equal(draws("interpreted"), draws("compiled"))


def opened(path, name):
    """Return the field and the sample, as docs/guides/sampling.md says to read them."""
    if path.suffix == ".npy":
        with path.open("rb") as file:
            sample = np.load(file)
            return np.load(file), sample
    if path.suffix == ".csv":
        header = json.loads(path.read_text().splitlines()[0][1:])
        return header["field"], np.loadtxt(path, complex, delimiter=",")
    items = json.loads(path.read_text()) if path.suffix == ".json" else dict(np.load(path))
    return items["field"], np.array(items[name]).astype(complex)


@new_fields
@pytest.mark.parametrize("suffix", ["npy", "npz", "csv", "json"])
def test_files_carry_their_field(cli, tmp_path, suffix, field):
    path = tmp_path / f"sample.{suffix}"
    command = ("sample", 2, "-R", 3, "--size", 50, "--seed", 0, "--field", field, "-o", path)
    for name, options in (("singular_values", ["--singular-values"]), ("matrices", [])):
        code, out, _ = cli(*command, *options)
        assert (code, f"field: {field}" in out, "check passed" in out) == (0, True, True)
        expected = getattr(sampling, name)(2, 3, 50, field=field, rng=0)
        found, sample = opened(path, name)
        assert found == field
        np.testing.assert_array_equal(sample.reshape(expected.shape), expected)
    np.testing.assert_array_equal(formats.read_basis(path), expected)


@new_fields
def test_chains_and_long_entries_are_saved(tmp_path, field):
    path = tmp_path / "sample.json"
    formats.save_sample(path, 3, 2, 2000, field=field, method="metropolis", thin=100, seed=0)
    assert not failures(opened(path, "matrices")[1], 2, field=field)
    formats.save_sample(path, 2, "1e20", 2, field=field, digits=25, seed=0)
    with mpmath.workdps(120):
        for rows in json.loads(path.read_text())["matrices"]:
            assert abs(mpmath.det(mpmath.matrix(rows)) - 1) < 1e-25
