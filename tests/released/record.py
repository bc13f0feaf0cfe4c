"""Record what release 0.1.0 does. The records are never made again from a later version.

With commit e491892 unpacked in RELEASE:

    MPMATH_NOGMPY=1 PYTHONPATH=RELEASE:tests python tests/released/record.py

The first setting keeps gmpy2's integers out of the pickles.
"""

import contextlib
import json
import pickle
import zipfile
from pathlib import Path

import mpmath
from released import programs

import selbergvol
from selbergvol import lattices

FOLDER = Path(__file__).parent / "0.1.0"


def write(name, records):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in records.items())
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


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
    objects = {name: make() for name, make in programs.OBJECTS.items()}
    with zipfile.ZipFile(FOLDER / "pickles.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, thing in objects.items():
            archive.writestr(name, pickle.dumps(thing, protocol=4))
    write("pickles", {name: programs.contents(thing) for name, thing in objects.items()})


if __name__ == "__main__":
    assert not Path(selbergvol.__file__).is_relative_to(Path(__file__).parents[2])
    assert (selbergvol.__version__, mpmath.libmp.BACKEND) == ("0.1.0", "python")
    (FOLDER / "saved").mkdir(parents=True)
    write("interface", {**programs.interface(), "claims": programs.claim_ids()})
    write("printed", {name: programs.printed(name) for name in programs.FORMULAS})
    write("draws", {name: programs.contents(draw()) for name, draw in programs.DRAWS.items()})
    record_files(FOLDER / "saved")
    record_pickles()
