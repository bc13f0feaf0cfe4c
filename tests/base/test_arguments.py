from decimal import Decimal

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from selbergvol._base.arguments import check_dimension, check_norm
from selbergvol._base.files import atomic_writer
from selbergvol._engine.expressions.reals import exact_radius
from selbergvol._engine.expressions.signs import sign_of
from selbergvol.errors import InputError, LimitError, SelbergvolError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", sp.Rational(1, 10)),
        ("1E6", 10**6),
        ("3/2/3", sp.S.Half),
        ("2^3^2", 512),
        ("5 - 2**2", 1),
        ("-2^2 + 5", 1),
        ("2^-1", sp.S.Half),
        ("(1 + sqrt(5))/2", (1 + sp.sqrt(5)) / 2),
        ("2*pi", 2 * sp.pi),
        ("1." + "0" * 5000 + "1", 1 + sp.Rational(1, 10**5001)),
    ],
    ids=range(10),
)
def test_text_is_exact(text, value):
    assert exact_radius(text) == value


@pytest.mark.parametrize(
    "value",
    [
        *(
            "",
            "nan",
            "inf",
            "1/0",
            "2j",
            "sqrt(-1)",
            "1,5",
            "1 5",
            "(2",
            "2^pi",
            "R",
            "1 - sqrt(2)",
        ),
        *(-1, 1j, np.nan, Decimal("NaN"), mp.inf, mp.mpc(1, 1), sp.oo, sp.I, sp.nan),
    ],
)
def test_bad_radii(value):
    with pytest.raises(InputError):
        exact_radius(value)


@pytest.mark.parametrize(
    "value",
    [
        "1e10001",
        "1e-99999999999999999999",
        "9^9^9",
        "(" * 500,
        Decimal("1e999999999"),
        mp.mpf("1e99999"),
    ],
    ids=range(6),
)
def test_huge_radii_are_refused(value):
    with pytest.raises(LimitError):
        exact_radius(value)


def test_text_is_never_run(tmp_path):
    with pytest.raises(InputError):
        exact_radius(f"open({str(tmp_path / 'made')!r}, 'w')")
    assert not list(tmp_path.iterdir())


@given(st.lists(st.sampled_from([*"0129.e+-*/^() ", "sqrt(", "pi"]), max_size=12).map("".join))
def test_any_text_gives_a_radius_or_our_error(text):
    try:
        radius = exact_radius(text)
    except SelbergvolError:
        return
    assert radius >= 0


def test_norms_and_sizes():
    assert [*map(check_norm, ["OP", "Fro", "Two-Sided"])] == ["operator", "frobenius", "two-sided"]
    assert check_dimension(np.int8(3)) == check_dimension(sp.Integer(3)) == 3
    for norm in (2, "2", 2.0):
        with pytest.raises(ValueError, match="ambiguous"):
            check_norm(norm)
    with pytest.raises(ValueError, match="integer"):
        check_dimension(2.5)
    for size in ("3", None, True):
        with pytest.raises(TypeError, match="integer"):
            check_dimension(size)


def test_an_interrupted_write_loses_nothing(tmp_path):
    def write_and_stop():
        with atomic_writer(path) as stream:
            stream.write(b"half")
            raise KeyboardInterrupt

    path = tmp_path / "file"
    path.write_text("whole")
    with pytest.raises(KeyboardInterrupt):
        write_and_stop()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["whole"]


def test_signs_are_proved_for_tiny_numbers_and_hidden_zeros():
    root, same = sp.sqrt(2 + sp.sqrt(3)), (1 + sp.sqrt(3)) / sp.sqrt(2)
    tiny = sp.Rational(1, 10**400)
    assert [sign_of(root - same + shift) for shift in (-tiny, 0, tiny)] == [-1, 0, 1]
