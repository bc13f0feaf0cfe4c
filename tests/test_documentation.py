import doctest
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import selbergvol
from selbergvol.claims._ledger import ledger

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("**/[a-z]*.md"))]
CONSOLE_EXAMPLES = [
    pytest.param(command, output, id=f"{page.name}: {command}")
    for page in PAGES
    for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    for command, output in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)
]


@pytest.mark.parametrize(("command", "output"), CONSOLE_EXAMPLES)
def test_console_examples(command, output, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path}
    done = subprocess.run(
        command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    notes = re.sub(r"(?m)^.*: \d+%\n", "", done.stderr)
    assert done.returncode == 0, notes
    assert doctest.OutputChecker().check_output(output, done.stdout + notes, doctest.ELLIPSIS), (
        done.stdout
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text("utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_errata_page_lists_the_ledgers_errata():
    listed = re.findall(r"(?m)^\| `(.*?)`", (ROOT / "docs" / "errata.md").read_text("utf-8"))
    assert set(listed) == {key for key, claim in ledger().items() if claim.corrected is not None}


@pytest.mark.parametrize("name", sorted(set(selbergvol.__all__) - {"errors"}))
def test_public_functions_have_examples(name):
    part = importlib.import_module(f"selbergvol.{name}")
    members = [getattr(part, member) for member in part.__all__]
    functions = [member for member in members if callable(member) and not isinstance(member, type)]
    assert functions
    assert [f.__name__ for f in functions if ">>>" not in (f.__doc__ or "")] == []
