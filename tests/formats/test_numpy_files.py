import io
import zipfile
from fractions import Fraction

import numpy as np
import pytest

from selbergvol.errors import InputError
from selbergvol.formats import read_basis


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def npz(**arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def read(data, **options):
    return read_basis(io.BytesIO(data), **options)


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f8", "g", "i1", ">i4", "u8"])
def test_every_real_type_in_either_order(dtype):
    array = np.asfortranarray(np.arange(12).reshape(2, 2, 3).astype(dtype))
    basis = read(npy(array))
    assert basis.tolist() == [[[0, 1, 2], [3, 4, 5]], [[6, 7, 8], [9, 10, 11]]]
    assert basis.dtype == (np.float64 if array.dtype.kind == "f" else object)


def test_no_bit_is_lost():
    assert read(npy(np.array([[2**64 - 1]], dtype="u8")))[0, 0] == 2**64 - 1
    wide = np.ones((1, 1), dtype="g") + np.finfo("g").eps
    assert read(npy(wide))[0, 0] == 1 + Fraction(1, 2 ** int(np.finfo("g").nmant))
    assert read(npy([[0.1]]), exact=True)[0, 0] == Fraction(3602879701896397, 2**55)


def test_the_basis_is_found_in_an_archive():
    one, two = np.eye(2), 2 * np.eye(2)
    assert (read(npz(transform=one, basis=two)) == two).all()
    assert (read(npz(seed=3, cells=two)) == two).all()
    assert (read(npz(basis=one, other=two), key="other") == two).all()


def spreadsheet():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    return stream.getvalue()


PICKLED = np.array([[Fraction(1, 2)]], dtype=object)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (npy(PICKLED), "pickled objects"),
        (npz(basis=PICKLED), "pickled objects"),
        (npy([[1, complex(0, np.inf)]]), "not a finite number"),
        (npy(np.eye(2, dtype=bool)), "bool"),
        (npy([[1, 0], [np.nan, 1]]), r"entry at \[1, 0\] is nan"),
        (npy([1.0, 2.0]), "not a matrix"),
        (npy(np.empty((0, 2, 2))), "no numbers"),
        (npy(np.eye(2))[:-1], "cut short"),
        (npy(np.eye(2))[:20], "cut short"),
        (npy(np.eye(2)) * 2, "more data follow"),
        (npz(basis=np.eye(2))[:-30], "damaged"),
        (npz(a=np.eye(2), b=np.eye(2)), "--key .* a, b"),
        (npz(singular_values=np.ones((2, 2))), "singular values"),
        (spreadsheet(), "save a spreadsheet as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        read(data)
