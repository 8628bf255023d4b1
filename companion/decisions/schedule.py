"""When to maintain one unit over a finite horizon."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from companion.checks import finite, not_negative, positive
from companion.decisions.aims import Aim, PlanOn
from companion.decisions.basis import Basis
from companion.decisions.maintenances import Maintenances
from companion.decisions.plan import Plan
from companion.decisions.policy import check_forecast
from companion.decisions.search import averaged, error_of, reliability_notes
from companion.forecasts.hazard import Forecast
from companion.words import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Schedule(Plan[np.ndarray]):
    """A plan whose optimum is a list of times, and whose costs are totals."""

    horizon: float

    def plot(
        self, ax: "Axes | None" = None, *, label: str | None = None, time_unit: str | None = None
    ) -> "Axes":
        """Draw the cost of each number of maintenances, and mark the best."""
        from companion.plots.plans import cost_by_number

        return cost_by_number(self, self.horizon, ax, label, time_unit)

    def _rows(self) -> dict[str, object]:
        times = ", ".join(number(time, 4) for time in self.optimum)
        return {
            "Maintain at": times or "no time",
            f"Cost up to {self.horizon:,.6g}": self.cost,
            "Cost with no maintenance": self.run_to_failure_cost,
        }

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
    plan_on: PlanOn = "mean",
    max_failure_probability: float | None = None,
    discount_rate: float = 0.0,
) -> Plan[np.ndarray]:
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
    plan_on, max_failure_probability, discount_rate : optional
        As in :func:`age_replacement`. The figure to plan on is taken for each interval's failures,
        and the cap is on the chance of any failure in an interval. Discounted costs are present
        values, and the times are then found to within 1/1,680 of the horizon.

    Returns
    -------
    Plan
        ``optimum`` is an array of the maintenance times, empty for none. The intervals are unequal
        only if that is cheaper; with no discounting their order is free, and the longest come
        first. Costs are totals over the horizon. ``curve`` has the least cost of each number of
        maintenances, from none to all that could be the best.

    Examples
    --------
    >>> cp.maintenance_schedule(cp.Forecast.weibull(2, 100), 300, planned_cost=1, failure_cost=1)
    Plan: maintain at 100, 200, at 5 in all (9 with none).
    """
    hazard, horizon = check_forecast(forecast), positive("horizon", horizon)
    planned = positive("planned_cost", planned_cost)
    failure = mean_failure_cost(failure_cost, trip_probability, trip_cost)
    rate, aim = not_negative("discount_rate", discount_rate), Aim(plan_on, max_failure_probability)
    policy = Maintenances((hazard,), planned, failure, rate, horizon, aim)
    costs = policy.least_costs()
    best = int(np.flatnonzero(np.array(costs) <= min(costs) * (1 + 1e-12))[0])
    intervals = policy.intervals(best)
    costs[best] = float(policy.total(intervals, aim.measure))
    error = error_of(averaged(policy.total(intervals, policy.aligned), aim))
    caution = hazard.caution_at(intervals.max(), "longest interval's end")
    capped = aim.cap is not None and best > np.argmin(
        replace(policy, aim=Aim(plan_on)).least_costs()
    )
    times = np.cumsum(intervals)[:-1]
    times.flags.writeable = False
    curve = pd.DataFrame({"cost": costs}).rename_axis("maintenances")
    return Schedule(
        optimum=times,
        cost=costs[best],
        run_to_failure_cost=float(policy.total(np.array([horizon]), aim.measure)),
        curve=curve,
        cost_error=error,
        notes=(
            *reliability_notes(error / costs[best] if aim.is_neutral and error else 0.0),
            *aim.notes(bool(capped)),
            *forecast.notes,
            *filter(None, [caution]),
        ),
        horizon=horizon,
        basis=Basis(policy, aim, curve),
    )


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
