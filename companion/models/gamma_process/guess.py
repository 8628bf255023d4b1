"""The user's guess of a baseline, as a change of the time scale."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

Guess = Callable[[Any], Any]


def clock(guess: Guess | None, times: np.ndarray) -> np.ndarray:
    """Return the rise of the guess since age 0. With no guess, that is the age itself."""
    if guess is None:
        return times
    ages = np.append(0.0, times)
    with np.errstate(all="ignore"):
        try:
            values = np.broadcast_to(np.asarray(guess(ages), float), ages.shape)
        except (TypeError, ValueError):  # it takes one number at a time
            values = np.array([_at(guess, age) for age in ages.tolist()], float)
    order = np.argsort(ages, kind="stable")
    rising = values[order][1:] >= values[order][:-1] * (1 - 1e-12 * np.sign(values[order][:-1]))
    if not (np.isfinite(values[0]) and rising.all()):
        age = ages[order][1:][~rising].min(initial=np.inf) if np.isfinite(values[0]) else 0.0
        raise ValueError(
            f"guess must be a cumulative count: a number at every age from 0, which never falls. "
            f"That fails by age {age:g}."
        )
    return np.maximum(values[1:] - values[0], 0.0)


def _at(guess: Guess, age: float) -> float:
    try:
        return guess(age)
    except OverflowError:
        return math.inf
