"""SymPy expressions that equal the plain ones, but are evaluated in ball arithmetic.

A closed form cancels, so SymPy's floats and lambdified doubles give noise for it. `guard` returns
the same expression with its nodes in subclasses that keep floats exact and prove each value.
"""

from selbergvol._engine.guards import printing, probes
from selbergvol._engine.guards.floats import Source
from selbergvol._engine.guards.nodes import (
    GuardedFunction,
    LikeParent,
    guard,
    guarded,
    plain,
    unrounded,
)

__all__ = ["GuardedFunction", "LikeParent", "Source", "guard", "guarded", "plain", "unrounded"]

printing.install()
probes.check_version()
