"""The usual plans: fit a form by maximum likelihood, and treat the fit as the truth."""

import math

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import log_ndtr, ndtr

import companion as cp

_SHAPES = (0.05, 50.0)  # the likelihood has no peak if the only failure is the longest life
_SCORES = np.linspace(-8, 8, 8001)  # of the ages that a lognormal plan tries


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


def best_lognormal(lives: cp.Lifetimes) -> tuple[float, float, float]:
    """Return the mean and the sd of log life, and the log likelihood of the log lives."""
    logs = np.log(lives.time)

    def misfit(point: np.ndarray) -> float:
        scores = (logs - point[0]) / np.exp(point[1])
        failing = -(scores**2 + math.log(2 * math.pi)) / 2 - point[1]
        return -np.where(lives.failed, failing, log_ndtr(-scores)).sum()

    log_sds = -np.log(_SHAPES[::-1])  # the same reach as the Weibull's
    found = minimize(misfit, [logs.mean(), 0.0], method="L-BFGS-B", bounds=[(None, None), log_sds])
    return found.x[0], math.exp(found.x[1]), -found.fun


def better_fit_age(lives: cp.Lifetimes, planned_cost: float, failure_cost: float) -> float:
    """Return the best age under the likelier of a Weibull and a lognormal best fit."""
    if not lives.failed.any():
        return math.inf
    (shape, scale), (mean, sd, likelihood) = best_fit(lives), best_lognormal(lives)
    hazards = (lives.time / scale) ** shape
    if np.log(shape * hazards[lives.failed]).sum() - hazards.sum() >= likelihood:
        return plug_in_age(lives, planned_cost, failure_cost)
    ages, mean_life = np.exp(mean + sd * _SCORES), np.exp(mean + sd**2 / 2)
    served = ages * ndtr(-_SCORES) + mean_life * ndtr(_SCORES - sd)
    costs = (planned_cost + (failure_cost - planned_cost) * ndtr(_SCORES)) / served
    pays = costs.min() < failure_cost / mean_life * (1 - 1e-6)
    return float(ages[costs.argmin()]) if pays else math.inf
