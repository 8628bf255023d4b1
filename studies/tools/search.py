"""The readings that are searched, further single slips, and decoys for the search to match."""

import itertools

import numpy as np
import pandas as pd

from companion.chapters import machine_tools as paper
from companion.chapters.tools_search import NUMBERS
from studies.tools.posterior import Analysis

COLUMNS = [*paper.SETTINGS, "life"]
RESULTS = [*NUMBERS, "age"]
RATES = {"rate": (0.1, 0.1), "scale": (0.1, 10)}  # what the software took 0.1 to be
SPREADS = {"variance": (20, 20, 20, 10), "sd": (400, 400, 400, 100)}  # and 20 and 10
CHOICES: dict[str, list] = {  # the first of each is the plain reading
    "mended": ["neither", "depth", "feed", "both"],
    "speed unit": [1, 10, 100, 1000, 10_000, 100_000],
    "feed unit": [1, 0.1, 0.01, 0.001, 0.0001],
    "depth unit": [1, 0.1, 0.01, 0.001, 0.0001],
    "life unit": [1, 60],
    "gamma": list(RATES),
    "normal": list(SPREADS),
}
DECOYS = 500


def table(mended: str) -> np.ndarray:
    """Return Table 1, with the slip in the named column mended."""
    printed, both = (paper.table_1(mended=each) for each in (False, True))
    settings = [
        (both if mended in (name, "both") else printed).covariates.raw[name]
        for name in paper.SETTINGS
    ]
    return np.column_stack([*settings, printed.time])


def readings() -> pd.DataFrame:
    """Summarise the posterior under every combination of the choices."""
    tables, rows = {name: table(name) for name in CHOICES["mended"]}, []
    for choice in itertools.product(*CHOICES.values()):
        mended, *units, gamma, normal = choice
        analysis = Analysis(tables[mended], tuple(units), RATES[gamma], SPREADS[normal])
        rows.append([*choice, *analysis.summary()])
    return pd.DataFrame(rows, columns=[*CHOICES, *RESULTS])


def edits() -> pd.DataFrame:
    """Under the lead, replace each entry in turn by each other value in its column."""
    mended, rows = table("both"), []
    for (row, column), entry in np.ndenumerate(mended):
        for value in np.setdiff1d(mended[:, column], [entry]):
            changed = mended.copy()
            changed[row, column] = value
            found = Analysis(changed, (paper.LEAD_UNIT, 1, 1, 1)).summary()
            rows.append([row + 1, COLUMNS[column], entry, value, *found])
    return pd.DataFrame(rows, columns=["tool", "column", "printed", "value", *RESULTS])


def decoys(seed: int) -> pd.DataFrame:
    """Summarise analyses that the search does not hold. Each alters a random reading in one way."""
    rng, rows = np.random.default_rng(seed), []
    tables = {name: table(name) for name in CHOICES["mended"]}
    kinds = {
        "Simulated lives": _other_lives,
        "Two random entries miscopied": _other_slips,
        "Random units and priors": _other_priors,
    }
    for (kind, alter), _ in itertools.product(kinds.items(), range(DECOYS)):
        mended, *units, gamma, normal = (x[rng.integers(len(x))] for x in CHOICES.values())
        start = Analysis(tables[mended].copy(), tuple(units), RATES[gamma], SPREADS[normal])
        rows.append([kind, *alter(start, rng).summary()])
    return pd.DataFrame(rows, columns=["kind", *RESULTS])


def _other_lives(start: Analysis, rng: np.random.Generator) -> Analysis:
    """Repeat the experiment, with the table's plain posterior means as the truth."""
    *effects, shape = Analysis(start.table).summary()[:8:2]
    relative = np.exp(np.log(start.table[:, :3]) @ effects)
    rate = 1 / (relative * start.table[:, 3] ** shape).mean()
    start.table[:, 3] = (rng.exponential(size=len(relative)) / (rate * relative)) ** (1 / shape)
    return start


def _other_slips(start: Analysis, rng: np.random.Generator) -> Analysis:
    for row, column in rng.integers(start.table.shape, size=(2, 2)):
        values = start.table[:, column]
        values[row] = rng.choice(np.setdiff1d(values, [values[row]]))
    return start


def _other_priors(start: Analysis, rng: np.random.Generator) -> Analysis:
    """Multiply each unit, and each constant of the priors, by up to about three either way."""
    units, rate, variances = (
        tuple(np.multiply(values, 10 ** rng.uniform(-0.5, 0.5, len(values))))
        for values in (start.units, start.rate, start.variances)
    )
    return Analysis(start.table, units, (rate[0], rate[1]), variances)
