"""What other parts use of `claims`, beside its public names."""

from selbergvol.claims._verify import STATUSES, size_text

__all__ = ["STATUSES", "size_text"]
