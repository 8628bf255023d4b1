"""Block replacement: renew a whole group at fixed intervals, whatever happened in between."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from companion.checks import one_of, positive
from companion.decisions.age import NO_WEAR, NOT_CHEAPER, per_time
from companion.decisions.plan import Plan
from companion.decisions.renewal import Renewals
from companion.decisions.search import Cost, averaged, best_plan, check_forecast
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
    planned, failure = (
        positive("planned_cost", planned_cost),
        positive("failure_cost", failure_cost),
    )
    one_of("repair", repair, list(_REPAIRS))
    cost, grid, unplanned = _REPAIRS[repair](group, planned, failure)
    never = NOT_CHEAPER if repair == "renewal" and planned >= failure else NO_WEAR
    return best_plan("interval", cost, grid, unplanned, list(group), never)


def _total(group: Mapping[Forecast, int], each: Callable[[Forecast], np.ndarray]) -> np.ndarray:
    with np.errstate(over="ignore"):
        return np.sum([copies * each(forecast) for forecast, copies in group.items()], axis=0)


def _cost(
    group: Counter[Forecast],
    planned: float,
    failure: float,
    failures: Callable[[Forecast, np.ndarray], np.ndarray],
) -> Cost:
    def cost(intervals: np.ndarray) -> np.ndarray:
        expected = _total(group, lambda forecast: failures(forecast, intervals))
        with np.errstate(over="ignore"):
            return (planned + failure * expected) / intervals

    return cost


def _minimal(
    group: Counter[Forecast], planned: float, failure: float
) -> tuple[Cost, np.ndarray, np.ndarray]:
    pooled = _pooled(group)
    cost = _cost(pooled, planned * group.total(), failure, _repairs)
    unplanned = failure * _total(pooled, lambda each: averaged(each._final_rate()))
    return cost, min(each._typical_life for each in pooled) * _OUTWARD, unplanned


def _repairs(forecast: Forecast, times: np.ndarray) -> np.ndarray:
    return averaged(forecast.expected_failures(times))


def _pooled(group: Counter[Forecast]) -> Counter[Forecast]:
    """Add up neighbours that share a baseline, so that it is read once for them all."""
    first, *rest = group.elements()
    pooled = [first]
    for forecast in rest:
        both = pooled[-1]._plus(forecast)
        pooled[-1:] = [pooled[-1], forecast] if both is None else [both]
    return Counter(pooled)


def _renewal(
    group: Counter[Forecast], planned: float, failure: float
) -> tuple[Cost, np.ndarray, np.ndarray]:
    renewals = {forecast: Renewals(forecast) for forecast in group}
    cost = _cost(group, planned * group.total(), failure, lambda each, t: renewals[each](t))
    unplanned = _total(group, lambda each: per_time(failure, renewals[each].service.total))
    if planned >= failure or unplanned[0] == np.inf:
        return cost, np.empty(0), unplanned
    # The renewal function is at least t / (mean life) − 1, which caps what an interval can save.
    most_saved = group.total() * (failure - planned)
    shortest = group.total() * planned / unplanned[0]
    lives = [each._typical_life for each in group]
    grid = np.geomspace(min(shortest, min(lives) / 8), min(lives), 200)
    saving = max(unplanned[0] - cost(grid)[0].min(), _LEAST_SAVING * unplanned[0])
    while most_saved / grid[-1] > saving and grid[-1] < _FURTHEST * max(lives):
        further = grid[-1] * np.linspace(1, 4, 97)[1:]
        grid, saving = np.append(grid, further), max(saving, unplanned[0] - cost(further)[0].min())
    return cost, grid, unplanned


_REPAIRS = {"minimal": _minimal, "renewal": _renewal}
