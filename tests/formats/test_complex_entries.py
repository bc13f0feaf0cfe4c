import ast
import io
import re

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from selbergvol.errors import InputError
from selbergvol.formats import FORMATS, read_basis, write_basis

BASIS = [[1j, 2.5 - 30j], [-4, -1 + 0.5j]]


def read(text, **options):
    return read_basis(io.StringIO(text), **options)


def written(basis, format):
    stream = io.BytesIO()
    write_basis(basis, stream, format)
    return stream.getvalue()


def saved(**options):
    stream = io.StringIO()
    np.savetxt(stream, np.array(BASIS), **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "1j 2.5-30j\n-4 -1+.5j",
        "i 2.5-3e1i\n-4 0.5i-1",
        "x,y\nI, 2.5 - 30*I\n-4, -1 +0.5*I",
        "1i;2,5-30i\n-4;-1+0,5i",
        "   0.0000 + 1.0000i   2.5000 -30.0000i\n  -4.0000 + 0.0000i  -1.0000 + 0.5000i",
        " 0+1.0i  2.5-30.0i\n-4+0.0i -1.0+ 0.5i",
        "[im 2.5 - 30im; -4 -1 + 0.5im]",
        "[I, 5/2 - 30*I; -4, -1 + 1/2*I]",
        "[   I  -30*I + 5/2]\n[  -4  1/2*I - 1]",
        "{{I, 2.5` - 30 I}, {-4, -1 + I/2}}",
        "Matrix([[I, 5*(1 - 12*I)/2], [-4, (I - 2)/2]])",
        '{"basis": [["1j", "2.5 - 30j"], [-4, "(-1+0.5j)"]]}',
        repr(BASIS),
        str(np.array(BASIS)),
        repr(np.array(BASIS, dtype=np.complex64)),
        repr([list(row) for row in np.array(BASIS)]),
        saved(),
        saved(delimiter=","),
    ],
)
def test_every_spelling(text):
    basis = read(text)
    assert (basis.dtype, basis.tolist()) == (np.complex128, BASIS)


def test_units_are_told_from_names_and_signs_from_separators():
    assert read("i,j\n1,2\n3,4").tolist() == read("i 1 2\nj 3 4").tolist() == [[1, 2], [3, 4]]
    assert read("I I\n0 1").tolist() == [[1j, 1j], [0, 1]]
    assert read("I 1 0\nI 0 1").tolist() == [[1j, 1, 0], [1j, 0, 1]]
    assert read("1 -2i\n0 1").tolist() == [[1, -2j], [0, 1]]


def test_rounding_is_noted():
    notes = []
    basis = read("1/3 (1+sqrt(3)*I)/2", on_note=notes.append)
    assert basis.tolist() == [[1 / 3, complex(0.5, 3**0.5 / 2)]]
    assert "'1/3' is rounded" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 0\n0 1+9007199254740993j", "line 2: '1+9007199254740993j' does not fit a double"),
        ("9007199254740993 0\n0 1j", "line 1: '9007199254740993' does not fit a double"),
        ("1 (2^53+1)*I", "does not fit a double"),
        ("1 1e400j", "does not fit a double"),
        ("1 +2i 0\n0 1 +2i", "line 1: '1 +2i' may be one entry or two"),
        ("1 -2i 3 -4i\n5 -6i 7 -8i", "may be one entry or two"),
        ("1 1/2i", "two ways"),
        ("1 1/((1+i)^2-2*i)", "finite"),
        ("1 1+2k", "not a number"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_no_exactness_is_pretended():
    for data in (b"0.1j", written(BASIS, "npy")):
        with pytest.raises(InputError, match="--exact cannot be met"):
            read_basis(io.BytesIO(data), exact=True)
    for basis in ([[1j, 2**53 + 1]], [[1 + (2**53 + 1) * sp.I]]):
        with pytest.raises(InputError, match="none holds"):
            written(basis, "plain")


PARTS = st.complex_numbers(allow_nan=False, allow_infinity=False, allow_subnormal=False)


@given(arrays(np.complex128, array_shapes(min_dims=2, max_dims=3, max_side=3), elements=PARTS))
def test_complex_doubles_survive_every_format(basis):
    for format in set(FORMATS) - {"fplll"}:
        back = read_basis(io.BytesIO(data := written(basis, format)))
        assert (back.dtype, back.tolist()) == (basis.dtype, basis.tolist()), data


def test_other_programs_read_what_is_written():
    assert ast.literal_eval(written(BASIS, "python").decode()) == BASIS
    assert np.loadtxt(io.BytesIO(written(BASIS, "plain")), dtype=complex).tolist() == BASIS
    assert written(sp.Matrix([[1 - 2 * sp.I, 3]]), "pari") == b"Mat([1-2*I, 3+0*I])\n"


@pytest.mark.parametrize("text", ["[i -i]\n[1 2]", "[i, -1i; 1, 2]", "[j -j\n1 2]"])
def test_a_first_row_may_open_with_the_unit(text):
    assert read_basis(io.StringIO(text)).tolist() == [[1j, -1j], [1, 2]]
