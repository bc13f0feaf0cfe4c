"""Arguments and options that several commands share."""

from typing import Annotated

import typer

Dimension = Annotated[int, typer.Argument(metavar="N", help="The matrix size.", show_default=False)]
NormName = Annotated[
    str, typer.Option("--norm", metavar="NORM", help="operator, frobenius or two-sided.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, with big numbers as strings.")]
Seed = Annotated[
    int | None,
    typer.Option("--seed", min=0, help="Seed of the random numbers; one is drawn if left out."),
]

RADIUS_HELP = "The radius, taken exactly: 1.5, 3/2, 1e6 or sqrt(10)."
