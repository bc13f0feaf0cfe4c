"""Import the private modules that released pickles name, from where they are now."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: For each former module, the modules that hold its names now.
_HOMES: dict[str, tuple[str, ...]] = {
    "_core": (),
    "_core.reports": ("_base.reports",),
    "_engine.clausen": ("_engine.expressions.clausen",),
    "_engine.law_table": ("numeric._law_table",),
    "_engine.proved_numbers": ("_engine.numbers.proved_numbers",),
    "claims._compare": ("_identities",),
    "exact._meijer": ("mellin._meijer",),
    "exact._unevaluated": ("exact._sl",),
}


class _FormerModules:
    """The finder and the loader of those modules; it is asked only after all others have failed."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, former = name.partition(".")
        if package != __package__ or former not in _HOMES:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _HOMES[module.__name__.partition(".")[2]]:
            names = vars(import_module(f"{__package__}.{home}"))
            vars(module).update({k: x for k, x in names.items() if not k.startswith("__")})


def install() -> None:
    """Make the former names importable."""
    sys.meta_path.append(_FormerModules())
