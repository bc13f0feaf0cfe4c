"""Record what a release does. Its records are never made again from a later version.

With the release unpacked in RELEASE (commit e491892 for 0.1.0, and ad7f795 for 0.2.0):

    MPMATH_NOGMPY=1 PYTHONPATH=RELEASE:tests python tests/released/record.py

The first setting keeps gmpy2's integers out of the pickles. The programs must be those that the
release can run, so take `programs.py` from the commit that added its records.
"""

import contextlib
import json
import zipfile
from pathlib import Path

import mpmath
from released import programs

import selbergvol
from selbergvol import lattices

FOLDER = Path(__file__).parent / selbergvol.__version__


def write(name, records):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in records.items())
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_new(name, keys, result):
    """Record what no earlier release has recorded already."""
    earlier = [json.loads(path.read_text()) for path in FOLDER.parent.glob(f"*/{name}.json")]
    write(name, {key: result(key) for key in keys if not any(key in old for old in earlier)})


def record_files(folder):
    names = [*programs.SAVED, *programs.REDUCED]
    write("files", {name: programs.opened(programs.save(name, folder)) for name in names})
    for name in ("unfinished.json", "unfinished.npz"):
        with contextlib.suppress(KeyboardInterrupt):
            executor = programs.Interrupted()
            lattices.statistics(**programs.LONG_RUN, executor=executor, checkpoint=folder / name)
    runs = lattices.load(folder / name), lattices.statistics(**programs.LONG_RUN)
    write("resumed", dict(zip(("before", "after"), map(programs.contents, runs), strict=True)))


def record_pickles():
    records = {}
    with zipfile.ZipFile(FOLDER / "pickles.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, make in programs.OBJECTS.items():
            archive.writestr(name, fresh := programs.pickled(thing := make()))
            records[name] = programs.contents(thing)
            if len(used := programs.pickled(thing)) > 1.05 * len(fresh):  # It has cached something.
                archive.writestr(f"{name} used", used)
                records[f"{name} used"] = records[name]
    write("pickles", records)


if __name__ == "__main__":
    assert not Path(selbergvol.__file__).is_relative_to(Path(__file__).parents[2])
    assert mpmath.libmp.BACKEND == "python"
    (FOLDER / "saved").mkdir(parents=True)
    write("interface", {**programs.interface(), "claims": programs.claim_ids()})
    record_new("printed", programs.FORMULAS, programs.printed)
    record_new("draws", programs.DRAWS, lambda name: programs.contents(programs.DRAWS[name]()))
    record_files(FOLDER / "saved")
    record_pickles()
