"""The cost of any choice under every posterior draw: what a plan keeps, to be asked more."""

import math
import warnings
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import ClassVar, Generic, TypeVar

import numpy as np

from companion.checks import DataWarning, positive_or_never
from companion.decisions.aims import Aim, chance_of_failing
from companion.decisions.outlook import Rule
from companion.forecasts.hazard import Forecast, Hazard, searchable

Choice = TypeVar("Choice")  # a number, or a schedule's times
Reduce = Callable[[np.ndarray], np.ndarray]  # a linear map of the draws, which are the first axis
Curve = Callable[[np.ndarray], np.ndarray]

CURVE = np.arange(5, 126) / 50  # the choices of a plan's curve, as multiples of the optimum
LEAST_SAVING = 1e-6  # a smaller share is within the error of the quadrature
_STEEP = 5.0  # a discount rate times a life
_BLOCK = 200  # choices at a time
_NEARBY = np.geomspace(1 / 8, 8, 279)  # steps of 1.5%
_FURTHER = np.geomspace(8, 1000, 100)


def check_forecast(forecast: object) -> Hazard:
    """Return ``forecast`` ready for a search, if it is one."""
    if not isinstance(forecast, Forecast):
        raise TypeError(
            f"A decision needs a Forecast, not a {type(forecast).__name__}. "
            "Make one with fit.forecast(...) or Forecast.weibull(shape, scale)."
        )
    return searchable(forecast).quiet()


@dataclass(frozen=True, eq=False)
class Policy(ABC, Generic[Choice]):
    """A family of choices. A user's choice is in the form of a plan's optimum."""

    @abstractmethod
    def costs(self, choices: np.ndarray) -> np.ndarray:
        """Return draws × choices, for choices like those that index a plan's curve."""

    @abstractmethod
    def cost_of(self, choice: Choice) -> np.ndarray:
        """Return each draw's cost of a user's choice."""

    @abstractmethod
    def failure_probability(self, choice: Choice) -> float:
        """Return what ``max_failure_probability`` would cap, for a user's choice."""

    def measured(self, choices: np.ndarray, aim: Aim) -> np.ndarray:
        """Return an aim's measure of each choice's cost, a few choices at a time."""
        blocks = np.array_split(choices, 1 + len(choices) // _BLOCK)
        return np.concatenate([aim.measure(self.costs(block)) for block in blocks])

    def candidates(self, shown: np.ndarray) -> np.ndarray:
        """Widen the choices of a plan's curve to all that some draw may favour."""
        return shown

    def __getstate__(self) -> dict[str, object]:
        """Leave out what is cached, so that a plan can come back from another process."""
        return {each.name: getattr(self, each.name) for each in fields(self)}


@dataclass(frozen=True, eq=False)
class UnitPolicy(Policy[Choice]):
    """A policy for units that fail, with a forecast for each."""

    units: tuple[Hazard, ...]
    planned_cost: float
    failure_cost: float
    discount_rate: float

    repaired: ClassVar[bool] = False  # whether a failure leaves a unit as bad as old

    def __post_init__(self) -> None:
        if self.discount_rate and self.discount_rate * self.units[0].typical_life > _STEEP:
            warnings.warn(
                f"A discount_rate of {self.discount_rate:g} leaves next to nothing of a cost one "
                "life ahead. It is per unit of the records' time, and not per year.",
                DataWarning,
                stacklevel=4,
            )

    @cached_property
    def group(self) -> Counter[Hazard]:
        """The distinct forecasts to compute with, and the number of times that each counts."""
        return Counter(self.units)

    def aligned(self, values: np.ndarray) -> np.ndarray:
        """Repeat the draws of a forecast that has fewer than the others."""
        return (
            values if len(values) == self._draws else values[np.arange(self._draws) % len(values)]
        )

    @cached_property
    def _draws(self) -> int:
        return max(len(each.final_rate()) for each in self.group)

    def tested(self, units: int) -> list[tuple[Hazard, float]]:
        """Share a test's units evenly over the group."""
        if self.repaired:
            return [(each, copies * units / len(self.units)) for each, copies in self.group.items()]
        dealt = Counter(self.units[: units % len(self.units)])
        shares = {x: n * (units // len(self.units)) + dealt[x] for x, n in self.group.items()}
        return [(each, number) for each, number in shares.items() if number]

    @abstractmethod
    def rule(self, choice: Choice, ages: np.ndarray, horizon: float) -> Rule:
        """Say how a choice treats units of these ages, up to a horizon."""


@dataclass(frozen=True, eq=False)
class TimedPolicy(UnitPolicy[float]):
    """A choice is an age or an interval, or infinity for no planned work."""

    choice: ClassVar[str]

    @abstractmethod
    def planned(self, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        """Return the cost per unit of time of each finite choice, with the draws reduced."""

    @abstractmethod
    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the same for no planned work."""

    @abstractmethod
    def grid(self, cost: Curve, unplanned: float) -> np.ndarray:
        """Return choices among which a search will see every dip of the cost."""

    @abstractmethod
    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work."""

    def reference_age(self) -> float:
        """Return the age around which to look, if no planned work pays."""
        return max(each.typical_life for each in set(self.units))

    def costs(self, choices: np.ndarray) -> np.ndarray:
        """Return draws × choices."""
        costs, finite = np.empty((self._draws, len(choices))), np.flatnonzero(np.isfinite(choices))
        if len(finite) < len(choices):
            costs[:, ~np.isfinite(choices)] = self.unplanned(self.aligned)[:, None]
        for first in range(0, len(finite), _BLOCK):
            block = finite[first : first + _BLOCK]
            costs[:, block] = self.planned(choices[block], self.aligned)
        return costs

    def cost_of(self, choice: float) -> np.ndarray:
        """Return each draw's cost of one age or interval."""
        return self.costs(np.array([positive_or_never(f"The {self.choice}", choice)]))[:, 0]

    def failure_probability(self, choice: float) -> float:
        """Return the chance that the frailest unit fails between two planned replacements."""
        if choice == math.inf:
            return 1.0
        return max(
            float(chance_of_failing(each, np.array([choice]))[0]) for each in set(self.units)
        )

    def candidates(self, shown: np.ndarray) -> np.ndarray:
        """Spread out a thousandfold each way from the optimum, and add never."""
        spread = np.hstack([1 / _FURTHER, _NEARBY, _FURTHER, np.inf])
        return np.unique(shown[0] / CURVE[0] * spread)

    def rule(self, choice: float, ages: np.ndarray, horizon: float) -> Rule:
        """Replace each unit when it reaches the age."""
        return Rule(choice, np.empty(0), self.repaired, self.planned_cost, self.failure_cost)
