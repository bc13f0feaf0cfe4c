"""``selbergvol figures``: draw the paper's figures, and four that it leaves open."""

from pathlib import Path
from typing import Annotated

import typer

from selbergvol.cli._options import AsJson, Seed
from selbergvol.cli._output import note, print_json


def figures(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Made if it is missing.", show_default=False)
    ],
    quick: Annotated[
        bool, typer.Option("--quick", help="Small samples: seconds in place of minutes.")
    ] = False,
    only: Annotated[
        list[int] | None,
        typer.Option("--only", metavar="NUMBER", help="Draw just this figure; may be repeated."),
    ] = None,
    picture_format: Annotated[
        str, typer.Option("--format", metavar="FORMAT", help="png, pdf or svg.")
    ] = "png",
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Draw seven figures into a folder, and print their paths.

    \b
    1. The largest singular value from the Metropolis chain, N = 3 (the paper's Figure 1).
    2. The reduced bases of plane lattices (Figure 2).
    3. The reduced bases of lattices in space (Figure 3).
    4. Volumes and angles of the shortest vectors at N = 10, 20, 30 and 40.
    5. Counts in SL_3(Z) over their predictions.
    6. The shortest length at N = 4, 6, 8 and 12, with the Poisson and the approximate law.
    7. All singular values: the exact density for small N, and the limit of large N.

    \b
    Examples:
      selbergvol figures figures --quick
      selbergvol figures figures --only 4 --format pdf --seed 0
    """  # noqa: D301
    from selbergvol._base.seeds import seed_for_json, seed_or_drawn
    from selbergvol.plots._door import write_figures

    seed = seed_or_drawn(seed)
    paths = write_figures(folder, only or (), picture_format, quick=quick, rng=seed, progress=True)
    note(f"seed: {seed}")
    if as_json:
        print_json({"seed": seed_for_json(seed), "quick": quick, "files": list(map(str, paths))})
    else:
        for path in paths:
            print(path, flush=True)
