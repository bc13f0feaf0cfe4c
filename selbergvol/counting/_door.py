"""What other parts use of `counting`, beside its public names."""

from selbergvol.counting._comparison import comparisons
from selbergvol.counting._limits import countable_ball

__all__ = ["comparisons", "countable_ball"]
