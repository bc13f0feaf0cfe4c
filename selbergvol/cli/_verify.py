"""``selbergvol verify``: check the paper's statements."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from selbergvol._base.arguments import check_choice
from selbergvol.cli._options import AsJson
from selbergvol.cli._output import print_json, print_table
from selbergvol.errors import InputError

if TYPE_CHECKING:
    from selbergvol.claims import Result


def verify(
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Check only these claims.")
    ] = None,
    sections: Annotated[
        list[str] | None,
        typer.Option("--section", metavar="S", help="Check only a section: 2, 4.3, beyond."),
    ] = None,
    statuses: Annotated[
        list[str] | None,
        typer.Option("--status", metavar="S", help="Show only a status, such as erratum."),
    ] = None,
    explain: Annotated[
        bool,
        typer.Option("--explain", help="Print each statement, method and discrepancy in full."),
    ] = False,
    max_n: Annotated[
        int | None, typer.Option("--max-n", metavar="N", help="Check sizes up to this, at most 60.")
    ] = None,
    digits: Annotated[
        int, typer.Option("--digits", metavar="D", help="Digits of numerical checks, 10 to 200.")
    ] = 25,
    as_json: AsJson = False,
) -> None:
    """Check the statements of the paper, and exit with 1 if one fails.

    A status is proved, confirmed, erratum, evidence, failed or skipped.

    Example: selbergvol verify --status erratum

    Example: selbergvol verify --explain 4.17
    """
    from selbergvol import claims
    from selbergvol.claims._door import STATUSES, size_text

    wanted = [check_choice(status, "--status", STATUSES) for status in statuses or STATUSES]
    results = claims.verify(
        ids or None,
        section=sections or None,
        max_n=max_n,
        digits=digits,
        progress=True,
        workers=None,
    )
    if not results:
        raise InputError("none of those claims is in that section")
    counts = Counter(result.status for result in results)
    kept = [result for result in results if result.status in wanted]
    if as_json:
        documents = [result.as_dict() for result in kept]
        print_json({"claims": documents, "tally": {s: counts[s] for s in STATUSES}})
    else:
        if explain:
            print(*kept, sep="\n\n")
        else:
            rows = [
                (r.id, r.section, r.status, size_text(r.sizes), r.summary, _measured(r))
                for r in kept
            ]
            print_table(("id", "section", "status", "N", "claim", "discrepancy"), rows)
        tally = ", ".join(f"{counts[status]} {status}" for status in STATUSES)
        print(f"\n{len(results)} checked: {tally}")
    if counts["failed"]:
        raise typer.Exit(1)


def _measured(result: "Result") -> str:
    if result.corrected_discrepancy is None:
        return result.discrepancy
    return f"printed: {result.discrepancy}; corrected: {result.corrected_discrepancy}"
