"""The user's guess of a baseline, as a change of the time scale."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from companion.records.counts import Counts

Guess = Callable[[Any], Any]  # the user's, which may take an array or one number

_LOG_MARGIN = 7.0  # beyond the records' ages, within which the table is dense
_LOG_STEP = 0.004


@dataclass(frozen=True, eq=False, repr=False)
class TabulatedGuess:
    """A guess read off at many ages, and joined by power laws.

    Forecasts use the table and not the function, so a saved fit repeats them without any code.
    """

    ages: np.ndarray
    rises: np.ndarray

    @classmethod
    def of(cls, guess: Guess, records: Counts) -> "TabulatedGuess":
        """Read the guess at the records' ages and far around them, or as far as it is defined."""
        if isinstance(guess, TabulatedGuess):
            return guess
        known = np.union1d(records.start[records.start > 0], records.stop)
        low, high = np.log(known[[0, -1]]) + np.array([-_LOG_MARGIN, _LOG_MARGIN])
        outward = np.geomspace(_LOG_STEP, 650, 400)
        logs = np.hstack([low - outward, np.arange(low, high, _LOG_STEP), high + outward])
        ages = np.union1d(np.append(0, known), np.exp(logs.clip(-700, 700)))
        sound, trial, unsound = ages.searchsorted(known[-1]) + 1, len(ages), len(ages) + 1
        while sound < trial:
            try:
                clock(guess, ages[:trial])
                sound = trial
            except (ValueError, IndexError):
                unsound = trial
            trial = (sound + unsound) // 2
        return cls(ages[:sound], np.maximum.accumulate(clock(guess, ages[:sound])))

    def __call__(self, ages: np.ndarray) -> np.ndarray:
        """Return the rise since age 0. It is not a number where the guess was not."""
        cell = (self.ages.searchsorted(ages, "right") - 1).clip(0, len(self.ages) - 2)
        (start, stop), (low, high) = (
            x[np.array([cell, cell + 1])] for x in (self.ages, self.rises)
        )
        with np.errstate(all="ignore"):
            power = low * (high / low) ** (np.log(ages / start) / np.log(stop / start))
            line = low + (high - low) * ((ages - start) / (stop - start))
        inside = np.select([ages == stop, np.isinf(low), low > 0], [high, low, power], line)
        return np.where(ages <= self.ages[-1], inside, np.nan)

    def __repr__(self) -> str:
        return f"<a table of {len(self.ages)} ages>"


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
