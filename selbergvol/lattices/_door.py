"""What other parts use of `lattices`, beside its public names."""

from selbergvol.lattices._vectors import COUNTED_VOLUME

__all__ = ["COUNTED_VOLUME"]
