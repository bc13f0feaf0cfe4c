"""Small commands on their first run after installing, against ``python -c "import sympy"``.

Run ``python benchmarks/first_run.py``; ``--quick`` times each once. Each run has an empty cache
of kernels, and must leave it empty.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import best_time, duration

# The arguments, and the most time that they may take, in imports of SymPy.
JOBS = (("count 3 -R 4", 6), ("sample 3 -R 4 --size 10 --seed 0", 6), ("reduce basis.txt", 3))


def first_run(*arguments: str) -> None:
    """Run Python in a new folder that holds one small basis."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "basis.txt").write_text("1.5 0.25 3.1\n2.0 7.5 1.2\n4.4 8.1 5.3\n")
        environment = dict(os.environ, NUMBA_CACHE_DIR=folder)
        command = [sys.executable, *arguments]
        subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
        if any(Path(folder).rglob("*.nbc")):
            raise SystemExit(f"{' '.join(arguments)} compiled a kernel")


if __name__ == "__main__":
    repeats = 1 if "--quick" in sys.argv[1:] else 5
    print("| command | time | import of SymPy | ratio | |\n|---|---|---|---|---|")
    for job, target in JOBS:
        theirs = best_time(lambda: first_run("-c", "import sympy"), repeats=repeats)
        ours = best_time(lambda j=job: first_run("-m", "selbergvol", *j.split()), repeats=repeats)
        verdict = f"target {target} {'met' if ours <= target * theirs else 'MISSED'}"
        cells = (f"`{job}`", duration(ours), duration(theirs), f"{ours / theirs:.2g}", verdict)
        print("| " + " | ".join(cells) + " |", flush=True)
