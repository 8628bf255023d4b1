"""The study's design, which was fixed before any of it was run.

Each simulated fleet is watched from new, and gets an age of replacement from each method. A
plan's regret is its true long-run cost over that of the true best plan, less one. Every fleet
counts: none is dropped for having few failures.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

import companion as cp

FLEETS = 300
PLANNED_COST = 1.0
FAILURE_COSTS = (5.0, 25.0)
DRAWS, CHAINS = 250, 2

_AGES = np.append(0, np.geomspace(1e-3, 1e4, 20_000))


@dataclass(frozen=True)
class Truth:
    """A survival curve, with its costs by plain quadrature."""

    survival: Callable[[np.ndarray], np.ndarray]

    @cached_property
    def _curve(self) -> tuple[np.ndarray, np.ndarray]:
        surviving = self.survival(_AGES)
        served = np.diff(_AGES) * (surviving[1:] + surviving[:-1]) / 2
        return surviving, np.append(0, served.cumsum())

    def lives(self, rng: np.random.Generator, units: int) -> np.ndarray:
        """Draw lives."""
        return self.age_at(rng.random(units))

    def age_at(self, share_failed: np.ndarray | float) -> np.ndarray:
        """Return the age by which a share has failed."""
        return np.interp(share_failed, 1 - self._curve[0], _AGES)

    def cost(self, age: np.ndarray | float, failure_cost: float) -> np.ndarray:
        """Return the long-run cost of replacing at an age, which may be infinite."""
        surviving, served = (np.interp(age, _AGES, values) for values in self._curve)
        return (PLANNED_COST * surviving + failure_cost * (1 - surviving)) / served

    def best_age(self, failure_cost: float) -> float:
        """Return the age with the least true cost."""
        return float(_AGES[1:][self.cost(_AGES[1:], failure_cost).argmin()])

    def regret(self, age: np.ndarray | float, failure_cost: float) -> np.ndarray:
        """Return the share by which an age costs more than the best."""
        return (
            self.cost(age, failure_cost) / self.cost(self.best_age(failure_cost), failure_cost) - 1
        )


def _weibull(shape: float, scale: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda ages: np.exp(-((ages / scale) ** shape))


WEAR = Truth(_weibull(2.5, 100))
NO_WEAR = Truth(_weibull(1, 100))
TWO_BATCHES = Truth(lambda t: 0.25 * _weibull(4, 45)(t) + 0.75 * _weibull(4, 120)(t))
SUDDEN_WEAR = Truth(lambda t: np.exp(-t / 400 - (np.maximum(t - 70, 0) / 25) ** 2))


@dataclass(frozen=True)
class Scenario:
    """A kind of fleet. It is watched until a share is expected to have failed, or all have."""

    truth: Truth
    units: int
    watched: float = 1.0
    flexible: cp.WeibullPH | cp.MonotoneHazard | None = None  # a model that allows for its quirk

    def records(self, rng: np.random.Generator) -> cp.Lifetimes:
        """Simulate one fleet."""
        lives = self.truth.lives(rng, self.units)
        end = self.truth.age_at(self.watched) if self.watched < 1 else np.inf
        return cp.read_lifetimes(
            pd.DataFrame({"time": np.minimum(lives, end), "event": lives < end})
        )


SCENARIOS = {
    "8 units": Scenario(WEAR, 8),
    "24 units": Scenario(WEAR, 24),
    "100 units": Scenario(WEAR, 100),
    "24 units, 80% censored": Scenario(WEAR, 24, watched=0.2),
    "100 units, 90% censored": Scenario(WEAR, 100, watched=0.1),
    "24 units, no wear": Scenario(NO_WEAR, 24),
    "24 units, hidden groups": Scenario(TWO_BATCHES, 24, flexible=cp.WeibullPH("dirichlet")),
    "100 units, hidden groups": Scenario(TWO_BATCHES, 100, flexible=cp.WeibullPH("dirichlet")),
    "24 units, sudden wear": Scenario(SUDDEN_WEAR, 24, flexible=cp.MonotoneHazard()),
    "100 units, sudden wear": Scenario(SUDDEN_WEAR, 100, flexible=cp.MonotoneHazard()),
}
