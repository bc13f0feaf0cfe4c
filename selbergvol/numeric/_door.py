"""What other parts use of `numeric`, beside its public names."""

from selbergvol.numeric._law_doubles import law_doubles
from selbergvol.numeric._space_laws import SpaceCosine, SpaceLength, space_cosine, space_length
from selbergvol.numeric._values import as_value, elementwise

__all__ = [
    "SpaceCosine",
    "SpaceLength",
    "as_value",
    "elementwise",
    "law_doubles",
    "space_cosine",
    "space_length",
]
