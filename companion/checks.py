"""The package's errors and warnings, and checks of plain arguments."""

import math
import secrets
from collections.abc import Iterable, Sequence
from numbers import Integral, Real


class DataError(ValueError):
    """Records that cannot be used. The message names the place and the remedy."""


class DataWarning(UserWarning):
    """Records that can be used, but may not say what their owner expects."""


class ConvergenceWarning(UserWarning):
    """A Monte Carlo result that is not yet reliable."""


def finite(name: str, value: object) -> float:
    """Return ``value`` as a float, if it is a finite number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: object) -> float:
    """Return ``value`` as a float, if it is a finite number above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise ValueError(f"{name} must be a positive, finite number, not {value!r}.")
    return float(value)


def positive_or_never(name: str, value: object) -> float:
    """Return ``value`` as a float, if it is a number above zero, or infinity for never."""
    return math.inf if isinstance(value, Real) and value == math.inf else positive(name, value)


def probability(name: str, value: object) -> float:
    """Return ``value`` as a float, if it lies strictly between 0 and 1."""
    if not 0 < (number := finite(name, value)) < 1:
        raise ValueError(f"{name} must lie between 0 and 1, not {value!r}.")
    return number


def not_negative(name: str, value: object) -> float:
    """Return ``value`` as a float, if it is a finite number of zero or more."""
    if (number := finite(name, value)) < 0:
        raise ValueError(f"{name} cannot be negative, but is {value!r}.")
    return number


def whole(name: str, value: object, least: int) -> int:
    """Return ``value`` as an int, if it is a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def checked_seed(seed: object) -> int:
    """Return the seed, or a fresh one that can be stored in its place."""
    return secrets.randbits(63) if seed is None else whole("seed", seed, 0)


def one_of(name: str, value: object, choices: Sequence[object]) -> None:
    """Check that ``value`` is among ``choices``."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {listed(choices)}, not {value!r}.")


def listed(items: Iterable[object], most: int = 12) -> str:
    """Join items for a message, cutting a long list short."""
    shown = [repr(item) if isinstance(item, str) else str(item) for item in items]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest or "none"
