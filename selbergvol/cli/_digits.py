"""Decimal text for the values that commands print."""

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any

import typer

Digits = Annotated[
    int | None,
    typer.Option("--digits", metavar="D", help="Significant digits of each value [default: 15]."),
]
AsLatex = Annotated[bool, typer.Option("--latex", help="Print formulas as LaTeX.")]

DEFAULT_DIGITS = 15
GUARD_DIGITS = 20


def with_guard_digits(evaluate: Callable[..., Any], digits: int, limit: int) -> Any:
    """Call `evaluate` for more digits than are printed, so that the last is rounded rightly."""
    return evaluate(digits=digits if digits < 1 else max(digits, min(digits + GUARD_DIGITS, limit)))


def decimal_text(value: Any, digits: int) -> str:
    """Return an mpmath number rounded to `digits` significant digits, trailing zeros and all."""
    if not value:
        return "0"
    from selbergvol._engine.numbers.proved_numbers import decimal_digits

    sign, text, first = decimal_digits(value, digits)
    number = Decimal(f"{sign}{text}e{first - digits + 1}")
    return f"{number:f}" if -5 < first < digits else f"{number:e}"
