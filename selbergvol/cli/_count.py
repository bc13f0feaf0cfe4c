"""``selbergvol count``: count the matrices of SL_N(Z) in a ball, beside the prediction."""

from __future__ import annotations

from typing import Annotated

import typer

from selbergvol._base.arguments import check_counting_norm, check_digits, check_dimension
from selbergvol._family import checked_family, checked_ring
from selbergvol.cli._digits import GUARD_DIGITS, decimal_text
from selbergvol.cli._options import RADII_HELP, AsJson, Dimension, listed
from selbergvol.cli._output import note, print_json, print_latex_table, print_table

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
    radii: Annotated[list[str], typer.Option("--radius", "-R", metavar="RADIUS", help=RADII_HELP)],
    norm: Annotated[
        str, typer.Option("--norm", metavar="NORM", help="operator, frobenius, two-sided or max.")
    ] = "operator",
    ring: Annotated[
        str,
        typer.Option("--ring", metavar="RING", help="integers, or for N=2 gaussian or eisenstein."),
    ] = "integers",
    digits: Annotated[
        int, typer.Option("--digits", metavar="D", help="Digits of the predictions and ratios.")
    ] = 10,
    predict_only: Annotated[
        bool, typer.Option("--predict-only", help="Leave out the count, and so its limits.")
    ] = False,
    as_json: AsJson = False,
    *,
    latex: Annotated[
        bool, typer.Option("--latex", help="Print the table and the leading term as LaTeX.")
    ] = False,
) -> None:
    """Count the matrices of SL_N(Z) in a ball, and compare with volume over covolume.

    The count is exact and includes the boundary. One that could take hours is refused at once.
    For the two-sided norm the prediction is a conjecture of the paper. The max norm bounds the
    entries, and has no prediction.

    Example: selbergvol count 3 -R 4,8,12 -R 'sqrt(10)' --norm frobenius
    """
    from selbergvol.counting._door import comparisons, has_volume, leading_formula

    n, name, digits = (
        check_dimension(n),
        check_counting_norm(norm),
        check_digits(digits, _MAX_DIGITS),
    )
    ring, is_predicted = checked_ring(ring).name, has_volume(name)
    texts = listed(radii)
    found = comparisons(n, texts, name, digits, GUARD_DIGITS, ring=ring, counted=not predict_only)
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

    is_conjecture = is_predicted and checked_family(1, name).count_is_conjectured
    formula = None
    if latex and any(row["leading_term"] for row in rows):
        import sympy as sp

        formula = sp.latex(leading_formula(n, sp.Symbol("R"), name, ring))
    if as_json:
        over = {} if ring == "integers" else {"ring": ring}
        over |= {"leading_term": formula} if formula else {}
        print_json({"n": n, "norm": name, **over, "conjecture": is_conjecture, "results": rows})
    else:
        keys = ["R", "prediction", "leading_term"] if predict_only else list(_HEADINGS)
        keys = keys if is_predicted else keys[:2]
        cells = [[row[key] or "-" for key in keys] for row in rows]
        header = [_HEADINGS[key] for key in keys]
        if formula:
            print(f"The {'conjectured ' * is_conjecture}leading term is ${formula}$.\n")
        if latex:
            print_latex_table(["$R$", *header[1:]], cells)
        else:
            print_table(header, cells)
    if is_conjecture:
        note(_CONJECTURE)
    if not is_predicted:
        note(f"The {name} norm has no volume formula, and so no prediction.")
