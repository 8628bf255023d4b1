"""Age replacement: renew a unit when it fails, or at a set age if that comes first."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from companion.checks import listed, not_negative, one_of, positive
from companion.decisions.aims import Aim, PlanOn
from companion.decisions.integral import Integral
from companion.decisions.outlook import Rule
from companion.decisions.plan import Plan
from companion.decisions.policy import Curve, Reduce, TimedPolicy, check_forecast
from companion.decisions.search import best_plan
from companion.forecasts.hazard import Forecast, Hazard

NOT_CHEAPER = "Never replace early: a planned replacement costs at least as much as a failure."
NO_WEAR = "Never replace early: the wear is too slight, or too uncertain, to repay the life lost."
_INFINITE = (
    "The one-cycle cost is infinite at every age where the hazard does not start from zero (a "
    'shape of 1 or less). Use criterion="long_run".'
)


def age_replacement(
    forecast: Forecast,
    planned_cost: float,
    failure_cost: float | Mapping[str, float],
    *,
    criterion: str = "long_run",
    plan_on: PlanOn = "mean",
    max_failure_probability: float | None = None,
    discount_rate: float = 0.0,
) -> Plan[float]:
    """Find the age at which to replace a unit that has not yet failed.

    Parameters
    ----------
    forecast : Forecast
    planned_cost, failure_cost : float
        The whole cost of a replacement before failure, and of one after. For a forecast of
        :class:`FailureModes`, the second may be a dict by mode.
    criterion : {"long_run", "one_cycle"}
        ``"long_run"`` is the mean cost of a cycle over its mean length, which is what a fleet
        pays over many replacements. ``"one_cycle"`` is the mean of one cycle's cost over its own
        length, which weighs early failures heavily. Either is computed in each draw, and then
        averaged over the draws.
    plan_on : "mean", "median", "relative", float or TailMean
        The figure to minimise, of the uncertain true cost. A probability such as 0.9 takes that
        quantile. That and a :class:`TailMean` are cautious. "relative" takes the geometric mean,
        so that a few dear truths do not rule the choice. The plan's costs are then that figure.
    max_failure_probability : float, optional
        A cap on the chance that a unit fails between two planned replacements.
    discount_rate : float
        Continuous, per unit of the records' time: 5% a year is ``log(1.05) / 365`` per day. Costs
        are then the steady spending with the same present value, which is cost / rate.

    Returns
    -------
    Plan

    Raises
    ------
    ValueError
        If a cost is not positive, or if some draws make the one-cycle cost infinite.

    Examples
    --------
    >>> fit = cp.WeibullPH().fit(tools, seed=1)
    >>> plan = cp.age_replacement(fit.forecast(unit=1), planned_cost=100, failure_cost=200)
    >>> 45 < plan.optimum < 55
    True
    >>> cp.age_replacement(cp.Forecast.weibull(1, 50), planned_cost=100, failure_cost=200)
    Plan: no planned work, at 4 per unit of time.
    Never replace early: the wear is too slight, or too uncertain, to repay the life lost.
    """
    hazard = check_forecast(forecast)
    planned, prices = positive("planned_cost", planned_cost), _prices(hazard, failure_cost)
    one_of("criterion", criterion, list(_CRITERIA))
    if (rate := not_negative("discount_rate", discount_rate)) and criterion == "one_cycle":
        raise ValueError('A discount_rate is for the long run. Use criterion="long_run".')
    aim = Aim(plan_on, max_failure_probability)
    cheapest = min(prices.values())
    if hazard.modes() and criterion == "long_run":
        return best_plan(ByMode((hazard,), planned, cheapest, rate, prices), aim)
    if len(set(prices.values())) > 1:
        raise ValueError('A cost for each mode is for the long run. Use criterion="long_run".')
    return best_plan(_CRITERIA[criterion]((hazard,), planned, cheapest, rate), aim)


def _prices(forecast: Hazard, cost: float | Mapping[str, float]) -> dict[str, float]:
    """Return a failure's cost in each mode."""
    modes = list(forecast.modes())
    if not isinstance(cost, Mapping):
        return dict.fromkeys(modes or [""], positive("failure_cost", cost))
    if not modes or set(cost) != set(modes):
        raise ValueError(
            f"failure_cost is for the modes {listed(cost)}, but the forecast has {listed(modes)}. "
            "Fit FailureModes, and give each of its modes a cost."
        )
    return {mode: positive(f"failure_cost[{mode!r}]", cost[mode]) for mode in modes}


def time_in_service(forecast: Hazard, rate: float = 0.0) -> Integral:
    """Integrate the survival curve, discounted at a rate. With none, the total is the mean life."""
    return Integral(
        lambda ages: np.log(ages) - rate * ages - forecast.cumulative_hazard(ages),
        min(forecast.typical_life, 1 / rate) if rate else forecast.typical_life,
    )


def per_time(cost: float | np.ndarray, time: np.ndarray) -> np.ndarray:
    """Divide cost by time. A life too short for a float costs infinity."""
    with np.errstate(over="ignore", divide="ignore"):
        return cost / time


@dataclass(frozen=True, eq=False)
class LongRun(TimedPolicy):
    """The mean cost of a cycle over its mean length, both discounted.

    The discounted chance of a failure is 1 − exp(−rate × age − H) − rate × that length.
    """

    choice: ClassVar[str] = "age"

    @cached_property
    def _integral(self) -> Integral:
        return time_in_service(self.units[0], self.discount_rate)

    def _failed(self, ages: np.ndarray) -> np.ndarray:
        return -np.expm1(-self.units[0].cumulative_hazard(ages))

    def _log_left(self, ages: np.ndarray) -> np.ndarray:
        """Return the log of the discounted chance of reaching each age."""
        return -self.discount_rate * ages - self.units[0].cumulative_hazard(ages)

    def _cycle_cost(self, ages: np.ndarray, log_left: np.ndarray) -> np.ndarray:
        return self.planned_cost - (self.failure_cost - self.planned_cost) * np.expm1(log_left)

    def planned(self, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        """Return the cost of replacing at each age."""
        log_left = self._log_left(times)
        length = self._integral.up_to(times, np.log(times) + log_left)
        cycle = per_time(self._cycle_cost(times, log_left), length)
        return reduce(cycle) - self.discount_rate * self.failure_cost

    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the cost of running to failure."""
        return (
            reduce(per_time(self.failure_cost, self._integral.total))
            - self.discount_rate * self.failure_cost
        )

    def grid(self, cost: Curve, unplanned: float) -> np.ndarray:
        """Return ages that are dense wherever the survival curve bends."""
        return self._integral.ages

    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work."""
        return NO_WEAR if self.planned_cost < self.failure_cost else NOT_CHEAPER


@dataclass(frozen=True, eq=False)
class OneCycle(LongRun):
    """By parts, the integral of f(t) / t up to an age is F / age plus the integral of F / t²."""

    @cached_property
    def _integral(self) -> Integral:
        typical = self.units[0].typical_life
        early = Integral(lambda ages: np.log(self._failed(ages)) - np.log(ages), typical)
        if 0 < (share := np.isinf(early.total).mean()) < 1:
            raise ValueError(f"{_INFINITE} That is so in {100 * share:.2g}% of these draws.")
        return early

    def planned(self, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        """Return the cost of replacing at each age."""
        ending = reduce(per_time(self._cycle_cost(times, self._log_left(times)), times))
        return ending + self.failure_cost * reduce(self._integral.up_to(times))

    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the cost of running to failure."""
        return self.failure_cost * reduce(self._integral.total)

    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work."""
        return _INFINITE if unplanned == np.inf else super().why_never(unplanned)


@dataclass(frozen=True, eq=False)
class ByMode(LongRun):
    """Each mode has its price. ``failure_cost`` is the cheapest, so that no costs cancel."""

    prices: Mapping[str, float]

    @cached_property
    def _ended_by(self) -> dict[str, Integral]:
        """Integrate each mode's hazard among the survivors, discounted."""
        (unit,), step = self.units, 1e-4

        def of(mode: Hazard) -> Integral:
            @np.errstate(all="ignore")
            def log_height(ages: np.ndarray) -> np.ndarray:
                before, after = (mode.cumulative_hazard(ages * np.exp(x)) for x in (-step, step))
                logs = np.log((after - before) / (2 * step)) - unit.cumulative_hazard(ages)
                return np.where(logs < np.inf, logs - self.discount_rate * ages, -np.inf)

            return Integral(log_height, unit.typical_life)

        return {name: of(mode.quiet()) for name, mode in unit.modes().items()}

    def _surcharge(self, chance: Callable[[Integral], np.ndarray]) -> np.ndarray | float:
        extras = {x: self.prices[x] - self.failure_cost for x in self.units[0].modes()}
        return sum(more * chance(self._ended_by[x]) for x, more in extras.items() if more)

    def _cycle_cost(self, ages: np.ndarray, log_left: np.ndarray) -> np.ndarray:
        surcharge = self._surcharge(lambda ended: ended.up_to(ages))
        return super()._cycle_cost(ages, log_left) + surcharge

    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the cost of running to failure."""
        cost = self.failure_cost + self._surcharge(lambda ended: ended.total)
        return reduce(per_time(cost, self._integral.total)) - self.discount_rate * self.failure_cost

    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work."""
        return NO_WEAR if self.planned_cost < max(self.prices.values()) else NOT_CHEAPER

    def shares(self, choice: float) -> dict[str, float]:
        """Return each mode's share of the failures before an age."""
        if self.discount_rate:
            return replace(self, discount_rate=0.0).shares(choice)
        age = np.array([min(choice, self._integral.ages[-1])])
        chances = {name: float(x.up_to(age).mean()) for name, x in self._ended_by.items()}
        return {name: chance / sum(chances.values()) for name, chance in chances.items()}

    def rule(self, choice: float, ages: np.ndarray, horizon: float) -> Rule:
        """Price each failure at the mean of the modes."""
        price = sum(share * self.prices[name] for name, share in self.shares(choice).items())
        return replace(super().rule(choice, ages, horizon), failure_cost=price)


_CRITERIA = {"long_run": LongRun, "one_cycle": OneCycle}
