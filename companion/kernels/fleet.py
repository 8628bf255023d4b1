"""Run units forward under a replacement rule, on tabulated cumulative hazards."""

from typing import NamedTuple

import numpy as np

from companion.kernels import inner, kernel

FAILURES, PLANNED = range(2)
MOST_LIVES = 10_000  # of one unit, over the whole outlook


class Works(NamedTuple):
    """When a unit is replaced, and what a failure does to it."""

    age: float
    times: np.ndarray  # from now, ending with infinity
    repaired: bool


class Units(NamedTuple):
    """Each is futures × units. A unit's hazard is ``size`` times the table's at ``pace`` × age."""

    age: np.ndarray
    clock: np.ndarray  # the time since planned work, or since new
    pace: np.ndarray
    size: np.ndarray
    allowance: np.ndarray  # the multiple of the age of replacement that is its own
    kept_by_repair: np.ndarray  # shares of the age
    kept_by_service: np.ndarray


@inner
def _interpolated(x: float, xs: np.ndarray, ys: np.ndarray) -> float:
    """Join the points by lines, and hold the last value beyond them."""
    low, high = 0, len(xs) - 1
    if x >= xs[high]:
        return ys[high]
    while high - low > 1:
        middle = (low + high) // 2
        if xs[middle] <= x:
            low = middle
        else:
            high = middle
    return ys[low] + (ys[high] - ys[low]) * (x - xs[low]) / (xs[high] - xs[low])


@kernel
def run_units(
    rng: np.random.Generator,
    grid: np.ndarray,
    hazards: np.ndarray,
    units: Units,
    works: Works,
    ends: np.ndarray,
    counts: np.ndarray,
) -> bool:
    """Add to kinds × futures × periods of counts. Return False if a unit has too many lives.

    Work that falls on a period's end belongs to it.
    """
    replace_at, times, repaired = works
    for future in range(len(hazards)):
        hazard = hazards[future]
        for unit in range(units.age.shape[1]):
            at, now, period, block, lives = (future, unit), 0.0, 0, 0, 0
            age, clock, pace, size = units.age[at], units.clock[at], units.pace[at], units.size[at]
            limit, kept = replace_at * units.allowance[at], units.kept_by_repair[at]
            while period < len(ends):
                due = max(min(limit - clock, times[block] - now), 0.0)
                planned = due <= ends[period] * (1 + 1e-12) - now
                step = due if planned else max(ends[period] - now, 0.0)
                spent = _interpolated(pace * age, grid, hazard)
                risk = size * (_interpolated(pace * (age + step), grid, hazard) - spent)
                luck = rng.standard_exponential()
                if repaired and kept == 1:
                    counts[FAILURES, future, period] += rng.poisson(risk)
                elif luck < risk or spent >= 1e12:
                    counts[FAILURES, future, period] += 1.0
                    further = _interpolated(spent + luck / size, hazard, grid) / pace - age
                    step = min(max(further, 0.0), step)
                    now, lives = now + step, lives + 1
                    age, clock = (kept * (age + step), clock + step) if repaired else (0.0, 0.0)
                    if lives > MOST_LIVES:
                        return False
                    continue
                now, age, clock = now + step, age + step, clock + step
                if planned:
                    counts[PLANNED, future, period] += 1.0
                    block += times[block] <= now * (1 + 1e-12)
                    age, clock, lives = units.kept_by_service[at] * age, 0.0, lives + 1
                    if lives > MOST_LIVES:
                        return False
                else:
                    period += 1
    return True
