"""A file is written whole or not at all, on a full disk and beside a reader too."""

import errno
import os
from contextlib import contextmanager
from pathlib import Path

import pytest

from selbergvol import formats
from selbergvol._base import files


@contextmanager
def room_for(size):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("suffix", ["npy", "npz", "csv", "json"])
def test_a_full_disk_names_the_file_and_keeps_the_old_one(tmp_path, suffix):
    path = tmp_path / f"sample.{suffix}"
    path.write_text("old")
    with pytest.raises(OSError, match=path.name) as raised, room_for(1000):
        formats.save_sample(path, 3, 4, 300, seed=0)
    assert raised.value.filename == str(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.fixture
def refusals(monkeypatch):
    """Refuse to replace a file, as Windows does while it is open, once for each item of a list."""
    left = []

    def replace(draft, target):
        if left:
            raise PermissionError(left.pop(), "Access is denied", str(draft))
        os.replace(draft, target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    return left


def test_a_reader_is_waited_for_but_not_for_ever(tmp_path, refusals):
    path = tmp_path / "run.json"
    refusals += [errno.EACCES] * 3
    with files.atomic_writer(path) as stream:
        stream.write(b"first")
    refusals += [errno.EACCES] * 100
    with pytest.raises(PermissionError, match=path.name), files.atomic_writer(path) as stream:
        stream.write(b"second")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["first"]
