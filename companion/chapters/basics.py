"""The made-up pump seals of the two opening chapters, and what is worked out by hand for them."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy import optimize, stats

from companion import checks
from companion.forecasts.hazard import Forecast
from companion.inference.diagnostics import estimate
from companion.inference.mixing import mixing
from companion.plots.style import COLOURS, INK, LEGEND, finish, next_line, panels
from companion.priors import Gamma
from companion.records.empirical import kaplan_meier
from companion.records.lifetimes import read_lifetimes

SHAPE, SCALE = 3, 40  # the seals' true Weibull, in months
_OLDEST = 48
_AGE = "Age (months)"
_REPAIRS = {"minimal": "Minimal repair", "renewal": "Renewal"}


def seal_records(units: int, seed: int) -> pd.DataFrame:
    """Simulate seals that were fitted at random times over the last four years."""
    rng = np.random.default_rng(seed)
    lives, watched = SCALE * rng.weibull(SHAPE, units), rng.uniform(1, _OLDEST, units)
    return pd.DataFrame({"time": np.minimum(lives, watched).round(1), "event": lives <= watched})


def failure_times(repair: str, positions: int, seed: int, failures: int = 40) -> np.ndarray:
    """Simulate the first failures in each position, as positions × failures."""
    checks.one_of("repair", repair, list(_REPAIRS))
    hazard_used = np.random.default_rng(seed).exponential(size=(positions, failures))
    if repair == "minimal":
        return SCALE * hazard_used.cumsum(axis=1) ** (1 / SHAPE)
    return SCALE * (hazard_used ** (1 / SHAPE)).cumsum(axis=1)


def median_life(rate: ArrayLike, shape: float) -> np.ndarray:
    """Return the age at which rate × age^shape reaches log 2."""
    return (math.log(2) / np.asarray(rate)) ** (1 / shape)


def median_interval(belief: Gamma, shape: float, probability: float = 0.9) -> np.ndarray:
    """Return the central interval of the median life, under a gamma belief about the rate."""
    rates = stats.gamma.interval(probability, belief.shape, scale=1 / belief.rate)
    return median_life(rates[::-1], shape)


def elicit(low: float, high: float, shape: float, probability: float = 0.9) -> Gamma:
    """Return the rate's prior under which this is the central interval of the median life."""
    if not checks.positive("low", low) < checks.positive("high", high):
        raise ValueError(f"low must be less than high, not {low} against {high}.")
    checks.positive("shape", shape)
    checks.probability("probability", probability)

    def too_wide(log_a: float) -> float:
        shortest, longest = median_interval(Gamma(math.exp(log_a), 1), shape, probability)
        return math.log(longest / shortest) - math.log(high / low)

    # The ratio of the ends depends on the first parameter alone. The second then slides them.
    a = math.exp(optimize.brentq(too_wide, -4, 30))
    return Gamma(a, float(low / median_interval(Gamma(a, 1), shape, probability)[0]) ** shape)


def diagnose(runs: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """Tabulate the mean and the diagnostics of each run, which is chain × draw."""
    rows = {}
    for name, draws in runs.items():
        (r_hat,), (bulk,), (tail,) = mixing(draws[None])
        mean, error = estimate(draws)
        rows[name] = {"mean": mean, "r_hat": r_hat, "ess": min(bulk, tail), "mcse": error}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Run")


def plot_shapes(shapes: list[float]) -> list[Axes]:
    """Draw the survival, hazard and cumulative hazard of Weibulls with the seals' scale."""
    axes, ages = panels(1, 3, height=2.9), np.linspace(0.3, 60, 200)
    for shape in shapes:
        total = (ages / SCALE) ** shape
        for ax, curve in zip(axes, [np.exp(-total), shape * total / ages, total], strict=True):
            ax.plot(ages, curve, **next_line(ax, f"Shape {shape}" if ax is axes[1] else None))
    names = ["Survival $S$", "Hazard $h$ (per month)", "Cumulative hazard $H$"]
    for ax, name in zip(axes, names, strict=True):
        finish(ax, _AGE, "").set(ylabel=name, ylim=(0, None))
    return axes


def plot_records(records: pd.DataFrame) -> Axes:
    """Draw each seal's time in service, and how it ended."""
    (ax,), rows = panels(height=3.8), records.sort_values("time", kind="stable")
    places, failed = np.arange(1, len(rows) + 1), rows["event"].to_numpy()
    ax.hlines(places, 0, rows["time"], color="#BBBBBB", linewidth=1)
    ax.plot(rows["time"][failed], places[failed], "o", color=COLOURS[0], ms=4, label="Failed")
    look: dict = {"color": COLOURS[1], "ms": 4, "markerfacecolor": "white"}
    ax.plot(rows["time"][~failed], places[~failed], ">", label="Still working", **look)
    ax.set_xlim(left=0)
    ax.grid(False, axis="y")
    finish(ax, _AGE, "Seal, by time in service").legend(loc="lower right", **LEGEND)
    return ax


def readings(records: pd.DataFrame) -> dict[str, pd.Series]:
    """Estimate the survival rightly, and by two shortcuts that mishandle the survivors."""
    tables = {
        "Kaplan–Meier": records,
        "Survivors left out": records[records["event"]],
        "Survivors as failures": records.assign(event=True),
    }
    return {name: kaplan_meier(read_lifetimes(rows)) for name, rows in tables.items()}


def plot_readings(fleets: list[pd.DataFrame], truth: Forecast) -> list[Axes]:
    """Draw each fleet's three estimates of survival, and the truth."""
    axes, ages = panels(1, len(fleets), height=3.5, share_y=True), np.linspace(0, _OLDEST, 100)
    for ax, records in zip(axes, fleets, strict=True):
        first = ax is axes[0]
        for name, curve in readings(records).items():
            look = next_line(ax, name if first else None)
            ax.step([0, *curve.index], [1, *curve], where="post", **look)
        label = "The truth" if first else None
        ax.plot(ages, truth.survival(ages)[0], color=INK, linewidth=0.9, label=label)
        finish(ax, _AGE, "Share surviving").set_title(f"{len(records):,} seals")
        ax.label_outer()
    return axes


def plot_repairs(seed: int, horizon: float = 90) -> list[Axes]:
    """Draw a few histories under each kind of repair, and the mean count of many."""
    axes, times = panels(1, 2, height=3.2, share_y=True), np.linspace(0, horizon, 361)
    for ax, (repair, title) in zip(axes, _REPAIRS.items(), strict=True):
        counts = (failure_times(repair, 2000, seed)[..., None] <= times).sum(axis=1)
        for index, history in enumerate(counts[:5]):
            label = None if index else "Five pumps"
            ax.step(times, history, where="post", color=COLOURS[0], lw=0.9, alpha=0.6, label=label)
        ax.plot(times, counts.mean(axis=0), "--", color=COLOURS[1], lw=2, label="Mean of 2,000")
        finish(ax, "Time in service (months)", "Failures so far").set_title(title)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        ax.label_outer()
    return axes


def plot_beliefs(beliefs: Mapping[str, Gamma], shape: float) -> Axes:
    """Draw the density of the median life under each belief about the rate, and the truth."""
    (ax,), lives = panels(height=3), np.linspace(15, 85, 300)
    rates = math.log(2) / lives**shape
    for label, belief in beliefs.items():
        density = stats.gamma.pdf(rates, belief.shape, scale=1 / belief.rate)
        ax.plot(lives, density * shape * rates / lives, **next_line(ax, label))
    ax.axvline(float(median_life(SCALE**-SHAPE, SHAPE)), color=INK, lw=0.9, label="The truth")
    ax.set_ylim(bottom=0)
    return finish(ax, "Median life (months)", "Density (per month)")
