"""The exceptions and warnings of the package."""

__all__ = [
    "AccuracyError",
    "InputError",
    "InputTypeError",
    "LimitError",
    "MissingExtraError",
    "MixingWarning",
    "RangeWarning",
    "SelbergvolError",
    "UnprovedWarning",
]


class SelbergvolError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(SelbergvolError, ValueError):
    """An argument or a file has a bad value."""


class InputTypeError(SelbergvolError, TypeError):
    """An argument has a bad type."""


class LimitError(InputError):
    """A request is past a documented limit."""


class AccuracyError(SelbergvolError, ValueError, ArithmeticError):
    """A result cannot be given to its stated accuracy."""


class MissingExtraError(SelbergvolError, ImportError):
    """An optional dependency is not installed."""


class RangeWarning(RuntimeWarning):
    """A value overflowed or underflowed a double."""


class UnprovedWarning(RuntimeWarning):
    """A value rests on an estimate of an error, and not on a proof."""


class MixingWarning(RuntimeWarning):
    """Markov chains have not mixed."""
