"""The two promises: a released program keeps working, and what it stored keeps opening."""

import importlib
import json
import pickle
import shutil
import sys
import zipfile
from functools import cache
from pathlib import Path

import pytest
import sympy as sp
from released import programs

from selbergvol import _moved, lattices
from selbergvol.laws import _catalogue

pytestmark = pytest.mark.filterwarnings("ignore::selbergvol.errors.MixingWarning")
FOLDER = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in FOLDER.glob("*/interface.json"))


@cache
def records(release, kind):
    return json.loads((FOLDER / release / f"{kind}.json").read_text())


def for_each(kind):
    """Run a test on each record of this kind, of each release."""
    cases = [(release, name) for release in RELEASES for name in records(release, kind)]
    return pytest.mark.parametrize(("release", "name"), cases)


for_each_release = pytest.mark.parametrize("release", RELEASES)

#: The formulas that have had a shorter form since 0.3.0, and keep only their values.
SHORTENED = {
    "orthogonal_volume": ["(N,)"],
    "leading_constant": ["(N,)"],
    "counting_constant": ["(N,)", "(N, 'frobenius')"],
    "gl_leading_constant": ["(N,)"],
}


@pytest.fixture(autouse=True)
def _lengths_in_space_up_to_one(request, monkeypatch):
    """The distances of 0.1.0 for N = 3 were taken on s <= 1, where the laws then ended."""
    if "0.1.0" in request.node.name:
        entries = [
            each._replace(end=1.0) if 3 in each.dimensions and "length" in each.quantity else each
            for each in _catalogue._ENTRIES
        ]
        monkeypatch.setattr(_catalogue, "_ENTRIES", entries)


def assert_kept(now, then, place=""):
    """Require all that was recorded. Doubles may differ by rounding, and keys may be added."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), place
        for key in then:
            assert_kept(now[key], then[key], f"{place}/{key}")
    elif isinstance(then, list):
        if place.endswith("/comparisons"):  # A run is also set against laws found since.
            known = {(each["quantity"], each["kind"]) for each in then}
            now = [each for each in now if (each["quantity"], each["kind"]) in known]
        assert len(now) == len(then), place
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_kept(*pair, f"{place}/{index}")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-8, abs=1e-10, nan_ok=True), place
    else:
        assert now == then, place


@for_each_release
def test_names_flags_and_claim_ids_are_kept(release):
    interface = records(release, "interface")
    for part, names in interface["names"].items():
        assert set(names) <= set(programs.public(part).__all__)
    for path, then in interface["classes"].items():
        cls = programs.public(path)
        assert set(then["members"]) <= set(programs.members(cls)), path
        if path.startswith("errors."):
            assert set(then["bases"]) <= {base.__name__ for base in cls.__mro__}
        assert issubclass(cls, tuple) == ("tuple" in then["bases"]), path
    for name, flags in interface["flags"].items():
        assert set(flags) <= set(programs.flags(name)), name
    assert set(interface["formats"]) <= set(programs.public("formats.FORMATS"))
    assert set(interface["claims"]) <= set(programs.claim_ids())


@for_each_release
def test_signatures_gain_only_optional_keywords(release):
    for path, then in records(release, "interface")["signatures"].items():
        now = {name: rest for name, *rest in programs.parameters(programs.public(path))}
        in_order = [name for name, kind, _ in then if kind != "KEYWORD_ONLY"]
        assert list(now)[: len(in_order)] == in_order, path
        for name, kind, default in then:
            new_kind, new_default = now.pop(name)
            assert new_kind == kind, (path, name)
            assert default in (None, new_default), (path, name)
        for name, (kind, default) in now.items():
            assert kind == "KEYWORD_ONLY", (path, name)
            assert default is not None, (path, name)


@for_each("printed")
def test_formulas_print_as_they_did(release, name):
    now, then = programs.printed(name), dict(records(release, "printed")[name])
    for arguments in SHORTENED.get(name, ()):
        texts = now[arguments][0], then.pop(arguments)[0]
        formulas = [sp.parse_expr(text, {"N": programs.N}) for text in texts]
        for n in range(1, 9):
            assert len({formula.subs(programs.N, n).doit() for formula in formulas}) == 1
    assert_kept(now, then)


@for_each("draws")
def test_a_seed_gives_the_same_draws(release, name):
    assert_kept(programs.contents(programs.DRAWS[name]()), records(release, "draws")[name])


@for_each("files")
def test_saved_files_open_and_are_written_alike(release, name, tmp_path):
    assert_kept(programs.opened(FOLDER / release / "saved" / name), records(release, "files")[name])
    assert_kept(programs.opened(programs.save(name, tmp_path)), records(release, "files")[name])


@for_each_release
@pytest.mark.parametrize("name", ["unfinished.json", "unfinished.npz"])
def test_an_unfinished_run_resumes_to_the_same_result(release, name, tmp_path):
    path = shutil.copy(FOLDER / release / "saved" / name, tmp_path)
    assert not lattices.load(path).complete
    assert_kept(programs.contents(lattices.load(path)), records(release, "resumed")["before"])
    assert_kept(programs.contents(lattices.resume(path)), records(release, "resumed")["after"])


@for_each("pickles")
def test_pickles_open_whole(release, name):
    if name.startswith("lambdified") and sys.version_info[:2] != (3, 11):
        pytest.skip("cloudpickle stores bytecode, and this is that of Python 3.11")
    with zipfile.ZipFile(FOLDER / release / "pickles.zip") as archive:
        thing = pickle.loads(archive.read(name))
    for copy in (thing, pickle.loads(programs.pickled(thing))):
        assert_kept(programs.contents(copy), records(release, "pickles")[name])
        assert all(map(str, copy if isinstance(copy, list) else [copy]))
        assert repr(copy)
    if isinstance(thing, sp.Expr):
        assert thing == programs.OBJECTS[name.split()[0]]()


def test_each_former_module_imports():
    for former in _moved._HOMES:
        assert importlib.import_module(f"selbergvol.{former}")
