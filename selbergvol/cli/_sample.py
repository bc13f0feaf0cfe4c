"""``selbergvol sample``: draw Haar matrices, write them, and check them."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from selbergvol._base.arguments import check_choice, check_digits, check_integer
from selbergvol._base.progress import progress_bar
from selbergvol._base.termination import sigterm_as_interrupt
from selbergvol.cli._options import RADIUS_HELP, AsJson, Dimension, NormName, Seed, whole_number
from selbergvol.cli._output import note, print_json
from selbergvol.errors import InputError, LimitError

if TYPE_CHECKING:
    from selbergvol.sampling._stream import SampleStream

_CHAINS = 4
_MIN_STEPS = 250  # Shorter chains cannot show that they have mixed.
_TWO_SIDED_SLOWDOWN = 25  # Its singular values differ most in size, so its chains mix slowest.
_MAX_SIZE_WITHOUT_FILE = 10**6


def sample(
    n: Dimension,
    radius: Annotated[str, typer.Option("-R", "--radius", metavar="RADIUS", help=RADIUS_HELP)],
    count: Annotated[
        str, typer.Option("--size", metavar="COUNT", help="The number of draws, such as 1e6.")
    ] = "1000",
    norm: NormName = "operator",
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
    """Draw Haar matrices from a ball in SL_N(R), and test them against the exact laws.

    The report gives the seed, from which the same file can be made again. The exit code is 1 if
    the check fails, as it does for about one correct sample in 10000.

    \b
    Examples:
      selbergvol sample 3 -R 4 --size 100000 --seed 0 -o sample.npy
      selbergvol sample 30 -R 100 --singular-values -o values.csv
      selbergvol sample 3 -R 4 --norm two-sided --method metropolis -o sample.npz
    """  # noqa: D301
    from selbergvol import sampling
    from selbergvol._base.seeds import seed_for_json, seed_or_drawn
    from selbergvol.formats._samples import SampleLayout, check_sample_file, write_sample
    from selbergvol.sampling._ball import checked_ball
    from selbergvol.sampling._independent import exact_ball
    from selbergvol.sampling._stream import SampleStream, entry_digits

    method = check_choice(method, "--method", ("exact", "metropolis"))
    ball = (exact_ball if method == "exact" else checked_ball)(n, radius, norm)
    limit = None if output else _MAX_SIZE_WITHOUT_FILE
    size = whole_number(count, "--size")
    size = check_integer(size, "--size", minimum=1, maximum=limit, context="without -o FILE")
    seed = seed_or_drawn(seed)
    digits = None if digits is None else check_digits(digits)
    stream = SampleStream(ball, size, seed, not (singular_values or log), log, digits)
    _refuse_bad_options(stream, method, thin)

    name = "matrices" if stream.as_matrices else "log_" * log + "singular_values"
    parameters: dict[str, Any] = {"n": n, "R": radius.strip(), "norm": ball.norm, "size": size}
    parameters |= {"method": method, "seed": seed_for_json(seed)}
    if method == "metropolis":
        usual = n * n * (_TWO_SIDED_SLOWDOWN if ball.norm == "two-sided" else 1)
        thin = parameters["thin"] = usual if thin is None else thin
    if digits:
        parameters["digits"] = digits
    shape = (size, n, n) if stream.as_matrices else (size, n)
    layout = SampleLayout(name, shape, parameters, digits and entry_digits(ball, digits))
    if output:
        check_sample_file(output, layout)

    if thin is not None:
        steps = max(-(-size // _CHAINS), _MIN_STEPS)
        stream.chains = sampling.metropolis(
            n, radius, steps, norm, chains=_CHAINS, start="dirichlet", rng=seed, thin=thin
        )
    with sigterm_as_interrupt(), progress_bar("sampling", size) as advance:
        chunks = _reporting(stream.chunks(), advance)
        if output:
            write_sample(output, layout, chunks)
        else:
            for _ in chunks:
                pass
            note("note: the sample is not kept; give -o FILE to write it")
    summary = {**parameters, "contents": name, "file": output and str(output)}
    if not _print_report(stream, summary, check, as_json):
        raise typer.Exit(1)


def _refuse_bad_options(stream: "SampleStream", method: str, thin: int | None) -> None:
    from selbergvol.sampling._independent import require_matrices_in_doubles
    from selbergvol.sampling._precise import require_affordable

    if thin is not None and method == "exact":
        raise InputError("--thin is for --method metropolis; exact draws are independent")
    if stream.digits:
        if method != "exact" or not stream.as_matrices:
            raise InputError("--digits is for matrices from the exact method")
        require_affordable(stream.ball, stream.digits)
    elif stream.as_matrices:
        remedy = "say --singular-values" + (", or --digits" if method == "exact" else "")
        require_matrices_in_doubles(stream.ball, remedy)
    elif not stream.log:
        stream.ball.require_values_in_range("say --log for logarithms")


def _reporting(chunks: Iterator[Any], advance: Callable[[float], None]) -> Iterator[Any]:
    for chunk in chunks:
        yield chunk
        advance(len(chunk))


def _print_report(
    stream: "SampleStream", summary: dict[str, Any], check: bool, as_json: bool
) -> bool:
    """Print the parameters, then the check; return False if that failed."""
    if not as_json:  # First, so that the seed is shown even if the check is interrupted.
        for name, value in summary.items():
            if value is not None:
                print(f"{name}: {value}", flush=True)
    report, reason = None, "SL_1 has one element" if check else "--no-check"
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
