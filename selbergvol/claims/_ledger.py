"""Every claim, in the order of the paper, and the choice among them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from typing import Any

from selbergvol._core.arguments import shown
from selbergvol.claims._model import Claim
from selbergvol.errors import InputError, InputTypeError


@cache
def ledger() -> dict[str, Claim]:
    """Return the claims by id. Their statements are built on first use."""
    from selbergvol.claims import (
        _page_beyond,
        _page_charpoly,
        _page_counting,
        _page_frobenius,
        _page_gl,
        _page_operator,
        _page_plane,
        _page_sampling,
        _page_space,
    )

    pages = (
        _page_counting.introduction,
        _page_gl.page,
        _page_operator.page,
        _page_frobenius.page,
        _page_counting.page,
        _page_charpoly.page,
        _page_sampling.page,
        _page_plane.bases_page,
        _page_plane.page,
        _page_space.page,
        _page_space.limit_page,
        _page_beyond.page,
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
