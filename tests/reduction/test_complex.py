"""Lattices over Z[i] and Z[omega], judged in mpmath and by searches of the real lattice."""

from fractions import Fraction

import flint
import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from selbergvol import reduction, sampling
from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.reduction._checked_lll import lll_all

UNITS = {"gaussian": 4, "eisenstein": 6}
OMEGA = (-1 + sp.sqrt(3) * sp.I) / 2
every_ring = pytest.mark.parametrize("ring", UNITS)


@pytest.fixture(autouse=True)
def _interpreted(monkeypatch):
    """The claims compile the kernel, and test it on large samples."""
    monkeypatch.setattr(lll_all, "choose", lambda seconds: lll_all.interpreted)


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j]


def in_ring(transform, ring):
    """Return the elements of the ring that these doubles stand for."""
    turn = mp.expjpi(mp.mpf(2) / UNITS[ring])
    b = np.rint(transform.imag / float(turn.imag))
    a = transform.real - b * round(float(turn.real), 1)
    assert (a == np.rint(a)).all()
    assert np.allclose(transform.imag, b * float(turn.imag), rtol=1e-15, atol=0)
    return mp.matrix(a.tolist()) + turn * mp.matrix(b.tolist())


@mp.workdps(150)
def assert_reduced(given, result, ring, delta=0.99, eta=0.51):
    change = in_ring(result.transform, ring)
    assert abs(mp.det(change) - 1) < 1e-50
    image = change * mp.matrix(np.asarray(given).tolist())
    for i, row in enumerate(result.basis.tolist()):
        assert mp.norm(image[i, :] - mp.matrix([row])) <= 3e-16 * mp.norm(image[i, :])
    triangle = mp.cholesky(image * image.H, tol=0)
    units = mp.unitroots(UNITS[ring])
    for i in range(1, image.rows):
        for j in range(i):
            assert max((u * triangle[i, j] / triangle[j, j]).real for u in units) <= eta
        swapped = abs(triangle[i, i]) ** 2 + abs(triangle[i, i - 1]) ** 2
        assert swapped >= delta * abs(triangle[i - 1, i - 1]) ** 2


def skewed(n, condition):
    left, _, right = np.linalg.svd(normal(n, n))
    return left * np.geomspace(1, condition, n) @ right


HARD = {
    "one row": normal(1, 3),
    "wide": normal(3, 5),
    "skew": skewed(3, 1e7),
    "too skew for doubles": skewed(4, 1e15),
    "far apart": np.diag([1e100, 1, 1e-100]) * normal(3),
    "tiny": 1e-290 * normal(2, 2),
    "huge": 1e300 * normal(2, 2),
    "ties": np.array([[2, 0, 0], [1 + 1j, 1 + 1j, 0], [1, 1j, 2]]),
    "real": np.array([[7, 3], [9, 4]]),
    "single precision": normal(2, 2).astype(np.complex64),
    "strided": normal(3, 3).T,
}


@every_ring
@pytest.mark.parametrize("name", HARD)
def test_lll_meets_its_conditions(name, ring):
    given = HARD[name]
    result = reduction.lll(given, ring=ring)
    assert result.basis.dtype == result.transform.dtype == np.complex128
    assert_reduced(given, result, ring)
    if name not in ("huge", "tiny", "far apart"):
        assert (reduction.lll(result.basis, ring=ring).transform == np.eye(len(given))).all()


@pytest.mark.parametrize(
    ("ring", "delta"), [("gaussian", 0.5001), ("eisenstein", 0.34), ("gaussian", 1 - 1e-15)]
)
def test_delta_near_its_ends(ring, delta):
    for given in (skewed(3, 100), HARD["ties"]):
        assert_reduced(given, reduction.lll(given, delta, ring=ring), ring, delta)


@every_ring
def test_two_vectors_attain_the_minima_of_the_real_lattice(ring):
    turn = np.exp(2j * np.pi / UNITS[ring])
    deep_hole = (1 + turn) / (2 + 2 * turn.real)
    tied = [[1, 0], [deep_hole + 5 * turn, np.sqrt(1 - abs(deep_hole) ** 2)]]
    given = np.array([*sampling.matrices(2, 5, 12, field="complex", rng=0), tied, np.eye(2)])
    result = reduction.lagrange_gauss(given, ring=ring)
    real = np.concatenate([given, turn * given], axis=1).view(float)
    minima = reduction.successive_minima(real)[:, ::2]
    assert np.linalg.norm(result.basis, axis=2) == pytest.approx(minima, rel=1e-12, abs=0)
    for one, *alone in zip(given, *result, strict=True):
        assert_reduced(one, reduction.Reduction(*alone), ring, 1 - 1e-12, 0.5 + 1e-12)


@pytest.mark.xdist_group("claims")  # That process compiles the kernel in any case.
def test_the_compiled_kernel_gives_the_same_bits(monkeypatch):
    given = np.array([*normal(3, 3, 3), HARD["skew"], HARD["ties"], skewed(3, 1e15)])
    plain = [reduction.lll(given, ring=ring) for ring in UNITS]
    monkeypatch.setattr(lll_all, "choose", lambda seconds: lll_all.compiled)
    assert np.array_equal(plain, [reduction.lll(given, ring=ring) for ring in UNITS])


def test_a_batch_keeps_its_axes_and_each_answer():
    given = normal(2, 2, 3, 3)
    given[1, 0] = skewed(3, 1e15)
    kept, result = given.copy(), reduction.lll(given, workers=2)
    assert (given == kept).all()
    for index in np.ndindex(2, 2):
        alone = reduction.lll(given[index], ring="gaussian")
        assert all((x[index] == y).all() for x, y in zip(result, alone, strict=True))
    assert [x.shape for x in reduction.lll(np.zeros((0, 2, 3), complex))] == [(0, 2, 3), (0, 2, 2)]


@every_ring
@pytest.mark.parametrize("sign", [1, -1])
def test_a_hermitian_gram_matrix(ring, sign):
    given = np.rint(30 * normal(3, 3))
    gram, transform = reduction.lll(sign * given @ given.conj().T, gram=True, ring=ring)
    with mp.workdps(40):
        image = np.array((in_ring(transform, ring) * mp.matrix(given.tolist())).tolist(), complex)
    assert_reduced(given, reduction.Reduction(image, transform), ring)
    assert gram == pytest.approx(sign * image @ image.conj().T, abs=1e-10)


ROWS = [[1, 0], [3 + 4j, 2j]]
FORMS = {
    "lists": ROWS,
    "array": np.array(ROWS),
    "rows": list(np.array(ROWS)),
    "objects": np.array(ROWS, dtype=object),
    "text": [["1", "0"], ["3 + 4i", "2j"]],
    "fractions": [[Fraction(1), 0], [3 + 4j, 2j]],
    "sympy": sp.Matrix([[1, 0], [3 + 4 * sp.I, 2 * sp.I]]),
    "mpmath": mp.matrix(ROWS),
    "flint": flint.acb_mat(ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_complex_entries_of_any_type_are_reduced_or_refused(form):
    for function in (reduction.lll, reduction.lagrange_gauss):
        assert function(FORMS[form]).basis.tolist() == [[1, 0], [0, 2j]]
    for refusing in (
        *(reduction.minkowski, reduction.semaev, reduction.hkz, reduction.basis_of),
        *(reduction.successive_minima, reduction.is_minkowski_reduced),
        lambda basis: reduction.short_vectors(basis, 1),
        lambda basis: reduction.closest_vector(basis, [0, 0]),
        lambda basis: reduction.closest_vector(np.eye(2), basis),
        lambda basis: reduction.lll(basis, ring="integers"),
    ):
        with pytest.raises(InputError, match="must be real here"):
            refusing(FORMS[form])


def test_exact_entries_are_not_rounded_before_they_are_reduced():
    far = sp.Matrix([[1, 0], [10**12 * OMEGA + sp.Rational(1, 3), 1]])
    assert reduction.lll(far, ring="eisenstein").basis.tolist() == [[1, 0], [1 / 3, 1]]
    assert reduction.lll([[10**20, 0j], [10**20 + 1, 10**21]]).basis[1].tolist() == [1, 1e21]


@pytest.mark.parametrize(
    ("given", "options", "error", "message"),
    [
        ([[1, 1j], [1j, -1]], {}, InputError, "dependent over the complex"),
        ([np.eye(2), [[0j, 0], [1, 2]]], {}, InputError, "index 1 .*dependent"),
        ([[1, OMEGA], [OMEGA, OMEGA**2]], {}, InputError, "dependent"),
        ([[1], [1j]], {}, InputError, "dependent over the complex"),
        ([[1, complex(0, np.nan)], [0, 1]], {}, InputError, "row 0, column 1.*NaN"),
        ([[1j, None], [0, 1]], {}, InputTypeError, "row 0, column 1"),
        ([1j, 2], {}, InputError, "shape"),
        ([[2, 1j], [1j, 2]], {"gram": True}, InputError, "not Hermitian"),
        ([[2 + 1j]], {"gram": True}, InputError, "not Hermitian"),
        ([[1, 2j], [-2j, 1]], {"gram": True}, InputError, "not definite"),
        ([[1, 2j]], {"gram": True}, InputError, "square"),
        (ROWS, {"delta": 0.5}, InputError, "between 1/2 and 1"),
        (ROWS, {"delta": 0.3, "ring": "eisenstein"}, InputError, "between 1/3 and 1"),
        (ROWS, {"ring": "hurwitz"}, InputError, "ring"),
        ([[1, 0], [1e30j, 1]], {}, LimitError, "complex doubles cannot hold"),
        ([[10**400, 1j]], {}, LimitError, "overflows"),
    ],
)
def test_bad_input(given, options, error, message):
    with pytest.raises(error, match=message):
        reduction.lll(given, **options)


def test_sizes_without_a_method_or_a_law():
    with pytest.raises(InputError, match="2 vectors, not 3; use lll"):
        reduction.lagrange_gauss(normal(3, 3))
    with pytest.raises(LimitError, match=r"over Z\[i\].*N = 2, not for N = 3"):
        reduction.check(normal(20, 3, 3))


@every_ring
def test_check_tells_each_fault(ring):
    """The sample is drawn from the measure on the fundamental domain, and not reduced."""
    rng, turn = np.random.default_rng(0), np.exp(2j * np.pi / UNITS[ring])
    z, s = rng.uniform(-0.6, 0.6, (8000, 2)) @ [1, 1j], rng.uniform(0, 2, 8000) ** 0.25
    in_cell = (z[:, None] * turn ** np.arange(6)).real.max(axis=1) <= 0.5
    bases = np.moveaxis([[s, 0 * z], [z * s, 1 / s]], 2, 0)[in_cell & (abs(z) ** 2 + s**-4 >= 1)]

    def failures(sample, ring=ring):
        return [x.name for x in reduction.check(sample, ring=ring).findings if not x.passed]

    assert failures(bases) == []
    assert ("reduced" in failures(bases, None)) == (ring != "gaussian")
    assert failures(bases[bases[:, 0, 0].real > 0.6]) == ["length 1"]
    assert failures([[1, 0], [turn, 1]] @ bases) == ["reduced"]
    assert failures(bases * [1, 1.01]) == ["covolume"]
