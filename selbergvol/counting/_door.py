"""What other parts use of `counting`, beside its public names."""

from selbergvol.counting._ball import has_volume
from selbergvol.counting._comparison import comparisons
from selbergvol.counting._limits import countable_ball

__all__ = ["comparisons", "countable_ball", "has_volume"]
