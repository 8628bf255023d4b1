"""Plan for many simulated fleets, by our methods and by best fits, and store every plan.

Name "forms" or "weibull" to run only the ensemble's study, or only that of ``WeibullPH``.
"""

import argparse
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.posterior_worth import forms
from companion.chapters.posterior_worth.design import (
    CHAINS,
    DRAWS,
    FAILURE_COSTS,
    FLEETS,
    PLANNED_COST,
    SCENARIOS,
    Scenario,
)
from companion.chapters.posterior_worth.plug_in import better_fit_age, plug_in_age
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


def plans_for_form(truth: str, size: str, fleet: int) -> list[dict]:
    """Do the same for the ensemble and its rivals."""
    rng = np.random.default_rng([fleet, *truth.encode(), *size.encode()])
    lives = Scenario(forms.TRUTHS[truth], *forms.SIZES[size]).records(rng)
    sampling = Sampling(DRAWS, CHAINS, fleet, threads=1, progress=False)
    forecast, rows = fit_quietly(cp.Ensemble(), lives, sampling).forecast(), []
    for cost in FAILURE_COSTS:
        costs = PLANNED_COST, cost
        with warnings.catch_warnings(action="ignore"):
            ages = {
                "Weibull fit": plug_in_age(lives, *costs),
                forms.RIVAL: better_fit_age(lives, *costs),
                forms.OURS: cp.age_replacement(forecast, *costs).optimum,
                "relative": cp.age_replacement(forecast, *costs, plan_on="relative").optimum,
            }
        rows.append({"truth": truth, "size": size, "fleet": fleet, "failure_cost": cost, **ages})
    return rows


def run(fleets: int = FLEETS, executor: Executor | None = None) -> pd.DataFrame:
    """Return the plans of every fleet in the study of ``WeibullPH``."""
    cases = product(SCENARIOS, range(fleets))
    return _gathered({case: partial(plans_for, *case) for case in cases}, executor)


def run_forms(fleets: int = forms.FLEETS, executor: Executor | None = None) -> pd.DataFrame:
    """Return those in the study of the ensemble."""
    cases = product(forms.TRUTHS, forms.SIZES, range(fleets))
    return _gathered({case: partial(plans_for_form, *case) for case in cases}, executor)


def _gathered(
    tasks: Mapping[tuple, Callable[[], list[dict]]], executor: Executor | None
) -> pd.DataFrame:
    results, errors = run_tasks(tasks, executor)
    if errors:
        raise ExceptionGroup("Leaving fleets out would bias the study.", list(errors.values()))
    return pd.DataFrame([row for rows in results.values() for row in rows])


if __name__ == "__main__":
    studies = {"forms": (run_forms, forms.STORED), "weibull": (run, STORED)}
    parser = argparse.ArgumentParser("nox -s worth --", description=__doc__)
    parser.add_argument("study", nargs="?", choices=studies)
    asked = parser.parse_args().study
    with ProcessPoolExecutor(thread_count()) as pool:
        for study, path in [studies[asked]] if asked else studies.values():
            study(executor=pool).to_csv(path, index=False, float_format="%.5g")
