"""Priors as a table, and the map from a sampler's coordinates to the parameters."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import inner, kernel

FIXED, NORMAL, GAMMA, INVERSE_GAMMA, LOG_NORMAL = range(5)

PRIOR = np.dtype(
    [
        ("family", np.int64),
        ("first", np.float64),  # the fixed value, or the family's two constants
        ("second", np.float64),
        ("log_norm", np.float64),
        ("offset", np.float64),  # see rate_shift
        ("given", np.bool_),  # by the user, so in the user's units
        ("accelerated", np.bool_),  # the coordinate is effect / shape
    ],
    align=True,
)


class Base(NamedTuple):
    """The gamma distribution that the rates come from."""

    shape: float
    log_rate: float


@inner
def log_prior_of_log(family: int, first: float, second: float, log_value: float) -> float:
    """Return the unnormalised density of the log of a positive parameter."""
    if family == NORMAL:
        return log_value - 0.5 * ((math.exp(log_value) - first) / second) ** 2
    if family == GAMMA:
        return first * log_value - second * math.exp(log_value)
    if family == INVERSE_GAMMA:
        return -first * log_value - second * math.exp(-log_value)
    return -0.5 * ((log_value - first) / second) ** 2


@inner
def rate_shift(priors: np.ndarray, parameters: np.ndarray) -> float:
    """Return the log of a rate on centred, scaled data, less its log in the user's units."""
    shift = 0.0
    for index in range(len(priors) - 2):
        shift += priors[index].offset * parameters[index]
    return shift


@inner
def unpack(priors: np.ndarray, point: np.ndarray, parameters: np.ndarray) -> float:
    """Fill the parameters from the free coordinates, and return those coordinates' log prior.

    The parameters are the shape, the effects, the log of the mean rate, and the variance of the
    rates over their squared mean. Positive ones have their log as the coordinate.
    """
    level = len(priors) - 2
    total = 0.0
    free = 0
    for index in range(len(priors)):
        prior = priors[index]
        shift = rate_shift(priors, parameters) if index == level and prior.given else 0.0
        if prior.family == FIXED:
            parameters[index] = math.log(prior.first) + shift if index == level else prior.first
            continue
        coordinate = point[free]
        free += 1
        total += prior.log_norm
        if 0 < index < level and prior.family == NORMAL:
            stretch = parameters[0] if prior.accelerated else 1.0
            parameters[index] = coordinate * stretch
            if prior.given:
                coordinate = parameters[index]
                total += math.log(stretch)
            total -= 0.5 * ((coordinate - prior.first) / prior.second) ** 2
        else:
            parameters[index] = coordinate if index == level else math.exp(coordinate)
            total += log_prior_of_log(prior.family, prior.first, prior.second, coordinate - shift)
    return total


@kernel
def unpack_rows(priors: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the parameters and the log prior of each row of ``points``."""
    parameters, log_prior = np.empty((len(points), len(priors))), np.empty(len(points))
    for row in range(len(points)):
        log_prior[row] = unpack(priors, points[row], parameters[row])
    return parameters, log_prior


@inner
def base_distribution(parameters: np.ndarray) -> Base:
    """Return the base that has the parameters' mean and variance."""
    log_mean, variance = parameters[-2], parameters[-1]
    return Base(1.0 / variance, -math.log(variance) - log_mean)
