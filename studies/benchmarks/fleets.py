"""Simulated records at the sizes of real fleets, and the commands that report on them."""

from pathlib import Path

import numpy as np
import pandas as pd

from companion.datasets import data_file

_COSTS = "--planned-cost 1 --failure-cost 5"
_YEAR = 365.25
# The share of the pipes, their oldest and youngest year, and their breaks per km-year.
_MATERIALS = {
    "PVC": (0.52, 1985, 2022, 0.01),
    "DI": (0.33, 1965, 1995, 0.06),
    "CI": (0.14, 1900, 1970, 0.3),
    "AC": (0.01, 1955, 1975, 0.05),
}


def write_all(folder: Path) -> dict[str, str]:
    """Write the files, and return each case's options."""
    rng = np.random.default_rng(0)
    _lives(rng, 30_000).to_csv(folder / "lives_simulated.csv", index=False)
    _grouped(rng, 200_000).to_csv(folder / "grouped_simulated.csv", index=False)
    pipes, breaks = _mains(rng, 16_000)
    _counts(pipes.head(12_000), breaks).to_csv(folder / "counts_simulated.csv", index=False)
    pipes.to_csv(folder / "pipes_simulated.csv", index=False)
    breaks.to_csv(folder / "breaks_simulated.csv", index=False)
    pd.read_csv(data_file("machine_tools.csv")).to_csv(folder / "tools.csv", index=False)
    return {
        "24 lives": f"machine-tools --data tools.csv --time life --covariates speed feed {_COSTS}",
        "30,000 lives with covariates": "machine-tools --data lives_simulated.csv "
        f"--covariates load site {_COSTS}",
        "200,000 lives in grouped rows": "machine-tools --data grouped_simulated.csv "
        f"--time-upper upper --count count {_COSTS}",
        "counts on 12,000 pipes": "rail-grinding --data counts_simulated.csv --unit pipe "
        "--exposure km --covariates material --planned-cost 100 --failure-cost 1",
        "a fleet of 16,000 pipes": "fleet --data breaks_simulated.csv --asset pipe --date date "
        "--register pipes_simulated.csv --installed laid --part material --exposure km --repair "
        "minimal --since 1997-01-01 --as-of 2022-12-31 --planned-cost 100 --failure-cost 1",
    }


def _lives(rng: np.random.Generator, size: int) -> pd.DataFrame:
    load, site = rng.normal(10, 2, size).round(2), rng.choice(["north", "south", "east"], size)
    lives = 5000 * np.exp(0.1 * (10 - load) + 0.2 * (site == "east")) * rng.weibull(2.2, size)
    watched = rng.uniform(500, 8000, size)
    columns = {"time": np.minimum(lives, watched).round(1), "event": (lives < watched) * 1}
    return pd.DataFrame(columns | {"load": load, "site": site})


def _grouped(rng: np.random.Generator, size: int) -> pd.DataFrame:
    ages = np.arange(0, 1200, 100)
    counts = np.bincount(ages.searchsorted(1000 * rng.weibull(2.2, size)) - 1)
    return pd.DataFrame({"time": ages, "upper": [*ages[1:], None], "count": counts})


def _mains(rng: np.random.Generator, size: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each pipe has its own rate, and its breaks come with a power law of shape 1.5."""
    table = np.array(list(_MATERIALS.values()))
    kind = rng.choice(len(table), size, p=table[:, 0])
    laid, km = rng.uniform(table[kind, 1], table[kind, 2]), rng.lognormal(-3.2, 1, size)
    first, last = ((year - laid).clip(min=0) ** 1.5 for year in (1997, 2023))
    counts = rng.poisson(km * table[kind, 3] * rng.gamma(1, 1, size) * (last - first) / 10)
    broke = np.repeat(np.arange(size), counts)
    years = laid[broke] + rng.uniform(first[broke], last[broke]) ** (1 / 1.5)

    def dates(years: np.ndarray) -> pd.DatetimeIndex:
        return pd.to_datetime(np.floor((years - 1970) * _YEAR), unit="D")

    columns = {"material": np.array(list(_MATERIALS))[kind], "laid": dates(laid), "km": km.round(5)}
    pipes = pd.DataFrame({"pipe": np.arange(size)} | columns)
    return pipes, pd.DataFrame({"pipe": broke, "date": dates(years)})


def _counts(pipes: pd.DataFrame, breaks: pd.DataFrame) -> pd.DataFrame:
    start, stop = ((pd.Timestamp(x, 1, 1) - pipes["laid"]).dt.days / _YEAR for x in (1997, 2023))
    count = breaks["pipe"].value_counts().reindex(pipes["pipe"], fill_value=0).to_numpy()
    return pipes.drop(columns="laid").assign(start=start.clip(lower=0), stop=stop, count=count)
