"""Refit many simulated railways, and store the intervals of the grinding effect."""

from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.coverage import RESULTS, coverage
from companion.chapters.rails import stand_in
from companion.chapters.simulation.rails import simulate_rails
from companion.datasets import data_file
from companion.inference.chains import Sampling
from companion.inference.fit import fit_quietly
from companion.inference.tasks import run_tasks, warn_of

FLEETS = 200


def interval(fleet: int, frailty: str) -> dict:
    """Fit one simulated railway on default settings. Fleet 0 is the book's stand-in."""
    sampling = Sampling(1000, 4, seed=fleet, threads=1, progress=False)
    fit = fit_quietly(cp.PowerLawProcess(frailty), stand_in(simulate_rails(fleet)), sampling)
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


if __name__ == "__main__":
    intervals().to_csv(data_file(RESULTS), index=False, float_format="%.4f")
    print(coverage())
