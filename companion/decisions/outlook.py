"""A fleet's failures, replacements, spares and spending, period by period."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from companion.decisions.intervals import central
from companion.forecasts.hazard import Hazard

FUTURES = 2000
AT_ONCE = 1000  # units
_MOST_WORK = 4_000_000  # units × futures
_AGES = 1200


@dataclass(frozen=True, eq=False)
class Rule:
    """How a plan treats a unit. It is replaced at an age, and at set times from now."""

    age: float
    times: np.ndarray
    repaired: bool
    planned_cost: float
    failure_cost: float
    kept_by_repair: np.ndarray | float = 1.0  # shares of the age, in each draw
    kept_by_service: np.ndarray | float = 0.0


def simulate_fleet(
    rule: Rule, forecasts: Sequence[Hazard], ages: np.ndarray, ends: np.ndarray, seed: int
) -> dict[str, np.ndarray]:
    """Return futures × periods of each quantity. In a future, all units share one draw."""
    rng, size = np.random.default_rng(seed), futures_for(len(ages))
    draws = max(len(each.final_rate()) for each in set(forecasts))
    renews = not np.any(rule.kept_by_service)
    if rule.repaired and renews and rule.age == np.inf and np.all(rule.kept_by_repair == 1):
        rows = np.arange(FUTURES) * draws // FUTURES
        return priced(_at_set_times(rng, rule.times, forecasts, ages, ends, rows), rule)
    rows, counts = np.arange(size) * draws // size, np.zeros((2, size, len(ends)))
    oldest = min(ages.max() + ends[-1], max(ages.max(), rule.age) if renews else np.inf)
    places: dict[Hazard, list[int]] = {}
    for place, forecast in enumerate(forecasts):
        places.setdefault(forecast, []).append(place)
    for forecast, own in places.items():
        grid, table = tabulated(forecast, oldest * (1 + 1e-9), rule.repaired)
        table = table[rows % len(table)]
        for some in np.array_split(ages[own], 1 + len(own) // AT_ONCE):
            run(rng, grid, table, rule, rows, ends, counts, age=some, clock=some)
    return priced(counts, rule)


def futures_for(units: int) -> int:
    """Simulate fewer futures of a large fleet, each of which varies less."""
    return int(np.clip(_MOST_WORK // units, 60, FUTURES))


@np.errstate(over="ignore", invalid="ignore")
def _at_set_times(
    rng: np.random.Generator,
    times: np.ndarray,
    forecasts: Sequence[Hazard],
    ages: np.ndarray,
    ends: np.ndarray,
    rows: np.ndarray,
) -> np.ndarray:
    """If no failure changes anything, a whole fleet's count in a period is one Poisson number."""
    closing = ends * (1 + 1e-12)  # work that falls on a period's end belongs to it
    times = times[times <= closing[-1]]
    cuts = np.unique([0, *times.clip(max=ends[-1]), *ends])
    works = times.searchsorted(cuts[:-1], "right")  # done by the start of each stretch
    since = np.stack([cuts[:-1], cuts[1:]]) - np.append(0, times)[works]
    totals: dict[int, np.ndarray] = {}
    for (forecast, age), copies in Counter(zip(forecasts, ages.tolist(), strict=True)).items():
        reached, at = np.unique(since + age * (works == 0), return_inverse=True)
        curve, (start, stop) = forecast.expected_failures(reached).clip(max=1e12), at.reshape(2, -1)
        rises = copies * (curve[:, stop] - curve[:, start])
        totals[len(rises)] = totals.get(len(rises), 0) + rises
    means = np.sum([each[rows % len(each)] for each in totals.values()], axis=0)
    by_period = np.add.reduceat(means, cuts.searchsorted([0, *ends[:-1]]), axis=1)
    planned = len(ages) * np.diff(times.searchsorted(closing, "right"), prepend=0)
    return np.stack(np.broadcast_arrays(rng.poisson(by_period.clip(0, 1e15)), planned)).astype(
        float
    )


def tabulated(forecast: Hazard, oldest: float, repaired: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return ages, and draws × ages of the cumulative hazard."""
    least = 1e-4 * min(oldest, forecast.typical_life)
    grid = np.union1d(np.geomspace(least, oldest, _AGES), [0, *forecast.corners()])
    curve = forecast.expected_failures if repaired else forecast.cumulative_hazard
    return grid, curve(grid).clip(max=1e12)


def run(
    rng: np.random.Generator,
    grid: np.ndarray,
    table: np.ndarray,
    rule: Rule,
    draws: np.ndarray,
    ends: np.ndarray,
    counts: np.ndarray,
    **units: np.ndarray,
) -> None:
    """Add some units' futures to ``counts``. ``units`` are fields of the kernel's ``Units``."""
    from companion.kernels.fleet import MOST_LIVES, Units, Works, run_units  # late: it loads Numba

    for name in ("kept_by_repair", "kept_by_service"):
        shares = np.atleast_1d(getattr(rule, name))
        units[name] = shares[draws % len(shares), None]
    shape = len(draws), units["clock"].shape[-1]
    fields = (np.broadcast_to(units.get(name, 1.0), shape) for name in Units._fields)
    works = Works(float(rule.age), np.append(rule.times, np.inf), rule.repaired)
    if not run_units(rng, grid, table, Units(*map(_one_type, fields)), works, ends, counts):
        raise ValueError(
            f"In some futures a unit is replaced over {MOST_LIVES:,} times. Shorten the "
            "outlook, or rule out such short lives with a prior."
        )


def _one_type(values: np.ndarray) -> np.ndarray:
    """Make Numba see the same kind of array each time, so that it compiles once."""
    return np.array(values, float, order="C")


def priced(counts: np.ndarray, rule: Rule) -> dict[str, np.ndarray]:
    """Name the counts, and add the spares and the spending."""
    failures, planned = counts
    return {
        "failures": failures,
        "replacements": planned,
        "spares": planned if rule.repaired else planned + failures,
        "spending": rule.planned_cost * planned + rule.failure_cost * failures,
    }


def summarised(
    futures: Mapping[str, np.ndarray], index: pd.Index, probability: float, cumulative: bool
) -> pd.DataFrame:
    """Tabulate each quantity's mean and central interval."""
    columns: dict[tuple[str, str], np.ndarray] = {}
    for name, values in futures.items():
        values = values.cumsum(axis=1) if cumulative else values
        lower, upper = central(values, probability)
        columns |= {
            (name, "mean"): values.mean(axis=0),
            (name, "lower"): lower,
            (name, "upper"): upper,
        }
    return pd.DataFrame(columns, index)
