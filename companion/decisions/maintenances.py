"""The cost of a schedule, and the best times for each number of maintenances."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from companion.decisions.aims import Aim, chance_of_failing
from companion.decisions.discounting import Discounted
from companion.decisions.division import DiscountedDivider, Divider
from companion.decisions.outlook import Rule
from companion.decisions.policy import UnitPolicy
from companion.forecasts.hazard import checked_times

_MOST_INTERVALS = 2000
_MOST_DISCOUNTED = 300
_LEAST_SHOWN = 6


@dataclass(frozen=True, eq=False)
class Maintenances(UnitPolicy[ArrayLike]):
    """A choice is a number of maintenances, each at its best time, or a user's list of times."""

    horizon: float
    aim: Aim

    repaired: ClassVar[bool] = True

    @cached_property
    def _failures(self) -> Callable[[np.ndarray], np.ndarray]:
        """Gives draws × lengths of an interval's failures, discounted to its start."""
        (forecast,) = self.units
        if not self.discount_rate:
            return forecast.expected_failures
        value = Discounted(forecast.expected_failures, self.discount_rate, forecast.typical_life)
        return lambda lengths: value.up_to(lengths.clip(min=1e-100 * self.horizon))

    @cached_property
    def _divider(self) -> Divider | DiscountedDivider:
        longest = self.aim.longest(self.units)

        def failures(lengths: np.ndarray) -> np.ndarray:
            return np.where(lengths <= longest, self.aim.measure(self._failures(lengths)), np.inf)

        if self.discount_rate:
            work = self.planned_cost / self.failure_cost
            return DiscountedDivider(failures, self.horizon, self.discount_rate, work)
        return Divider(failures, self.horizon, np.append(self.units[0].corners(), longest))

    def least_costs(self) -> list[float]:
        """Return the least cost of none, one, and so on, until no more could be the best."""
        costs, most = list[float](), _MOST_DISCOUNTED if self.discount_rate else _MOST_INTERVALS
        while len(costs) < _LEAST_SHOWN or self._could_improve(costs):
            if len(costs) == most:
                if np.argmin(costs) < most // 2 and min(costs) < np.inf:
                    break
                raise ValueError(
                    f"The best schedule has over {most // 2} maintenances. Shorten the "
                    "horizon, or use block_replacement, which gives the interval for a long one."
                )
            work = 0.0 if self.discount_rate else len(costs) * self.planned_cost  # or it is inside
            costs.append(work + self.failure_cost * self._divider.least(len(costs) + 1)[0])
        return costs

    def _could_improve(self, costs: list[float]) -> bool:
        """The maintenances alone cost at least this much."""
        latest = np.exp(-self.discount_rate * self.horizon)
        return bool(len(costs) * self.planned_cost * latest < min(costs))

    def intervals(self, maintenances: int) -> np.ndarray:
        """Return the best intervals, in their order."""
        return self._divider.polished(maintenances + 1)

    def total(self, intervals: np.ndarray, reduce: Callable) -> np.ndarray:
        """Return the cost of some intervals, with the draws of their failures reduced."""
        discounts = np.exp(-self.discount_rate * (np.cumsum(intervals) - intervals))
        lengths, which = np.unique(intervals, return_inverse=True)
        with np.errstate(over="ignore"):
            failures = reduce(self._failures(lengths)) @ np.bincount(which, discounts.clip(1e-300))
            return self.planned_cost * discounts[1:].sum() + self.failure_cost * failures

    def costs(self, choices: np.ndarray) -> np.ndarray:
        """Return draws × numbers of maintenances."""
        return np.column_stack([self.total(self.intervals(int(n)), self.aligned) for n in choices])

    def cost_of(self, choice: ArrayLike) -> np.ndarray:
        """Return each draw's cost of maintaining at some times."""
        return self.total(self._intervals_of(choice), self.aligned)

    def failure_probability(self, choice: ArrayLike) -> float:
        """Return the chance of any failure in the longest interval."""
        return float(chance_of_failing(self.units[0], self._intervals_of(choice)).max())

    def _intervals_of(self, choice: ArrayLike) -> np.ndarray:
        times = np.sort(checked_times(choice, "A schedule's times"))
        if times.max(initial=0) > self.horizon:
            raise ValueError(f"A schedule's times must lie within the horizon, {self.horizon:g}.")
        return np.diff([0, *times, self.horizon])

    def candidates(self, shown: np.ndarray) -> np.ndarray:
        """Add the numbers that the gloomiest draw could call for."""
        dearest = self.costs(shown[-1:]).max() / self.planned_cost
        most = np.clip(
            dearest, shown[-1], _MOST_DISCOUNTED if self.discount_rate else _MOST_INTERVALS
        )
        return np.union1d(shown, np.geomspace(shown[-1], most, 100).astype(int))

    def rule(self, choice: ArrayLike, ages: np.ndarray, horizon: float) -> Rule:
        """Maintain at the schedule's times, counted from now."""
        if horizon > self.horizon * (1 + 1e-9):
            raise ValueError(f"An outlook must end by the schedule's horizon, {self.horizon:g}.")
        return Rule(np.inf, np.array(choice), True, self.planned_cost, self.failure_cost)
