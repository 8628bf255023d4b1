"""How often 90% intervals for the grinding effect hold the truth, over many simulated railways.

It takes minutes, so ``python -m companion.chapters.coverage`` stores the intervals in ``data/``.
"""

from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.files import data_file
from companion.chapters.rails import stand_in
from companion.inference.chains import Sampling
from companion.inference.tasks import run_tasks, warn_of
from companion.simulation.rails import EFFECTS, simulate_rails

RESULTS = "grinding_coverage_simulated.csv"
FLEETS = 200


def interval(fleet: int, frailty: str) -> dict:
    """Fit one simulated railway on default settings. Fleet 0 is the book's stand-in."""
    sampling = Sampling(1000, 4, seed=fleet, threads=1, progress=False)
    fit = cp.PowerLawProcess(frailty)._fit(stand_in(simulate_rails(fleet)), sampling)
    low, high = np.quantile(fit.posterior["effects"].sel(covariate="grinding"), [0.05, 0.95])
    return {
        "fleet": fleet,
        "frailty": frailty,
        "low": low,
        "high": high,
        "converged": fit.converged,
    }


def intervals(fleets: int = FLEETS, *, executor: Executor | None = None) -> pd.DataFrame:
    """Fit each simulated railway under each frailty. The table says which fits converged."""
    tasks = {
        (fleet, frailty): partial(interval, fleet, frailty)
        for fleet in range(1, fleets + 1)
        for frailty in ("none", "gamma", "dirichlet")
    }
    rows, errors = run_tasks(tasks, executor)
    warn_of(errors, unconverged=[])
    return pd.DataFrame(list(rows.values()))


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


if __name__ == "__main__":
    intervals().to_csv(data_file(RESULTS), index=False, float_format="%.4f")
    print(coverage())
