"""``selbergvol sample``: draw Haar or integer matrices, write them, and check them."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from selbergvol._base.arguments import check_integer
from selbergvol.cli._options import (
    RADIUS_HELP,
    AsJson,
    Dimension,
    FieldName,
    NormName,
    Seed,
    whole_number,
)
from selbergvol.cli._output import note, print_json
from selbergvol.errors import LimitError

if TYPE_CHECKING:
    from selbergvol.counting._door import IntegerStream
    from selbergvol.sampling._door import SampleStream

_MAX_SIZE_WITHOUT_FILE = 10**6


def sample(
    n: Dimension,
    radius: Annotated[str, typer.Option("-R", "--radius", metavar="RADIUS", help=RADIUS_HELP)],
    count: Annotated[
        str, typer.Option("--size", metavar="COUNT", help="The number of draws, such as 1e6.")
    ] = "1000",
    norm: NormName = "operator",
    field: FieldName = "real",
    integer: Annotated[
        bool,
        typer.Option(
            "--integer", help="Draw uniformly from SL_N(Z); --norm max bounds the entries."
        ),
    ] = False,
    seed: Seed = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="A .npy, .npz, .csv or .json file."),
    ] = None,
    singular_values: Annotated[
        bool, typer.Option("--singular-values", help="Write singular values, not matrices.")
    ] = False,
    log: Annotated[
        bool, typer.Option("--log", help="Write the logarithms of the singular values.")
    ] = False,
    digits: Annotated[
        int | None,
        typer.Option("--digits", help="Write matrices whose determinant is 1 to so many digits."),
    ] = None,
    method: Annotated[
        str,
        typer.Option(
            "--method", metavar="METHOD", help="exact, or metropolis, which two-sided needs."
        ),
    ] = "exact",
    thin: Annotated[
        int | None,
        typer.Option("--thin", help="Metropolis moves for each draw [N^2; two-sided 25 N^2]."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check/--no-check", help="Test the sample against the exact laws.")
    ] = True,
    as_json: AsJson = False,
) -> None:
    """Draw Haar matrices from a ball in SL_N, and test them against the exact laws.

    The report gives the seed, from which the same file can be made again. The exit code is 1 if
    the check fails, as it does for about one correct sample in 10000.

    \b
    Examples:
      selbergvol sample 3 -R 4 --size 100000 --seed 0 -o sample.npy
      selbergvol sample 3 -R 4 --field complex -o sample.npz
      selbergvol sample 3 -R 1e30 --integer -o sample.csv
      selbergvol sample 30 -R 100 --singular-values -o values.csv
      selbergvol sample 3 -R 4 --norm two-sided --method metropolis -o sample.npz
    """  # noqa: D301
    from selbergvol.formats._door import checked_stream, write_stream

    limit = None if output else _MAX_SIZE_WITHOUT_FILE
    size = whole_number(count, "--size")
    size = check_integer(size, "--size", minimum=1, maximum=limit, context="without -o FILE")
    name = "log_" * log + "singular_values" if singular_values or log else "matrices"
    stream = checked_stream(
        n,
        radius,
        size,
        norm,
        integer=integer,
        field=field,
        contents=name,
        method=method,
        seed=seed,
        digits=digits,
        thin=thin,
    )
    if output:
        write_stream(output, stream, progress=True)
    else:
        for _ in stream.chunks(progress=True):
            pass
        note("note: the sample is not kept; give -o FILE to write it")
    summary = {**stream.parameters, "contents": name, "file": output and str(output)}
    if not _print_report(stream, summary, check, as_json):
        raise typer.Exit(1)


def _print_report(
    stream: "SampleStream | IntegerStream", summary: dict[str, Any], check: bool, as_json: bool
) -> bool:
    """Print the parameters, then the check; return False if that failed."""
    if not as_json:  # First, so that the seed is shown even if the check is interrupted.
        for name, value in summary.items():
            if value is not None:
                print(f"{name}: {value}", flush=True)
    report, reason = None, "for N = 1 the singular value is always 1" if check else "--no-check"
    if check and stream.ball.n > 1:
        try:
            report = stream.check()
        except LimitError as error:
            reason = str(error)
    if as_json:
        skipped = {"passed": None, "skipped": reason}
        made = skipped if report is None else {"passed": report.passed, **asdict(report)}
        print_json({**summary, "check": made})
    else:
        print(f"check skipped: {reason}" if report is None else report)
    return report is None or report.passed
