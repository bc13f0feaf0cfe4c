import ast
import io
import json
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from selbergvol.errors import InputError
from selbergvol.formats import FORMATS, read_basis, write_basis

SHAPES = array_shapes(min_dims=2, max_dims=3, max_side=4)
DOUBLES = st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False)


def written(basis, format, **options):
    stream = io.BytesIO()
    write_basis(basis, stream, format, **options)
    return stream.getvalue()


def assert_round_trip(basis, formats):
    for format in formats:
        for columns in (False, True):
            data = written(basis, format, columns=columns)
            back = read_basis(io.BytesIO(data), columns=columns)
            assert (back.dtype, back.tolist()) == (basis.dtype, basis.tolist()), data


@given(arrays(np.float64, SHAPES, elements=DOUBLES))
def test_doubles_survive_every_format(basis):
    assert_round_trip(basis, set(FORMATS) - {"fplll"})


@given(arrays(np.int64, SHAPES, elements=st.integers(-2, 3)))
def test_small_integers_are_never_taken_for_labels(basis):
    assert_round_trip(basis.astype(object), FORMATS)


@given(arrays(object, SHAPES, elements=st.integers(-(10**30), 10**30) | st.fractions()))
def test_exact_numbers_survive_every_text_format(basis):
    assert_round_trip(basis, set(FORMATS) - {"fplll", "npy", "npz"})


@pytest.mark.slow
def test_integers_too_long_for_python_to_print():
    basis = np.array([[7**6000, 0], [1, -1]], dtype=object)
    assert_round_trip(basis, set(FORMATS) - {"npy", "npz"})


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("plain", "1   1/2\n0  -300\n"),
        ("csv", "1,1/2\n0,-300\n"),
        ("json", '[[1, "1/2"],\n [0, -300]]\n'),
        ("pari", "[1, 1/2; 0, -300]\n"),
        ("mathematica", "{{1, 1/2},\n {0, -300}}\n"),
        ("python", "[[1, Fraction(1, 2)],\n [0, -300]]\n"),
    ],
)
def test_the_text_of_each_format(format, text):
    half = [[1, Fraction(1, 2)], [0, -300]]
    for basis in (half, sp.Matrix(half), flint.fmpq_mat([[1, flint.fmpq(1, 2)], [0, -300]])):
        assert written(basis, format).decode() == text


def test_other_programs_read_what_is_written():
    basis = [[1e-30, -2.5], [1e22, 0.1]]
    assert json.loads(written(basis, "json")) == basis
    assert ast.literal_eval(written(basis, "python").decode()) == basis
    assert np.loadtxt(io.BytesIO(written(basis, "plain"))).tolist() == basis
    assert np.loadtxt(io.BytesIO(written(basis, "csv")), delimiter=",").tolist() == basis
    assert np.load(io.BytesIO(written(basis, "npz")))["basis"].tolist() == basis
    assert written(basis, "mathematica") == b"{{1.*^-30, -2.5},\n {1.*^22, 0.1}}\n"
    assert json.loads(written([[2**53 + 1]], "json")) == [["9007199254740993"]]


def test_fplll_reads_what_is_written(tmp_path):
    fpylll = pytest.importorskip("fpylll")
    basis = [[10**40, -1, 0], [0, 1, 2]]
    write_basis(basis, tmp_path / "basis.fplll")
    matrix = fpylll.IntegerMatrix.from_file(str(tmp_path / "basis.fplll"))
    assert [list(row) for row in matrix] == basis


@pytest.mark.parametrize(
    ("basis", "name", "message"),
    [
        ([[0.5]], "b.fplll", "integers only"),
        ([[2**63]], "b.npy", "cannot hold"),
        ([[Fraction(1, 3)]], "b.npz", "cannot hold"),
        ([[1, 2], [3]], "b.txt", "differ in length"),
        (np.array([[np.inf]]), "b.txt", "not a finite number"),
        ([[sp.sqrt(2)]], "b.txt", "irrational"),
        ([1, 2], "b.txt", "is a matrix"),
        ([[1]], "b.xlsx", "tells no format"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, basis, name, message):
    path = tmp_path / name
    path.write_text("old")
    with pytest.raises(InputError, match=message):
        write_basis(basis, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
