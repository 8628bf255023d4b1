"""Simulated records at any multiple of each paper's size, with a default model and a decision."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.machine_tools import table_1
from companion.chapters.rails import stand_in
from companion.chapters.simulation.plant import AS_OF, SINCE, simulate_plant
from companion.chapters.simulation.pumps import COSTS, HORIZON, pump, simulate_lives
from companion.chapters.simulation.rails import simulate_rails
from companion.chapters.simulation.track import simulate_track

FUTURES = 20  # for an alert limit, whose cost is in proportion to them; the default is 200


@dataclass(frozen=True)
class Case:
    """A study that can be run at several sizes."""

    title: str
    model: Any
    records: Callable[[int], Any]
    decide: Callable[[cp.Fit], cp.Plan]
    sizes: tuple[int, ...] = (1, 10, 100)


def tools(size: int, mode: str | None = None) -> cp.Lifetimes:
    """Repeat the 24 tools' settings, with lives from three batches of unlike quality."""
    rng, logs = np.random.default_rng(0), np.tile(table_1().covariates.design, (size, 1))
    frame = pd.DataFrame(logs - logs.mean(axis=0), columns=["speed", "feed", "depth"])
    risk = rng.choice([0.4, 1, 2.5], len(frame)) * np.exp(frame @ [8, 2, 1])
    lives = frame.assign(time=30 * (rng.exponential(size=len(frame)) / risk) ** (1 / 4))
    if mode:  # a tool may chip before it wears out
        chipped = rng.exponential(100, len(frame))
        lives[mode] = np.where(chipped < lives["time"], "chipped", "worn")
        lives["time"] = np.minimum(lives["time"], chipped)
    return cp.read_lifetimes(lives, covariates=list(frame), mode=mode)


def rails(size: int) -> cp.Counts:
    """Join several railways, each with its own inspection ages."""
    frames = [
        simulate_rails(seed).eval(f"section = section + {132 * seed}") for seed in range(size)
    ]
    return stand_in(pd.concat(frames))


def pumps(size: int) -> cp.Lifetimes:
    """Draw lives that each have their own exact age."""
    frame = simulate_lives(pump, 408 * size, HORIZON, seed=0)
    return cp.read_lifetimes(frame, time="days", event="failed")


def track(size: int) -> cp.Inspections:
    """Add segments of 74 sections, with ten to an area."""
    return cp.read_inspections(simulate_track(2 * size).eval("area = (segment - 1) // 10"))


def seals(size: int) -> cp.History:
    """Join the seals' work orders of several plants, each with 80 pumps."""
    plants = [
        [x.assign(Equipment=x["Equipment"].str.upper() + f" {seed}") for x in simulate_plant(seed)]
        for seed in range(size)
    ]
    orders, register = map(pd.concat, zip(*plants, strict=True))
    return cp.read_work_orders(
        orders[orders["Component"] == "Seal"],
        register=register,
        asset="Equipment",
        date="Date",
        kind="Type",
        failure_code=["CM", "EM"],
        planned_code="PM",
        installed="Start-up",
        retired="Retired",
        since=SINCE,
        as_of=AS_OF,
    )


def fleet(size: int, variance: float) -> cp.Lifetimes:
    """Draw censored lives, 300 to a size, of 6 makes at 12 sites under 3 duties."""
    rng, lives = np.random.default_rng(0), 300 * size
    risk = rng.gamma(1 / variance, variance, lives) if variance else np.ones(lives)
    labels = {}
    for name, levels in {"make": 6, "site": 12, "duty": 3}.items():
        codes = rng.integers(levels, size=lives)
        risk *= np.exp(np.linspace(-0.5, 0.5, levels))[codes]
        labels[name] = [f"{name} {code}" for code in codes]
    life = 1000 * np.sqrt(rng.exponential(size=lives) / risk)
    watched = rng.uniform(500, 2500, lives)
    frame = pd.DataFrame({"time": np.minimum(life, watched), "event": life < watched, **labels})
    return cp.read_lifetimes(frame, covariates=list(labels))


def _new_unit(fit: cp.Fit) -> cp.Forecast:
    """Forecast a new unit like the first, which under a frailty draws on all the others."""
    return fit.forecast(covariates=fit.records.covariates.raw.iloc[0].to_dict())


def _age(fit: cp.Fit) -> cp.Plan:
    return cp.age_replacement(_new_unit(fit), planned_cost=100, failure_cost=500)


def _block(fit: cp.Fit) -> cp.Plan:
    return cp.block_replacement(_new_unit(fit), planned_cost=10, failure_cost=1)


def _schedule(fit: cp.Fit) -> cp.Plan:
    costs: dict = COSTS
    return cp.maintenance_schedule(fit.forecast(), HORIZON, **costs)


def _service(fit: cp.Fit) -> cp.Plan:
    return cp.service_interval(fit.forecast(), planned_cost=600, failure_cost=4000)


def _alert(fit: cp.Fit) -> cp.Plan:
    costs: dict = {"tamping_cost": 1500, "renewal_cost": 100_000, "unplanned_cost": 5000}
    railway = cp.Railway(**costs, annual_tonnage=10, inspections_per_year=4)
    return cp.alert_limit(fit.forecast(), railway, draws=FUTURES, seed=1)


CASES = {
    "weibull_dirichlet": Case("Dirichlet Weibull", cp.WeibullPH("dirichlet"), tools, _age),
    "dirichlet": Case("Dirichlet power law", cp.PowerLawProcess("dirichlet"), rails, _block),
    "gamma_process": Case("Gamma process", cp.GammaProcess(), rails, _block),
    "monotone": Case("Increasing hazard", cp.MonotoneHazard(), pumps, _schedule),
    "track": Case("Track", cp.TrackGeometry(), track, _alert),
    "weibull": Case("Weibull", cp.WeibullPH(), tools, _age),
    "weibull_gamma": Case("Gamma-frailty Weibull", cp.WeibullPH("gamma"), tools, _age),
    "power_law": Case("Power law", cp.PowerLawProcess(), rails, _block),
    "power_law_gamma": Case("Gamma-frailty power law", cp.PowerLawProcess("gamma"), rails, _block),
    "bathtub": Case("Bathtub hazard", cp.MonotoneHazard("bathtub"), pumps, _schedule),
    "accelerated": Case("Lognormal accelerated life", cp.AcceleratedLife("lognormal"), tools, _age),
    "ensemble": Case("Ensemble", cp.Ensemble(), tools, _age),
    "modes": Case("Failure modes", cp.FailureModes(), partial(tools, mode="mode"), _age),
    "virtual_age": Case("Virtual age", cp.VirtualAge(), seals, _service),
    "categorical": Case(
        "Weibull, categorical covariates",
        cp.WeibullPH(),
        partial(fleet, variance=0),
        _age,
        (10, 100),
    ),
    "categorical_gamma": Case(
        "Gamma-frailty Weibull, categorical covariates",
        cp.WeibullPH("gamma"),
        partial(fleet, variance=0.5),
        _age,
        (10, 100),
    ),
}
