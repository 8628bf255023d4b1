"""A simulated plant's export: a register of pumps, and ten years of their work orders."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

PUMPS = 80
SINCE, AS_OF = pd.Timestamp("2015-01-01"), pd.Timestamp("2024-12-31")
_DAY = pd.Timedelta(days=1)


class Part(NamedTuple):
    """How a part fails, the age in days at which the plant replaces it, and what each job costs."""

    life: Callable[[np.random.Generator], float]
    replaced_at: float
    planned_cost: float
    failure_cost: float


PARTS = {
    # It wears, and is changed too late.
    "Seal": Part(lambda rng: 700 * rng.weibull(3), 900, 600, 4000),
    # Chance and wear, and it is run to failure.
    "Bearing": Part(
        lambda rng: min(rng.exponential(6000), 1500 * rng.weibull(4)), np.inf, 900, 5000
    ),
    # It fails by chance alone, so its yearly change is wasted.
    "Coupling": Part(lambda rng: rng.exponential(2500), 365, 400, 1500),
    # It hardly ever fails.
    "Casing": Part(lambda rng: 30_000 * rng.weibull(2), np.inf, 9000, 20_000),
}


def simulate_plant(seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the orders and the register. Some orders are doubled, misspelt or of another type."""
    rng = np.random.default_rng(seed)
    started = pd.Timestamp("2010-01-01") + _DAY * pd.Series(np.sort(rng.integers(0, 4700, PUMPS)))
    retired = started + _DAY * pd.Series(rng.integers(3000, 15_000, PUMPS))
    names = [f"P-{101 + number}" for number in range(PUMPS)]
    register = pd.DataFrame(
        {"Equipment": names, "Start-up": started, "Retired": retired.where(retired < AS_OF)}
    )
    rows = [
        (name, day, *order)
        for name, first, last in zip(names, started, retired.clip(upper=AS_OF), strict=True)
        for day, *order in _orders(rng, first, last)
        if day >= SINCE
    ]
    orders = pd.DataFrame(rows, columns=["Equipment", "Date", "Type", "Component", "Cost"])
    sloppy = rng.random(len(orders)) < 0.03
    orders.loc[sloppy, "Equipment"] = orders["Equipment"].str.lower()
    return orders.sort_values("Date", kind="stable"), register


def _orders(rng: np.random.Generator, first: pd.Timestamp, last: pd.Timestamp) -> Iterator[tuple]:
    span = (last - first).days
    for name, part in PARTS.items():
        age = 0
        while True:
            life, due = part.life(rng), part.replaced_at * rng.uniform(0.9, 1.1)
            if (age := age + 1 + int(min(life, due))) > span:
                break
            kind = "PM" if due < life else "EM" if rng.random() < 0.2 else "CM"
            price = part.planned_cost if due < life else part.failure_cost
            cost, shares = price * rng.gamma(16, 1 / 16), 1 + (rng.random() < 0.1)
            yield from [(first + age * _DAY, kind, name, round(cost / shares))] * shares
    for age in rng.integers(1, span, 2).tolist():
        yield first + age * _DAY, "INSP", None, 80
