import math
import os
import shutil
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from reduction.lattice_oracles import squares

from selbergvol import reduction
from selbergvol.errors import InputError, InputTypeError, LimitError

ROWS = [[0, -2, 1], [2, 0, 2], [1, 0, -3]]
FUNCTIONS = {
    "minkowski": reduction.minkowski,
    "lll": reduction.lll,
    "minima": reduction.successive_minima,
    "predicate": reduction.is_minkowski_reduced,
    "short": lambda basis, **options: reduction.short_vectors(basis, 2, **options),
}
every_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)


def entrywise(convert):
    return lambda rows: [[convert(entry) for entry in row] for row in rows]


@pytest.mark.parametrize(
    ("convert", "dtype"),
    [
        (tuple, np.int64),
        (lambda rows: np.array(rows, np.int8), np.int64),
        (lambda rows: np.array(rows, object), np.int64),
        (lambda rows: np.array(rows, np.float32), float),
        (lambda rows: np.array(rows, ">f8"), float),
        (lambda rows: np.array(rows, np.longdouble), float),
        (lambda rows: np.asfortranarray(rows, float), float),
        (entrywise(Fraction), np.int64),
        (entrywise(Decimal), np.int64),
        (entrywise(str), np.int64),
        (sp.Matrix, np.int64),
        (lambda rows: sp.Matrix(rows) * 1.0, float),
        (mpmath.matrix, object),
        (flint.fmpz_mat, np.int64),
        (flint.fmpq_mat, np.int64),
        (flint.arb_mat, object),
        (lambda rows: pytest.importorskip("fpylll").IntegerMatrix.from_matrix(rows), np.int64),
    ],
)
def test_every_type_of_matrix(convert, dtype):
    basis, transform = reduction.semaev(convert(ROWS))
    assert (basis.dtype, transform.dtype) == (dtype, np.int64)
    assert squares(basis).tolist() == [5, 8, 9]
    assert (transform @ ROWS == basis).all()
    assert (reduction.semaev([convert(ROWS)] * 2).basis == basis).all()


def test_fractions_stay_fractions():
    rows = [[Fraction(1, 3), 0], [Fraction(22, 7), Fraction(1, 2)]]
    for matrix in (rows, sp.Matrix(rows), [["1/3", "0"], ["22/7", "0.5"]]):
        basis, transform = reduction.minkowski(matrix)
        assert basis.tolist() == [[Fraction(1, 3), 0], [Fraction(1, 7), Fraction(1, 2)]]
        assert (transform @ rows == basis).all()
    minima = reduction.successive_minima(rows, squared=True)
    assert minima.tolist() == [Fraction(1, 9), Fraction(53, 196)]


@pytest.mark.parametrize("big", [2**53 + 1, 2**63 + 1, 10**400 + 1], ids=["53", "63", "huge"])
def test_no_integer_is_rounded(big):
    assert np.abs(reduction.minkowski([[2, 0], [big, -7]]).basis).tolist() == [[2, 0], [1, 7]]
    assert np.abs(reduction.minkowski([[2.0, 0], [big, 7]]).basis).tolist() == [[2, 0], [1, 7]]


def test_large_results_are_python_integers():
    rows = np.array([[2**62, 1], [2**62 - 1, -(2**62)]])
    basis, transform = reduction.minkowski(rows)
    assert basis.dtype == transform.dtype == object
    assert (transform @ rows == basis).all()


def test_mpmath_keeps_every_bit_at_any_working_precision():
    with mpmath.workprec(300):
        tiny = mpmath.mpf(2) ** -200
        matrix = mpmath.matrix([[1, 0], [3 + tiny, 1 + tiny]])
        expected = [[1, 0], [tiny, 1 + tiny]]
    assert reduction.minkowski(matrix).basis.tolist() == expected
    assert mpmath.mp.prec == 53


def test_irrational_entries_stay_symbolic():
    hexagonal = sp.Matrix([[1, 0], [sp.Rational(15, 2), sp.sqrt(3) / 2]])
    assert reduction.successive_minima(hexagonal, squared=True).tolist() == [1, 1]
    matrix = sp.pi * sp.Matrix([[1, 0], [10**100 * sp.sqrt(2), 1]])
    basis, transform = reduction.minkowski(matrix)
    assert sp.Matrix(basis) == (sp.Matrix(transform) * matrix).expand()
    assert transform[1, 0] == -((math.isqrt(8 * 10**200) + 1) // 2)
    assert reduction.is_minkowski_reduced(basis)
    assert reduction.is_minkowski_reduced(reduction.minkowski(hexagonal * sp.E).basis)
    with pytest.raises(InputError, match="dependent"):
        reduction.minkowski(sp.Matrix([[1, sp.pi], [sp.sqrt(2), sp.sqrt(2) * sp.pi]]))


@pytest.mark.parametrize("shape", [(), (1,), (0,), (2, 3)])
@pytest.mark.parametrize("n", [2, 5])
def test_batch_axes_are_kept_and_the_input_is_not_touched(shape, n):
    matrices = np.random.default_rng(0).normal(size=(*shape, n, 6))
    matrices.flags.writeable = False
    for method in (reduction.minkowski, reduction.lll):
        basis, transform = method(matrices)
        assert (basis.shape, transform.shape) == ((*shape, n, 6), (*shape, n, n))
        assert basis == pytest.approx(transform @ matrices)
    assert reduction.successive_minima(matrices).shape == (*shape, n)
    assert reduction.short_vectors(matrices, 3).shape == (*shape, 3, 6)
    assert np.shape(reduction.is_minkowski_reduced(matrices)) == shape


@every_function
@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_a_fault_in_a_batch_is_named_with_its_index(function, n):
    matrices = np.tile(np.eye(n), (2, 3, 1, 1))
    for row, fault in [(np.nan, "NaN"), (np.inf, "infinite"), (0, "dependent")]:
        matrices[1, 2, -1] = row
        with pytest.raises(InputError, match=rf"index \(1, 2\).*{fault}"):
            function(matrices)
    matrices[1, 2] = np.vander(np.arange(1, n + 1))
    matrices[1, 2, -1] = 3 * matrices[1, 2, :-1].sum(axis=0)
    for batch in (matrices[1], matrices[1].astype(int)):
        with pytest.raises(InputError, match=rf"index 2 .*dependent rows \(rank {n - 1}"):
            function(batch)


@every_function
@pytest.mark.parametrize(
    ("matrix", "gram", "error", "message"),
    [
        ([[1, 2], [3]], False, InputError, r"ragged.*\[1\] has length 1"),
        ([np.eye(2), [[1, 2], [3, 4, 5]]], False, InputError, r"ragged.*\[1\]\[1\]"),
        ([[1, 2], [3, [4]]], False, InputError, "ragged"),
        ([1, 2], False, InputError, "shape"),
        ([], False, InputError, "shape"),
        ([[]], False, InputError, "shape"),
        ([[1], [2]], False, InputError, "dependent"),
        ([[10**30, float("nan")], [0, 1]], False, InputError, "row 0, column 1.*NaN"),
        ([[1, "x"], [0, 1]], False, InputError, "row 0, column 1"),
        ([[1, None], [0, 1]], False, InputTypeError, "real number"),
        (sp.Matrix([[sp.Symbol("a")]]), False, InputTypeError, "symbolic"),
        (np.eye(2, dtype=bool), False, InputTypeError, "real number"),
        (np.ma.masked_equal(np.eye(2), 0), False, InputError, "masked"),
        (None, False, InputTypeError, "matrix"),
        ("[[1]]", False, InputTypeError, "matrix"),
        (np.eye(2), "yes", InputTypeError, "True or False"),
        ([[1, 0, 0], [0, 1, 0]], True, InputError, "square"),
        ([[2, 1], [0, 2]], True, InputError, "symmetric"),
        ([[2, 1.001], [1, 2]], True, InputError, "symmetric"),
        ([[2, Fraction(1, 3)], [0, 2]], True, InputError, "symmetric"),
        ([[1, 2], [2, 1]], True, InputError, "positive definite"),
        ([[-1.0, 2], [2, -1]], True, InputError, "positive definite"),
        ([[0.0]], True, InputError, "positive definite"),
        ([[2, -1, -1], [-1, 2, -1], [-1, -1, 2]], True, InputError, "dependent"),
    ],
)
def test_bad_matrices(function, matrix, gram, error, message):
    with pytest.raises(error, match=message):
        function(matrix, gram=gram)


def test_a_float_gram_matrix_may_be_asymmetric_by_rounding():
    reduced = reduction.minkowski([[2, 3 + 1e-15], [3, 6]], gram=True).basis
    assert np.abs(reduced).tolist() == [[2, 1], [1, 2]]


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: reduction.semaev(np.eye(2)), InputError),
        (lambda: reduction.lagrange_gauss(np.eye(3)), InputError),
        (lambda: reduction.minkowski(np.eye(2), workers=0), InputError),
        (lambda: reduction.minkowski(np.eye(33)), LimitError),
        (lambda: reduction.lll(np.eye(2), 1), InputError),
        (lambda: reduction.lll(np.eye(2), 0.25), InputError),
        (lambda: reduction.lll(np.eye(2), float("nan")), InputError),
        (lambda: reduction.short_vectors(np.eye(2), 0), InputError),
        (lambda: reduction.short_vectors(np.eye(2), 1.5), InputTypeError),
        (lambda: reduction.short_vectors(np.eye(2), 10**7), LimitError),
        (lambda: reduction.short_vectors([[1e308]], 2), LimitError),
        (lambda: reduction.successive_minima(np.eye(61)), LimitError),
        (lambda: reduction.successive_minima([[10**400]]), LimitError),
        (lambda: reduction.successive_minima([[1e200]], squared=True), LimitError),
        (lambda: reduction.successive_minima([[1e-200]], squared=True), LimitError),
        (lambda: reduction.is_minkowski_reduced(np.eye(2), rtol=-1), InputError),
    ],
)
def test_bad_options_and_limits(call, error):
    with pytest.raises(error):
        call()


def test_a_new_process_loads_the_compiled_kernel_and_no_statistics():
    reduction.minkowski(np.ones((10_000, 1, 1)))
    script = (
        "import sys; from selbergvol import reduction; reduction.minkowski([[[1.5]]] * 10_000);"
        "from selbergvol.reduction._greedy import reduce_all;"
        "print(len(reduce_all.compiled.stats.cache_hits), 'scipy.stats' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert run.stdout.split() == [b"1", b"False"]


@pytest.mark.slow
def test_an_install_with_nowhere_to_cache_still_works(tmp_path):
    package = tmp_path / "selbergvol"
    source = Path(reduction.__file__).parents[1]
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "reduction" / "__pycache__"
    blocked.touch()  # A file in the way stops even a user whom permissions do not.
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    script = (
        "import numpy; from selbergvol.reduction import _enumeration, minkowski;"
        "walk = _enumeration.advance.compiled;"
        "print(minkowski(numpy.tri(13, dtype=int)).basis.astype(bool).sum(),"
        "len(walk.signatures), walk.stats.cache_path)"
    )
    command = [sys.executable, "-c", script]
    run = subprocess.run(command, capture_output=True, cwd=tmp_path, env=os.environ | folders)
    assert run.stdout.split() == [b"13", b"1", b"None"]


@pytest.mark.parametrize("name", ["lll", "successive_minima", "is_minkowski_reduced", "basis_of"])
def test_a_reduction_is_not_taken_for_a_stack_of_two_bases(name):
    call, reduced = getattr(reduction, name), reduction.minkowski([[1, 0], [7, 2]])
    assert np.array_equal(call(reduced), call(reduced.basis))
