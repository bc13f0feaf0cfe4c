"""Write a sample chunk by chunk, so that its size is bounded by the disk and not by memory."""

from __future__ import annotations

import json
import math
import os
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from selbergvol._base.arguments import check_flag, shown
from selbergvol._base.files import atomic_writer, check_destination
from selbergvol._family import check_field
from selbergvol.errors import InputError, LimitError
from selbergvol.formats._binary import field_mark

if TYPE_CHECKING:
    from selbergvol.counting._door import IntegerStream
    from selbergvol.sampling._door import SampleStream

    Stream = SampleStream | IntegerStream

FORMAT_VERSION = 1
_SUFFIXES = (".npy", ".npz", ".csv", ".json")
_CHARACTERS_PER_DOUBLE = 22

Chunks = Iterable[NDArray[Any]]


@dataclass(frozen=True)
class SampleLayout:
    """What a file will hold: items of `dtype`, or with `digits` decimal strings of that length."""

    name: str
    shape: tuple[int, ...]
    parameters: Mapping[str, int | str]
    digits: int | None = None
    dtype: str = "<f8"

    @property
    def header(self) -> dict[str, int | str]:
        """The items that are stored beside the sample."""
        return {"format": "selbergvol-sample", "version": FORMAT_VERSION, **self.parameters}

    def entry_bytes(self, is_binary: bool) -> int:
        """Return about how much of the file one entry takes."""
        dtype = np.dtype(self.dtype)
        if is_binary:
            return dtype.itemsize
        if dtype.kind == "U":
            return dtype.itemsize // 4 + 4
        return (self.digits + 5 if self.digits else _CHARACTERS_PER_DOUBLE) * dtype.itemsize // 8


def save_sample(
    path: str | os.PathLike[str],
    n: int,
    R: Any,
    size: int,
    norm: str = "operator",
    *,
    field: str = "real",
    integer: bool = False,
    contents: str = "matrices",
    method: str = "exact",
    seed: int | None = None,
    digits: int | None = None,
    thin: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Draw a sample straight into a file, as ``selbergvol sample -o`` does.

    Parameters
    ----------
    path : path
        A .npy, .npz, .csv or .json file, which is written whole or not at all.
    n, R, size, norm, field, digits
        As for `sampling.matrices`.
    integer : bool
        Draw from SL_N(Z), as `counting.sample` does, and not from the Haar measure.
    contents : {"matrices", "singular_values", "log_singular_values"}
    method : {"exact", "metropolis"}
    seed : int, optional
        One is drawn by default.
    thin : int, optional
        The Metropolis moves for each draw: by default N^2, or 25 N^2 for the two-sided norm.
    progress : bool
        Show progress on standard error.

    Returns
    -------
    dict
        The parameters from which the same file can be made again, the seed among them.

    Examples
    --------
    >>> import tempfile
    >>> from selbergvol import formats
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     formats.save_sample(f"{folder}/sample.npz", 3, 4, 10, seed=0)
    {'n': 3, 'R': '4', 'norm': 'operator', 'field': 'real', 'size': 10, 'method': 'exact', ...}
    """
    stream = checked_stream(
        n,
        R,
        size,
        norm,
        integer=integer,
        field=field,
        contents=contents,
        method=method,
        seed=seed,
        digits=digits,
        thin=thin,
    )
    write_stream(path, stream, progress)
    return stream.parameters


def checked_stream(
    n: int, R: Any, size: int, norm: str, *, integer: bool, seed: int | None, **options: Any
) -> Stream:
    """Return the stream that the arguments of `save_sample` describe."""
    if not check_flag(integer, "integer"):
        from selbergvol.sampling._door import sample_stream  # Reading a basis does not need SciPy.

        return sample_stream(n, R, size, norm, seed=seed, **options)
    from selbergvol.counting._door import integer_stream

    usual = {"field": "real", "contents": "matrices", "method": "exact"}
    for name, value in (options | {"field": check_field(options["field"])}).items():
        if (value.lower() if isinstance(value, str) else value) != usual.get(name):
            raise InputError(
                f"integer (--integer) draws exact matrices of SL_N(Z), "
                f"so {name} = {shown(value)} does not apply"
            )
    return integer_stream(n, R, size, norm, seed)


def write_stream(path: str | os.PathLike[str], stream: Stream, progress: bool) -> None:
    """Draw a stream into a file."""
    dtype = stream.dtype.newbyteorder("<").str
    layout = SampleLayout(
        stream.contents, stream.shape, stream.parameters, stream.entry_digits, dtype
    )
    with closing(stream.chunks(progress)) as chunks:
        write_sample(path, layout, chunks)


def check_sample_file(path: str | os.PathLike[str], layout: SampleLayout) -> str:
    """Refuse a file that cannot be written, before anything is drawn; return its suffix."""
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"the name {os.fspath(path)} must end in one of {' '.join(_SUFFIXES)}")
    is_binary = suffix in (".npy", ".npz")
    if is_binary and layout.digits:
        raise InputError(f"{suffix} holds doubles only; write more digits to .csv or .json")
    free = shutil.disk_usage(check_destination(path).parent).free
    needed = math.prod(layout.shape) * layout.entry_bytes(is_binary)
    if needed > free:
        raise LimitError(
            f"the sample needs about {shown(needed // 10**6)} MB, "
            f"but the disk of {os.fspath(path)} has {free // 10**6} MB free"
        )
    return suffix


def write_sample(path: str | os.PathLike[str], layout: SampleLayout, chunks: Chunks) -> None:
    """Write `chunks`, which join along their first axis, whole or not at all."""
    writers = {".npy": _write_npy, ".npz": _write_npz, ".csv": _write_csv, ".json": _write_json}
    writer = writers[check_sample_file(path, layout)]
    with atomic_writer(path) as stream:
        writer(stream, layout, _counted(chunks, layout.shape[0]))


def _counted(chunks: Chunks, size: int) -> Iterator[NDArray[Any]]:
    """Pass the chunks on, and fail if they are not what the header has promised."""
    count = 0
    for chunk in chunks:
        count += len(chunk)
        yield chunk
    if count != size:
        raise InputError(f"{count} draws were given for a file of {size}")


def _write_npy(stream: IO[bytes], layout: SampleLayout, chunks: Chunks) -> None:
    _write_array(stream, layout, chunks)
    stream.write(field_mark(str(layout.parameters.get("field", "real"))))


def _write_array(stream: IO[bytes], layout: SampleLayout, chunks: Chunks) -> None:
    header = {"descr": layout.dtype, "fortran_order": False, "shape": layout.shape}
    np.lib.format.write_array_header_1_0(stream, header)
    for chunk in chunks:
        stream.write(chunk.astype(layout.dtype, copy=False).tobytes())


def _write_npz(stream: IO[bytes], layout: SampleLayout, chunks: Chunks) -> None:
    with zipfile.ZipFile(stream, "w") as archive:
        with archive.open(f"{layout.name}.npy", "w", force_zip64=True) as member:
            _write_array(member, layout, chunks)
        for name, value in layout.header.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array(member, np.array(value), allow_pickle=False)


def _entries(chunk: NDArray[Any]) -> Any:
    """Return nested lists, in which a complex number is text such as 1.5-2.5j."""
    if chunk.dtype.kind == "c":
        texts = [f"{entry.real}{entry.imag:+}j" for entry in chunk.ravel().tolist()]
        chunk = np.array(texts, dtype=object).reshape(chunk.shape)
    return chunk.tolist()


def _write_csv(stream: IO[bytes], layout: SampleLayout, chunks: Chunks) -> None:
    prefix = "m" if layout.name == "matrices" else layout.name.replace("singular_values", "sigma_")
    columns = (
        prefix + "_".join(str(i + 1) for i in index) for index in np.ndindex(layout.shape[1:])
    )
    stream.write(f"# {json.dumps(layout.header)}\n# {','.join(columns)}\n".encode())
    for chunk in chunks:  # The str of a float is the shortest text that reads back as it.
        rows = _entries(chunk.reshape(len(chunk), -1))
        stream.write("".join(",".join(map(str, row)) + "\n" for row in rows).encode())


def _write_json(stream: IO[bytes], layout: SampleLayout, chunks: Chunks) -> None:
    stream.write(f'{json.dumps(layout.header)[:-1]}, "{layout.name}": ['.encode())
    separator = "\n"
    for chunk in chunks:
        stream.write((separator + ",\n".join(map(json.dumps, _entries(chunk)))).encode())
        separator = ",\n"
    stream.write(b"\n]}\n")
