"""Parse the entries of a matrix into doubles, or into exact integers and fractions."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError
from selbergvol.formats import _complex
from selbergvol.formats._request import Request

# NumPy's savetxt spends 19 digits on a double. Anything longer was meant to be more precise.
DOUBLE_DIGITS = 20

_INTEGER = re.compile(r"[+-]?[0-9]+(?:_[0-9]+)*")
_FRACTION = re.compile(r"([+-]?[0-9]+) */ *([+-]?[0-9]+)")
_DECIMAL = re.compile(
    r"""(?P<mantissa>[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))
        (?P<precision>``?[0-9.]*)?
        (?:(?P<mark>[edq]|\ e|\ *\*\^|\ *[*x]\ *10\^)(?P<exponent>[+-]?[0-9]+))?""",
    re.VERBOSE | re.IGNORECASE,
)
# With no such sign, 1-2 is more likely two numbers run together, or a date, than a difference.
_FORMULA = re.compile(r"sqrt|(?<![a-z])pi\b|\^|\*\*|^-? ?\(.*/", re.IGNORECASE)
# Side by side, a number and a root multiply. 1/2sqrt(3) is left, since languages differ on it.
_PRODUCT = re.compile(
    r"(?:(?<![/^\d.])([\d.]+)|([\d.] +|\) *|pi +))"
    r"(?=sqrt|pi\b|[ij]\b)|(\) *)(?=[(\d])",
    re.IGNORECASE,
)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|indeterminate)", re.IGNORECASE)
_NOT_PLAIN = re.compile(r"[^0-9eE.+-]")


class Entry(NamedTuple):
    """A number, and whether it was written as a decimal or had to be rounded."""

    value: int | Fraction | float
    is_decimal: bool = False
    fits_double: bool = True
    imaginary: Entry | None = None


def to_array(cells: Sequence[str], place: Callable[[int], str], request: Request) -> NDArray[Any]:
    """Return the flat array of `cells`; ``place(i)`` tells the user where cell i is."""
    if not request.exact and request.scale == 1 and (doubles := plain_doubles(cells)) is not None:
        return doubles
    known: dict[str, Entry] = {}
    for index, cell in enumerate(cells):
        if cell not in known:
            try:
                known[cell] = _scaled(_entry(cell, request.exact), request.scale)
            except InputError as error:
                raise type(error)(f"{place(index)}: {error}") from None
    if any(entry.imaginary is not None for entry in known.values()):
        return _complex_array(cells, known, place, request)
    has_decimals = any(entry.is_decimal for entry in known.values())
    rounded = next((cell for cell, entry in known.items() if type(entry.value) is float), None)
    precise = next((cell for cell, entry in known.items() if not entry.fits_double), None)
    if rounded is not None:
        request.note(f"{shown(rounded)} is irrational, so every entry is rounded to a double")
        for cell, entry in known.items():
            if not _in_double_range(entry.value):
                raise InputError(f"{place(cells.index(cell))}: {shown(cell)} does not fit a double")
    elif request.exact or not has_decimals or precise is not None:
        if has_decimals and not request.exact:
            request.note(f"no double holds {shown(precise)}, so decimals are taken as written")
        return np.array([known[cell].value for cell in cells], dtype=object)
    return np.array([float(known[cell].value) for cell in cells])


def _complex_array(
    cells: Sequence[str], known: dict[str, Entry], place: Callable[[int], str], request: Request
) -> NDArray[np.complex128]:
    """Return complex doubles, refusing an integer that they would round."""
    if request.exact:
        raise InputError("complex entries are read as doubles, so --exact cannot be met")
    values, rounded = {}, None
    for cell, entry in known.items():
        imaginary = entry.imaginary or Entry(0)
        for part in (entry, imaginary):
            is_cut = not (part.fits_double or part.is_decimal) and not -(2**53) < part.value < 2**53
            if is_cut or not _in_double_range(part.value):
                raise InputError(
                    f"{place(cells.index(cell))}: {shown(cell)} does not fit a double, "
                    "and complex entries are read as doubles"
                )
            if not part.fits_double or type(part.value) is float:
                rounded = rounded or cell
        values[cell] = complex(entry.value, imaginary.value)
    if rounded:
        request.note(f"complex entries are read as doubles, so {shown(rounded)} is rounded")
    return np.array([values[cell] for cell in cells])


def simplest(value: Fraction) -> int | Fraction:
    """Return a whole fraction as an int."""
    return value.numerator if value.denominator == 1 else value


def plain_doubles(cells: Sequence[str]) -> NDArray[np.float64] | None:
    """Convert plain decimals at C speed; return None if an entry is not one, or is too long."""
    joined = "".join(cells)
    if "." not in joined or _NOT_PLAIN.search(joined):
        return None
    try:
        values = np.array([float(cell) for cell in cells])
    except ValueError:
        return None
    sizes = np.abs(values)
    lengths = np.fromiter(map(len, cells), dtype=np.int64)
    doubtful = (sizes >= 2.0**53) | (sizes < sys.float_info.min) | (lengths > DOUBLE_DIGITS)
    for cell in {cells[index] for index in np.flatnonzero(doubtful).tolist()}:
        mantissa = cell.lower().partition("e")[0]
        if not mantissa.strip("+-0."):
            continue
        if _INTEGER.fullmatch(cell) or not _is_normal(float(cell)):
            return None
        if _stated_digits(mantissa) > DOUBLE_DIGITS and not _entry(cell, False).fits_double:
            return None
    return values


def _stated_digits(mantissa: str) -> int:
    return len(mantissa.replace(".", "").lstrip("+-0"))


def _is_normal(value: float) -> bool:
    return sys.float_info.min <= abs(value) < math.inf


def _in_double_range(value: int | Fraction | float) -> bool:
    try:
        return not value or _is_normal(float(value))
    except OverflowError:
        return False


def _integer(text: str) -> int:
    return int(text) if len(text) < 600 else int(Decimal(text))  # int() refuses long text.


def _rational(value: Fraction | int) -> Entry:
    return Entry(value, fits_double=_in_double_range(value) and float(value) == value)


def _scaled(entry: Entry, scale: Fraction) -> Entry:
    if scale == 1:
        return entry
    value = entry.value * scale
    return Entry(
        value if isinstance(value, float) else simplest(value),
        entry.is_decimal,
        entry.fits_double and _in_double_range(value),
        entry.imaginary and _scaled(entry.imaginary, scale),
    )


def _entry(cell: str, exact: bool) -> Entry:
    if _INTEGER.fullmatch(cell):
        return _rational(_integer(cell))
    if match := _DECIMAL.fullmatch(cell):
        return _decimal(match)
    if match := _FRACTION.fullmatch(cell):
        if not _integer(match[2]):
            raise InputError(f"{shown(cell)} divides by zero")
        return _rational(simplest(Fraction(_integer(match[1]), _integer(match[2]))))
    if parts := _complex.parts(cell):
        return _entry(parts[0], exact)._replace(imaginary=_entry(parts[1], exact))
    if _complex.UNIT.search(cell):
        return _complex_formula(_PRODUCT.sub(r"\1\2\3*", cell))
    if _FORMULA.search(cell):
        return _formula(_PRODUCT.sub(r"\1\2\3*", cell), exact)
    if not cell:
        raise InputError("an entry is missing")
    kind = "a finite number" if _NOT_FINITE.fullmatch(cell) else "a number"
    raise InputError(f"{shown(cell)} is not {kind}")


def _decimal(match: re.Match[str]) -> Entry:
    mantissa, exponent = match["mantissa"], match["exponent"] or "0"
    if len(exponent.lstrip("+-0")) > 3:
        # SymPy is slow to load, and only such rare entries need it.
        from selbergvol._engine.numbers.number_text import parse_number

        number = parse_number(f"{mantissa}e{exponent}", shown(match[0]))
        value = simplest(Fraction(number.p, number.q))
    else:
        value = simplest(Fraction(Decimal(f"{mantissa}e{exponent}")))
    if "." not in mantissa and not match["precision"] and "^" in (match["mark"] or ""):
        return _rational(value)  # 2*^3 is an integer in Mathematica, as 2*10^3 is everywhere.
    fits = _stated_digits(mantissa.rstrip("0.")) <= DOUBLE_DIGITS and _in_double_range(value)
    if fits and value and _claims_precision(match):
        fits = float(value) == value
    return Entry(value, is_decimal=True, fits_double=fits)


def _claims_precision(match: re.Match[str]) -> bool:
    """Say whether zeros, or Mathematica's mark, state more digits than a double has."""
    mark = match["precision"] or ""
    digits = float(mark.lstrip("`").partition(".")[0] or 0)
    if mark.startswith("``"):  # This counts the digits after the point.
        digits += Decimal(match["mantissa"]).adjusted() + int(match["exponent"] or 0)
    return digits > 17 or _stated_digits(match["mantissa"]) > DOUBLE_DIGITS


def _complex_formula(cell: str) -> Entry:
    from selbergvol._engine.numbers.number_text import parse_number

    if re.search(r"[/^][\d.]+[ij]", cell, re.IGNORECASE):
        raise InputError(f"{shown(cell)} can be read in two ways; write * before the unit")
    number = parse_number(_complex.UNIT.sub("i", cell), "an entry", imaginary=True)
    real, imaginary = number.as_real_imag()
    if not (real.is_finite and imaginary.is_finite):
        raise InputError(f"{shown(cell)} is not a finite number")
    return _value(real, cell, False)._replace(imaginary=_value(imaginary, cell, False))


def _formula(cell: str, exact: bool) -> Entry:
    from selbergvol._engine.expressions.reals import exact_real

    return _value(exact_real(cell, "an entry"), cell, exact)


def _value(number: Any, cell: str, exact: bool) -> Entry:
    from selbergvol._engine.expressions.signs import sign_of

    if number.is_Rational:
        return _rational(simplest(Fraction(number.p, number.q)))
    if exact:
        raise InputError(f"{shown(cell)} is irrational, so --exact cannot be met")
    if sign_of(number) == 0:
        return Entry(0)
    value = float(number.evalf(30, maxn=20_000))
    if not _is_normal(value):
        raise InputError(f"{shown(cell)} does not fit a double")
    return Entry(value)
