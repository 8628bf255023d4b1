"""Age replacement: renew a unit when it fails, or at a set age if that comes first."""

import numpy as np

from companion.checks import one_of, positive
from companion.decisions.integral import Integral
from companion.decisions.plan import Plan
from companion.decisions.search import Cost, averaged, best_plan, check_forecast
from companion.forecast import Forecast

NOT_CHEAPER = "Never replace early: a planned replacement costs at least as much as a failure."
NO_WEAR = "Never replace early: the wear is too slight, or too uncertain, to repay the life lost."
_INFINITE = (
    "The one-cycle cost is infinite at every age where the hazard does not start from zero (a "
    'shape of 1 or less). Use criterion="long_run".'
)


def age_replacement(
    forecast: Forecast, planned_cost: float, failure_cost: float, *, criterion: str = "long_run"
) -> Plan:
    """Find the age at which to replace a unit that has not yet failed.

    Parameters
    ----------
    forecast : Forecast
    planned_cost, failure_cost : float
        The whole cost of a replacement before failure, and of one after.
    criterion : {"long_run", "one_cycle"}
        ``"long_run"`` is the mean cost of a cycle over its mean length, which is what a fleet
        pays over many replacements. ``"one_cycle"`` is the mean of one cycle's cost over its own
        length, which weighs early failures heavily. Either is computed in each draw, and then
        averaged over the draws.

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
    forecast = check_forecast(forecast)
    planned, failure = (
        positive("planned_cost", planned_cost),
        positive("failure_cost", failure_cost),
    )
    one_of("criterion", criterion, list(_CRITERIA))
    cost, grid, unplanned = _CRITERIA[criterion](forecast, planned, failure)
    never = NO_WEAR if planned < failure else NOT_CHEAPER
    if criterion == "one_cycle" and unplanned[0] == np.inf:
        never = _INFINITE
    return best_plan("age", cost, grid, unplanned, [forecast], never)


def time_in_service(forecast: Forecast) -> Integral:
    """Integrate the survival curve. The total is the mean life."""
    return Integral(
        lambda ages: np.log(ages) - forecast.cumulative_hazard(ages), forecast._typical_life
    )


def per_time(cost: float | np.ndarray, time: np.ndarray) -> np.ndarray:
    """Average cost over time across the draws. A life too short for a float costs infinity."""
    with np.errstate(over="ignore", divide="ignore"):
        return averaged(cost / time)


def _long_run(
    forecast: Forecast, planned: float, failure: float
) -> tuple[Cost, np.ndarray, np.ndarray]:
    service = time_in_service(forecast)

    def cost(ages: np.ndarray) -> np.ndarray:
        failed = -np.expm1(-forecast.cumulative_hazard(ages))
        return per_time(planned + (failure - planned) * failed, service.up_to(ages))

    return cost, service.ages, per_time(failure, service.total)


def _one_cycle(
    forecast: Forecast, planned: float, failure: float
) -> tuple[Cost, np.ndarray, np.ndarray]:
    """By parts, the integral of f(t) / t up to an age is F / age plus the integral of F / t²."""

    def failed(ages: np.ndarray) -> np.ndarray:
        return -np.expm1(-forecast.cumulative_hazard(ages))

    early = Integral(lambda ages: np.log(failed(ages)) - np.log(ages), forecast._typical_life)
    if 0 < (share := np.isinf(early.total).mean()) < 1:
        raise ValueError(f"{_INFINITE} That is so in {100 * share:.2g}% of these draws.")

    def cost(ages: np.ndarray) -> np.ndarray:
        ending = per_time(planned + (failure - planned) * failed(ages), ages)
        return ending + failure * averaged(early.up_to(ages))

    return cost, early.ages, failure * averaged(early.total)


_CRITERIA = {"long_run": _long_run, "one_cycle": _one_cycle}
