"""Planned service that takes some of a unit's age off, as its repairs do."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from companion.checks import positive
from companion.decisions.aims import Aim, PlanOn
from companion.decisions.outlook import Rule
from companion.decisions.plan import Plan
from companion.decisions.policy import Curve, Reduce, TimedPolicy
from companion.decisions.search import best_plan
from companion.forecasts.hazard import Forecast
from companion.forecasts.restored import Restored

_DRAWS = 400
_INTERVALS = np.geomspace(1 / 1000, 300, 45)  # in median lives
_LEAST_SAVING = 0.01  # a smaller share is within the noise of the simulation


def service_interval(
    forecast: Forecast, planned_cost: float, failure_cost: float, *, plan_on: PlanOn = "mean"
) -> Plan[float]:
    """Find the time between planned services with the least cost in the long run.

    Parameters
    ----------
    forecast : Forecast
        From a fit of :class:`VirtualAge`.
    planned_cost, failure_cost : float
        The cost of a service, and of a failure with its repair.
    plan_on : optional
        As in :func:`age_replacement`.

    Returns
    -------
    Plan
        It rests on a simulation of 400 of the draws, at intervals of 0.001 to 300 median lives.

    Examples
    --------
    If a service is as good as a new unit, and a repair is minimal, this is block replacement.

    >>> model = cp.VirtualAge(repair_restoration=0, planned_restoration=1)
    >>> seal = model.fit(plant.of_part("Seal"), seed=1).forecast()
    >>> ours, block = cp.service_interval(seal, 1, 5), cp.block_replacement(seal, 1, 5)
    >>> round(ours.cost / block.cost, 1)
    1.0
    """
    if not isinstance(forecast, Restored):
        raise TypeError("service_interval needs the forecast of a VirtualAge fit.")
    costs = positive("planned_cost", planned_cost), positive("failure_cost", failure_cost)
    some = slice(None, None, math.ceil(len(forecast.shape) / _DRAWS))
    fields = ("shape", "log_rate", "kept_by_repair", "kept_by_service")
    thinned = replace(forecast, **{name: getattr(forecast, name)[some] for name in fields})
    return best_plan(Service((thinned,), *costs, 0.0), Aim(plan_on))


@dataclass(frozen=True, eq=False)
class Service(TimedPolicy):
    """A service's cost over its interval, and that of the failures once the unit has settled."""

    units: tuple[Restored]

    choice: ClassVar[str] = "interval"
    repaired: ClassVar[bool] = True

    @cached_property
    def _rates(self) -> np.ndarray:
        """Draws × intervals of failures per unit of time. The last has no service."""
        from companion.kernels.service import EVENTS, failure_rates  # late, as it loads Numba

        (unit,) = self.units
        pace = np.exp(unit.log_rate / unit.shape)[:, None]
        luck = np.random.default_rng(0).standard_exponential((len(pace), EVENTS))
        keeps = unit.kept_by_repair, unit.kept_by_service
        served = failure_rates(luck, unit.shape, *keeps, pace * unit.typical_life * _INTERVALS)
        # A run starts just after a service. With none, that one must take no age off.
        alone = failure_rates(
            luck, unit.shape, keeps[0], np.ones(len(pace)), np.full(pace.shape, np.inf)
        )
        rates = pace * np.hstack([served, alone])
        ages_on = keeps[0] == 1, (keeps[0] == 1) & (keeps[1] == 1)  # with no state to settle in
        rates[ages_on[0], -1] = unit.final_rate()[ages_on[0]]
        rates[ages_on[1]] = rates[ages_on[1], -1:]
        return rates

    def planned(self, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        """Return the cost of a service at each interval."""
        from scipy.interpolate import CubicSpline

        known, logs = np.log(self.units[0].typical_life * _INTERVALS), np.log(times)
        curve = CubicSpline(known, np.log(self._rates[:, :-1].clip(1e-300, 1e150)), axis=1)
        rates = np.exp(curve(logs.clip(known[0], known[-1])))
        return self.planned_cost / times + self.failure_cost * reduce(rates)

    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the cost of repairs alone."""
        return self.failure_cost * reduce(self._rates[:, -1])

    def grid(self, cost: Curve, unplanned: float) -> np.ndarray:
        """Return the intervals that were simulated, if any is clearly better than none."""
        grid = self.units[0].typical_life * _INTERVALS
        return grid if cost(grid).min() < min(unplanned * (1 - _LEAST_SAVING), 1e100) else grid[:0]

    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work."""
        return "No service repays its cost: the wear is too slight, or a service undoes too little."

    def reference_age(self) -> float:
        """Look some failures ahead, but within the records."""
        return min(5 * self.units[0].typical_life, self.units[0].observed_until)

    def tested(self, units: int) -> list:
        """Refuse: new units that are only watched would not show what a service does."""
        raise TypeError("The value of a test is not known for a plan of services.")

    def rule(self, choice: float, ages: np.ndarray, horizon: float) -> Rule:
        """Service each unit when the interval has passed. Ages are taken as virtual ones."""
        keeps = self.units[0].kept_by_repair, self.units[0].kept_by_service
        return Rule(choice, np.empty(0), True, self.planned_cost, self.failure_cost, *keeps)
