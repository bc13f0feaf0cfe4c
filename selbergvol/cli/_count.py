"""The ``count`` command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from selbergvol._base.arguments import check_digits, check_dimension, check_norm
from selbergvol.cli._digits import GUARD_DIGITS, decimal_text, with_guard_digits
from selbergvol.cli._options import RADIUS_HELP, AsJson, Dimension, NormName
from selbergvol.cli._output import note, print_json, print_table
from selbergvol.errors import LimitError

if TYPE_CHECKING:
    from selbergvol._base.arguments import Norm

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
    from selbergvol import counting
    from selbergvol._engine.reals import exact_radius
    from selbergvol.counting._limits import countable_ball

    n, name, digits = check_dimension(n), check_norm(norm), check_digits(digits, _MAX_DIGITS)
    texts = [text.strip() for group in radii for text in group.split(",")]
    # A bad last radius must not cost the user the counts before it.
    for text in texts:
        exact_radius(text) if predict_only else countable_ball(n, text, name)
    estimates = [_estimates(n, text, name, digits, required=predict_only) for text in texts]

    rows: list[dict[str, str | None]] = []
    try:
        for text, estimate in zip(texts, estimates, strict=True):
            number = None if predict_only else counting.count(n, text, name, progress=True)
            rows.append(_row(text, number, *estimate, digits))
    except KeyboardInterrupt:
        for row in rows:
            note(f"finished before the interrupt: R = {row['R']}, count = {row['count']}")
        raise

    is_conjecture = name == "two-sided"
    if as_json:
        print_json({"n": n, "norm": name, "conjecture": is_conjecture, "results": rows})
    else:
        keys = ["R", "prediction", "leading_term"] if predict_only else list(_HEADINGS)
        cells = [[row[key] or "-" for key in keys] for row in rows]
        print_table([_HEADINGS[key] for key in keys], cells)
    if is_conjecture:
        note(_CONJECTURE)


def _estimates(n: int, text: str, norm: Norm, digits: int, *, required: bool) -> tuple[Any, Any]:
    """Return the prediction and its leading term, or None for both if N is past their limit."""
    from selbergvol._engine.reals import exact_radius
    from selbergvol.counting._prediction import leading_term, predict
    from selbergvol.exact._tables import check_ball, digit_limit

    radius = exact_radius(text)

    def both(digits: int) -> tuple[Any, Any]:
        return predict(n, radius, norm, digits=digits), leading_term(n, radius, norm, digits)

    try:
        prediction, leading = with_guard_digits(both, digits, digit_limit(*check_ball(n, norm)))
    except LimitError as error:
        if required:
            raise
        note(f"no prediction for R = {text}: {error}")
        return None, None
    return prediction, leading


def _row(
    text: str, number: int | None, prediction: Any, leading: Any, digits: int
) -> dict[str, str | None]:
    import mpmath

    def decimal(value: Any) -> str | None:
        return None if value is None else decimal_text(value, digits)

    def ratio(estimate: Any) -> str | None:
        if number is None or not estimate:
            return None
        return decimal(mpmath.fdiv(number, estimate, dps=digits + GUARD_DIGITS))

    cells = (
        text,
        None if number is None else str(number),
        decimal(prediction),
        decimal(leading),
        ratio(prediction),
        ratio(leading),
    )
    return dict(zip(_HEADINGS, cells, strict=True))
