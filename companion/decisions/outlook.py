"""A fleet's failures, replacements, spares and spending, period by period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from companion.decisions.intervals import central
from companion.forecasts.hazard import Hazard

FUTURES = 2000
_AGES = 1200


@dataclass(frozen=True, eq=False)
class Rule:
    """How a plan treats a unit. It is replaced at an age, and at set times from now."""

    age: float
    times: np.ndarray
    repaired: bool
    planned_cost: float
    failure_cost: float


def simulate_fleet(
    rule: Rule, forecasts: Sequence[Hazard], ages: np.ndarray, ends: np.ndarray, seed: int
) -> dict[str, np.ndarray]:
    """Return futures × periods of each quantity. In a future, all units share one draw."""
    from companion.kernels.fleet import MOST_LIVES, Works, run_units  # late, as it loads Numba

    rng, counts = np.random.default_rng(seed), np.zeros((2, FUTURES, len(ends)))
    draws = max(len(each.final_rate()) for each in set(forecasts))
    oldest = min(ages.max() + ends[-1], max(ages.max(), rule.age)) * (1 + 1e-9)
    for forecast in dict.fromkeys(forecasts):
        least = 1e-4 * min(oldest, forecast.typical_life)
        grid = np.union1d(np.geomspace(least, oldest, _AGES), [0, *forecast.corners()])
        curve = forecast.expected_failures if rule.repaired else forecast.cumulative_hazard
        table = curve(grid)
        table = table[np.arange(FUTURES) * draws // FUTURES % len(table)].clip(max=1e12)
        own = ages[[each is forecast for each in forecasts]]
        works = Works(float(rule.age), np.append(rule.times, np.inf), rule.repaired)
        if not run_units(rng, grid, table, own, works, ends, counts):
            raise ValueError(
                f"In some futures a unit is replaced over {MOST_LIVES:,} times. Shorten the "
                "outlook, or rule out such short lives with a prior."
            )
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
