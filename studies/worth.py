"""Plan for many simulated fleets, by our method and by plug-in, and store every plan."""

import warnings
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.posterior_worth.design import (
    CHAINS,
    DRAWS,
    FAILURE_COSTS,
    FLEETS,
    PLANNED_COST,
    SCENARIOS,
)
from companion.chapters.posterior_worth.plug_in import plug_in_age
from companion.chapters.posterior_worth.study import STORED
from companion.inference.chains import Sampling, thread_count
from companion.inference.fit import fit_quietly
from companion.inference.tasks import run_tasks


def plans_for(scenario: str, fleet: int) -> list[dict]:
    """Simulate one fleet, and return each method's age at each cost of failure."""
    design = SCENARIOS[scenario]
    lives = design.records(np.random.default_rng([fleet, *scenario.encode()]))
    models = {"posterior": cp.WeibullPH(), "flexible": design.flexible}
    sampling = Sampling(DRAWS, CHAINS, fleet, threads=1, progress=False)
    forecasts = {
        name: fit_quietly(x, lives, sampling).forecast() for name, x in models.items() if x
    }
    rows = []
    for cost in FAILURE_COSTS:
        ages = {"plug-in": plug_in_age(lives, PLANNED_COST, cost)}
        with warnings.catch_warnings(action="ignore"):  # a plan counts even if it warns of itself
            ages |= {
                x: cp.age_replacement(f, PLANNED_COST, cost).optimum for x, f in forecasts.items()
            }
        rows.append({"scenario": scenario, "fleet": fleet, "failure_cost": cost, **ages})
    return rows


def run(fleets: int = FLEETS, executor: Executor | None = None) -> pd.DataFrame:
    """Return the plans of every fleet."""
    tasks = {(x, fleet): partial(plans_for, x, fleet) for x in SCENARIOS for fleet in range(fleets)}
    results, errors = run_tasks(tasks, executor)
    if errors:
        raise ExceptionGroup("Leaving fleets out would bias the study.", list(errors.values()))
    return pd.DataFrame([row for rows in results.values() for row in rows])


if __name__ == "__main__":
    with ProcessPoolExecutor(thread_count()) as pool:
        run(executor=pool).to_csv(STORED, index=False, float_format="%.5g")
