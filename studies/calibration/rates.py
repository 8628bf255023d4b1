"""The units' rates under each frailty. A Dirichlet process is drawn whole, by breaking a stick."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from companion.priors import Gamma
from studies.calibration.variant import Values, draw, draw_default_log_rate

_PIECES = 400  # they leave e^-20 of the stick at a concentration of 20


class Rates(NamedTuple):
    """Log rates, with the parameters that a fit reports of them."""

    of_units: np.ndarray
    of_new_unit: float
    parameters: Values
    mixed_hazard: Callable[[float], float]  # of the fleet, from the log hazard at a rate of 1


def draw_rates(
    rng: np.random.Generator, model: Any, units: int, shape: float, effects: np.ndarray
) -> Rates:
    """Draw from the model's prior, given the parameters that place a default one."""
    if model.frailty == "none":
        if model.rate is None:
            one = draw_default_log_rate(rng, shape, effects)
        else:
            one = np.log(draw(rng, model.rate))
        return Rates(np.full(units, one), one, {"log_rate": one}, lambda x: np.exp(one + x))

    parameters: Values = {}
    if model.rate is None:
        log_mean, variance = draw_default_log_rate(rng, shape, effects), rng.exponential()
        parameters = {"log_mean_rate": log_mean, "frailty_variance": variance}
    else:
        log_mean, variance = np.log(model.rate.shape / model.rate.rate), 1 / model.rate.shape
    atoms = log_mean + np.log(rng.gamma(1 / variance, variance, _PIECES))
    if model.frailty == "gamma":
        return Rates(
            atoms[:units],
            atoms[units],
            parameters | {"log_rate": atoms[:units]},
            lambda x: np.log1p(variance * np.exp(log_mean + x)) / variance,
        )

    concentration = draw(rng, model.concentration or Gamma(1, 1))
    if not isinstance(model.concentration, float):
        parameters["concentration"] = concentration
    left = np.cumprod(rng.beta(concentration, 1, _PIECES - 1))
    weights = -np.diff(left, prepend=1, append=0)
    new, *groups = rng.choice(_PIECES, units + 1, p=weights)
    return Rates(
        atoms[groups],
        atoms[new],
        parameters | {"groups": len(set(groups)), "log_rate": atoms[groups]},
        lambda x: -np.logaddexp.reduce(np.log(weights) - np.exp(atoms + x)),
    )
