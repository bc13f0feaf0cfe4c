"""What `claims` uses of this part, beside `compare`."""

from selbergvol._identities.binders import written_out
from selbergvol._identities.zero_test import is_zero

__all__ = ["is_zero", "written_out"]
