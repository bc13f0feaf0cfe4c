"""The paper's statements as checks, and a check for an identity of your own."""

from selbergvol._identities import Verdict, compare
from selbergvol.claims._verify import Result, verify

__all__ = ["Result", "Verdict", "compare", "verify"]
