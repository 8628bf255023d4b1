"""When to maintain one unit over a finite horizon."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from companion.checks import finite, one_of, positive
from companion.decisions.division import Divider
from companion.decisions.plan import Plan
from companion.decisions.policy import Policy
from companion.decisions.search import averaged, check_forecast, error_of, reliability_notes
from companion.forecast import Forecast, checked_times

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_INTERVALS = 2000
_LEAST_SHOWN = 6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Schedule(Plan):
    """A plan whose optimum is a list of times, and whose costs are totals."""

    horizon: float

    def plot(
        self, ax: "Axes | None" = None, *, label: str | None = None, time_unit: str | None = None
    ) -> "Axes":
        """Draw the cost of each number of maintenances, and mark the best."""
        from companion.plots.plans import cost_by_number

        return cost_by_number(self, ax, label, time_unit)

    def _headline(self) -> str:
        costs = f"{self.cost:,.6g} in all"
        if not len(self.optimum):
            return f"no maintenance before {self.horizon:g}, at {costs}."
        times = [f"{time:.4g}" for time in self.optimum]
        shown = ", ".join(times if len(times) < 9 else [*times[:3], "…", times[-1]])
        return f"maintain at {shown}, at {costs} ({self.run_to_failure_cost:,.6g} with none)."


def maintenance_schedule(
    forecast: Forecast,
    horizon: float,
    planned_cost: float,
    failure_cost: float,
    *,
    trip_probability: float = 0.0,
    trip_cost: float | None = None,
    plan_on: str | float = "mean",
) -> Plan:
    """Find how often, and when, to maintain a unit that starts new.

    A maintenance makes the unit as good as new. A failure in between gets a minimal repair. Nothing
    after the horizon counts.

    Parameters
    ----------
    forecast : Forecast
    horizon : float
    planned_cost, failure_cost : float
        The cost of a maintenance, and of a failure that causes no trip.
    trip_probability, trip_cost : float, optional
        The chance that a failure trips the larger system, and the whole cost of one that does.
    plan_on : "mean", "median" or float
        Which curve of expected failures to plan on. The mean minimises the expected cost. A
        probability such as 0.9 takes that quantile of the draws at each age, which is cautious.

    Returns
    -------
    Plan
        ``optimum`` is an array of the maintenance times, empty for none. The intervals are unequal
        only if that is cheaper; their order does not change the cost, so the longest come first.
        Costs are totals over the horizon. ``curve`` has the least cost of each number of
        maintenances, from none to all that could be the best.

    Examples
    --------
    >>> cp.maintenance_schedule(cp.Forecast.weibull(2, 100), 300, planned_cost=1, failure_cost=1)
    Plan: maintain at 100, 200, at 5 in all (9 with none).
    """
    forecast, horizon = check_forecast(forecast), positive("horizon", horizon)
    planned = positive("planned_cost", planned_cost)
    failure = mean_failure_cost(failure_cost, trip_probability, trip_cost)
    level = _quantile_level(plan_on)
    policy = Maintenances(forecast, horizon, planned, failure, level)
    divider, failures, costs = policy.divider, policy.failures, list[float]()
    while len(costs) < _LEAST_SHOWN or len(costs) * planned < min(costs):
        if len(costs) == _MOST_INTERVALS:
            if np.argmin(costs) < _MOST_INTERVALS // 2 and min(costs) < np.inf:
                break
            raise ValueError(
                f"The best schedule has over {_MOST_INTERVALS // 2} maintenances. Shorten the "
                "horizon, or use block_replacement, which gives the interval for a long one."
            )
        costs.append(len(costs) * planned + failure * divider.least(len(costs) + 1)[0])

    best = int(np.flatnonzero(np.array(costs) <= min(costs) * (1 + 1e-12))[0])
    intervals = divider.polished(best + 1)
    costs[best] = best * planned + failure * failures(intervals).sum()
    error = failure * error_of(averaged(forecast.expected_failures(intervals)).sum(axis=1))
    caution = forecast._caution_at(intervals[0], "longest interval's end")
    times = np.cumsum(intervals)[:-1]
    times.flags.writeable = False
    return Schedule(
        optimum=times,
        cost=float(costs[best]),
        run_to_failure_cost=float(costs[0]),
        curve=pd.DataFrame({"cost": costs}).rename_axis("maintenances"),
        cost_error=error,
        notes=(
            *reliability_notes(error / costs[best] if level is None and error else 0.0),
            *forecast.notes,
            *filter(None, [caution]),
        ),
        horizon=horizon,
        _policy=policy,
    )


@dataclass(frozen=True, eq=False)
class Maintenances(Policy):
    """A choice is a number of maintenances, each at its best time, or a list of times."""

    forecast: Forecast
    horizon: float
    planned_cost: float
    failure_cost: float
    level: float | None

    @cached_property
    def divider(self) -> Divider:
        """Finds the best times for any number of maintenances."""
        return Divider(self.failures, self.horizon, self.forecast._corners())

    def failures(self, ages: np.ndarray) -> np.ndarray:
        """Return the curve that is planned on."""
        draws = self.forecast.expected_failures(ages)
        with np.errstate(over="ignore", invalid="ignore"):
            curve = draws.mean(axis=0) if self.level is None else np.quantile(draws, self.level, 0)
        return np.nan_to_num(curve, nan=np.inf, posinf=np.inf)

    def costs(self, choices: np.ndarray) -> np.ndarray:
        """Return draws × numbers of maintenances."""
        return np.column_stack([self._cost(self.divider.polished(int(n) + 1)) for n in choices])

    def cost_of(self, choice: Any) -> np.ndarray:
        """Return each draw's cost of maintaining at some times."""
        times = np.sort(checked_times(choice, "A schedule's times"))
        if times.max(initial=0) > self.horizon:
            raise ValueError(f"A schedule's times must lie within the horizon, {self.horizon:g}.")
        return self._cost(np.diff([0, *times, self.horizon]))

    def _cost(self, intervals: np.ndarray) -> np.ndarray:
        lengths, repeats = np.unique(intervals, return_counts=True)
        expected = self.forecast.expected_failures(lengths) @ repeats
        return (len(intervals) - 1) * self.planned_cost + self.failure_cost * expected

    def candidates(self, shown: np.ndarray) -> np.ndarray:
        """Add the numbers that the gloomiest draw could call for."""
        dearest = self.costs(shown[-1:]).max() / self.planned_cost
        most = np.clip(dearest, shown[-1], _MOST_INTERVALS)
        return np.union1d(shown, np.geomspace(shown[-1], most, 100).astype(int))


def mean_failure_cost(
    failure_cost: float, trip_probability: float, trip_cost: float | None
) -> float:
    """Average the cost of a failure over whether it causes a trip."""
    cost, chance = (
        positive("failure_cost", failure_cost),
        finite("trip_probability", trip_probability),
    )
    if not 0 <= chance <= 1:
        raise ValueError(f"trip_probability must lie between 0 and 1, not {trip_probability!r}.")
    if trip_cost is None and chance == 0:
        return cost
    return chance * positive("trip_cost", trip_cost) + (1 - chance) * cost


def _quantile_level(plan_on: str | float) -> float | None:
    if isinstance(plan_on, str):
        one_of("plan_on (if not a probability)", plan_on, ["mean", "median"])
        return None if plan_on == "mean" else 0.5
    if not 0 < finite("plan_on", plan_on) < 1:
        raise ValueError(f"plan_on must be a probability, such as 0.9, not {plan_on!r}.")
    return plan_on
