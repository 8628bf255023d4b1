"""The usual plan: fit a Weibull by maximum likelihood, and treat the fit as the truth."""

import math

import numpy as np
from scipy.optimize import brentq

import companion as cp

_SHAPES = (0.05, 50.0)  # the likelihood has no peak if the only failure is the longest life


def best_fit(lives: cp.Lifetimes) -> tuple[float, float]:
    """Return the shape and the scale, for exact and right-censored lives with some failure."""
    times, failed = lives.time / lives.time.max(), lives.failed

    def slope(shape: float) -> float:
        """Differentiate the likelihood, with the scale at its best."""
        return (
            1 / shape
            + np.log(times[failed]).mean()
            - np.average(np.log(times), weights=times**shape)
        )

    shape = _SHAPES[1] if slope(_SHAPES[1]) > 0 else brentq(slope, *_SHAPES)
    return shape, lives.time.max() * ((times**shape).sum() / failed.sum()) ** (1 / shape)


def plug_in_age(lives: cp.Lifetimes, planned_cost: float, failure_cost: float) -> float:
    """Return the best age under the best fit. With no failure, that fit never fails."""
    if not lives.failed.any():
        return math.inf
    return cp.age_replacement(
        cp.Forecast.weibull(*best_fit(lives)), planned_cost, failure_cost
    ).optimum
