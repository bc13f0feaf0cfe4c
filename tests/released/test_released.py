"""The two promises: a released program keeps working, and what it stored keeps opening."""

import json
import pickle
import shutil
import zipfile
from pathlib import Path

import pytest
import sympy as sp
from released import programs

from selbergvol import lattices
from selbergvol.laws import _catalogue

pytestmark = pytest.mark.filterwarnings("ignore::selbergvol.errors.MixingWarning")
FOLDER = Path(__file__).parent / "0.1.0"
INTERFACE, PRINTED, DRAWS, FILES, RESUMED, PICKLES = (
    json.loads((FOLDER / f"{name}.json").read_text())
    for name in ("interface", "printed", "draws", "files", "resumed", "pickles")
)

#: The formulas that have had a shorter form since 0.3.0, and keep only their values.
SHORTENED = {
    "orthogonal_volume": ["(N,)"],
    "leading_constant": ["(N,)"],
    "counting_constant": ["(N,)", "(N, 'frobenius')"],
    "gl_leading_constant": ["(N,)"],
}


@pytest.fixture(autouse=True)
def _lengths_in_space_up_to_one(monkeypatch):
    """The recorded distances for N = 3 were taken on s <= 1, where the laws then ended."""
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


def test_names_flags_and_claim_ids_are_kept():
    for part, names in INTERFACE["names"].items():
        assert set(names) <= set(programs.public(part).__all__)
    for path, then in INTERFACE["classes"].items():
        cls = programs.public(path)
        assert set(then["members"]) <= set(programs.members(cls)), path
        if path.startswith("errors."):
            assert set(then["bases"]) <= {base.__name__ for base in cls.__mro__}
        assert issubclass(cls, tuple) == ("tuple" in then["bases"]), path
    for name, flags in INTERFACE["flags"].items():
        assert set(flags) <= set(programs.flags(name)), name
    assert set(INTERFACE["formats"]) <= set(programs.public("formats.FORMATS"))
    assert set(INTERFACE["claims"]) <= set(programs.claim_ids())


def test_signatures_gain_only_optional_keywords():
    for path, then in INTERFACE["signatures"].items():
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


@pytest.mark.parametrize("name", PRINTED)
def test_formulas_print_as_they_did(name):
    now, then = programs.printed(name), dict(PRINTED[name])
    for arguments in SHORTENED.get(name, ()):
        texts = now[arguments][0], then.pop(arguments)[0]
        formulas = [sp.parse_expr(text, {"N": programs.N}) for text in texts]
        for n in range(1, 9):
            assert len({formula.subs(programs.N, n).doit() for formula in formulas}) == 1
    assert_kept(now, then)


@pytest.mark.parametrize("name", DRAWS)
def test_a_seed_gives_the_same_draws(name):
    assert_kept(programs.contents(programs.DRAWS[name]()), DRAWS[name])


@pytest.mark.parametrize("name", FILES)
def test_saved_files_open_and_are_written_alike(name, tmp_path):
    assert_kept(programs.opened(FOLDER / "saved" / name), FILES[name])
    assert_kept(programs.opened(programs.save(name, tmp_path)), FILES[name])


@pytest.mark.parametrize("name", ["unfinished.json", "unfinished.npz"])
def test_an_unfinished_run_resumes_to_the_same_result(name, tmp_path):
    path = shutil.copy(FOLDER / "saved" / name, tmp_path)
    assert not lattices.load(path).complete
    assert_kept(programs.contents(lattices.load(path)), RESUMED["before"])
    assert_kept(programs.contents(lattices.resume(path)), RESUMED["after"])


@pytest.mark.parametrize("name", PICKLES)
def test_pickles_open_whole(name):
    with zipfile.ZipFile(FOLDER / "pickles.zip") as archive:
        thing = pickle.loads(archive.read(name))
    for copy in (thing, pickle.loads(pickle.dumps(thing))):
        assert_kept(programs.contents(copy), PICKLES[name])
        assert str(copy)
        assert repr(copy)
    if isinstance(thing, sp.Expr):
        assert thing == programs.OBJECTS[name]()
