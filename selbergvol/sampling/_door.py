"""What other parts use of `sampling`, beside its public names."""

from selbergvol.sampling._independent import (
    MAX_CONDITION,
    exact_ball,
    matrix_drawer,
    require_matrices_in_doubles,
)
from selbergvol.sampling._input import positive_values
from selbergvol.sampling._rotations import rotated_rows
from selbergvol.sampling._stream import SampleStream, sample_stream

__all__ = [
    "MAX_CONDITION",
    "SampleStream",
    "exact_ball",
    "matrix_drawer",
    "positive_values",
    "require_matrices_in_doubles",
    "rotated_rows",
    "sample_stream",
]
