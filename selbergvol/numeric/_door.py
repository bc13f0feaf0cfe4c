"""What other parts use of `numeric`, beside its public names."""

from selbergvol.numeric._law_doubles import law_doubles
from selbergvol.numeric._pfaffian import check_gl_size
from selbergvol.numeric._routes import evaluated_family
from selbergvol.numeric._values import as_value, elementwise

__all__ = ["as_value", "check_gl_size", "elementwise", "evaluated_family", "law_doubles"]
