"""The paper's statements as checks, and a check for an identity of your own."""

from selbergvol.claims._compare import Verdict, compare
from selbergvol.claims._verify import Result, verify

__all__ = ["Result", "Verdict", "compare", "verify"]
