"""The list of all claims, in the order of the paper, and their selection by id or section."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from typing import Any

from selbergvol._base.arguments import shown
from selbergvol.claims._model import Claim
from selbergvol.errors import InputError, InputTypeError


@cache
def ledger() -> dict[str, Claim]:
    """Return the claims by id. Their statements are built on first use, and not by the package."""
    from selbergvol.claims._beyond import (
        averages,
        complex_lattices,
        fields,
        formulas,
        integer_matrices,
        large,
        lattices,
        laws,
        samplers,
        shortest,
        space_laws,
        spectra,
        volumes,
    )
    from selbergvol.claims._paper import (
        bases,
        charpoly,
        counting,
        frobenius,
        gl,
        operator,
        plane,
        plane_samples,
        sampling,
        space,
    )

    pages = (
        counting.introduction,
        gl.page,
        operator.page,
        frobenius.page,
        counting.page,
        charpoly.page,
        sampling.page,
        bases.page,
        plane.page,
        plane_samples.page,
        space.page,
        space.limit_page,
        volumes.page,
        large.page,
        formulas.page,
        averages.page,
        fields.page,
        complex_lattices.page,
        lattices.page,
        integer_matrices.page,
        laws.page,
        space_laws.page,
        samplers.page,
        shortest.page,
        spectra.page,
    )
    return {claim.id: claim for page in pages for claim in page.claims}


def _names(value: Any, what: str) -> list[str]:
    names = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not all(isinstance(name, str) for name in names):
        raise InputTypeError(f"{what} must be text, such as '2.1', not {shown(value)}")
    return [re.sub(r"^[(§]|\)$", "", name.strip().lower()) for name in names]


def chosen(ids: Any, section: Any) -> list[Claim]:
    """Return the claims with these ids in these sections; None leaves either open."""
    claims = ledger()
    names = list(claims) if ids is None else list(dict.fromkeys(_names(ids, "an id")))
    for name in names:
        if name not in claims:
            near = [key for key in claims if key.startswith(name)] or get_close_matches(
                name, claims
            )
            hint = f"; did you mean {', '.join(near[:5])}?" if near else ""
            raise InputError(f"there is no claim {shown(name)}{hint}")
    if section is None:
        return [claims[name] for name in names]
    known = list(dict.fromkeys(claim.section for claim in claims.values()))
    wanted = set()
    for name in _names(section, "a section"):
        if not (within := [key for key in known if name in (key, key.partition(".")[0])]):
            raise InputError(f"there is no section {shown(name)}; there are {', '.join(known)}")
        wanted.update(within)
    return [claims[name] for name in names if claims[name].section in wanted]
