"""How often 90% intervals for the grinding effect hold the truth, over many simulated railways.

It takes minutes, so ``nox -s coverage`` stores the intervals in ``data/``.
"""

import pandas as pd

from companion.chapters.simulation.rails import EFFECTS
from companion.datasets import data_file

RESULTS = "grinding_coverage_simulated.csv"


def coverage() -> pd.DataFrame:
    """Summarise the stored intervals, with the binomial error of each coverage."""
    rows = pd.read_csv(data_file(RESULTS))
    rows["holds"] = (rows["low"] <= EFFECTS["grinding"]) & (EFFECTS["grinding"] <= rows["high"])
    rows["width"] = rows["high"] - rows["low"]
    by_model = rows.groupby("frailty", sort=False)
    return pd.DataFrame(
        {
            "fleets": by_model.size(),
            "not converged": by_model.size() - by_model["converged"].sum(),
            "coverage": by_model["holds"].mean(),
            "its error": by_model["holds"].sem(),
            "mean width": by_model["width"].mean(),
        }
    )
