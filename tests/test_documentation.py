import doctest
import importlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from sweeps import slow

import selbergvol
from selbergvol.claims._ledger import ledger

ROOT = Path(__file__).resolve().parents[1]
MANUAL = [page for page in sorted(ROOT.glob("docs/**/*.md")) if "generated" not in page.parts]
PAGES = [ROOT / "README.md", *MANUAL]
CONSOLE_EXAMPLES = [
    (page.name, command, output)
    for page in PAGES
    for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    for command, output in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)
]


def assert_shown(output, code, out, err):
    notes = re.sub(r"(?m)^.*: \d+%\n", "", err)
    assert code == 0, notes
    assert doctest.OutputChecker().check_output(output, out + notes, doctest.ELLIPSIS), out


def needs_a_shell(command):
    return not command.startswith("selbergvol ") or bool(re.search("[|<>&;$]", command))


@pytest.mark.parametrize(
    ("command", "output"),
    [
        pytest.param(command, output, id=f"{page}: {command}")
        for page, command, output in CONSOLE_EXAMPLES
        if not needs_a_shell(command)
    ],
)
def test_console_examples_in_this_process(command, output, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_shown(output, *cli(*shlex.split(command)[1:]))


@pytest.mark.parametrize(
    ("command", "output"),
    [
        (pytest.param if needs_a_shell(command) else slow)(command, output, id=f"{page}: {command}")
        for page, command, output in CONSOLE_EXAMPLES
    ],
)
def test_console_examples_in_a_shell(command, output, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path}
    done = subprocess.run(
        command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert_shown(output, done.returncode, done.stdout, done.stderr)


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
