"""The ``reduce`` command: read a basis, reduce it, and print or write the result."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from selbergvol._base.arguments import check_choice
from selbergvol._base.files import check_destination
from selbergvol._family import checked_ring
from selbergvol.cli._options import AsJson
from selbergvol.cli._output import note
from selbergvol.errors import InputError

_METHODS = ("auto", "minkowski", "lll", "hkz", "lagrange-gauss", "semaev")


def reduce(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="The basis or batch; - is standard input.")
    ],
    method: Annotated[
        str,
        typer.Option(
            "--method",
            "-m",
            metavar="METHOD",
            help="minkowski, lll, hkz, lagrange-gauss (2 vectors), semaev (3 vectors), or auto: "
            "minkowski up to 8 vectors and lll above.",
        ),
    ] = "auto",
    delta: Annotated[
        float | None, typer.Option("--delta", help="The parameter of lll; 0.99 if left out.")
    ] = None,
    gram: Annotated[bool, typer.Option("--gram", help="FILE holds a Gram matrix.")] = False,
    generators: Annotated[
        bool, typer.Option("--generators", help="The vectors may be dependent or zero.")
    ] = False,
    ring: Annotated[
        str | None,
        typer.Option(
            "--ring",
            metavar="RING",
            help="integers, gaussian or eisenstein; if left out, gaussian for complex entries. "
            "A complex ring has lagrange-gauss (auto for 2 vectors) and lll.",
        ),
    ] = None,
    columns: Annotated[
        bool, typer.Option("--columns", help="Vectors are columns, in FILE and in the output.")
    ] = False,
    exact: Annotated[
        bool, typer.Option("--exact", help="Take decimals as exact fractions, not as doubles.")
    ] = False,
    shortest: Annotated[
        int | None,
        typer.Option(
            "--shortest",
            "-k",
            metavar="K",
            min=1,
            help="List the K shortest vectors, one of each pair +-v, in place of a basis.",
        ),
    ] = None,
    max_length: Annotated[
        str | None,
        typer.Option(
            "--max-length",
            metavar="L",
            help="List the vectors of length up to L, such as 2.5 or 'sqrt(6)', in the same way.",
        ),
    ] = None,
    minima: Annotated[
        bool, typer.Option("--minima", help="Add the successive minima to the report.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Write the vectors alone to this file; its suffix sets the format.",
        ),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            "-f",
            metavar="FORMAT",
            help="Write the vectors alone, as plain, csv, json, npy, npz, fplll, pari, "
            "mathematica or python.",
        ),
    ] = None,
    as_json: AsJson = False,
    rows: Annotated[
        int | None,
        typer.Option("--rows", metavar="N", min=1, help="Cut FILE into matrices of N rows."),
    ] = None,
    skip: Annotated[
        int | None,
        typer.Option(
            "--skip", metavar="N", min=0, help="Drop N lines, and look for no further header."
        ),
    ] = None,
    decimal: Annotated[
        str | None,
        typer.Option("--decimal", metavar="MARK", help="point or comma, if FILE leaves it open."),
    ] = None,
    key: Annotated[
        str | None, typer.Option("--key", metavar="NAME", help="The item of a JSON or .npz file.")
    ] = None,
) -> None:
    """Reduce a lattice basis, or a batch of them, read from a file.

    Prints the reduced basis, its lengths and cosines, and the integer transform. FILE may hold
    plain columns, CSV, JSON, .npy, .npz, Matrix Market, LaTeX, or what fplll, PARI/GP, Sage,
    Mathematica, MATLAB and the like print. Vectors are rows. Integers and fractions stay exact.
    If a target follows the basis, as in fplll's [[9 0] [2 5]] [4 6], it prints the closest vector.

    \b
    Examples:
      echo '[[7, 3], [9, 4]]' | selbergvol reduce -
      selbergvol reduce basis.gp --columns --format pari
      selbergvol reduce cells.dat -o reduced.npy
      selbergvol reduce e8.txt --gram --shortest 120
      selbergvol reduce roots.txt --generators --max-length 'sqrt(2)'
      selbergvol reduce channels.npy --columns --ring eisenstein
    """  # noqa: D301 (the backspace tells the help printer to keep the lines)
    from selbergvol.cli import _reduce_report as report
    from selbergvol.formats import write_basis
    from selbergvol.formats._door import BINARY_FORMATS, choose_format, read_contents
    from selbergvol.reduction import summarise

    method = check_choice(method.replace("_", "-"), "--method", _METHODS)
    ring = None if ring is None else checked_ring(ring).name
    is_list = shortest is not None or max_length is not None
    if is_list and (method != "auto" or delta is not None):
        flag = "--max-length" if shortest is None else "--shortest"
        raise InputError(f"{flag} reduces no basis, so it takes no --method or --delta")
    if delta is not None and method != "lll":
        raise InputError("--delta needs --method lll")
    if as_json and format is not None and output is None:
        raise InputError("--json and --format both want standard output; give one, or add -o OUT")
    is_written = output is not None or format is not None
    if minima and is_written and not as_json:
        raise InputError("--minima belongs to the report; leave out -o and --format, or add --json")
    format = choose_format(format, output)
    if output is not None:
        check_destination(output)
    elif format in BINARY_FORMATS and sys.stdout.isatty():
        raise InputError(f"{format} is binary: give -o OUT")

    given, gram, target = read_contents(
        sys.stdin.buffer if file == "-" else file,
        columns=columns,
        gram=gram,
        exact=exact,
        rows=rows,
        skip=skip,
        decimal=decimal,
        key=key,
        ring=ring or ("integers" if generators else None),
        on_note=lambda sentence: note(f"note: {sentence}"),
    )
    report.check_shape(given, gram=gram, columns=columns, generators=generators)
    result = summarise(
        given,
        method=method,
        gram=gram,
        delta=delta,
        shortest=shortest,
        max_length=max_length,
        minima=minima,
        generators=generators,
        ring=ring,
        target=target,
    )
    report.print_notes(result, method)

    if is_written and not result.vectors.size:
        raise InputError(f"no vector has a length up to {max_length}, so nothing was written")
    if is_written:
        destination = output or (sys.stdout.buffer if format in BINARY_FORMATS else sys.stdout)
        is_gram = gram and not is_list
        write_basis(result.vectors, destination, format, columns=columns, gram=is_gram)
        note(report.summary(result) + (f"; written to {output}" if output else ""))
    if as_json:
        report.print_document(result, columns=columns)
    elif not is_written:
        report.print_report(result, columns=columns)
