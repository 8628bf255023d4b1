"""The analyses that only the pump paper needs."""

from functools import lru_cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import stats

import companion as cp
from companion.chapters import pump_totals
from companion.chapters.ledger import Ledger, difference
from companion.chapters.pump_gibbs import Grouped, gibbs
from companion.chapters.simulation import pumps
from companion.datasets import public_data
from companion.inference.diagnostics import Estimate, batched, estimate
from companion.inference.fit import draws_of
from companion.plots.style import COLOURS, DASHES, INK, finish

WARM_UP, SWEEPS = 500, 6000
_TURBINE_PARTS = 167
GAMMA, REJECTION = "Gamma step", "Rejection step"
FALLING = "Rejection step, β falling fourfold inside each interval"
RISING = "Rejection step, β rising fourfold inside each interval"
_WAYS: dict[str, dict] = {
    GAMMA: {},
    REJECTION: {"rejection": True},
    "Gamma step, equation 5 as printed": {"censor_at_right_ends": True},
    FALLING: {"rejection": True, "fall": 4},
    RISING: {"rejection": True, "fall": 1 / 4},
}


def read(frame: pd.DataFrame) -> cp.Lifetimes:
    """Read simulated lives."""
    return cp.read_lifetimes(frame, time="days", event="failed")


def add_truth(ax: Axes, truth: pumps.Truth) -> Axes:
    """Add a simulation's true hazard to a plot of hazards, without changing its limits."""
    limits, ages = ax.get_ylim(), np.linspace(0, ax.dataLim.x1, 400)
    ax.plot(
        ages[1:], np.diff(truth(ages)) / np.diff(ages), ":", color=COLOURS[2], lw=2, label="Truth"
    )
    ax.set_ylim(limits)
    return finish(ax, ax.get_xlabel(), ax.get_ylabel())


def convergence_plot(steps: np.ndarray, ours: np.ndarray, left: Axes, right: Axes) -> None:
    """Draw one increment's running mean and its distribution, under the paper's sampler."""
    left.semilogx(
        np.arange(len(steps)) + 1,
        np.cumsum(steps) / (np.arange(len(steps)) + 1),
        color=COLOURS[0],
        label="The paper's sampler",
    )
    left.axhline(ours.mean(), color=INK, ls=DASHES[1], label="Ours")
    finish(left, "Sweeps", "Mean increment (per day)")
    bins = np.linspace(0, np.quantile(ours, 0.999), 40)
    right.hist(
        steps[WARM_UP:], list(bins), density=True, color=COLOURS[5], label="The paper's sampler"
    )
    right.hist(ours.ravel(), list(bins), density=True, histtype="step", color=INK, label="Ours")
    right.plot(
        bins[1:],
        _matching_gamma(ours).pdf(bins[1:]),
        color=COLOURS[1],
        ls=DASHES[1],
        label="A gamma",
    )
    right.set_ylim(top=1.4 * right.get_ylim()[1])  # room for the legend
    right.ticklabel_format(scilimits=(0, 0))
    finish(right, "Increment (per day)", "Density")


def _matching_gamma(draws: np.ndarray) -> stats.rv_continuous:
    return stats.gamma(draws.mean() ** 2 / draws.var(), scale=draws.var() / draws.mean())


def enter_sampler(ledger: Ledger, data: Grouped, fit: cp.Fit, step: int) -> None:
    """Enter how fast an increment's mean settles, and how near a gamma the increment is.

    The paper does not say which increment it shows, so the best and the worst go beside ``step``.
    """
    steps = np.diff(draws_of(fit)["hazard"], prepend=0)
    early = np.array([gibbs(data, 200, seed)[0].mean(axis=0) for seed in range(20)])
    errors = np.abs(early / steps.mean(axis=0) - 1)
    found = {
        "settled": [Estimate(float(x.mean()), float(stats.sem(x))) for x in errors.T],
        "gamma": [_gap_from_gamma(draws) for draws in steps.T],
    }
    for claim, each in found.items():
        ledger[f"sampler.{claim}"] = {"as drawn": each[step], "best": min(each), "worst": max(each)}


def _gap_from_gamma(draws: np.ndarray) -> Estimate:
    return batched(
        lambda rows: stats.ks_1samp(draws[rows], _matching_gamma(draws[rows]).cdf).statistic,
        len(draws),
    )


@lru_cache(len(_WAYS))
def drawn(data: Grouped, way: str, seed: int) -> tuple[np.ndarray, float]:
    """Return the hazards that one way gives after warm-up, and its proposals per draw."""
    steps, proposals = gibbs(data, SWEEPS, seed, **_WAYS[way])
    return steps[WARM_UP:].cumsum(axis=1), proposals


def _miss(data: Grouped, hazards: np.ndarray) -> Estimate:
    """Return the root mean square gap between the mean hazard and the truth, per 1,000 days."""
    truth = np.diff(pumps.pump(data.ends)) / np.diff(data.ends)
    return batched(
        lambda rows: 1000 * np.sqrt(np.mean((hazards[rows].mean(axis=0) - truth) ** 2)),
        len(hazards),
    )


def ways_to_draw(ledger: Ledger, data: Grouped, fit: cp.Fit, seed: int) -> pd.DataFrame:
    """Compare the ways to draw increments, by the hazard that each gives."""
    hazards = {"Our sampler": fit.posterior["hazard"].to_numpy()}
    proposals = {"Our sampler": "none"}
    for way in _WAYS:
        draws, tries = drawn(data, way, seed)
        hazards[way], proposals[way] = draws[None], f"{tries:.0f}"
    totals = {way: estimate(hazard @ np.diff(data.ends)) for way, hazard in hazards.items()}
    misses = {way: _miss(data, np.concatenate(hazard)) for way, hazard in hazards.items()}
    ledger["sampler.rejection"] = {
        "β level": difference(misses[GAMMA], misses[REJECTION]),
        "β falling": difference(misses[GAMMA], misses[FALLING]),
        "β rising": difference(misses[GAMMA], misses[RISING]),
    }

    def shown(result: Estimate) -> str:
        return f"{result.value:.3f} ± {result.error:.3f}"

    return pd.DataFrame(
        {
            "H(880)": {way: shown(total) for way, total in totals.items()},
            "last hazard × 1,000": {
                way: shown(estimate(1000 * h[..., -1])) for way, h in hazards.items()
            },
            "RMS error × 1,000": {way: shown(miss) for way, miss in misses.items()},
            "proposals per draw": proposals,
        }
    )


def enter_schedules(ledger: Ledger, fit: cp.Fit) -> cp.Plan:
    """Enter the schedule on the stand-in, and return the one on the Weibull of the totals."""
    implied = cp.maintenance_schedule(
        cp.Forecast.weibull(pumps.SHAPE, pumps.SCALE), pumps.HORIZON, **pumps.COSTS
    )
    ledger["implied.day"] = implied.optimum[0]
    ledger["implied.count"] = {str(x): float(n) for x, n in pump_totals.costs().idxmin().items()}
    plan = cp.maintenance_schedule(fit.forecast(), pumps.HORIZON, **pumps.COSTS)
    ledger["schedule.count"], ledger["schedule.day"] = len(plan.optimum), plan.optimum[0]
    ledger["schedule.cost"] = Estimate(plan.cost, plan.cost_error)
    failures = fit.forecast().expected_failures([pumps.HORIZON]).reshape(draws_of(fit).shape)
    ledger["schedule.none"] = estimate(pumps.MEAN_FAILURE_COST * failures)
    return implied


def true_cost(truth: pumps.Truth, plan: cp.Plan, horizon: float) -> float:
    """Cost a schedule under a simulation's truth, with the paper's costs."""
    failures = truth(np.diff(plan.optimum, prepend=0, append=horizon)).sum()
    return len(plan.optimum) * pumps.COSTS["planned_cost"] + pumps.MEAN_FAILURE_COST * failures


def against_weibull(truth: pumps.Truth, horizon: float, fleets: int) -> pd.DataFrame:
    """Plan from many simulated fleets of 300 pumps, and cost each plan under the truth."""
    models = {"Weibull": cp.WeibullPH(), "Increasing hazard": cp.MonotoneHazard()}
    counts = np.arange(1, 40)
    least = min(
        (counts - 1) * pumps.COSTS["planned_cost"]
        + pumps.MEAN_FAILURE_COST * counts * truth(horizon / counts)
    )
    rows = []
    for fleet in range(fleets):
        lives = read(pumps.simulate_lives(truth, 300, pumps.HORIZON, fleet))
        for name, model in models.items():
            plan = cp.maintenance_schedule(
                model.fit(lives, seed=fleet).forecast(), horizon, **pumps.COSTS
            )
            rows.append(
                (name, len(plan.optimum), 100 * (true_cost(truth, plan, horizon) / least - 1))
            )
    by_model = pd.DataFrame(rows, columns=["Model", "count", "excess"]).groupby("Model", sort=False)
    return pd.DataFrame(
        {
            "mean maintenances": by_model["count"].mean(),
            "% over the best cost": by_model["excess"].mean(),
            "its error": by_model["excess"].sem(),
        }
    )


def turbine_cracks() -> pd.DataFrame:
    """Lay out the real inspections of 167 turbine parts as windows with counts."""
    found = public_data("cracks")
    return pd.DataFrame(
        {
            "last_sound": [0, *found["days"]],
            "found_cracked": [*found["days"], np.inf],
            "parts": [*found["fail"], _TURBINE_PARTS - found["fail"].sum()],
        }
    )
