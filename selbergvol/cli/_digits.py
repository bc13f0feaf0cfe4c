"""Decimal text for the values that commands print."""

from collections.abc import Callable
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
    from decimal import MAX_EMAX, MIN_EMIN, Context

    from mpmath import nstr

    # mpmath rounds from three extra digits only, and would pad a large number with false zeros.
    longer = nstr(value, digits + GUARD_DIGITS, strip_zeros=False)
    number = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN).create_decimal(longer)
    return f"{number:f}" if -5 < number.adjusted() < digits else f"{number:e}"
