"""Save and load the statistics of a run: one JSON document, alone or inside a NumPy archive."""

from __future__ import annotations

import hashlib
import io
import json
import math
import os
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from selbergvol._base.arguments import shown
from selbergvol._base.files import atomic_writer, check_destination
from selbergvol.errors import InputError, InputTypeError
from selbergvol.lattices._plan import checked_plan
from selbergvol.lattices._state import State, Stream
from selbergvol.lattices._tally import Tally

FORMAT = "selbergvol lattice statistics"
VERSION = 1

_OTHER_FORMATS = (".npy", ".csv", ".png", ".pdf", ".svg")


def _checked_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"a path must be text or a Path, not {shown(path)}")
    return Path(path)


def check_run_file(path: Any) -> None:
    """Refuse a path at which a run cannot be saved."""
    if _checked_path(path).suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"cannot write {path}: a run is saved as .json or .npz")
    check_destination(path)


def _checksum(document: dict[str, Any]) -> str:
    content = {name: value for name, value in document.items() if name != "checksum"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _document(state: State) -> dict[str, Any]:
    tally = state.tally
    streams = [
        {
            "seed": None if stream.seed is None else str(stream.seed),
            "entropy": stream.entropy,
            "size": stream.size,
            "reached": stream.reached,
            "gaps": sorted(stream.gaps),
        }
        for stream in state.streams
    ]
    quantities = {
        axis.name: {
            "range": [axis.low, axis.high],
            "sum": str(tally.sums[i]),
            "sum_of_squares": str(tally.squares[i]),
            "minimum": tally.least[i] if tally.size else None,
            "maximum": tally.greatest[i] if tally.size else None,
            "counts": tally.counts[i].tolist(),
        }
        for i, axis in enumerate(state.plan.axes)
    }
    document = {
        "format": FORMAT,
        "version": VERSION,
        "parameters": state.plan.parameters,
        "streams": streams,
        "size": tally.size,
        "proposals": str(tally.proposals),
        "quantities": quantities,
    }
    return {**document, "checksum": _checksum(document)}


def write_state(state: State, path: Any) -> None:
    """Write a run, whole or not at all."""
    check_run_file(path)
    document = _document(state)
    text = json.dumps(document, separators=(",", ":"), allow_nan=False).encode() + b"\n"
    with atomic_writer(path) as stream:
        if Path(path).suffix.lower() == ".npz":
            counts = zip(document["quantities"], state.tally.counts, strict=True)
            arrays: dict[str, Any] = {"format": FORMAT, "version": VERSION, **dict(counts)}
            np.savez_compressed(stream, document=text, **arrays)
        else:
            stream.write(text)


def _state(document: dict[str, Any]) -> State:
    plan = checked_plan(**document["parameters"])
    streams = tuple(
        Stream(
            None if each["seed"] is None else int(each["seed"]),
            tuple(each["entropy"]),
            each["size"],
            each["reached"],
            frozenset(each["gaps"]),
        )
        for each in document["streams"]
    )
    size, parts = document["size"], [document["quantities"][axis.name] for axis in plan.axes]
    tally = Tally(
        size,
        int(document["proposals"]),
        np.array([part["counts"] for part in parts], dtype=np.int64),
        tuple(Fraction(part["sum"]) for part in parts),
        tuple(Fraction(part["sum_of_squares"]) for part in parts),
        tuple(part["minimum"] if size else math.inf for part in parts),
        tuple(part["maximum"] if size else -math.inf for part in parts),
    )
    if size != sum(stream.finished_size(plan.source.chunk_length) for stream in streams):
        raise ValueError("the size is not that of the finished chunks")
    return State(plan, streams, tally)


def _parsed(data: bytes) -> dict[str, Any]:
    """Return the document of a run, or raise the reason why these bytes hold none."""
    if not data.strip():
        raise InputError("it is empty")
    try:
        if data.startswith(b"PK"):
            with np.load(io.BytesIO(data)) as archive:
                data = archive["document"].tobytes()
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(f"its JSON breaks at line {error.lineno}, column {error.colno}") from None
    except Exception:  # A damaged archive raises errors of many kinds, tokenize.TokenError too.
        raise InputError("it is neither JSON nor an intact .npz archive of a run") from None
    if not isinstance(document, dict) or "format" not in document:
        if isinstance(document, dict) and "comparisons" in document:
            raise InputError("it is the summary that --json prints; a run is saved with -o FILE")
        raise InputError("it has no item 'format'")
    if document["format"] != FORMAT:
        raise InputError(f"its format is {shown(document['format'], 60)}, not {FORMAT!r}")
    return document


def read_state(path: Any) -> State:
    """Read a run, and refuse a file that is anything else or has been changed."""
    try:
        data = _checked_path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        document = _parsed(data)
    except InputError as cause:
        raise InputError(f"{path} is not a whole file of lattice statistics: {cause}") from None
    if document.get("version") != VERSION:
        version = shown(document.get("version"))
        raise InputError(f"{path} has format version {version}, and this release reads {VERSION}")
    if document.get("checksum") != _checksum(document):
        raise InputError(f"{path} has been damaged or edited: its checksum does not match")
    try:
        return _state(document)
    except (KeyError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"{path} is not a valid file of lattice statistics: {error}") from None


def refuse_to_lose_a_run(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot be written, or that holds a run still to be finished."""
    check_run_file(path)
    try:
        state = read_state(path)
    except InputError:
        return
    if 0 < state.tally.size < state.planned:
        raise InputError(
            f"{path} holds an unfinished run, {state.tally.size} of {state.planned} lattices: "
            "resume it (--resume, or lattices.resume), or delete it"
        )
