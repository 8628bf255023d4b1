"""A fit of every model, with awkward labels and priors, and what to ask of each.

Run this file to write a folder of saved fits for a new format. Never rewrite an old format's.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import companion as cp

DATA = Path(__file__).parents[2] / "data"
SETTING = {"speed": 440, "feed / rev": 0.005, "line": "Süd <b>", "batch": 2}


def lives():
    frame = pd.read_csv(DATA / "machine_tools.csv").rename(columns={"feed": "feed / rev"})
    frame["line"] = pd.Categorical(["Süd <b>", "Nord"] * 12, ["Süd <b>", "Nord"])
    frame["batch"], frame["tool"] = [1, 2, 10] * 8, "T" + frame["tool"].astype(str)
    terms = ["scale(log(speed))", "feed / rev", "line", "C(batch)"]
    return cp.read_lifetimes(frame, time="life", unit="tool", covariates=terms)


def grouped_lives():
    frame = pd.DataFrame({"from": [0, 10, 20, 30], "to": [10, 20, 30, None], "n": [1, 4, 9, 3]})
    return cp.read_lifetimes(frame, time="from", time_upper="to", count="n")


def counts():
    frame = pd.read_csv(DATA / "rail_defects_simulated.csv").query("section % 12 == 0")
    columns = {"unit": "section", "count": "defects", "exposure": "miles"}
    return cp.read_counts(frame, covariates=["grinding"], **columns)


def events():
    log = {"unit": [1, 1, 1, 2, 2], "time": [5, 8, 9, 7, 9.5], "end": 10}
    return cp.read_events(pd.DataFrame(log), end="end")


def inspections():
    frame = pd.read_csv(DATA / "track_inspections_simulated.csv").query("section <= 4")
    return cp.read_inspections(frame.assign(segment=frame["segment"].map({1: "up", 2: "down"})))


def by_age(**who):
    return lambda fit: cp.age_replacement(fit.forecast(**who), 1, 5)


def by_block(**who):
    return lambda fit: cp.block_replacement(fit.forecast(**who), 5, 1)


def by_schedule(**who):
    return lambda fit: cp.maintenance_schedule(fit.forecast(**who), 90, 1, 5)


def by_limit(fit):
    costs = {"tamping_cost": 1, "renewal_cost": 60, "unplanned_cost": 3}
    railway = cp.Railway(**costs, annual_tonnage=10, inspections_per_year=4)
    return cp.alert_limit(fit.forecast(), railway, draws=20, seed=1)


GROUND = {"grinding": 0.5}
CASES = {
    "weibull": (
        cp.WeibullPH(shape=cp.Gamma(8, 2), effects={"feed / rev": cp.Normal(0, 100)}),
        lives,
        by_age(covariates=SETTING),
    ),
    "weibull_gamma_grouped": (cp.WeibullPH("gamma", shape=3), grouped_lives, by_age(unit=9)),
    "weibull_dirichlet": (
        cp.WeibullPH("dirichlet", concentration=cp.InverseGamma(3, 2)),
        lives,
        by_age(covariates=SETTING),
    ),
    "power_law_simulated": (
        cp.PowerLawProcess("dirichlet"),
        counts,
        by_block(covariates=GROUND, keeps_rate=True),
    ),
    "power_law_events": (cp.PowerLawProcess("gamma"), events, by_block(unit=2)),
    "gamma_process_simulated": (cp.GammaProcess(), counts, by_block(covariates=GROUND)),
    "gamma_process_guess_simulated": (
        cp.GammaProcess(guess=lambda t: 0.01 * t + 1e-4 * t**2, confidence=np.float64(2)),
        counts,
        by_block(covariates=GROUND),
    ),
    "monotone": (cp.MonotoneHazard("bathtub", grid=6), lives, by_schedule(unit="T3")),
    "monotone_grid": (
        cp.MonotoneHazard(grid=[15, 30], increments=[cp.Gamma(1, 20), cp.Gamma(2, 20)]),
        grouped_lives,
        by_schedule(),
    ),
    "track_simulated": (
        cp.TrackGeometry("rw2", spatial_variance=(cp.InverseGamma(2, 0.01), None)),
        inspections,
        by_limit,
    ),
}


def small_fit(name):
    """Few draws keep the files small. They need not have converged to be saved."""
    model, records, _ = CASES[name]
    with warnings.catch_warnings(action="ignore"):
        return model.fit(records(), draws=25, chains=2, seed=2**70)


def answers(name, fit):
    with warnings.catch_warnings(action="ignore"):
        plan, loo = CASES[name][2](fit), cp.loo(fit)
    numbers = [*np.ravel(plan.optimum), plan.cost, loo.elpd, *fit.summary(full=True)["mean"]]
    return {
        "numbers": [min(float(x), 1e300) for x in numbers],
        "records": fit.records.to_frame().to_json(),
        "units": fit.records.units.tolist(),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    expected = {}
    for name in CASES:
        (fit := small_fit(name)).save(folder / f"{name}.nc")
        expected[name] = answers(name, fit)
    (folder / "answers.json").write_text(json.dumps(expected) + "\n")
