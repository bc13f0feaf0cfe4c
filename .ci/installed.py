"""Try an installed package that has no extras: what needs none works, and the rest says so."""

import subprocess
import sys
from importlib.resources import files


def expect(code: int, words: str, *arguments: str, text: str = "") -> None:
    """Run a command, and stop unless it ends with this code and prints these words."""
    command = [sys.executable, "-m", "selbergvol", *arguments]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    output = done.stdout + done.stderr
    if done.returncode != code or words not in output:
        sys.exit(f"selbergvol {' '.join(arguments)} ended with {done.returncode}:\n{output}")
    print("ok: selbergvol", *arguments)


if not files("selbergvol").joinpath("py.typed").is_file():
    sys.exit("the wheel lacks py.typed")
expect(0, "figures", "--help")
expect(0, "1.0807363958399179641", "volume", "3", "-R", "2", "--digits", "20")
expect(0, "580", "count", "2", "-R", "10")
expect(0, "25  61", "reduce", "-", text="3 4\n0 13\n")
expect(
    0, "1 proved, 1 confirmed, 0 erratum, 0 evidence, 0 failed, 0 skipped", "verify", "2.22", "lll"
)
expect(2, 'pip install ".[plot]"', "figures", "pictures", "--quick")
