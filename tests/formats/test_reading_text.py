import io
import math
import re
from fractions import Fraction as F

import numpy as np
import pytest
from sweeps import slow

from selbergvol.errors import InputError, InputTypeError, LimitError
from selbergvol.formats import read_basis

DECIMALS = [[1.5, -2.0], [0.25, 1500.0]]
EXACT = [[1, F(-1, 3)], [0, 10**30 + 1]]
BIG = str(10**30 + 1)


def read(text, **options):
    return read_basis(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


def notes_of(text, **options):
    notes = []
    read(text, on_note=notes.append, **options)
    return "\n".join(notes)


DECIMAL_FILES = [
    "1.5 -2\n0.25 1500",
    "# a cell\n\n 1.5\t -2.0  # first\n\n  .25   1.5e3\n\n",
    "% MATLAB\n1.5 -2;\n0.25 1500;\n",
    "1.5D+00 -2.0d0\n2.5D-01 1.5*^3\n",
    "1.5 \N{MINUS SIGN}2\n0.25 1.5\N{MULTIPLICATION SIGN}10^3\n",
    "1.5 \N{EN DASH}2\n0.25\xa0+1500.\n",
    "1.5,-2\n0.25,1500\n",
    "1.5, -2,\n0.25, 1500,\n",
    '"x","y"\n"1.5","-2"\n"0.25","1,500.0"\n',
    "2024-01-05\n2D lattice\n1.5 -2\n0.25 1500\n",
    "Table 1\n1.5 -2\n0.25 1500\n",
    "Cell of 2024-01-05, run 3\n,\nx [m],y [m]\n1.5,-2\n,\n0.25,1500\n",
    "sep=;\nx;y\n1,5;-2\n0,25;1500\n",
    "1,5;-2;\n0,25;1.500,0;\n",
    "1,5;-2\n0,25;1 500\n",
    "1.5;-2\n0.25;1'500\n",
    "1,5 -2\n0,25 1500\n",
    "1,5\t-2\n0,25\t1500\n",
    '"1,5",-2\n"0,25",1500\n',
    "1.5\t\t-2\n0.25\t\t1500\n",
    ",1.5,-2\n,0.25,1500\n",
    "0,1\n1.5,-2.0\n0.25,1500.0\n",
    ",0,1\n0,1.5,-2.0\n1,0.25,1500.0\n",
    '"","V1","V2"\n"1",1.5,-2\n"2",0.25,1500\n',
    '"V1" "V2"\n"1" 1.5 -2\n"2" 0.25 1500\n',
    "id,x,y\n1,1.5,-2\n2,0.25,1500\n",
    "a = 1.5 -2\nb = 0.25 1500\n",
    "name,x,y\nv1,1.5,-2\nv2,0.25,1500\n",
    "| x | y |\n|---|---|\n| 1.5 | -2 |\n| 0.25 | 1500 |\n",
    "x,y,state\n1.5,-2,checked\n0.25,1500,new\n",
    "```csv\n1.5,-2\n0.25,1500\n```\n",
    '```json\n// a cell\n{"a,]": 1, "basis": [[1.5, -2], [0.25, 1500],],}\n```',
    "[[1.5, -2], [0.25, 1.5e3]]",
    '{"name": "cell", "basis": [["1.5", "\\u22122"], [0.25, 1500]]}',
    '{"lattice": {"matrix": [[1.5, -2], [0.25, 1500]], "a": 2.5}}',
    "[[ 1.5e+00 -2.0e+00]\n [ 2.5e-01  1.5e+03]]",
    "import numpy as np\nB = np.array([[1.5, -2.],  # a\n  [.25, 1_500],], dtype=np.float64)\n",
    "[array([1.5, -2. ]), array([np.float64(0.25), 1500])]",
    "((1.5, -2), (0.25, 1500))",
    "(* a {cell} *)\nOut[3]= {{1.5`, -2.`16.}, {0.2\\\n5, 1.5`*^3}} // MatrixForm",
    "\\\\ GP\n%1 = [1.5, -2; 2.5000000000000000000000000000000000000 E-1, 1.5 E3];",
    "%1 = \n[1.5 -2]\n\n[2.5 E-1 1500]\n\n",
    "[1.5 -2; 0.25 1500]",
]


@pytest.mark.parametrize("text", DECIMAL_FILES)
def test_every_spelling_of_a_decimal_basis(text):
    basis = read(text)
    assert basis.dtype == np.float64
    assert basis.tolist() == DECIMALS


@pytest.mark.parametrize(
    "text",
    [
        f"1 -1/3\n0 {BIG}",
        f"1, -2 / 6\n0, {BIG}",
        f"[[1 -1/3 ]\n[0 {BIG} ]\n]",
        f"[ 1 -1/3 ]\n[ 0 {BIG} ]",
        f'[[1, "-1/3"], [0, {BIG}]]',
        f"[[1, Fraction(-1, 3)], [0, {BIG}]]",
        f"Matrix([\n[1, -1/3],\n[0, {BIG}]])",
        f"matrix(QQ, [[1, -1/3], [0, {BIG}]])",
        f"{{{{1, -(1/3)}}, {{0, {BIG[:9]}\\\n{BIG[9:]}}}}}",
        "Mat([1, -1/3; 0, 10^30 + 1])",
        f"1.0 -1/3\n0.0 {BIG}",
    ],
)
def test_integers_and_fractions_stay_exact(text):
    basis = read(text).tolist()
    assert basis == EXACT
    assert [type(entry) for row in basis for entry in row] == [int, F, int, int]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, ending):
    text = "Länge in Å\n1.5 \N{EN DASH}2\n0.25 1500\n# 2\n1 0\n0 1\n".replace("\n", ending)
    assert read(text.encode(encoding)).tolist() == [DECIMALS, [[1, 0], [0, 1]]]


@pytest.mark.parametrize(
    ("entry", "value"),
    [
        ("9007199254740993", 2**53 + 1),
        ("1e400", 10**400),
        ("1e-400", F(1, 10**400)),
        ("1e-2000", F(1, 10**2000)),
        ("1.000000000000000000000001", 1 + F(1, 10**24)),
        slow("1" + "0" * 5000, 10**5000, id="5001 digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_no_double_holds_makes_the_basis_exact(entry, value):
    text = f"{entry} 0\n0 0.1"
    assert read(text).tolist() == [[value, 0], [0, F(1, 10)]]
    assert "taken as written" in notes_of(text)


def test_decimals_are_exact_on_request():
    assert read("0.1 0\n0 1e-3", exact=True).tolist() == [[F(1, 10), 0], [0, F(1, 1000)]]


@pytest.mark.parametrize(
    "text",
    ["{{1, 0}, {1/2, Sqrt[3]/2}}", "1 0\n1/2 sqrt(3)/2", "[(1, 0), (0.5, (np.sqrt(12))/4)]"],
)
def test_roots_are_rounded_with_a_note(text):
    assert read(text).tolist() == [[1, 0], [0.5, math.sqrt(3) / 2]]
    assert "irrational" in notes_of(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("# nothing\n", "no numbers"),
        ("[[]]", "no numbers"),
        ("x,y,z", "no numbers"),
        ("x,y,z\n1,0,\n0,1,", "line 1: the column 'z' has no entries"),
        ("x,y,length\n1,0,1\n0,2,2", "line 1: the column 'length' seems not to be a coordinate"),
        ("a b c alpha beta gamma\n3 3 5 90 90 120", "line 1: the column 'alpha'"),
        ("1 0 0\n0 1\n0 0 1", "line 2: this row has length 2"),
        ("2 3\n1 0 0\n0 1 0", "--skip 1"),
        ("1 O 0\n0 1 0\n0 0 1", "line 1: 'O' is not"),
        ("l 0 0\n0 1 0\n0 0 1", "line 1: 'l' is not"),
        ("l O 0\n0 1 0\n0 0 1", "line 1: 'l O 0' may be a title or a damaged row"),
        ("l 0\n0 1", "line 1"),
        ("nan nan\n0 1", "line 1: 'nan' is not a finite"),
        ("NA,NA\n0,1", "line 1: 'NA' is not"),
        ("#N/A,0\n0,1", "line 1: '#N/A' is not"),
        ("1,0,#DIV/0!\n0,1,#DIV/0!", "line 1: '#DIV/0!' is not"),
        ("1 1.#INF\n0 1", "line 1: '#INF' is not"),
        ("1,,0\n0,1,0\n0,0,1", "line 1: an entry is missing"),
        ("1,,0\n0,,1", "line 1: an entry is missing"),
        ("1\t\t0\n\t1\t1", "line 1: an entry is missing"),
        ("1.0-2.0 0\n0 1", "line 1: '1.0-2.0' is not"),
        ("1.5-100 0\n0 1", "line 1: '1.5-100' is not"),
        ("1 10³\n0 1", "line 1: '10³' is not"),
        ("1 50%\n0 1", "line 1: '50%' is not"),
        ("1 1/0\n0 1", "line 1: '1/0' divides by zero"),
        ("1 0\n0 1\nend of file", "line 3: 'end of file' is not a row"),
        ("1,234;0\n0;1", "line 1: '1,234' may have decimals or thousands"),
        ("1;0\n0;1.234", "line 2: '1.234' may have decimals or thousands"),
        ("0,5;0\n0;1.234", "line 2: '1.234' may have decimals or thousands"),
        ("0.5 0\n0 1,234", "line 2: '1,234' may have decimals or thousands"),
        ("0,5;0\n0;1.5", "line 2: '1.5' is not a number if the decimal mark is ','"),
        ("1,000,0\n0,2,000", "line 1: '1,000' may be one number or two"),
        ("1\xa0234 0\n0 1\xa0234", "line 1: '1 234' may be one number or two"),
        ("1,5, 0,5\n0,5, 2,5", "line 1: commas seem to mark decimals"),
        ("1,2;3,4", "line 1 is one vector with decimal commas, or a matrix"),
        ("0,1,2\n1.0,0.0,0.0\n0.0,1.0,0.0", "line 1 may be column numbers"),
        ("1 1.0 0.0\n2 0.0 1.0", "line 1: the first column may be row numbers"),
        ("[[1, 2],\n [3]]", "line 2: this list has length 1"),
        ("[[1, 2],\n [3, 4]", "line 1: '[' is never closed"),
        ("[[1, 2],\n [3, 4}]", "line 2: '}' closes nothing"),
        ("[[1, 2],\n [3, null]]", "line 2: 'null' is not"),
        ("[[1, 2],\n [3, NaN]]", "line 2: 'NaN' is not a finite"),
        ("[[1,000, 2], [3,000, 4]]", "line 1: '000' seems to follow a thousands mark"),
        ("1 missing\n0 1", "line 1: '1 missing' may be a title or a damaged row"),
        ("[[1,, 2], [3, 4]]", "an entry is missing"),
        ("[[1,5 2,5] [3,5 4,5]]", "'5 2' is not a number"),
        ("[[1 2 ... 3]\n [4 5 ... 6]]", "'...' is not a number"),
        ("[[1 0][0 1]]\n[5 5]", "line 2: the vector after the basis is a target"),
        ("[1 2\n 3]", "line 2: this list has length 1"),
        ("[1, 2,\n 3, 4]", "spans several lines"),
        ("[1, 2; 3, 4]~", "a transpose is not read"),
        ("[[1, 2], [3, 4]] / 2", "'/ 2' is outside the brackets"),
        ("0.5 *\n[[1, 2], [3, 4]]", "line 1"),
        ("Transpose[{{1, 2}, {3, 4}}]", "line 1"),
        ("Transpose[\n{{1, 2}, {3, 4}}]", "line"),
        ("l[1 0 0]\n[0 1 0]\n[0 0 1]", "line 1"),
        ("[[1, print(2)], [3, 4]]", "line 1"),
        ("[" * 5000, "nested too deeply"),
        ('{"a": [[1]], "b": [[2]]}', "say with --key"),
        ('{"basis": [[1]], "basis": [[2]]}', "occurs twice"),
        ('{"basis": [[1, 2],\n [3, 4]', "line 2: not valid JSON"),
        ('{"basis": [[1, 2], [3, true]]}', "at [1][1]: 'true' is not"),
        ('{"gram": [[2, 1], [1, 2]]}', "say --gram"),
        ('{"vectors": "columns", "basis": [[1, 2], [3, 4]]}', "say --columns"),
        (b"\x1f\x8b\x08\x00\x01\x02\x03\x04\x05\x06\x07\x08", "binary file"),
        ("1 0\n0 1".encode("utf-16")[:-1], "damaged UTF-16"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_damaged_or_ambiguous_text_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1,234;0\n0;1", {"decimal": "comma"}, [[1.234, 0], [0, 1]]),
        ("1,234;0\n0;1", {"decimal": "point"}, [[1234, 0], [0, 1]]),
        ("1.234;0\n0;1", {"decimal": "comma"}, [[1234, 0], [0, 1]]),
        ("1.234\t0\n0\t1", {}, [[1.234, 0], [0, 1]]),
        ("2 3\n1 0 0\n0 1 0", {"skip": 1}, [[1, 0, 0], [0, 1, 0]]),
        ("0,1,2\n1.0,0.0,0.0", {"skip": 0}, [[0, 1, 2], [1, 0, 0]]),
        ("0,1\n1,0", {}, [[0, 1], [1, 0]]),
        ("1 1.0 0.0\n2 0.0 1.0", {"skip": 0}, [[1, 1, 0], [2, 0, 1]]),
        ('{"a": [[1]], "b": [[2]]}', {"key": "b"}, [[2]]),
        ('{"gram": [[2]], "transform": [[1]]}', {"gram": True}, [[2]]),
        ("[1, 2; 3, 4; 5, 6]", {"columns": True}, [[1, 3, 5], [2, 4, 6]]),
        ("1 2\n3 4\n5 6", {"columns": True}, [[1, 3, 5], [2, 4, 6]]),
        ("0,1\n0.5,0.25", {}, [[0, 1], [0.5, 0.25]]),
        ("[1; 2]", {"columns": True}, [[1, 2]]),
        ("Mat([1, 2])", {}, [[1, 2]]),
        ("Mat(5)", {}, [[5]]),
        ("[[1 2\n  3]\n [4 5\n  6]]", {}, [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_options_settle_what_is_ambiguous(text, options, expected):
    assert read(text, **options).tolist() == expected


A, B = [[1, 2], [3, 4]], [[5, 6], [7, 9]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("# cells\n#\n# 1\n1 2\n3 4\n# 2\n5 6\n7 9\n", {}),
        ("1 2\n3 4\n\n\n5 6\n7 9", {}),
        ("1 2\n\n3 4\n\n\n\n5 6\n\n7 9", {}),
        ("1 3\n2 4\n\n5 7\n6 9", {"columns": True}),
        ("1 2\n3 4\n5 6\n\n7 9", {"rows": 2}),
        ("m11,m12,m21,m22\n1,2,3,4\n5,6,7,9", {}),
        (",a_0_0,a_0_1,a_1_0,a_1_1\n0,1,2,3,4\n1,5,6,7,9", {}),
        ("[[1 2][3 4]]\n[[5 6][7 9]]", {}),
        ("[1 2]\n[3 4]\n\n[5 6]\n[7 9]", {}),
        ("[[1, 2; 3, 4], [5, 6; 7, 9]]", {}),
        ('{"cell": [[1, 2], [3, 4]]}\n{"cell": [[5, 6], [7, 9]]}', {}),
        ('[{"cell": [[1, 2], [3, 4]]}, {"cell": [[5, 6], [7, 9]]}]', {}),
    ],
)
def test_batches(text, options):
    assert read(text, **options).tolist() == [A, B]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 0 0 0\n0 1 0 0\n\n0 0 1 0\n0 0 0 1", {}, "--rows 4 for one basis, or --rows 2"),
        ("1 0\n0 1\n\n1 0\n0 1\n\n1 0", {}, "line 7: the basis that starts here has 1 rows"),
        ("1 0\n0 1\n\n1 0\n0 1\n\n1 0", {"columns": True}, "may start a new basis or not"),
        ("1 0\n0 1\n1 1", {"rows": 2}, "3 rows cannot be cut"),
        ("# 2 x 2 x 2 batch\n1 0\n0 1", {}, "does not fit the 2 rows"),
        ("m11,m21,m12,m22\n1,2,3,4", {}, "not row by row"),
        ("1 0\n0 1", {"key": "basis"}, "--key does not apply"),
        ("1 0\n0 sqrt(2)", {"exact": True}, "line 2: 'sqrt(2)' is irrational"),
        ("1 0\n0 1", {"decimal": "dot"}, "decimal must be one of"),
    ],
)
def test_refusals_that_depend_on_options(text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, **options)


@pytest.mark.parametrize("entry", ["1e999999999999", "9^9^9^9"])
def test_a_huge_exponent_is_refused_at_once(entry):
    with pytest.raises(LimitError, match="line 2"):
        read(f"1 0\n0 {entry}")


@pytest.mark.parametrize("text", ["[1, 2; 3, 4]", "Mat([1, 2])", "[1 2]\n\n[3 4]\n"])
def test_pari_syntax_brings_a_note_on_columns(text):
    assert "PARI/GP keeps basis vectors in columns" in notes_of(text)
    assert notes_of(text, columns=True) == ""


def test_whatever_is_dropped_is_noted_and_a_clean_file_has_no_note():
    assert "line 1 is skipped" in notes_of("x y\n1 0\n0 1")
    assert "order of the file: y, x" in notes_of("y x\n1 0\n0 2")
    assert "empty last column" in notes_of("1,0,\n0,2,")
    assert "labels" in notes_of("a 1 0\nb 0 1")
    assert "row numbers" in notes_of("id,x,y\n1,1,0\n2,0,1")
    assert notes_of("# x y\n1 0\n0 1") == notes_of("[[1 0]\n[0 1]]") == ""


def test_sources(tmp_path):
    path = tmp_path / "basis.npy"  # The content decides, not the name.
    path.write_text("1 2\n3 4")
    with path.open() as stream:
        assert read_basis(stream).tolist() == read_basis(str(path)).tolist() == A
    with pytest.raises(InputError, match=r"cannot read .*missing"):
        read_basis(tmp_path / "missing")
    with pytest.raises(InputTypeError):
        read_basis(A)
