"""Block replacement: renew a whole group at fixed intervals, whatever happened in between."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from companion.checks import not_negative, one_of, positive
from companion.decisions.age import NO_WEAR, NOT_CHEAPER, per_time
from companion.decisions.aims import Aim, PlanOn
from companion.decisions.discounting import Discounted
from companion.decisions.outlook import Rule
from companion.decisions.plan import Plan
from companion.decisions.policy import Curve, Reduce, TimedPolicy, check_forecast
from companion.decisions.renewal import Renewals
from companion.decisions.search import best_plan
from companion.forecasts.hazard import LOG_REACH, Forecast, Hazard

_OUTWARD = np.exp(np.sinh(np.linspace(-1, 1, 401) * np.arcsinh(LOG_REACH)))
_LEAST_SAVING = 1e-3  # the search ends where no longer interval could save this share
_FURTHEST = 1e6


def block_replacement(
    forecast: Forecast | Iterable[Forecast],
    planned_cost: float,
    failure_cost: float,
    *,
    repair: str = "minimal",
    plan_on: PlanOn = "mean",
    max_failure_probability: float | None = None,
    discount_rate: float = 0.0,
) -> Plan[float]:
    """Find the interval at which to replace every unit of a group.

    Parameters
    ----------
    forecast : Forecast or list of Forecast
        One for each unit in the group. The units may be unlike.
    planned_cost : float
        The cost of a planned replacement, per unit.
    failure_cost : float
        The cost of each failure between planned replacements.
    repair : {"minimal", "renewal"}
        Whether a failed unit is repaired to as bad as old, or replaced by a new one. Use
        ``"renewal"`` for parts that cannot be repaired.
    plan_on, max_failure_probability, discount_rate : optional
        As in :func:`age_replacement`. The cap holds for every unit, and under minimal repair it is
        on the chance of any failure in an interval.

    Returns
    -------
    Plan
        Its costs are those of the whole group.

    Examples
    --------
    >>> pair = [cp.Forecast.weibull(3, 100), cp.Forecast.weibull(4, 150)]
    >>> plan = cp.block_replacement(pair, planned_cost=1, failure_cost=5, repair="renewal")
    >>> round(plan.optimum)
    59
    """
    given = list(forecast) if isinstance(forecast, Iterable) else [forecast]
    checked = {id(each): check_forecast(each) for each in given}
    if not given:
        raise ValueError("The group is empty. Give a forecast for each of its units.")
    costs = positive("planned_cost", planned_cost), positive("failure_cost", failure_cost)
    one_of("repair", repair, list(_REPAIRS))
    units, rate = tuple(checked[id(x)] for x in given), not_negative("discount_rate", discount_rate)
    return best_plan(_REPAIRS[repair](units, *costs, rate), Aim(plan_on, max_failure_probability))


@dataclass(frozen=True, eq=False)
class Block(TimedPolicy):
    """The cost of an interval over its length, both discounted."""

    choice: ClassVar[str] = "interval"

    @abstractmethod
    def _failures(self, forecast: Hazard, times: np.ndarray, reduce: Reduce) -> np.ndarray: ...

    @abstractmethod
    def _final_rate(self, forecast: Hazard) -> np.ndarray: ...

    def _total(self, each: Callable[[Hazard], np.ndarray]) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.sum([copies * each(x) for x, copies in self.group.items()], axis=0)

    def _expected(self, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        return self._total(lambda each: self._failures(each, times, reduce))

    @cached_property
    def _discounted(self) -> Discounted:
        life = min(each.typical_life for each in self.group)
        return Discounted(lambda t: self._expected(t, self.aligned), self.discount_rate, life)

    def planned(self, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        """Return the cost of replacing the group at each interval."""
        work, rate = self.planned_cost * len(self.units), self.discount_rate
        with np.errstate(over="ignore"):
            if not rate:
                return (work + self.failure_cost * self._expected(times, reduce)) / times
            failures = self.failure_cost * reduce(self._discounted.up_to(times))
            return (work * np.exp(-rate * times) + failures) * rate / -np.expm1(-rate * times)

    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the cost of never replacing the group."""
        if self.discount_rate:
            return self.failure_cost * self.discount_rate * reduce(self._discounted.total)
        with np.errstate(over="ignore"):
            return self.failure_cost * self._total(lambda each: reduce(self._final_rate(each)))

    def rule(self, choice: float, ages: np.ndarray, horizon: float) -> Rule:
        """Replace all units together, first when the oldest reaches the interval."""
        first = max(choice - ages.max(), 0)
        times = np.arange(first, horizon + choice, choice) if choice < np.inf else np.empty(0)
        return Rule(np.inf, times, self.repaired, self.planned_cost, self.failure_cost)


@dataclass(frozen=True, eq=False)
class Minimal(Block):
    """A failed unit is repaired to as bad as old."""

    repaired: ClassVar[bool] = True

    @cached_property
    def group(self) -> Counter[Hazard]:
        """Add up neighbours that share a baseline, so that it is read once for them all."""
        first, *rest = self.units
        pooled = [first]
        for forecast in rest:
            both = pooled[-1].plus(forecast)
            pooled[-1:] = [pooled[-1], forecast] if both is None else [both]
        return Counter(pooled)

    def _failures(self, forecast: Hazard, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        return reduce(forecast.expected_failures(times))

    def _final_rate(self, forecast: Hazard) -> np.ndarray:
        return forecast.final_rate()

    def grid(self, cost: Curve, unplanned: float) -> np.ndarray:
        """Return intervals from next to nothing to next to for ever."""
        return min(each.typical_life for each in self.group) * _OUTWARD

    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work, and what a cost of 0 does not mean."""
        if unplanned > 0:
            return NO_WEAR
        age = self.reference_age()
        mean = self.failure_cost * self._expected(np.array([age]), self.aligned).mean() / age
        return (
            "Never replace early: failures grow rarer with age. Their cost per unit of time tends "
            f"to 0 over an endless life, but that is no budget: up to age {age:,.4g} it is "
            f"{mean:,.3g}."
        )

    def reference_age(self) -> float:
        """Stay within the records, as a repaired unit's first failure marks nothing."""
        watched = min(each.observed_until for each in self.units)
        return watched if watched < np.inf else super().reference_age()


@dataclass(frozen=True, eq=False)
class Renewal(Block):
    """A failed unit is replaced by a new one."""

    @cached_property
    def _renewals(self) -> dict[Hazard, Renewals]:
        return {forecast: Renewals(forecast) for forecast in self.group}

    def _failures(self, forecast: Hazard, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        return self._renewals[forecast](times, reduce)

    def _final_rate(self, forecast: Hazard) -> np.ndarray:
        return per_time(1.0, self._renewals[forecast].service.total)

    def grid(self, cost: Curve, unplanned: float) -> np.ndarray:
        """Go outward until no longer interval could do better."""
        if self.planned_cost >= self.failure_cost or unplanned == np.inf:
            return np.empty(0)
        # The renewal function is at least t / (mean life) − 1, which caps what an interval saves.
        most_saved = len(self.units) * (self.failure_cost - self.planned_cost)
        shortest = len(self.units) * self.planned_cost / unplanned
        lives = [each.typical_life for each in self.group]
        grid = np.geomspace(min(shortest, min(lives) / 8), min(lives), 200)
        saving = max(unplanned - cost(grid).min(), _LEAST_SAVING * unplanned)
        while most_saved / grid[-1] > saving and grid[-1] < _FURTHEST * max(lives):
            further = grid[-1] * np.linspace(1, 4, 97)[1:]
            grid, saving = np.append(grid, further), max(saving, unplanned - cost(further).min())
        return grid

    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work."""
        return NOT_CHEAPER if self.planned_cost >= self.failure_cost else NO_WEAR


_REPAIRS = {"minimal": Minimal, "renewal": Renewal}
