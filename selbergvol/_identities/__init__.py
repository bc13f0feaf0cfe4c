"""Decide whether an equation, an inequality or an asymptotic statement holds."""

from selbergvol._identities.comparison import compare
from selbergvol._identities.verdict import Verdict

__all__ = ["Verdict", "compare"]
