"""Block replacement: renew a whole group at fixed intervals, whatever happened in between."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from companion.checks import one_of, positive
from companion.decisions.age import NO_WEAR, NOT_CHEAPER, per_time
from companion.decisions.plan import Plan
from companion.decisions.policy import Curve, Reduce, TimedPolicy
from companion.decisions.renewal import Renewals
from companion.decisions.search import best_plan, check_forecast
from companion.forecast import LOG_REACH, Forecast

_OUTWARD = np.exp(np.sinh(np.linspace(-1, 1, 401) * np.arcsinh(LOG_REACH)))
_LEAST_SAVING = 1e-3  # the search ends where no longer interval could save this share
_FURTHEST = 1e6


def block_replacement(
    forecast: Forecast | Iterable[Forecast],
    planned_cost: float,
    failure_cost: float,
    *,
    repair: str = "minimal",
) -> Plan:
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
    given = forecast if isinstance(forecast, Iterable) else [forecast]
    group = Counter({check_forecast(each): copies for each, copies in Counter(given).items()})
    if not group:
        raise ValueError("The group is empty. Give a forecast for each of its units.")
    costs = positive("planned_cost", planned_cost), positive("failure_cost", failure_cost)
    one_of("repair", repair, list(_REPAIRS))
    return best_plan(_REPAIRS[repair](tuple(group), *costs, tuple(group.values())))


@dataclass(frozen=True, eq=False)
class Minimal(TimedPolicy):
    """A failed unit is repaired to as bad as old."""

    copies: tuple[int, ...]  # of each forecast
    choice: ClassVar[str] = "interval"

    @cached_property
    def _group(self) -> Counter[Forecast]:
        """Add up neighbours that share a baseline, so that it is read once for them all."""
        first, *rest = Counter(dict(zip(self.forecasts, self.copies, strict=True))).elements()
        pooled = [first]
        for forecast in rest:
            both = pooled[-1]._plus(forecast)
            pooled[-1:] = [pooled[-1], forecast] if both is None else [both]
        return Counter(pooled)

    def _total(self, each: Callable[[Forecast], np.ndarray]) -> np.ndarray:
        with np.errstate(over="ignore"):
            return sum(copies * each(forecast) for forecast, copies in self._group.items())  # type: ignore[return-value]

    def _failures(self, forecast: Forecast, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        return reduce(forecast.expected_failures(times))

    def planned(self, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        """Return the cost of replacing the group at each interval."""
        expected = self._total(lambda each: self._failures(each, times, reduce))
        with np.errstate(over="ignore"):
            return (self.planned_cost * sum(self.copies) + self.failure_cost * expected) / times

    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the cost of repairing for ever."""
        return self.failure_cost * self._total(lambda each: reduce(each._final_rate()))

    def grid(self, cost: Curve, unplanned: float) -> np.ndarray:
        """Return intervals from next to nothing to next to for ever."""
        return min(each._typical_life for each in self._group) * _OUTWARD

    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work."""
        return NO_WEAR


@dataclass(frozen=True, eq=False)
class Renewal(Minimal):
    """A failed unit is replaced by a new one."""

    @cached_property
    def _group(self) -> Counter[Forecast]:
        return Counter(dict(zip(self.forecasts, self.copies, strict=True)))

    @cached_property
    def _renewals(self) -> dict[Forecast, Renewals]:
        return {forecast: Renewals(forecast) for forecast in self.forecasts}

    def _failures(self, forecast: Forecast, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        return self._renewals[forecast](times, reduce)

    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the cost of replacing only at failure."""
        lives = {each: renewals.service.total for each, renewals in self._renewals.items()}
        return self._total(lambda each: reduce(per_time(self.failure_cost, lives[each])))

    def grid(self, cost: Curve, unplanned: float) -> np.ndarray:
        """Go outward until no longer interval could do better."""
        if self.planned_cost >= self.failure_cost or unplanned == np.inf:
            return np.empty(0)
        # The renewal function is at least t / (mean life) − 1, which caps what an interval saves.
        most_saved = sum(self.copies) * (self.failure_cost - self.planned_cost)
        shortest = sum(self.copies) * self.planned_cost / unplanned
        lives = [each._typical_life for each in self.forecasts]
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
