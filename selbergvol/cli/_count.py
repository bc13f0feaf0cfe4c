"""The ``count`` command."""

from __future__ import annotations

from typing import Annotated

import typer

from selbergvol._base.arguments import check_digits, check_dimension, check_norm
from selbergvol._family import Family
from selbergvol.cli._digits import GUARD_DIGITS, decimal_text
from selbergvol.cli._options import RADIUS_HELP, AsJson, Dimension, NormName
from selbergvol.cli._output import note, print_json, print_table

_MAX_DIGITS = 10_000
_HEADINGS = {
    "R": "R",
    "count": "count",
    "prediction": "prediction",
    "leading_term": "leading term",
    "ratio": "count/prediction",
    "ratio_to_leading_term": "count/leading term",
}
_CONJECTURE = (
    "The two-sided prediction is a conjecture of the paper, (2.45) of arXiv:1604.07462v1, "
    "not a theorem."
)


def count(
    n: Dimension,
    radii: Annotated[
        list[str],
        typer.Option(
            "--radius",
            "-R",
            metavar="RADIUS",
            help=f"{RADIUS_HELP} For several, repeat the option or use commas.",
        ),
    ],
    norm: NormName = "operator",
    digits: Annotated[
        int, typer.Option("--digits", metavar="D", help="Digits of the predictions and ratios.")
    ] = 10,
    predict_only: Annotated[
        bool, typer.Option("--predict-only", help="Leave out the count, and so its limits.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Count the matrices of SL_N(Z) in a ball, and compare with volume over covolume.

    The count is exact and includes the boundary. One that could take hours is refused at once.
    For the two-sided norm the prediction is a conjecture of the paper.

    Example: selbergvol count 3 -R 4,8,12 -R 'sqrt(10)' --norm frobenius
    """
    from selbergvol.counting._door import comparisons

    n, name, digits = check_dimension(n), check_norm(norm), check_digits(digits, _MAX_DIGITS)
    texts = [text.strip() for group in radii for text in group.split(",")]
    found = comparisons(n, texts, name, digits, GUARD_DIGITS, counted=not predict_only)
    rows: list[dict[str, str | None]] = []
    try:
        for text, (number, *values, reason) in zip(texts, found, strict=True):
            if reason:
                note(f"no prediction for R = {text}: {reason}")
            shown = [text, None if number is None else str(number)]
            shown += [None if x is None else decimal_text(x, digits) for x in values]
            rows.append(dict(zip(_HEADINGS, shown, strict=True)))
    except KeyboardInterrupt:
        for row in rows:
            note(f"finished before the interrupt: R = {row['R']}, count = {row['count']}")
        raise

    is_conjecture = Family(n, name).count_is_conjectured
    if as_json:
        print_json({"n": n, "norm": name, "conjecture": is_conjecture, "results": rows})
    else:
        keys = ["R", "prediction", "leading_term"] if predict_only else list(_HEADINGS)
        cells = [[row[key] or "-" for key in keys] for row in rows]
        print_table([_HEADINGS[key] for key in keys], cells)
    if is_conjecture:
        note(_CONJECTURE)
