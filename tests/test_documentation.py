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

ROOT = Path(__file__).resolve().parents[1]
MANUAL = [page for page in sorted(ROOT.glob("docs/**/*.md")) if "generated" not in page.parts]
PAGES = [ROOT / "README.md", *MANUAL]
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
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text("utf-8")):
        linked = page.parent / (target or page.name)
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_the_contents_list_every_page_and_notebook():
    index = ROOT / "docs" / "index.md"
    targets = re.findall(r"(?m)^- \[.*?\]\((.*?)\)", index.read_text("utf-8"))
    listed = {index, *((index.parent / target).resolve() for target in targets)}
    assert listed == {*MANUAL, *ROOT.glob("notebooks/*.ipynb"), ROOT / "CHANGELOG.md"}


def test_the_version_is_the_same_everywhere():
    assert f"\nversion: {selbergvol.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    releases = re.findall(r"(?m)^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"))
    assert releases[0] == selbergvol.__version__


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
