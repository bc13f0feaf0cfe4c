"""One validator for each kind of plain argument. Real numbers are in `reals`."""

from __future__ import annotations

import operator
import sys
from collections.abc import Sequence
from decimal import Decimal
from numbers import Number
from typing import Any, Literal

from selbergvol.errors import InputError, InputTypeError, LimitError

Norm = Literal["operator", "frobenius", "two-sided"]
CountingNorm = Norm | Literal["max"]

MAX_DIGITS = 100_000
_MAX_WORKERS = 100_000

_NORMS: dict[str, CountingNorm] = {
    "operator": "operator",
    "op": "operator",
    "frobenius": "frobenius",
    "fro": "frobenius",
    "two-sided": "two-sided",
    "max": "max",
}


def shown(value: object, width: int = 40) -> str:
    """Return `value` as it should appear in an error message: short, and on one line."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"{Decimal(value):.3e}"
    try:
        text = " ".join((repr(value) if isinstance(value, str) else str(value)).split())
    except ValueError:  # Python refuses to print very long integers.
        return "a very long number"
    return text if len(text) <= width else text[: width - 3] + "..."


def check_integer(
    value: Any, name: str, *, minimum: int = 0, maximum: int | None = None, context: str = ""
) -> int:
    """Return `value` as an int within the bounds; `context` says what `maximum` is a limit of."""
    if isinstance(value, bool):
        raise InputTypeError(f"{name} must be an integer, not {value}")
    try:
        number = operator.index(value)
    except TypeError:
        is_number = isinstance(value, Number) or getattr(value, "is_number", False)
        error = _NotAnIntegerError if is_number else InputTypeError
        raise error(f"{name} must be an integer, not {shown(value)}") from None
    if number < minimum:
        raise InputError(f"{name} must be at least {minimum}, not {shown(number)}")
    if maximum is not None and number > maximum:
        where = f" {context}" if context else ""
        raise LimitError(f"{name} = {shown(number)} is past the limit of {maximum}{where}")
    return number


class _NotAnIntegerError(InputError, InputTypeError):
    """A number such as 2.5 where an integer is due: both a bad value and a bad type."""


def check_dimension(
    n: Any, *, minimum: int = 1, maximum: int | None = None, context: str = ""
) -> int:
    """Return the matrix size N as an int."""
    return check_integer(n, "N", minimum=minimum, maximum=maximum, context=context)


def check_digits(digits: Any, maximum: int = MAX_DIGITS, context: str = "") -> int:
    """Return a count of decimal digits as an int."""
    return check_integer(digits, "digits", minimum=1, maximum=maximum, context=context)


def check_size(size: Any) -> int | None:
    """Return a number of draws; None stands for one draw with no batch axis."""
    return None if size is None else check_integer(size, "size")


def check_workers(workers: Any) -> int | None:
    """Return a number of threads; None stands for every core."""
    if workers is None:
        return None
    return check_integer(workers, "workers", minimum=1, maximum=_MAX_WORKERS)


def check_flag(value: Any, name: str) -> bool:
    """Return an option that must be True or False."""
    numpy = sys.modules.get("numpy")  # A symbolic query does not load it.
    if not (isinstance(value, bool) or (numpy is not None and isinstance(value, numpy.bool_))):
        raise InputTypeError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def check_choice(value: Any, name: str, choices: Sequence[str]) -> str:
    """Return the one of `choices` that `value` names, in any letter case."""
    listed = ", ".join(repr(choice) for choice in choices)
    if not isinstance(value, str):
        raise InputTypeError(f"{name} must be one of {listed}, not {shown(value)}")
    if value.lower() not in choices:
        raise InputError(f"{name} must be one of {listed}, not {shown(value)}")
    return value.lower()


def check_norm(norm: Any) -> Norm:
    """Return the full lower-case name of a norm whose balls have a known volume."""
    name = check_counting_norm(norm, listed=("operator", "frobenius", "two-sided"))
    if name == "max":
        raise InputError(
            "the max norm has no volume formula, and so no prediction, law or Haar sample; "
            "it serves counting.count, matrices and sample (selbergvol count, sample --integer)"
        )
    return name


def check_counting_norm(
    norm: Any, listed: Sequence[str] = ("operator", "frobenius", "two-sided", "max")
) -> CountingNorm:
    """Return the full lower-case name of a norm; the error for an unknown one offers `listed`."""
    if isinstance(norm, str | Number) and norm in (2, "2"):
        raise InputError(
            "norm 2 is ambiguous: it is the operator norm in NumPy and the Frobenius norm "
            "in the paper; say 'operator' or 'frobenius'"
        )
    if isinstance(norm, str) and norm.lower() in _NORMS:
        return _NORMS[norm.lower()]
    return _NORMS[check_choice(norm, "norm", listed)]
