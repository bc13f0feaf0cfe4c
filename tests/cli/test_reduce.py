import io
import itertools
import json
import math
import sys
from fractions import Fraction

import numpy as np
import pytest

from selbergvol.formats import read_basis
from selbergvol.formats._samples import SampleLayout, write_sample

# The face-centred cubic lattice has 6 pairs of squared length 2, then 3 pairs of 4.
FCC = np.array([[1, 5, 7], [0, 1, -4], [3, 15, 22]]) @ [[1, 1, 0], [1, 0, 1], [0, 1, 1]]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "input"
        path.write_text(str(content.tolist() if isinstance(content, np.ndarray) else content))
        return path

    return save


@pytest.fixture
def document(cli):
    def call(*arguments):
        code, out, _ = cli("reduce", *arguments, "--json")
        assert code == 0
        return json.loads(out)

    return call


def test_the_report(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("3 4\n0 13".encode("utf-16"))))
    code, out, err = cli("reduce", "-")
    head, *blocks = out.split("\n\n")
    parts = {block.split("\n")[0]: block.split("\n", 1)[1].split() for block in blocks}
    assert (code, err) == (0, "")
    assert head == "1 basis of 2 vectors in dimension 2, exact; method minkowski"
    # The shortest pairs are (3, 4) and (-6, 5), whose product is 2.
    assert parts["squared lengths"] == ["25", "61"]
    assert parts["lengths"] == ["5", "7.810249676"]
    assert abs(float(parts["cosines"][1])) == round(2 / math.sqrt(25 * 61), 10)
    basis, transform = (
        np.array(parts[name], dtype=int).reshape(2, 2)
        for name in ("reduced basis (rows)", "transform T (reduced = T * input)")
    )
    assert (transform @ [[3, 4], [0, 13]] == basis).all()


@pytest.mark.parametrize("method", ["auto", "Minkowski", "semaev", "lll"])
def test_methods(document, saved, method):
    result = document(saved(FCC), "--method", method)
    basis = np.array(result["basis"])
    assert result["squared_lengths"] == [2, 2, 2]
    assert (result["transform"] @ FCC == basis).all()
    assert result["cosines"] == (basis @ basis.T / 2).tolist()
    assert result["lengths"] == [math.sqrt(2)] * 3


def test_delta_reaches_lll(document, saved):
    path = saved([[10, 0], [0, 8]])
    assert document(path, "-m", "lll", "--delta", 0.5)["lengths"] == [10, 8]
    assert document(path, "-m", "lll")["lengths"] == [8, 10]


def test_auto_says_when_it_turns_to_lll(cli, saved):
    _, out, err = cli("reduce", saved(np.eye(9, dtype=int)))
    assert "method lll" in out
    assert "need not be the shortest" in err


def test_columns_hold_for_the_output_too(cli, document, saved):
    path = saved("[1, 10; 0, 1; 0, 2]")
    result = document(path, "--columns")
    assert result["squared_lengths"] == [1, 5]
    assert (np.array([[1, 10], [0, 1], [0, 2]]) @ result["transform"] == result["basis"]).all()
    written = cli("reduce", path, "--columns", "--format", "pari").out
    assert read_basis(io.StringIO(written)).tolist() == result["basis"]
    assert "PARI/GP keeps" in cli("reduce", saved("[1, 10; 0, 1]")).err


@pytest.mark.parametrize("scale", [1, 0.25])
def test_gram(document, saved, tmp_path, scale):
    gram = FCC @ FCC.T * scale
    result = document(saved(gram), "--gram", "--minima", "-o", tmp_path / "out.npz")
    transform = np.array(result["transform"])
    assert (transform @ gram @ transform.T == result["gram"]).all()
    assert result["lengths"] == result["minima"] == [math.sqrt(2 * scale)] * 3
    assert np.allclose(result["cosines"], np.array(result["gram"]) / (2 * scale), atol=1e-15)
    assert read_basis(tmp_path / "out.npz", gram=True).tolist() == result["gram"]


def test_numbers_past_the_range_of_doubles(cli, document, saved):
    big = 10**400
    path = saved(f"{3 * big} {4 * big} 0\n{3 * big} {4 * big} 1/3")
    result = document(path)
    assert result["squared_lengths"] == ["1/9", str(25 * big**2)]
    assert result["lengths"] == [1 / 3, "5.0000000000000000e+400"]
    assert "0.3333333333  5.000000000e+400" in cli("reduce", path).out


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_doubles_whose_squares_are_out_of_range(document, saved, scale):
    result = document(saved(np.array([[3, 4], [0, 13]]) * scale))
    assert np.allclose(np.divide(result["lengths"], scale), [5, math.sqrt(61)], rtol=1e-14)
    assert abs(result["cosines"][0][1]) == pytest.approx(2 / math.sqrt(25 * 61), rel=1e-13, abs=0)


def test_cancellation_is_noted_and_exact_cures_it(cli, document, saved):
    path = saved("1 0\n1000000000000.1 0.1")
    assert "cancellation may leave as few as 2 digits" in cli("reduce", path).err
    assert document(path, "--exact")["squared_lengths"] == ["1/50", "1/2"]
    assert cli("reduce", saved("1 0\n10.1 0.1")).err == ""


@pytest.mark.parametrize("scale", [1, Fraction(1, 3), 0.5])
def test_shortest_vectors(document, saved, scale):
    given = FCC.astype(object) * scale
    result = document(saved(given), "-k", 9)
    vectors = np.vectorize(Fraction, otypes=[object])(np.array(result["shortest"], dtype=object))
    assert (np.array(result["coefficients"]) @ given == vectors).all()
    both_signs = {tuple(sign * row / Fraction(scale)) for row in vectors for sign in (1, -1)}
    cube = itertools.product(range(-2, 3), repeat=3)
    assert both_signs == {v for v in cube if np.dot(v, v) in (2, 4)}
    assert np.allclose(result["lengths"], np.sqrt([2] * 6 + [4] * 3) * float(scale), rtol=1e-15)


def test_shortest_vectors_of_a_gram_matrix(cli, document, saved):
    path = saved(FCC @ FCC.T)
    result = document(path, "--gram", "-k", 7)
    assert result["squared_lengths"] == [2] * 6 + [4]
    assert ((result["coefficients"] @ FCC) ** 2).sum(axis=1).tolist() == [2] * 6 + [4]
    table = cli("reduce", path, "--gram", "-k", 7).out.splitlines()[3:]
    assert [line.split()[:2] for line in table] == [["1.414213562", "2"]] * 6 + [["2", "4"]]


def test_a_batch(cli, document, saved, tmp_path):
    path = saved("# 1\n1 0\n7 2\n# 2\n3.0 0\n30 4\n")
    assert document(path, "-m", "lagrange-gauss")["lengths"] == [[1, 2], [3, 4]]
    assert document(path, "-k", 2)["lengths"] == [[1, 2], [3, 4]]
    assert "== index 1 ==" in cli("reduce", path).out
    code, out, err = cli("reduce", path, "-o", tmp_path / "out.npy")
    assert (code, out) == (0, "")
    assert "2 bases of 2 vectors" in err
    assert np.abs(np.load(tmp_path / "out.npy")).tolist() == [[[1, 0], [0, 2]], [[3, 0], [0, 4]]]


def test_its_own_json_can_be_read_again(document, saved):
    first = document(saved(FCC))
    assert document(saved(json.dumps(first)))["basis"] == first["basis"]


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".csv", ".json"])
@pytest.mark.parametrize("shape", [(1, 2, 2), (4, 2, 2), (5, 3, 3), (2, 11, 11)])
def test_sample_files_are_read_exactly(tmp_path, suffix, shape):
    matrices = np.random.default_rng(0).normal(size=shape)
    path = tmp_path / f"sample{suffix}"
    write_sample(path, SampleLayout("matrices", shape, {"n": shape[1], "R": "4"}), [matrices])
    assert read_basis(path).tolist() == matrices.tolist()


@pytest.mark.parametrize("suffix", [".npz", ".csv", ".json"])
def test_other_sample_files_are_refused(refused, tmp_path, suffix):
    path = tmp_path / f"sample{suffix}"
    for name in ("singular_values", "log_singular_values"):
        write_sample(path, SampleLayout(name, (2, 2), {}), [np.eye(2)])
        assert "singular values, not bases" in refused("reduce", path)
    write_sample(path, SampleLayout("matrices", (1, 2, 2), {"version": 2}), [np.eye(2)[None]])
    assert "version '2'" in refused("reduce", path)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1 0\n0 x", [], "line 2: 'x' is not a number"),
        ("1 2\n2 4", [], "dependent"),
        ("1 0\n0 1\n\n1 2\n2 4", [], "dependent"),
        ("1 0\n0 1\n1 0\n0 1", [], "say --columns; if they are 2 bases, say --rows 2"),
        ("1 0 0\n0 1 0", ["--columns"], "leave out --columns"),
        ("1 0 0\n0 1 0", ["--gram"], "square"),
        ("2 1\n0 2", ["--gram"], "symmetric"),
        ("1 0\n0 1", ["-m", "semaev"], "3 vectors"),
        ("1 0\n0 1", ["-m", "bkz"], "must be one of"),
        ("1 0\n0 1", ["--delta", 0.5], "needs --method lll"),
        ("1 0\n0 1", ["-k", 2, "-m", "lll"], "takes no --method"),
        ("1 0\n0 1", ["-k", 0], "--shortest"),
        ("1 0\n0 1", ["--json", "-f", "csv"], "both want standard output"),
        ("1 0\n0 1", ["--minima", "-f", "csv"], "belongs to the report"),
        ("1 0\n0 0.5", ["-f", "fplll"], "integers only"),
        ("1.5e308 1.5e308", [], "too long for a double"),
        ("1.5e308", ["-k", 2], "too long for a double"),
    ],
)
def test_refusals(refused, saved, content, options, message):
    assert message in refused("reduce", saved(content), *options)


def test_paths_that_cannot_be_used(refused, saved, tmp_path):
    assert "cannot read" in refused("reduce", tmp_path / "missing")
    assert "cannot read" in refused("reduce", tmp_path)
    assert "does not exist" in refused("reduce", saved(FCC), "-o", tmp_path / "no" / "out.txt")


@pytest.mark.parametrize("half", [0.5, 1])
def test_a_batch_that_is_written_in_parts(cli, refused, saved, monkeypatch, half):
    monkeypatch.setattr("selbergvol.reduction._parts._BASES_PER_PART", 2)
    bases = [[[half, 0], [k * half, k + 2]] for k in (1, 2, 3, 10**9 + 1, 5)]
    bases[3][1][1] = 2
    code, out, err = cli("reduce", saved(str(bases)), "-f", "json")
    assert (code, "5 bases" in err, "cancellation" in err) == (0, True, half == 0.5)
    assert np.abs(json.loads(out)).tolist() == [[[half, 0], [0, b[1][1]]] for b in bases]
    bases[3][1][1] = 0
    assert "index 3" in refused("reduce", saved(str(bases)), "-f", "json")


@pytest.mark.parametrize(
    "content", ["1+2j 0\n-1+8j 3", "[[1+2i, 0], [-1 + 8i, 3]]", "[1+2*I, 0; -1+8*I, 3]", None]
)
def test_complex_entries(content, saved, document, cli, tmp_path):
    """The second row is 3 + 2i times the first, plus (0, 3)."""
    np.save(tmp_path / "in.npy", [[1 + 2j, 0], [-1 + 8j, 3]])
    path = saved(content) if content else tmp_path / "in.npy"
    found = document(path)
    assert (found["ring"], found["method"], found["exact"]) == ("gaussian", "lagrange-gauss", False)
    assert found["basis"] == [["1+2j", "0+0j"], ["0+0j", "3+0j"]]
    assert found["transform"][1] == ["-3-2j", "1+0j"]
    assert found["lengths"] == pytest.approx([5**0.5, 3])
    assert "over Z[i]" in cli("reduce", path).out
    assert cli("reduce", path, "-m", "lll", "-o", tmp_path / "out.npy").code == 0
    assert np.load(tmp_path / "out.npy").tolist() == [[1 + 2j, 0], [0, 3]]


@pytest.mark.parametrize("ring", ["gaussian", "eisenstein"])
def test_complex_columns_and_their_gram_matrix(ring, saved, document):
    columns = np.array([[3 + 1j, 7 - 20j], [1 - 2j, 9j]])
    gram = columns.conj().T @ columns
    plain = document(saved(columns), "--columns", "--ring", ring)
    basis, transform = (np.array(plain[key], dtype=complex) for key in ("basis", "transform"))
    assert basis == pytest.approx(columns @ transform)
    cosine = abs(np.vdot(*basis.T)) / np.linalg.norm(basis, axis=0).prod()
    form = document(saved(gram), "--columns", "--gram", "--ring", ring)
    change = np.array(form["transform"], dtype=complex)
    assert np.array(form["gram"], dtype=complex) == pytest.approx(change.conj().T @ gram @ change)
    assert form["lengths"] == pytest.approx(plain["lengths"])
    assert [form["cosines"][0][1], plain["cosines"][0][1]] == pytest.approx([cosine] * 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-m minkowski", "lll and lagrange-gauss"),
        ("--ring integers", "must be real"),
        ("--ring hurwitz", "eisenstein"),
        *(
            (flag, "real lattices")
            for flag in ("-k 2", "--max-length 2", "--minima", "--generators")
        ),
    ],
)
def test_what_complex_entries_cannot_do(options, message, saved, refused):
    assert message in refused("reduce", saved("1 0\n1j 1"), *options.split())


@pytest.mark.parametrize("scale", [1, 0.5])
@pytest.mark.parametrize(
    "options", ["--gram", "--minima --columns", "-k 2", "--ring gaussian", "--generators"]
)
def test_a_batch_prints_the_same_in_parts_and_whole(cli, saved, monkeypatch, scale, options):
    matrices = [[[2, k], [k, k * k + 1]] for k in (1, 30, 2, 4, 500, 3)]
    signs = np.array([1, 1, -1, 1, 1, 1])[:, None, None]
    path = saved((scale * signs * matrices).reshape(3, 2, 2, 2))
    calls = [("reduce", path, *options.split(), *more) for more in ([], ["--json"], ["-f", "csv"])]
    whole = [cli(*call) for call in calls]
    assert whole[0].out.count("== index") == 6
    assert "== index 2, 1 ==" in whole[0].out
    assert whole[1].out == json.dumps(json.loads(whole[1].out), indent=2) + "\n"
    monkeypatch.setattr("selbergvol.reduction._parts._BASES_PER_PART", 2)
    monkeypatch.setattr("selbergvol.reduction._parts._ENTRIES_PER_SLICE", 1)
    assert [cli(*call) for call in calls] == whole


@pytest.mark.parametrize("suffix", ["csv", "json", "npy", "npz"])
@pytest.mark.parametrize("field", ["complex", "quaternion"])
def test_a_quaternion_sample_is_not_read_in_silence(cli, tmp_path, suffix, field):
    path, matrices = tmp_path / f"sample.{suffix}", np.array([np.diag([1j, -1j])] * 2)
    layout = SampleLayout("matrices", matrices.shape, {"field": field}, dtype="<c16")
    write_sample(path, layout, [matrices])
    code, _, err = cli("reduce", path)
    assert (code, "quaternion" in err) == (0, field == "quaternion")


def test_a_report_that_is_read_back_names_the_option_it_needs(cli, refused, saved):
    def report(*options):
        return saved(cli("reduce", saved("2 1\n1 2"), "--json", *options).out)

    assert "--ring eisenstein" in cli("reduce", report("--ring", "eisenstein")).err
    assert "say --gram" in refused("reduce", report("--gram"))


def test_a_binary_file_needs_no_standard_output(cli, saved, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    assert cli("reduce", saved("2 0\n2 3"), "-o", tmp_path / "out.npy").code == 0
    assert abs(np.load(tmp_path / "out.npy")).tolist() == [[2, 0], [0, 3]]


def test_a_target_after_the_basis(cli, document, saved):
    path = saved("[[9 0]\n[2 5]]\n[4 6]")
    assert cli("reduce", path).out.split()[-6:] == ["2.236067977", "5", "[2", "5]", "[0", "1]"]
    assert cli("reduce", path, "-f", "plain").out.split() == ["2", "5"]
    found = document(path)
    assert (found["closest"], found["coefficients"]) == ([2, 5], [0, 1])
    assert (found["squared_distance"], found["distance"]) == (5, math.sqrt(5))
    assert document(saved("[[9 0] [2 5]] [11 5]"))["distance"] == 0
    assert document(saved("[[4 0] [6 0] [0 9]] [3/4 8]"), "--generators")["closest"] == [0, 9]


@pytest.mark.parametrize("options", ["", "--exact", "--columns"])
@pytest.mark.parametrize("target", [[4.25, -7.5, 1.125], [-30, 11.75, 8]])
def test_the_closest_vector_against_a_search_of_a_box(document, saved, options, target):
    basis = np.array([[3, 1, -2], [7, 4, -3]])
    vectors = np.array(list(itertools.product(range(-40, 41), repeat=2))) @ basis
    squares = ((vectors - target) ** 2).sum(axis=1)
    matrix = basis.T if options == "--columns" else basis
    found = document(saved(f"{matrix.tolist()}\n{target}"), *options.split())
    assert found["closest"] == vectors[squares.argmin()].tolist()
    assert (found["coefficients"] @ basis).tolist() == found["closest"]
    assert found["distance"] == pytest.approx(math.sqrt(squares.min()), rel=1e-15, abs=0)
    assert found["exact"] == (options == "--exact")


def test_a_distance_that_rounding_spoils_brings_a_note(cli, saved):
    assert "cancellation" in cli("reduce", saved("[[1 0] [0 1]] [1000000000.1 0]")).err


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("[[9 0] [2 5]] [4 6 1]", "", "as many entries"),
        ("[[2 1] [1 2]] [4 6]", "--gram", "not a Gram matrix"),
        ("[[9 0] [2 5]] [4 6]", "-k 2", "closest vector"),
        ("[[9 0] [2 5]] [4 6]", "-m lll", "closest vector"),
        ("[[9 0] [2 5]] [4 6]", "--rows 1", "one basis"),
        ("[[9 0] [2 5]] [4j 6]", "", "real lattices"),
    ],
)
def test_a_target_that_cannot_be_answered(refused, saved, content, options, message):
    assert message in refused("reduce", saved(content), *options.split())


def test_a_sage_lattice_and_a_matrix_of_pairs(document, refused, saved):
    sage = saved("Basis matrix:\n[1 1]\n[0 3]\nInner product matrix:\n[ 2 -1]\n[-1  2]")
    assert document(sage)["squared_lengths"] == [2, 14]  # 2 x^2 + 6 x y + 18 y^2 at (-1, 1)
    pairs = saved("(1,2) (0,0)\n(0,1) (3,0)")
    assert "--ring gaussian" in refused("reduce", pairs, "--columns")
    assert document(pairs, "--ring", "gaussian")["lengths"] == pytest.approx([5**0.5, 10**0.5])
    assert document(pairs, "--generators")["squared_lengths"] == [1, 1]
