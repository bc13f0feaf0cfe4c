"""Choose the command, run it, and turn every expected failure into a line and an exit code."""

from __future__ import annotations

import io
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from selbergvol import __version__
from selbergvol._base.termination import termination_as_interrupt
from selbergvol.cli._output import note
from selbergvol.errors import SelbergvolError

# Command NAME is the function NAME in the module _NAME, which imports its work only when it runs.
_COMMANDS = ("volume", "charpoly", "count", "sample", "reduce", "lattices", "verify", "figures")
_WRITE_FILES = ("sample", "reduce", "lattices", "figures")

_BAD_INPUT = 2
_INTERRUPTED = 130
_BROKEN_PIPE = 141


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"selbergvol {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Volumes, Haar samples and random lattices for SL_N(R), after arXiv:1604.07462v1."""


def _application(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in arguments[:1] if arguments[0] in _COMMANDS else _COMMANDS:
        app.command(name)(getattr(import_module(f"selbergvol.cli._{name}"), name))
    return app


def run(arguments: Sequence[str]) -> int:
    """Run the command line and return its exit code."""
    streams = sys.stdout, sys.stderr
    try:
        return _run(list(arguments) or ["--help"])
    except (BrokenPipeError, SystemExit) as error:
        # Typer answers a closed pipe by wrapping the streams, and exiting with 1.
        if not isinstance(error, OSError) and not isinstance(error.__context__, BrokenPipeError):
            raise
        sys.stdout, sys.stderr = streams
        for stream in streams:
            try:
                stream.flush()
            except BrokenPipeError:  # Python would report it again at exit.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return _BROKEN_PIPE


def _run(arguments: list[str]) -> int:
    digit_limit = sys.get_int_max_str_digits()
    try:
        sys.set_int_max_str_digits(0)  # Exact results can be longer than Python's default allows.
        tidily = termination_as_interrupt if arguments[0] in _WRITE_FILES else nullcontext
        with tidily(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            code = _application(arguments)(arguments, prog_name="selbergvol", standalone_mode=False)
        sys.stdout.flush()
        if code == _INTERRUPTED:  # Typer turns Ctrl-C into this code.
            raise KeyboardInterrupt
    except (KeyboardInterrupt, typer.Abort):
        note("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        raise
    except typer.TyperException as error:
        command = f" {arguments[0]}" if arguments[0] in _COMMANDS else ""
        note(f"error: {error.format_message()}\nSee 'selbergvol{command} --help'.")
        return _BAD_INPUT
    except (SelbergvolError, OSError, MemoryError) as error:
        note(f"error: {str(error) or 'out of memory'}")
        return _BAD_INPUT
    finally:
        sys.set_int_max_str_digits(digit_limit)
    return int(code or 0)


def main() -> NoReturn:
    """Run the ``selbergvol`` command on ``sys.argv`` and exit."""
    # A stream that the shell has closed is None.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    code = run(sys.argv[1:])
    if code == _INTERRUPTED and threading.active_count() > 1:
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(code)  # Python would wait for a thread that is compiling.
    sys.exit(code)
