"""What other parts use of `counting`, beside its public names."""

from selbergvol.counting._ball import has_volume
from selbergvol.counting._comparison import comparisons
from selbergvol.counting._limits import countable_ball
from selbergvol.counting._prediction import leading_formula
from selbergvol.counting._stream import IntegerStream, integer_stream

__all__ = [
    "IntegerStream",
    "comparisons",
    "countable_ball",
    "has_volume",
    "integer_stream",
    "leading_formula",
]
