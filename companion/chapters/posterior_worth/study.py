"""The stored plans of ``nox -s worth``, costed under their truths."""

import pandas as pd

from companion.chapters.posterior_worth.design import (
    SCENARIOS,
)
from companion.datasets import data_file

STORED = data_file("results/plans_simulated.csv")


def regrets() -> pd.DataFrame:
    """Cost the stored plans under their truths, in percent above the best."""
    plans = pd.read_csv(STORED).set_index(["failure_cost", "scenario", "fleet"])
    parts = [
        100 * ages.apply(SCENARIOS[scenario].truth.regret, failure_cost=cost)
        for (cost, scenario), ages in plans.groupby(["failure_cost", "scenario"], sort=False)
    ]
    return pd.concat(parts)
