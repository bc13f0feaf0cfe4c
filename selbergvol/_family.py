"""The one value that names a family of balls: a size, a norm and a field.

It knows the plain facts about them, as `Ring` does about the integers of a field.
It loads neither NumPy nor SymPy, so any part may ask it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from selbergvol._base.arguments import (
    MAX_DIGITS,
    Norm,
    check_choice,
    check_digits,
    check_dimension,
    check_norm,
)
from selbergvol.errors import InputError

if TYPE_CHECKING:
    from selbergvol._base.arrays import Doubles


class _Field(NamedTuple):
    letter: str
    beta: int


class _Norm(NamedTuple):
    """The facts about one norm; the functions take N, and the exponent is that for beta = 1."""

    title: str
    bound: str
    log_norm: Callable[[Doubles], Doubles]
    #: The limit on N for each field over which the norm is offered.
    max_n: Mapping[str, int]
    #: The limit on N for values, which past `max_n` come from a contour integral.
    max_value_n: int = 1000
    max_digits: Callable[[int], int] = lambda n: MAX_DIGITS
    least_square_radius: Callable[[int], int] = lambda n: 1
    growth_exponent: Callable[[int], int] = lambda n: n * (n - 1)
    contact: int = 1
    count_is_conjectured: bool = False


def _log_largest(logs: Doubles) -> Doubles:
    return logs[..., 0]


def _log_root_of_squares(logs: Doubles) -> Doubles:
    import numpy as np

    return np.asarray(logs[..., 0] + np.log(np.exp(2 * (logs - logs[..., :1])).sum(axis=-1)) / 2)


def _log_farthest_from_one(logs: Doubles) -> Doubles:
    return logs[..., 0].clip(min=-logs[..., -1])


_MAX_CONTOUR_DIGITS = 300
_MAX_GL_VALUE_N = 100
_FIELDS = {"real": _Field("R", 1), "complex": _Field("C", 2), "quaternion": _Field("H", 4)}
_NORMS: dict[Norm, _Norm] = {
    "operator": _Norm(
        "operator norm",
        "operator norm at most R",
        _log_largest,
        max_n={"real": 100, "complex": 70, "quaternion": 50},
    ),
    "frobenius": _Norm(
        "Frobenius norm",
        "Frobenius norm at most R",
        _log_root_of_squares,
        max_n={"real": 50, "complex": 40, "quaternion": 25},
        max_digits=lambda n: min(20_000, 250_000 // n),
        least_square_radius=lambda n: n,
        contact=2,
    ),
    "two-sided": _Norm(
        "two-sided norm",
        "operator norms of M and its inverse at most R",
        _log_farthest_from_one,
        max_n={"real": 18},
        max_value_n=18,
        growth_exponent=lambda n: n * n // 2,
        count_is_conjectured=True,
    ),
}
NORMS = tuple(_NORMS)
FIELDS = tuple(_FIELDS)
#: The name of the field of each real dimension.
FIELD_OF_BETA = {field.beta: name for name, field in _FIELDS.items()}


@dataclass(frozen=True)
class Family:
    """The balls of one norm in SL_n over one field, for every radius.

    `checked_family` makes one from a user's arguments. In `exact`, `n` may be a symbol.
    """

    n: int
    norm: Norm = "operator"
    field: str = "real"

    def __post_init__(self) -> None:
        if self.field not in _NORMS[self.norm].max_n:
            raise InputError(
                f"the {self.title} is offered for real matrices only, not {self.field} ones"
            )

    @property
    def beta(self) -> int:
        """The real dimension of the field."""
        return _FIELDS[self.field].beta

    @property
    def letter(self) -> str:
        """The letter of the field: R, C or H."""
        return _FIELDS[self.field].letter

    @property
    def group(self) -> str:
        """The name of the group, such as "SL_3(R)"."""
        return f"SL_{self.n}({self.letter})"

    @property
    def title(self) -> str:
        """The name of the norm in a sentence, such as "Frobenius norm"."""
        return _NORMS[self.norm].title

    @property
    def bound(self) -> str:
        """The condition that defines the ball of radius R, in words."""
        return _NORMS[self.norm].bound

    @property
    def least_square_radius(self) -> int:
        """The squared norm of a rotation, below which the ball is empty."""
        return _NORMS[self.norm].least_square_radius(self.n)

    @property
    def growth_exponent(self) -> int:
        """The power of R at which the volume grows."""
        return self.beta * _NORMS[self.norm].growth_exponent(self.n)

    @property
    def shape_dimension(self) -> int:
        """The dimension of the group modulo its rotations."""
        return self.n - 1 + self.beta * self.n * (self.n - 1) // 2

    @property
    def contact(self) -> int:
        """The power of the distance from the rotations at which the norm leaves its least value."""
        return _NORMS[self.norm].contact

    @property
    def edge_exponent(self) -> Fraction:
        """The power of the distance from the least radius at which the volume vanishes."""
        return Fraction(self.shape_dimension, self.contact)

    @property
    def count_is_conjectured(self) -> bool:
        """Whether it is unproved that the volume predicts the number of integer matrices."""
        return _NORMS[self.norm].count_is_conjectured

    @property
    def max_n(self) -> int:
        """The largest N for which the volume is derived."""
        return _NORMS[self.norm].max_n[self.field]

    @property
    def max_value_n(self) -> int:
        """The largest N for which the volume is evaluated."""
        return _NORMS[self.norm].max_value_n

    @property
    def max_digits(self) -> int:
        """The most digits that may be asked of the volume."""
        return _MAX_CONTOUR_DIGITS if self.n > self.max_n else _NORMS[self.norm].max_digits(self.n)

    def check_digits(self, digits: Any) -> int:
        """Return a count of digits, within the limit for these balls."""
        return check_digits(digits, self.max_digits, f"for the {self.norm} norm at N = {self.n}")

    def log_norm(self, logs: Doubles) -> Doubles:
        """Return the logarithms of the norms, from those of descending singular values."""
        return _NORMS[self.norm].log_norm(logs)


def check_field(field: Any) -> str:
    """Return the name of a field, which may be given by its letter."""
    letters = {facts.letter: name for name, facts in _FIELDS.items()}
    if isinstance(field, str) and field.upper() in letters:
        return letters[field.upper()]
    return check_choice(field, "field", FIELDS)


def checked_family(
    n: Any,
    norm: Any = "operator",
    field: Any = "real",
    *,
    minimum: int = 1,
    maximum: int | None = None,
    context: str = "",
) -> Family:
    """Return the family that a user's arguments name.

    N is held to the limit of the volume, or else to `maximum`, the limit of what `context` names.
    """
    kind = Family(1, check_norm(norm), check_field(field))
    if maximum is None:
        over = "" if kind.field == "real" else f" over {kind.letter}"
        maximum, context = kind.max_n, f"for the {kind.norm} norm{over}"
    size = check_dimension(n, minimum=minimum, maximum=maximum, context=context)
    return Family(size, kind.norm, kind.field)


def evaluated_family(n: Any, norm: Any, field: Any) -> Family:
    """Return the family that a user's arguments name, within the limit for values."""
    kind = Family(1, check_norm(norm), check_field(field))
    context = f"for values with the {kind.norm} norm"
    return checked_family(n, norm, field, maximum=kind.max_value_n, context=context)


def check_gl_size(n: Any) -> int:
    """Return N, within the limit for values in GL_N."""
    return check_dimension(n, maximum=_MAX_GL_VALUE_N, context="for values in GL_N")


class Ring(NamedTuple):
    """The integers of Q, Q(i) or Q(omega), as a lattice in the real or the complex field."""

    name: str
    symbol: str
    discriminant: int
    field: str

    @property
    def units(self) -> int:
        """The number of units."""
        return {-4: 4, -3: 6}.get(self.discriminant, 2)

    @property
    def trace(self) -> int:
        """Twice the real part of theta, where a complex ring is Z[theta] with theta i or omega."""
        return -(self.discriminant % 2)

    @property
    def area(self) -> float:
        """The area of the Voronoi cell of a complex ring, which is the imaginary part of theta."""
        return float(abs(self.discriminant) ** 0.5 / 2)

    @property
    def covering_square(self) -> Fraction:
        """The squared distance from the centre of that cell to a corner."""
        return Fraction(1, 2 - self.trace)


_RINGS = {
    ring.name: ring
    for ring in (
        Ring("integers", "Z", 1, "real"),
        Ring("gaussian", "Z[i]", -4, "complex"),
        Ring("eisenstein", "Z[omega]", -3, "complex"),
    )
}
RINGS = tuple(_RINGS)


def checked_ring(ring: Any) -> Ring:
    """Return the ring that a user's argument names."""
    return _RINGS[check_choice(ring, "ring", RINGS)]
