"""A Sphinx extension: the reference, the pages from outside this folder, and the site's menu."""

from __future__ import annotations

import inspect
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

import selbergvol

ROOT = Path(__file__).parents[1]
GENERATED = "generated"
_LINK = re.compile(r"(?m)^- \[(.*?)\]\((.*?)\.(?:md|ipynb)\)")


def _heading(title: str, rule: str) -> str:
    return f"{title}\n{rule * len(title)}\n\n"


def _reference(part: str, seen: set[int]) -> str:
    module = getattr(selbergvol, part)
    page = _heading(part, "=") + f".. automodule:: {module.__name__}\n\n"
    page += ".. autosummary::\n   :nosignatures:\n\n"
    page += "".join(f"   {name}\n" for name in module.__all__)
    for name in module.__all__:
        member = getattr(module, name)
        kind = "class" if inspect.isclass(member) else "function" if callable(member) else "data"
        page += f"\n.. auto{kind}:: {name}\n"
        if kind == "class":
            page += (
                "   :members:\n   :exclude-members: eval, fdiff\n"  # These two are SymPy's hooks.
            )
        if id(member) in seen:  # Two parts share it, and the index takes it once.
            page += "   :no-index:\n"
        seen.add(id(member))
    return page


def _generate(app: Sphinx, config: Config) -> None:
    folder = Path(app.srcdir) / GENERATED
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "notebooks", folder / "notebooks", ignore=shutil.ignore_patterns(".*"))
    changelog = (ROOT / "CHANGELOG.md").read_text("utf-8").replace("](docs/", "](../")
    (folder / "CHANGELOG.md").write_text(changelog, "utf-8")
    seen: set[int] = set()
    for part in selbergvol.__all__:
        (folder / f"{part}.rst").write_text(_reference(part, seen), "utf-8")


def _toctree(entries: list[str], *options: str) -> str:
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def _adapt(app: Sphinx, name: str, source: list[str]) -> None:
    if name.startswith(GENERATED):
        return
    text = re.sub(r"\]\(((?:\.\./)*)\.\./(notebooks/|CHANGELOG)", rf"](\1{GENERATED}/\2", source[0])
    if name == "index":
        for section in text.split("\n## ")[1:]:
            entries = [f"{title} <{page}>" for title, page in _LINK.findall(section)]
            text += _toctree(entries, ":hidden:", f":caption: {section.splitlines()[0]}")
    elif name == "reference":
        text += _toctree([f"{GENERATED}/{part}" for part in selbergvol.__all__], ":maxdepth: 1")
    source[0] = text


def setup(app: Sphinx) -> None:
    """Connect the extension."""
    app.connect("config-inited", _generate)
    app.connect("source-read", _adapt)
