"""The long-run rate of failure of a unit that repairs and services make younger."""

import math

import numpy as np

from companion.kernels import inner, kernel

EVENTS = 2000  # the most failures in one run, which then ends wherever it is
_SETTLING, _COUNTED = 60, 300  # failures and services


@inner
def _balanced_age(shape: float, by_repair: float, by_service: float, interval: float) -> float:
    """Find the virtual age at which works take off as much as time adds."""
    low, high = -30.0, 30.0
    for _ in range(30):
        middle = (low + high) / 2
        loss = math.exp(middle) * (1 - by_service) / interval
        if loss + (1 - by_repair) * shape * math.exp(min(shape * middle, 600.0)) > 1:
            high = middle
        else:
            low = middle
    return math.exp(low)


@inner
def _rate(
    luck: np.ndarray, shape: float, by_repair: float, by_service: float, interval: float
) -> float:
    """Run whole intervals, and add up the hazard met, which is less noisy than the failures."""
    age = by_service * _balanced_age(shape, by_repair, by_service, interval)
    wait, hazard, time, events, failures, counting = interval, 0.0, 0.0, 0, 0, False
    left = luck[0]
    while failures < len(luck) - 1:
        spent = age**shape
        to_failure = (spent + left) ** (1 / shape) - age
        fails = to_failure < wait
        if fails:
            hazard, time, wait = hazard + left, time + to_failure, wait - to_failure
            age, failures = by_repair * (age + to_failure), failures + 1
            left = luck[failures]
        else:
            met = (age + wait) ** shape - spent
            hazard, time, left = hazard + met, time + wait, max(left - met, 0.0)
            age, wait = by_service * (age + wait), interval
        events += 1
        if not fails or interval == math.inf:
            if counting and events >= _COUNTED:
                break
            if not counting and _SETTLING <= events < len(luck) // 2:
                hazard, time, events, counting = 0.0, 0.0, 0, True
    return hazard / max(time, 1e-300)


@kernel
def failure_rates(
    luck: np.ndarray,
    shape: np.ndarray,
    by_repair: np.ndarray,
    by_service: np.ndarray,
    intervals: np.ndarray,
) -> np.ndarray:
    """Return draws × intervals, with time in each draw's scale. A work keeps a share of the age.

    A draw's row of ``luck`` has the hazard that each life can bear, at every interval alike.
    """
    rates = np.empty(intervals.shape)
    for draw in range(len(shape)):
        for at, interval in enumerate(intervals[draw]):
            rates[draw, at] = _rate(
                luck[draw], shape[draw], by_repair[draw], by_service[draw], interval
            )
    return rates
