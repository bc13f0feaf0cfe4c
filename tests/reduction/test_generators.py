"""Dependent generators, negative Gram matrices, and the matrices of other libraries."""

import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from reduction.lattice_oracles import rotation, rounded_cell, spanned, squares, twice_e8, unimodular
from sympy.polys.matrices import DomainMatrix

from selbergvol import reduction
from selbergvol.errors import InputError, InputTypeError


@pytest.mark.parametrize(("count", "rank"), [(1, 1), (4, 1), (3, 3), (6, 3), (7, 5), (300, 4)])
def test_a_basis_generates_the_same_lattice(count, rank):
    rng = np.random.default_rng(count)
    cell = rounded_cell(rank, rank + 1, rng)
    mixing = np.vstack([6 * rng.integers(-3, 4, (count - rank, rank)), unimodular(rank, rng)])
    rows = (mixing @ cell).astype(int)
    for given in rows, rows / 4, rows * Fraction(1, 3):
        basis, transform = reduction.basis_of(given)
        assert transform.shape == (rank, count)
        assert (transform @ given == basis).all()
        assert (spanned(transform @ rows) == spanned(cell)).all()
    for sign in (1, -1) if count < 10 else ():
        gram, transform = reduction.basis_of(sign * rows @ rows.T, gram=True)
        assert (spanned(transform @ rows) == spanned(cell)).all()
        assert (gram == sign * transform @ rows @ rows.T @ transform.T).all()


def test_zero_vectors_and_stacks():
    assert [x.shape for x in reduction.basis_of([[0, 0, 0]] * 2)] == [(0, 3), (0, 2)]
    assert abs(reduction.basis_of([[[4], [6]], [[0], [5]]]).basis).tolist() == [[[2]], [[5]]]
    with pytest.raises(InputError, match="index 1 has rank 0"):
        reduction.basis_of([[[4], [6]], [[0], [0]]])


def test_irrational_generators():
    rows = sp.Matrix([[2 * sp.pi, 0], [3 * sp.pi, 0], [sp.pi, 5 * sp.sqrt(2)]])
    assert abs(reduction.basis_of(rows).basis).tolist() == [[sp.pi, 0], [0, 5 * sp.sqrt(2)]]
    root = sp.sqrt(2)
    assert abs(reduction.basis_of([[2 + 2 * root], [3 / (root - 1)]]).basis) == 1 + root
    with pytest.raises(InputError, match="generates no lattice"):
        reduction.basis_of([[1], [sp.sqrt(2)]])


def test_floats_whose_lattice_rests_on_rounding_are_refused():
    turned = np.array([[1, 0, 0], [0, 1, 0], [3, 5, 0]]) @ rotation(3, np.random.default_rng(0))
    for rows in [[0.1], [0.3]], [[mpmath.mpf("0.1")], [mpmath.mpf("0.3")]], turned:
        with pytest.raises(InputError, match="exact entries"):
            reduction.basis_of(rows)
    with pytest.raises(InputError, match="exact entries"):
        reduction.basis_of(turned @ turned.T, gram=True)
    assert abs(reduction.basis_of([["0.1"], ["0.3"]]).basis) == Fraction(1, 10)
    assert squares(reduction.basis_of(turned[[0, 1, 0]]).basis) == pytest.approx([1, 1])


@pytest.mark.parametrize("gram", [[[0, 1], [1, 0]], [[1, 0], [0, -1]], [[1, 2], [2, 1]]])
def test_an_indefinite_form_is_refused(gram):
    with pytest.raises(InputError, match="not semidefinite"):
        reduction.basis_of(gram, gram=True)


@pytest.mark.parametrize("rows", [[[1, 2], [2, 4]], [[1], [2]], [[0.0, 0.0]]])
def test_a_refusal_names_the_remedy(rows):
    with pytest.raises(InputError, match="basis_of"):
        reduction.minkowski(rows)


@pytest.mark.parametrize("n", [3, 8])
@pytest.mark.parametrize("unit", [1, 0.5, Fraction(1, 3)])
def test_a_negative_gram_matrix_keeps_its_sign(n, unit):
    gram = twice_e8()[:n] @ twice_e8()[:n].T * unit
    both = np.array([gram, -gram])
    for method in reduction.minkowski, reduction.lll, reduction.hkz:
        reduced, transform = method(both, gram=True)
        assert (transform @ both @ transform.swapaxes(1, 2) == reduced).all()
        assert (reduced[0] == -reduced[1]).all()
    assert (reduction.successive_minima(-gram, gram=True, squared=True) == 8 * unit).all()
    summary = reduction.summarise(both, gram=True)
    assert (summary.cosines()[0] == summary.cosines()[1]).all()
    assert reduction.is_minkowski_reduced(summary.vectors, gram=True).all()


def test_the_command(cli, refused, tmp_path):
    rows = np.array([[4, 0], [0, 0], [6, 0], [2, 3]])
    np.savetxt(path := tmp_path / "rows.txt", rows, fmt="%d")
    assert "--generators" in refused("reduce", path)
    assert "rank 2" in cli("reduce", path, "--generators").out
    document = json.loads(cli("reduce", path, "--generators", "--json").out)
    assert document["squared_lengths"] == [4, 9]
    assert (document["transform"] @ rows).tolist() == document["basis"]
    document = json.loads(cli("reduce", path, "--generators", "-k", "2", "--json").out)
    assert abs(document["coefficients"] @ rows).tolist() == [[2, 0], [0, 3]]

    np.savetxt(path, -rows @ rows.T, fmt="%d")
    assert "--generators" in refused("reduce", path, "--gram")
    outcome = cli("reduce", path, "--gram", "--generators", "--minima", "--json")
    assert "negative" in outcome.err
    assert json.loads(outcome.out)["gram"] == [[-4, 0], [0, -9]]
    assert json.loads(outcome.out)["squared_minima"] == [4, 9]


def test_matrices_of_pari_and_of_sympy_domains():
    pari = pytest.importorskip("cypari").pari
    rows = [[1, 0, 10**30], [Fraction(7, 2), 2, 0]]
    expected = reduction.minkowski(rows).basis
    domain = DomainMatrix.from_Matrix(sp.Matrix(rows))
    for given in pari("[1, 0, 10^30; 7/2, 2, 0]"), pari("[[1, 0, 10^30], [7/2, 2, 0]]"), domain:
        assert (reduction.minkowski(given).basis == expected).all()
    assert reduction.minkowski(pari("[0.5, 0.; 0, -1.25]")).basis.tolist() == [[0.5, 0], [0, -1.25]]
    (fine,) = reduction.minkowski(pari("Mat(bitprecision(1., 256) + 2^-200)")).basis.flat
    assert mpmath.fsub(fine, 1, exact=True) == mpmath.ldexp(1, -200)
    with pytest.raises(InputTypeError, match="real number"):
        reduction.minkowski(pari("[x, 0; 0, 1]"))
    with pytest.raises(InputTypeError, match=r"not in GF\(7\)"):
        reduction.minkowski(DomainMatrix.from_list([[1, 5], [0, 1]], sp.GF(7)))


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
def test_short_floats_are_judged_by_their_own_precision(dtype):
    rounded = np.array([[0.1], [0.3]], dtype)
    with pytest.raises(InputError, match="rounding decides"):
        reduction.basis_of(rounded)
    with pytest.raises(InputError, match="rounding decides"):
        reduction.summarise(rounded, generators=True)
    assert abs(reduction.basis_of(np.array([[1], [1.5]], dtype)).basis).tolist() == [[0.5]]
