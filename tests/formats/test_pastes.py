import io
import json
import math
import re
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from selbergvol.errors import InputError, LimitError
from selbergvol.formats import read_basis

WIDE = [[-3, 10, 0], [8, -1, 25]]
GRAM = [[6, -2, 1], [-2, 9, 4], [1, 4, 12]]
GRAM_ROWS = "6 -2 1\n-2 9 4\n1 4 12"
SKEW = "%%MatrixMarket matrix coordinate integer skew-symmetric\n"
SAGE_LATTICE = (
    "Lattice of degree 2 and rank 2 over Integer Ring\n"
    "Basis matrix:\n[1 1]\n[0 3]\nInner product matrix:\n[ 2 -1]\n[-1  2]\n"
)


def read(text, **options):
    return read_basis(io.StringIO(text), **options).tolist()


def notes_of(text, **options):
    notes = []
    read(text, on_note=notes.append, **options)
    return "\n".join(notes)


def short(value):
    return repr(value)[:50]


@pytest.mark.parametrize(
    "text",
    [
        "sage: M = matrix(QQ, 2, 3, [-3, 10, 0, 8, -1, 25]); M\n[-3 10  0]\n[ 8 -1 25]\nsage: ",
        "sage: M = Matrix(ZZ, [[-3, 10, 0],\n....:     [8, -1, 25]])",
        "SageMath version 10.3, 2024-03-19\nsage: L.basis_matrix()\n\n[-3 10  0]\n[ 8 -1 25]",
        "sage: M = 2*A\nsage: M\n[-3 10  0]\n[ 8 -1 25]\nsage: quit",
        "Basis matrix:\n[-3 10  0]\n[ 8 -1 25]\nStandard scalar product",
        "matrix(ZZ, 2, [-3, 10, 0, 8, -1, 25])",
        "matrix(ZZ, ncols=3, [-3, 10, 0, 8, -1, 25])",
        "matrix(ZZ, 2, 3, [[-3, 10, 0], [8, -1, 25]])",
        "Free module of degree 3 and rank 2 over Integer Ring\nUser basis matrix:\n"
        "[-3 10 0]\n[8 -1 25]",
        "gap> m := [ [ -3, 10, 0 ],\n> [ 8, -1, 25 ] ];;\ngap> Display(m);\n"
        "[ [  -3,  10,   0 ],\n  [   8,  -1,  25 ] ]\ngap>",
        "> X := Matrix(Rationals(), 2, 3,\n>   [-3,10,0, 8,-1,25]);\n> X;\n[-3 10  0]\n[ 8 -1 25]",
        "L := LatticeWithBasis(3, [-3,10,0, 8,-1,25]);",
        "> L;\nLattice of rank 2 and degree 3\nBasis:\n(-3 10  0)\n( 8 -1 25)",
        "? M = [-3,10,0;8,-1,25]\n%1 = \n[-3 10  0]\n\n[ 8 -1 25]\n\n? ",
        "(09:41) gp > M\n%7 =\n[-3 10  0]\n\n[ 8 -1 25]\n",
        "{\nM = [-3, 10, 0;\n     8, -1, 25];\n}",
        "M = {Mat([-3, 10, 0; 8, -1, 25])}",
        "([[-3, 10, 0], [8, -1, 25]])",
        "julia> A = [-3 10 0; 8 -1 25]\n2\N{MULTIPLICATION SIGN}3 Matrix{Int64}:\n"
        " -3  10   0\n  8  -1  25",
        "2x3 Matrix{Rational{BigInt}}:\n -6//2  10//1  0//1\n  8//1  -1//1  25//1",
        "\x1b[1;32mjulia>\x1b[0m A\n -3 10 0\n 8 -1 25",
        "B = { \\\\ a basis\n[-3, 10, 0; /* next [row] */ 8, -1, 25];\n}",
        r"\mathbf{B}_{1} &= \begin{pmatrix} -3 & 10 & 0 \\ 8 & -1 & 25 \end{pmatrix}",
        "%% MatrixMarket matrix array integer general\n2 3\n-3\n8\n10\n-1\n0\n25",
        "%%MatrixMarket\xa0matrix\xa0array\xa0integer\xa0general\n2\xa03\n-3\n8\n10\n-1\n0\n25",
        "rbind(c(-3, 10, 0), c(8, -1, 25))",
        "B := RMatrixSpace(Integers(), 2, 3) ! [-3,10,0, 8,-1,25];",
        r"Matrix(IntegerRing(), 2, 3, \[ -3, 10, 0, 8, -1, 25 ])",
        r"\begin{matrix} -3 & 1\times10^{1} & 0 \\ \;8 & -1 & 25 \end{matrix}",
        "Rational{Int64}[-3 20//2 0; 8 -1 25]",
        ">> A = [-3, 10, 0\n8, -1, 25]\n\nA =\n\n    -3    10     0\n     8    -1    25\n\n>> ",
        "A = [\n -3 10 ...\n 0\n 8 -1 25\n];",
        "octave:12> A\nA =\n\n   -3   10    0\n    8   -1   25\n",
        "ans =\n\n   1.0e+02 *\n\n   -0.0300    0.1000         0\n    0.0800   -0.0100    0.2500",
        "> m <- matrix(c(-3, 8, 10, -1,\n+ 0, 25), nrow = 2)\n> m\n"
        "     [,1] [,2] [,3]\n[1,]   -3   10    0\n[2,]    8   -1   25",
        "m <- matrix(c(-3, 10, 0, 8, -1, 25), ncol=3, byrow=TRUE)",
        "matrix(c(-3, 8, 10, -1, 0, 25), 2, 3)",
        "      x  y  z\n[1,] -3 10  0\n[2,]  8 -1 25",
        "In[4]:= m = {{-3, 10, 0}, {8, -1, 25}}\n\nOut[4]= {{-3, 10, 0}, {8, -1, 25}}",
        "In[5]:= m // MatrixForm\n\nOut[5]//MatrixForm= {{-3, 10, 0}, {8, -1, 25}}",
        "In [2]: B\nOut[2]: \narray([[-3, 10,  0],\n       [ 8, -1, 25]])",
        ">>> B = np.array([[-3, 10, 0],\n...     [8, -1, 25]])\n"
        ">>> print(B)\n[[-3 10 0]\n [8 -1 25]]",
        ">>> a = [-3, 10, 0]\n>>> b = [8, -1, 25]",
        r"$$B = \begin{bmatrix} -3 & 10 & 0 \\ 8 & -1 & 25 \\ \end{bmatrix}.$$",
        "\\[\nB_2 = \\left(\\begin{array}{rrr}\n-3 & \\frac{20}{2} & 0 \\\\[2pt] % one\n"
        "\\phantom{-}8 & -1 & 5^{2}\n\\end{array}\\right)\n\\]",
        "%%MatrixMarket matrix array real general\n% a remark\n2 3\n-3\n8\n1e1\n-1\n0\n25.0",
        "Gram-Schmidt program output\n-3 10 0\n8 -1 25",
        "# its Gram matrix has determinant 74054\n# scale = 1.0\n-3 10 0\n8 -1 25",
    ],
    ids=short,
)
def test_what_people_paste(text):
    assert read(text) == WIDE


@pytest.mark.parametrize(
    "text",
    [
        "{{2 Sqrt[2], 1/2 Sqrt[3]}, {-(Sqrt[2] Sqrt[3])/3, 3 Pi}}",
        "[2sqrt(2) \N{SQUARE ROOT}3/2; -sqrt(6)/3 3pi]",
        r"\begin{pmatrix}2\sqrt2 & \frac{1}{2}\sqrt{3}\\ -\dfrac{\sqrt{6}}{3} & 3\pi\end{pmatrix}",
        "[ 2*sqrt(2)  1/2*sqrt(3)]\n[ sqrt(6) - 4/3*sqrt(6)  3*pi]",
    ],
    ids=short,
)
def test_products_without_a_sign(text):
    expected = [[math.sqrt(8), math.sqrt(0.75)], [-math.sqrt(2 / 3), 3 * math.pi]]
    np.testing.assert_allclose(read(text), expected, rtol=3e-16)


def test_a_common_factor_is_applied_before_rounding():
    text = "1.0e-03 *\n0.1234 0.7000 - 0.3000i"
    assert read(text) == [[1.234e-4, 7e-4 - 3e-4j]]
    assert read("1.0e+05 *\n0.1235 1.1", exact=True) == [[12350, 110000]]
    assert "multiplied by 1.0e-03" in notes_of(text)


@pytest.mark.parametrize(
    "text",
    [
        "6\n-2 9\n1 4 12",
        "6 -2 1\n   9 4\n     12",
        "6,,\n-2,9,\n1,4,12",
        "6,-2,1\n,9,4\n,,12",
        "{{6}, {-2, 9}, {1, 4, 12}}",
        "[[6], [-2, 9], [1, 4, 12]]",
        "[6]\n[-2 9]\n[1 4 12]",
    ],
    ids=short,
)
def test_a_gram_matrix_by_its_triangle(text):
    assert read(text, gram=True) == GRAM
    with pytest.raises(InputError):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        f"Gram matrix:\n{GRAM_ROWS}",
        f"GRAM\n{GRAM_ROWS}",
        f"# Gram matrix of the basis above\n{GRAM_ROWS}",
        f"The lattice has the Gram matrix\n\n{GRAM_ROWS}",
        f"Standard Lattice of rank 3 and degree 3\nInner Product Matrix:\n{GRAM_ROWS}",
        "Gram matrix (lower triangle)\n6\n-2 9\n1 4 12",
        f"sage: L.gram_matrix()\n{GRAM_ROWS}",
        f"> GramMatrix(L);\n{GRAM_ROWS}",
        f"gram = {GRAM}",
        f"(* the Gramian *)\n{GRAM}",
        f"gap> gram := {GRAM};\n{GRAM}",
        "L := LatticeWithGram(3, [6,-2,1, -2,9,4, 1,4,12]);",
    ],
    ids=short,
)
def test_a_title_that_announces_a_gram_matrix(text, cli, tmp_path):
    assert read(text, gram=True) == GRAM
    with pytest.raises(InputError, match="announces a Gram matrix; say --gram"):
        read(text)
    (tmp_path / "g").write_text(text)
    code, output, notes = cli("reduce", tmp_path / "g", "--json")
    assert (code, json.loads(output)["squared_lengths"]) == (0, [6, 9, 12])
    assert "as with --gram" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CELL_PARAMETERS (alat= 10.26)\n1 0\n0 1", "gives the scale 10.26"),
        ("# scale factor: 0.5\n1 0\n0 1", "gives the scale 0.5"),
        ("Common scale factor is 1000\n1 0\n0 1", "gives the scale 1000"),
        ("All entries times 1/2\n[[1, 0], [0, 1]]", "gives the scale 1/2"),
        ("Cell in units of 1e-10 m\n1 0\n0 1", "gives the scale 1e-10"),
        ("Basis denominator: 4\n(1 0)\n(0 1)", "gives the scale 4"),
        ("Lattice constant: 5.43\n1 0\n0 1", "gives the scale 5.43"),
        ("lattice_scale: 2.5\n1 0\n0 1", "gives the scale 2.5"),
        ("ScaleFactor=1*2.5\n1 0\n0 1", "gives the scale 1*2.5"),
        ("# scale: 1,5\n1 0\n0 1", "gives the scale 1,5"),
        ("Si\n5.43 ! in angstrom units\n1 0\n0 1", "gives the scale 5.43"),
        ("acell 3*10.2\nrprim\n1 0 0\n0 1 0\n0 0 1", "gives the scale 3*10.2"),
        ("B = 1/2 *\n1 0 0\n0 1 0\n0 0 1", "gives the scale 1/2"),
        ("basis / 2\n1 0 0\n0 1 0\n0 0 1", "gives the scale 2"),
        ("normalised by 1/sqrt(2)\n1 0 0\n0 1 0\n0 0 1", "gives the scale 1/sqrt(2)"),
        (f"Metric tensor\n{GRAM_ROWS}", "may mean that this is a Gram matrix"),
        (f"Gram matrix\nrank 3, with 3 basis vectors\n{GRAM_ROWS}", "announces a Gram matrix"),
        (r"\begin{pmatrix} 2 \end{pmatrix} \begin{pmatrix} 3 \end{pmatrix}", "are a product"),
        ("a = 4.05\n1 0\n0 1", "gives the scale 4.05"),
        ("NaCl\n5.64\n1 0 0\n0 1 0\n0 0 1\nNa Cl\n4 4", "if '5.64' is a scale"),
        (r"B = \frac{1}{\sqrt{2}} \begin{pmatrix} 1 & 1 \\ 1 & -1 \end{pmatrix}", "is a scale"),
        ("B = -\n\\begin{pmatrix} 1 & 1 \\\\ 1 & -1 \\end{pmatrix}", "line 1: '-' is a scale"),
        (r"\begin{pmatrix} 1 & 1 \\ 0 & 2 \end{pmatrix}^{-1}", "line 1"),
        (r"\begin{pmatrix} 1\frac12 & 1 \\ 0 & 2 \end{pmatrix}", "not a number"),
        (r"\begin{pmatrix} 1 & \cdots \\ 0 & 2 \end{pmatrix}", "not a number"),
        ("The vectors are in columns\n1 1\n0 1", "say --columns"),
        (f"# E3: Gram data from a table\n{GRAM_ROWS}", "may mean that this is a Gram matrix"),
        ("6\n-2 9\n1 4 12", "triangle of a Gram matrix, say --gram"),
        ("sage: B = matrix([[1, 9], [0, 1]])\nsage: B.LLL()\n[1 0]\n[0 1]", "lines 1 and 3"),
        (">> A\n1 9\n0 1\n>> A'\n1 0\n9 1", "lines 2 and 5: this session shows different"),
        ("sage: B = matrix([[1, 9], [0, 1]])\nsage: B = 2*B", "line 2"),
        (">>> 1 0 0\n0 1 0\n0 0 1", "line 1"),
        (">>> [1 0 0]\n[0 1 0]\n[0 0 1]", "different matrices"),
        ("[1 1.#INF\n0 1]", "line 1"),
        ("alat = 2\nu 1 0\nv 0 1", "gives the scale 2"),
        ("# basis\n1 0\n0 2\n# Gram matrix\n1 0\n0 4", "line 4: a Gram matrix follows a basis"),
        ("B = [[1, 0], [0, 2]]\ngram = [[1, 0], [0, 4]]", "line 2: a Gram matrix follows"),
        ("Title\n%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 5", "precedes"),
        (r"\begin{pmatrix} 1,5 & 0 \\ 0 & 1,5 \end{pmatrix}", "inside an entry"),
        ("B = \\lambda\n\\begin{pmatrix} 1 \\end{pmatrix}", "is a scale"),
        ("? 1 0\n0 1 0\n0 0 1", "line 1"),
        ("matrix(GF(7), 2, [1, 2, 3, 4])", "at most their ring and sizes"),
        ("Matrix(Integers(7), 2, [1, 2, 3, 4])", "at most their ring and sizes"),
        ("matrix(ZZ, 2, 2, [1, 2, 3, 4, 5, 6])", "6 entries, which do not fit"),
        ("Matrix(Integers(), 2, [1, 2, 3, 4, 5, 6])", "rows in Sage, but columns in Magma"),
        ("array(c(1, 2, 3, 4), 2)", "do not fit"),
        ("     [,1]\n[1,] 1\n[2,] 0\n     [,2]\n[1,] 0\n[2,] 1", "line 4: R has wrapped"),
        ("Columns 1 through 2\n1 0\n0 1\nColumns 3 through 4\n1 0\n0 1", "line 4"),
        ("[1/2sqrt(3) 1; 0 1]", "line 1"),
        ("%%MatrixMarket matrix array pattern general\n1 1\n1", "pattern has coordinates"),
        ("%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1 5", "line 3"),
        (f"{SKEW}2 2 2\n1 1 5\n2 1 3", "line 3: the diagonal of a skew-symmetric matrix"),
        ("%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2 3\n4 1", "line 5: the diag"),
        ("%%MatrixMarket matrix coordinate complex hermitian\n1 1 1\n1 1 2 1", "must be real"),
        ('{"scale": 2.5, "basis": [[1, 0], [1, 2]]}', "'scale' gives the scale '2.5'"),
        ('{"Scale_Factor": "1/pi", "basis": [[1]]}', "gives the scale '1/pi'"),
        ('{"scaling": [1, 1, 3], "cell": [[1]]}', "gives the scale '3'"),
        ('[{"cell": [[1]]}, {"lattice_constant": 5.43, "cell": [[1]]}]', "the scale '5.43'"),
        ('{"lattice": {"alat": 2, "matrix": [[1]]}}', "--key lattice"),
        ("(1,2) (0,0)\n(0,1) (3,0)", "as C++ prints them; say --ring gaussian"),
        (SAGE_LATTICE, "line 5: 'Inner product matrix:' announces a Gram matrix; say --gram"),
        ("%%MatrixMarket matrix array real general\n2 2\n1\n2\n3", "calls for 4 entries, but 3"),
        ("%%MatrixMarket coordinate real general\n1 1 1\n1 1 5", "no Matrix Market matrix"),
        ("%%MatrixMarket matrix array real general", "does not fit"),
        ("%%MatrixMarket matrix array real symmetric\n1 2\n1", "must be square"),
        ("%%MatrixMarket matrix coordinate real general\n1 1 1\n0 1 5", "line 3: the entry (0, 1)"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 5\n2 1 6", "given twice"),
        ("%%MatrixMarket matrix coordinate complex general\n1 1 1\n1 1 5", "line 3"),
    ],
    ids=short,
)
def test_what_may_mean_something_else_is_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "1 0\n0 2\n# scale factor 10",
        "[[1, 0], [0, 2]]  # scale = 10",
        "{{1, 0}, {0, 2}} (* in units of 10 *)",
        "1 0\n0 2\n\n" * 30_000 + "# scale factor 10\n1 0\n0 2",
    ],
    ids=["below", "beside", "mathematica", "large"],
)
def test_a_scale_in_a_later_comment_is_refused(text):
    with pytest.raises(InputError, match="gives the scale 10"):
        read(text)


def test_a_title_can_be_overruled_and_a_remark_is_noted():
    assert read("alat = 2\n1 0\n0 3", skip=1) == read("Gram\n1 0\n0 3", skip=1) == [[1, 0], [0, 3]]
    assert read(f"Gram matrix: see below\nBasis:\n{GRAM_ROWS}") == GRAM
    assert "may give a scale" in notes_of("# lattice constant 5.43\n5.43 0\n0 5.43")
    assert "is not applied" in notes_of('{"scale": 2, "cell": [[1]]}', key="cell")
    assert read('{"lattice": {"alat": 2, "matrix": [[3]]}}', key="lattice") == [[3]]
    assert read('{"scale": 1.0, "a": 3, "times": [2], "cell": [[3]]}') == [[3]]
    assert "is not applied" in notes_of('{"scale": "n/a", "cell": [[1]]}')


def test_a_scale_in_an_archive():
    np.savez(stream := io.BytesIO(), basis=[[3]], scale=2.5)
    with pytest.raises(InputError, match=r"gives the scale '2\.5'"):
        read_basis(io.BytesIO(stream.getvalue()))


@pytest.mark.parametrize(
    "text",
    [
        SAGE_LATTICE,
        f"sage: L\n{SAGE_LATTICE}sage: ",
        "Basis:\n(1 1)\n(0 3)\n\nInner Product Matrix:\n[ 2 -1]\n[-1  2]",
        "1 1\n0 3\n# inner product matrix\n2 -1\n-1 2",
        "[1 1 0]\n[0 3/2 0]\nInner product matrix:\n[6 -6 0]\n[-6 8 0]\n[0 0 7]",
    ],
    ids=short,
)
def test_a_basis_with_the_inner_product_of_its_space(text):
    assert read(text, gram=True) == [[2, 3], [3, 18]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[-1  2]", "[1 2]", "symmetric of size 2"),
        ("[1 1]\n[0 3]", "[1 1 0]\n[0 3 0]", "symmetric of size 3"),
        ("Basis matrix", "Gram matrix", "must follow one basis"),
        ("Basis matrix:", "Basis denominator: 2", "gives the scale 2"),
        ("[ 2 -1]", "denominator 2\n[ 2 -1]", "gives the scale 2"),
        ("[0 3]", "[0 0.3]", "--exact"),
    ],
)
def test_an_inner_product_that_does_not_fit(old, new, message):
    with pytest.raises(InputError, match=message):
        read(SAGE_LATTICE.replace(old, new), gram=True)


def test_pairs_are_complex_numbers_or_vectors_as_the_ring_says():
    pairs = "(1,2) (0,0)\n(0,1) (3,0)"
    assert read(pairs, ring="gaussian") == [[1 + 2j, 0], [1j, 3]]
    assert read(pairs, ring="integers") == [[1, 2], [0, 0], [0, 1], [3, 0]]
    assert read(pairs, rows=2) == [[[1, 2], [0, 0]], [[0, 1], [3, 0]]]
    fortran = " (1.0D+00,-2.5D-01)  (+2e1,+3)\n (0,0)  (-1,-1)"
    assert read(fortran, ring="eisenstein") == [[1 - 0.25j, 20 + 3j], [0, -1 - 1j]]
    for vectors in ("(1,2) (0,3)", "(1,2)\n(0,3)"):
        assert read(vectors) == read(vectors, ring="gaussian") == [[1, 2], [0, 3]]
    assert len(read("[\n(1,2), (0,0),\n(0,1), (3,0)\n]")) == 4


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("array unsigned-integer general\n2 2\n4\n1\n3\n5", [[4, 3], [1, 5]]),
        ("coordinate pattern general\n2 2 3\n1 1\n2 1\n2 2", [[1, 0], [1, 1]]),
        ("coordinate pattern symmetric\n2 2 2\n1 1\n2 1", [[1, 1], [1, 0]]),
        ("array complex general\n1 2\n1.5D+00 -2.5d-01\n1D1 +2.0D0", [[1.5 - 0.25j, 10 + 2j]]),
    ],
    ids=short,
)
def test_the_other_fields_of_matrix_market(text, matrix):
    assert read(f"%%MatrixMarket matrix {text}") == matrix


@pytest.mark.parametrize(
    "entry", ["0.1" + "0" * 37, "1." + "0" * 27 + " E-1", "0.1`50", "1.`20.*^-1", "0.1``30"]
)
def test_a_stated_precision_is_kept(entry):
    assert read(f"[{entry}, 0; 0, 2.5]") == [[F(1, 10), 0], [0, F(5, 2)]]
    assert "taken as written" in notes_of(f"[{entry}, 0; 0, 2.5]")


def test_the_precision_of_a_double_stays_a_double():
    assert read("0.1" + "0" * 37 + " 1") == [[F(1, 10), 1]]
    assert read("{{0.1`, 0.1`15.95, 1.000000000000000000e-1, 0.5`50}}") == [[0.1, 0.1, 0.1, 0.5]]


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("matrix", "symmetry"),
    [
        (WIDE, "general"),
        (np.transpose(WIDE) / 8, "general"),
        (GRAM, "symmetric"),
        ([[0, 2, -5], [-2, 0, 0], [5, 0, 0]], "skew-symmetric"),
        ([[1 - 2j, 0, 3j], [0.5, -1 + 1e-30j, 7]], "general"),
        ([[2, 1 - 3j], [1 + 3j, 7]], "hermitian"),
        ([[2j, 1 - 3j], [1 - 3j, 7]], "symmetric"),
    ],
)
def test_matrix_market_as_scipy_writes_it(form, matrix, symmetry):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, form(np.array(matrix)), symmetry=symmetry)
    assert read(stream.getvalue().decode()) == np.array(matrix).tolist()


def test_matrix_market_keeps_large_integers_and_has_a_limit():
    banner = "%%MatrixMarket matrix coordinate integer general\n"
    assert read(f"{banner}1 2 1\n1 2 {3**90}") == [[0, 3**90]]
    with pytest.raises(LimitError):
        read(f"{banner}100000 100000 0")
