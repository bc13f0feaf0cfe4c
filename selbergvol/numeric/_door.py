"""What other parts use of `numeric`, beside its public names."""

from selbergvol.numeric._law_doubles import law_doubles
from selbergvol.numeric._limit import limit_table
from selbergvol.numeric._singular_values import singular_value_table
from selbergvol.numeric._space_laws import SpaceCosine, SpaceLength, space_cosine, space_length
from selbergvol.numeric._values import as_objects, as_value, elementwise, is_array

__all__ = [
    "SpaceCosine",
    "SpaceLength",
    "as_objects",
    "as_value",
    "elementwise",
    "is_array",
    "law_doubles",
    "limit_table",
    "singular_value_table",
    "space_cosine",
    "space_length",
]
