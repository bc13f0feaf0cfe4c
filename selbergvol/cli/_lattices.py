"""``selbergvol lattices``: gather the statistics of random lattices, and save or plot them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from selbergvol._base.arguments import shown
from selbergvol.cli._options import AsJson, Seed, whole_number
from selbergvol.cli._output import note, print_json
from selbergvol.errors import InputError

if TYPE_CHECKING:
    from selbergvol.lattices import Statistics

_DEFAULT_SIZE = 10_000


def lattices(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="N", help="The dimension.", show_default=False)
    ] = None,
    size: Annotated[
        str | None,
        typer.Option("--size", metavar="COUNT", help="The number of lattices; 1e4 by default."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            "--method", metavar="METHOD", help="auto (the default), siegel, hecke or ball."
        ),
    ] = None,
    radius: Annotated[
        str | None,
        typer.Option("-R", "--radius", metavar="RADIUS", help="For ball; 100 up to N = 5."),
    ] = None,
    k: Annotated[
        int | None,
        typer.Option("-k", "--k", help="Measure the k shortest vectors; 10 by default for N > 8."),
    ] = None,
    seed: Seed = None,
    workers: Annotated[
        int | None, typer.Option("--workers", help="Threads; one for each core by default.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="A .json or .npz file, saved as the run goes."
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", metavar="FILE", help="Draw the histograms: .png, .pdf or .svg."),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Finish the run that the file of -o holds.")
    ] = False,
    merge: Annotated[
        list[Path] | None,
        typer.Option("--merge", metavar="FILE", help="Combine the saved runs that follow."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Gather statistics of random lattices, and compare them with the known laws.

    With -o, a run that is interrupted keeps its finished chunks, and --resume completes it. The
    exit code is 1 if an exact law is rejected, as for about one correct run in 10000; the method
    ball is known to be biased, and is exempt.

    \b
    Examples:
      selbergvol lattices 3 --size 1e7 --seed 0 -o run.json --plot run.png
      selbergvol lattices 30 --size 2000 -k 10
      selbergvol lattices --resume -o run.json
      selbergvol lattices --merge a.json b.json -o both.json
    """  # noqa: D301
    from selbergvol import lattices as library
    from selbergvol.plots._door import check_picture_file

    words = words or []
    if merge:  # What follows the first file reaches us as arguments.
        merge += [Path(word) for word in words if not word.isdecimal()]
        words = [word for word in words if word.isdecimal()]
    if len(words) > 1 or not all(word.isdecimal() for word in words):
        raise InputError(f"N must be one positive integer, not {shown(' '.join(words))}")
    n = int(words[0]) if words else None
    count = None if size is None else whole_number(size, "--size")
    given = {"n": n, "size": count, "method": method, "R": radius, "k": k, "rng": seed}
    if plot:
        check_picture_file(plot)
    if merge:
        if resume or any(value is not None for value in given.values()):
            raise InputError("--merge draws no lattices: it goes only with -o, --plot and --json")
        run = library.merge(merge, output=output)
    elif resume:
        if output is None:
            raise InputError("--resume needs -o FILE, the file of the unfinished run")
        with _resumable(output):
            run = library.resume(output, workers=workers, progress=True, expect=given)
    elif n is None:
        raise InputError("give the dimension N, as in 'selbergvol lattices 3 --size 1e6'")
    else:
        with _resumable(output):
            run = library.statistics(
                n,
                _DEFAULT_SIZE if count is None else count,
                method="auto" if method is None else method,
                R=radius,
                k=k,
                rng=seed,
                workers=workers,
                progress=True,
                checkpoint=output,
            )
    _show(run, output, plot, as_json)
    if not run.passed and run.method != "ball":
        raise typer.Exit(1)


@contextmanager
def _resumable(output: Path | None) -> Iterator[None]:
    """Say how a broken run can be finished."""
    try:
        yield
    except (KeyboardInterrupt, MemoryError):
        if output and output.exists():
            note(f"note: finished chunks are in {output}; run again with --resume to complete them")
        raise


def _show(run: "Statistics", output: Path | None, plot: Path | None, as_json: bool) -> None:
    if as_json:
        print_json(run.summary() | {"file": output and str(output), "plot": plot and str(plot)})
    else:
        print(run, flush=True)
    if plot:
        from selbergvol.plots._door import overview_figure, write_picture

        write_picture(overview_figure(run), plot)
