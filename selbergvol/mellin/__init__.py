r"""The paper's method: invert a Mellin transform that is made of gamma functions, by residues.

A transform is any sum of terms ``rational(s) * c**s * prod(gamma(a*s + b)**k)``, with rational
slopes a and integers k. It may hold sines, cosines and tangents of :math:`\pi (a s + b)`, and
factorials, binomials and beta functions. Poles may have any order, and b may be complex or a
symbol. A symbol is generic: poles meet only where their difference is a known integer. A float
means its binary value. Results evaluate themselves in ball arithmetic, as those of `exact` do.
"""

from selbergvol._engine import export as _export  # noqa: F401
from selbergvol.mellin._inverse import inverse, residue, series

__all__ = ["inverse", "residue", "series"]
