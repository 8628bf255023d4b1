"""Simulated pump lives. Each truth is a cumulative hazard of age in days."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from companion.decisions.schedule import mean_failure_cost

# Table 2 and section 3.1 of Belyi, Popova, Morton and Damien.
COSTS = {
    "planned_cost": 18_998,
    "failure_cost": 97_997,
    "trip_probability": 0.0073,
    "trip_cost": 4_349_781,
}
HORIZON, FAILURES = 880.0, 223
_COST_WITH_NONE, _COST_WITH_ONE = 102_050, 84_290

MEAN_FAILURE_COST = mean_failure_cost(*list(COSTS.values())[1:])
# The two printed totals fix the cumulative hazard at two ages, and so a Weibull curve.
AT_HORIZON = _COST_WITH_NONE / MEAN_FAILURE_COST
AT_HALFWAY = (_COST_WITH_ONE - COSTS["planned_cost"]) / 2 / MEAN_FAILURE_COST
SHAPE = math.log2(AT_HORIZON / AT_HALFWAY)
SCALE = HORIZON / AT_HORIZON ** (1 / SHAPE)

Truth = Callable[[np.ndarray], np.ndarray]


def pump(age: np.ndarray) -> np.ndarray:
    """The Weibull curve that the paper's totals imply."""
    return (age / SCALE) ** SHAPE


def sudden_wear(age: np.ndarray) -> np.ndarray:
    """Chance failures alone for 550 days, and then steep wear."""
    return age / 1200 + (np.maximum(age - 550, 0) / 160) ** 3


def bathtub(age: np.ndarray) -> np.ndarray:
    """Early failures that die away, and wear after about 700 days."""
    return 0.5 * np.sqrt(age / 400) + (age / 900) ** 10


def simulate_pumps(seed: int = 0) -> pd.DataFrame:
    """Simulate 223 failures within 880 days, and as many survivors as that number implies."""
    failing = -math.expm1(-AT_HORIZON)
    hazards = -np.log1p(-failing * np.random.default_rng(seed).random(FAILURES))
    days = np.sort(SCALE * hazards ** (1 / SHAPE)).round(1)
    survivors = np.full(round(FAILURES / failing) - FAILURES, HORIZON)
    return pd.DataFrame(
        {
            "days": np.append(days, survivors),
            "failed": np.repeat([1, 0], [FAILURES, len(survivors)]),
        }
    )


def simulate_lives(truth: Truth, units: int, until: float, seed: int) -> pd.DataFrame:
    """Simulate lives from any truth, and stop watching at an age."""
    hazards, ages = (
        np.random.default_rng(seed).exponential(size=units),
        until * np.linspace(0, 1, 4001) ** 2,
    )
    days = np.interp(hazards, truth(ages), ages)
    return pd.DataFrame({"days": days, "failed": (days < until).astype(int)})
