"""Arguments and options that several commands share."""

from collections.abc import Sequence
from typing import Annotated

import typer

from selbergvol._base.arguments import shown
from selbergvol.errors import InputError

Dimension = Annotated[int, typer.Argument(metavar="N", help="The matrix size.", show_default=False)]
NormName = Annotated[
    str, typer.Option("--norm", metavar="NORM", help="operator, frobenius or two-sided.")
]
FieldName = Annotated[
    str, typer.Option("--field", metavar="FIELD", help="real, complex or quaternion; or R, C, H.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, with big numbers as strings.")]
Seed = Annotated[
    int | None,
    typer.Option("--seed", min=0, help="Seed of the random numbers; one is drawn if left out."),
]

RADIUS_HELP = "The radius, taken exactly: 1.5, 3/2, 1e6 or sqrt(10)."
RADII_HELP = f"{RADIUS_HELP} For several, repeat the option or use commas."


def whole_number(text: str, option: str) -> int:
    """Return the value of an option that is a count, which may be written as 1e6."""
    from selbergvol._engine.expressions.reals import exact_real

    number = exact_real(text, option)
    if not number.is_Integer:
        raise InputError(f"{option} must be a whole number, such as 5000 or 1e6, not {shown(text)}")
    return int(number)


def listed(groups: Sequence[str] | None) -> list[str]:
    """Return the values of an option that may be repeated, and may hold commas."""
    return [text.strip() for group in groups or () for text in group.split(",")]
