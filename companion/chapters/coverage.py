"""How often 90% intervals for the grinding effect hold the truth, over many simulated railways.

It takes minutes, so ``python -m companion.chapters.coverage`` stores the intervals in ``data/``.
"""

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.files import data_file
from companion.chapters.rails import stand_in
from companion.inference.chains import Sampling
from companion.simulation.rails import EFFECTS, simulate_rails

RESULTS = "grinding_coverage_simulated.csv"
FLEETS = 200


def interval(fleet: int, frailty: str) -> dict:
    """Fit one simulated railway on default settings. Fleet 0 is the book's stand-in."""
    sampling = Sampling(1000, 4, seed=fleet, progress=False)
    fit = cp.PowerLawProcess(frailty)._fit(stand_in(simulate_rails(fleet)), sampling)
    low, high = np.quantile(fit.posterior["effects"].sel(covariate="grinding"), [0.05, 0.95])
    return {
        "fleet": fleet,
        "frailty": frailty,
        "low": low,
        "high": high,
        "converged": fit.converged,
    }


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
    from tqdm import trange

    kinds = ("none", "gamma", "dirichlet")
    intervals = [interval(fleet, kind) for fleet in trange(1, FLEETS + 1) for kind in kinds]
    pd.DataFrame(intervals).to_csv(data_file(RESULTS), index=False, float_format="%.4f")
    print(coverage())
