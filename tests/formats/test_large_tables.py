"""A large table takes a quicker route, which must give what the general reader gives."""

import io
import tracemalloc

import numpy as np
import pytest

from selbergvol.errors import InputError
from selbergvol.formats import FORMATS, _large, _read, _write, read_basis, write_basis

RANDOM = np.random.default_rng(0)
DOUBLES = RANDOM.normal(size=(120, 2)) * 10.0 ** RANDOM.integers(-6, 6, size=(120, 2))
INTEGERS = RANDOM.integers(-9, 9, size=(120, 2))


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(_large, "_HEAD_BYTES", 100)
    monkeypatch.setattr(_large, "_BLOCK_BYTES", 150)


def lines(array, separator=","):
    return [separator.join(map(repr, row)) for row in array.tolist()]


def outcome(text, **options):
    notes = []
    try:
        array = read_basis(io.BytesIO(text.encode()), on_note=notes.append, **options)
    except InputError as error:
        return str(error)
    return array.dtype, array.tolist(), notes


def in_pairs(rows, gap):
    return gap.join(map("\n".join, zip(rows[::2], rows[1::2], strict=True)))


@pytest.mark.parametrize("array", [DOUBLES, INTEGERS], ids=["doubles", "integers"])
@pytest.mark.parametrize(
    "layout",
    [
        lambda a: in_pairs(lines(a), "\n\n"),
        lambda a: "\ufeff" + in_pairs(lines(a, ", "), "\n\n").replace("\n", " \r\n"),
        lambda a: "Länge\n" + in_pairs(lines(a, "  "), "\n# next\n") + "\n\n",
        lambda a: "# 60 x 2 x 2 batch\n" + "\n".join(lines(a, "\t")),
        lambda a: "m11;m12;m21;m22\n" + "\n".join(lines(a.reshape(-1, 4), ";")),
        lambda a: (
            ",m11,m12,m21,m22\n"
            + "\n".join(f"{i},{line}" for i, line in enumerate(lines(a.reshape(-1, 4))))
        ),
    ],
)
def test_plain_tables_are_never_read_whole(monkeypatch, array, layout):
    monkeypatch.setattr(_read, "_matrix", None)
    kind, values, _ = outcome(layout(array))
    assert values == array.reshape(-1, 2, 2).tolist()
    assert kind == (float if array is DOUBLES else object)


ODD = (
    "0.5 1e3 1e22 1e400 1e-400 1e-310 0e-400 1/3 2j 007 nan x 1.2.3 1-2 #N/A 1_0 1.234 1,5 "
    f"9007199254740993 -9223372036854775808 {3**50} 0.{'0' * 30}1 0.1{'0' * 37} 0.{'3' * 21}"
).split()


@pytest.mark.parametrize("array", [DOUBLES, INTEGERS], ids=["doubles", "integers"])
@pytest.mark.parametrize("separator", ", ;")
def test_an_odd_entry_far_down_has_its_usual_effect(monkeypatch, array, separator):
    rows = lines(array, separator)
    texts = [
        "\n".join([*rows[:90], f"3{separator}{entry}", *rows[91:]])
        for entry in [*ODD, "", f"4{separator}5", "1 + 2i", "1\n# 2 x 2 x 2 batch"]
    ]
    jobs = [(text, False) for text in texts] + [(text, True) for text in texts[:2]]
    quick = [outcome(text, rows=2, exact=exact) for text, exact in jobs]
    monkeypatch.setattr(_read, "read_large", lambda *_: None)
    assert quick == [outcome(text, rows=2, exact=exact) for text, exact in jobs]


def test_the_line_of_a_short_basis_is_named():
    rows = in_pairs(lines(DOUBLES), "\n\n").split("\n")
    assert "line 151: the basis that starts here has 1" in outcome(
        "\n".join(rows[:151] + rows[152:])
    )


def test_the_text_is_not_held_in_memory(monkeypatch, tmp_path):
    monkeypatch.setattr(_large, "_BLOCK_BYTES", 2**13)
    monkeypatch.setattr(_write, "_ENTRIES_PER_PIECE", 2**9)
    batch = RANDOM.normal(size=(4000, 3, 3))
    tracemalloc.start()
    try:
        write_basis(batch, tmp_path / "b.csv")
        back = read_basis(tmp_path / "b.csv")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.array_equal(back, batch)
    assert peak < 4 * batch.nbytes


@pytest.mark.parametrize("format", sorted(set(FORMATS) - {"npz"}))
@pytest.mark.parametrize("shape", [(-1, 2, 2), (6, -1, 1, 2)])
def test_the_pieces_of_a_batch_leave_no_seam(monkeypatch, format, shape):
    whole, pieces = io.BytesIO(), io.BytesIO()
    write_basis(INTEGERS.reshape(shape).tolist(), whole, format)
    monkeypatch.setattr(_write, "_ENTRIES_PER_PIECE", 9)
    write_basis(INTEGERS.reshape(shape), pieces, format)
    assert pieces.getvalue() == whole.getvalue()
