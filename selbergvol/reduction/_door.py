"""What other parts use of `reduction`, beyond its public names."""

from selbergvol.reduction._bkz import search_blocks
from selbergvol.reduction._enumeration import SHAPE, Flag, never, search, workspace
from selbergvol.reduction._gram_schmidt import orthogonalise, tableau
from selbergvol.reduction._lll import STRONG, Rule, lll
from selbergvol.reduction._parts import slices
from selbergvol.reduction._summary import MOST_VECTORS_FOR_AUTO
from selbergvol.reduction._well_scaled import block_reduce, search_batch

__all__ = [
    "MOST_VECTORS_FOR_AUTO",
    "SHAPE",
    "STRONG",
    "Flag",
    "Rule",
    "block_reduce",
    "lll",
    "never",
    "orthogonalise",
    "search",
    "search_batch",
    "search_blocks",
    "slices",
    "tableau",
    "workspace",
]
