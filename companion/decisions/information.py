"""What it is worth to know more before deciding."""

import warnings
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from companion.checks import ConvergenceWarning
from companion.forecasts.hazard import Hazard
from companion.inference.diagnostics import Estimate

_TESTS = 1000
_MOST_DRAWS = 4000
_BINS = 24
_FEW_DRAWS = 10  # left with weight after a typical test
_HUGE = 1e150  # stands for an infinite cost, which no weight of 0 could cancel


def perfect_information(costs: np.ndarray) -> float:
    """Return the mean saving from choosing anew in each draw. ``costs`` is draws × choices."""
    return float(_losses(costs).mean(axis=0).min())


def _losses(costs: np.ndarray) -> np.ndarray:
    costs = costs.clip(max=_HUGE)
    return costs - costs.min(axis=1, keepdims=True)


def sample_information(
    costs: np.ndarray,
    tested: Sequence[tuple[Hazard, float]],
    until: float,
    repaired: bool,
    rng: np.random.Generator,
) -> Estimate:
    """Simulate the test many times, reweigh the draws by each outcome, and choose again.

    ``tested`` has each kind of unit with its number. Failures are recorded in bins of age.
    """
    rows = np.unique(np.linspace(0, len(costs) - 1, _MOST_DRAWS).astype(int))
    losses, truths = _losses(costs[rows]), np.arange(_TESTS) * len(rows) // _TESTS
    log_weights = np.zeros((_TESTS, len(rows)))
    for forecast, units in tested:
        ends = _bins(forecast, until, repaired)
        curves = forecast.expected_failures(ends) if repaired else forecast.cumulative_hazard(ends)
        curves = curves[rows % len(curves)].clip(max=1e12 / units)
        if repaired:
            means = units * np.diff(curves).clip(min=1e-300)
            log_weights += rng.poisson(means[truths]) @ np.log(means).T - means.sum(axis=1)
        else:
            shares = np.diff(-np.expm1(-curves), append=1).clip(min=1e-300)
            log_weights += rng.multinomial(int(units), shares[truths]) @ np.log(shares).T
    log_weights -= log_weights.max(axis=1, keepdims=True)
    weights = np.exp(log_weights, out=log_weights)
    weights /= weights.sum(axis=1, keepdims=True)
    if np.median(1 / np.vecdot(weights, weights)) < _FEW_DRAWS and len(rows) > _FEW_DRAWS**2:
        warnings.warn(
            "So large a test tells the draws apart, so its value is overstated, towards that of "
            "perfect information.",
            ConvergenceWarning,
            stacklevel=3,
        )
    after = weights @ losses
    gains = after[:, losses.mean(axis=0).argmin()] - after.min(axis=1)
    value = min(gains.mean(), losses.mean(axis=0).min())  # which noise could otherwise exceed
    return Estimate(float(value), float(gains.std(ddof=1) / np.sqrt(_TESTS)))


@lru_cache(maxsize=1)  # a report asks for several sizes of test
def _bins(forecast: Hazard, until: float, repaired: bool) -> np.ndarray:
    """Cut the ages so that each bin expects about as many failures."""
    last = min(until, 1e3 * forecast.typical_life)
    ages = np.geomspace(1e-6 * min(last, forecast.typical_life), last, 300)
    if repaired:
        progress = np.median(forecast.expected_failures(ages), axis=0).clip(max=1e300)
    else:
        progress = 1 - forecast.survival(ages).mean(axis=0)
    inner = ages[progress.searchsorted(progress[-1] * np.arange(1, _BINS) / _BINS).clip(max=299)]
    return np.unique([0, *inner, last])
