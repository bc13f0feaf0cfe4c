"""What other parts use of `claims`, beside its public names."""

from selbergvol.claims._ledger import chosen
from selbergvol.claims._verify import STATUSES, run_claims, size_text, statement_text

__all__ = ["STATUSES", "chosen", "run_claims", "size_text", "statement_text"]
