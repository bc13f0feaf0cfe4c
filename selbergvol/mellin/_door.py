"""What other parts use of `mellin`, beside its public names."""

from selbergvol._engine.barnes.gamma_products import GammaProduct
from selbergvol._engine.barnes.log_sums import LogSum
from selbergvol._engine.barnes.residues import Denominator
from selbergvol.mellin._meijer import MeijerG
from selbergvol.mellin._routes import by_residues, profile
from selbergvol.mellin._transform import Term, Transform

__all__ = [
    "Denominator",
    "GammaProduct",
    "LogSum",
    "MeijerG",
    "Term",
    "Transform",
    "by_residues",
    "profile",
]
