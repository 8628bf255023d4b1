"""The diagrams and analyses that only the rail-replacement paper needs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import companion as cp
from companion.plots.style import COLOURS, INK, finish, next_line
from companion.records.cells import Cells


def guess(age: np.ndarray) -> np.ndarray:
    """Return the paper's guess of the defects on unground rail."""
    return 0.0005 * age**1.5


PROCESS = cp.GammaProcess(guess=guess, confidence=25, effects=cp.Normal(0, math.sqrt(20)))


def made_up(*rows: tuple[str, float, float, int]) -> cp.Counts:
    """Read a small teaching case, from rows of section, start, stop and count."""
    return cp.read_counts(pd.DataFrame(rows, columns=["unit", "start", "stop", "count"]))


def diagram(counts: cp.Counts, ax: Axes, title: str, *, asked: float | None = None) -> Axes:
    """Draw each interval with its count, cut at every end. Unknown parts get a question mark."""
    cells, ends = Cells.of(counts), np.union1d(counts.start, counts.stop)
    for end in ends:
        ax.axvline(end, color="#AAAAAA", lw=0.6)
    for row, y in enumerate(counts.units.get_indexer(counts.unit)):
        cuts = cells.ends[cells.first[row] : cells.last[row] + 1]
        ax.plot(cuts[[0, -1]], [y, y], "|-", color=COLOURS[y], lw=3, ms=12, mew=2)
        ax.text(
            cuts[[0, -1]].mean(), y - 0.16, counts.count[row], ha="center", va="bottom", color=INK
        )
        if asked is not None and cuts[0] < asked < cuts[-1]:
            cuts = np.union1d(cuts, [asked])
            ax.axvline(asked, color=INK, ls=":")
        for middle in (cuts[:-1] + cuts[1:]) / 2 if len(cuts) > 2 else []:
            ax.text(middle, y + 0.12, "?", ha="center", va="top", color=INK)
    ax.set(xlim=(0, 10), ylim=(len(counts.units) - 0.3, -0.7), title=title)
    ax.set_yticks(range(len(counts.units)), counts.units)
    ax.grid(False)
    return finish(ax, "Age (arbitrary units)", "Section")


def paths(forecast: cp.Forecast, ax: Axes, title: str) -> Axes:
    """Draw a few draws of a teaching case's baseline, and the mean of them all."""
    ages = np.linspace(0, 10, 301)
    draws = forecast.cumulative_hazard(ages)
    ax.plot(ages, draws[:8].T, color=COLOURS[0], lw=0.7, alpha=0.7)
    ax.plot(ages, draws.mean(axis=0), color=INK, label="Mean")
    ax.plot(ages, ages, color=COLOURS[1], ls="--", label="Guess")
    ax.set_title(title)
    return finish(ax, "Age (arbitrary units)", "Expected failures")


def plain_gibbs(counts: cp.Counts, confidence: float, sweeps: int, seed: int) -> np.ndarray:
    """Run the paper's augmentation for the guess Λ(t) = t, and return the paths at the ends."""
    rng, cells = np.random.default_rng(seed), Cells.of(counts)
    prior, watched = confidence * np.diff(cells.ends), cells.watched(counts.exposure)
    rises, kept = np.diff(cells.ends), []
    for _ in range(sweeps):
        found = np.zeros(len(rises))
        for first, last, count in zip(cells.first, cells.last, counts.count, strict=True):
            found[first:last] += rng.multinomial(count, rises[first:last] / rises[first:last].sum())
        rises = rng.gamma(prior + found, 1 / (confidence + watched))
        kept.append(np.cumsum(rises))
    return np.array(kept)


def two_sections(fit: cp.Fit) -> cp.Plan:
    """Plan the paper's block: sections ground 0.75 and 1 mm a year, at a cost ratio of 10."""
    group = [fit.forecast(covariates={"grinding": level}) for level in (0.75, 1)]
    return cp.block_replacement(group, planned_cost=10, failure_cost=1)


def by_confidence(counts: cp.Counts, confidences: Sequence[float], seed: int) -> dict[str, cp.Fit]:
    """Refit under the paper's guess, with each confidence."""
    return {f"{c:g}": replace(PROCESS, confidence=c).fit(counts, seed=seed) for c in confidences}


def outcomes(fits: Mapping[str, cp.Fit]) -> pd.DataFrame:
    """Tabulate what each fit says about grinding, and about the block."""
    rows = {}
    for name, fit in fits.items():
        plan = two_sections(fit)
        rows[name] = {
            "grinding effect": float(fit.posterior["effects"].mean()),
            "unground, by 800 MGT": fit.forecast(covariates={"grinding": 0})
            .expected_failures([800])
            .mean(),
            "best interval": plan.optimum,
            "cost per MGT": plan.cost,
            "within the records": "yes" if plan.optimum <= fit.records.observed_until else "no",
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def add_curve(ax: Axes, ages: np.ndarray, values: np.ndarray, label: str) -> Axes:
    """Add a known curve to a plot of forecasts."""
    ax.plot(ages, values, **next_line(ax, label))
    return finish(ax, ax.get_xlabel(), ax.get_ylabel())
