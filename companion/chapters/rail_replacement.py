"""The diagrams and analyses that only the rail-replacement paper needs."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import companion as cp
from companion.chapters.ledger import Ledger, difference
from companion.chapters.race import Sample
from companion.chapters.rails import STAND_IN
from companion.chapters.replacement_gibbs import gibbs, paper_guess, paper_model
from companion.inference.diagnostics import array_stats, estimate
from companion.plots.style import COLOURS, INK, finish, next_line
from companion.records.cells import Cells

guess, PROCESS = paper_guess, paper_model()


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
    ends, rng = Cells.of(counts).ends[1:], np.random.default_rng(seed)
    return gibbs(counts, lambda age: age, confidence, ends, sweeps, rng)[1]


def two_sections(fit: cp.Fit) -> cp.Plan:
    """Plan the paper's block: sections ground 0.75 and 1 mm a year, at a cost ratio of 10."""
    group = [fit.forecast(covariates={"grinding": level}) for level in (0.75, 1)]
    return cp.block_replacement(group, planned_cost=10, failure_cost=1)


def enter_results(ledger: Ledger, process: cp.Fit, law: cp.Fit, seed: int) -> None:
    """Enter the effect and the intervals from these fits per mile, and refitted per section."""
    sections = cp.read_counts(
        cp.data_file(STAND_IN), unit="section", count="defects", covariates=["grinding"]
    )
    processes, laws = (
        {"per mile": fit, "per section": fit.model.fit(sections, seed=seed)}
        for fit in (process, law)
    )
    ledger["guess.total"] = float(guess(np.array(800.0)))
    ledger["effect.grinding"] = {
        reading: estimate(fit.posterior["effects"][..., 0]) for reading, fit in processes.items()
    }
    for claim, fits in {"block.process": processes, "block.law": laws}.items():
        plans = {reading: two_sections(fit) for reading, fit in fits.items()}
        ledger[claim] = {x: cp.Estimate(p.optimum, p.optimum_error) for x, p in plans.items()}


def enter_agreement(ledger: Ledger, theirs: Sample, ours: Sample) -> None:
    """Enter the widest gap between the two samplers' means, in Monte Carlo errors."""
    gaps = [difference(estimate(theirs[name]), estimate(ours[name])) for name in theirs]
    ledger["sampler.agrees"] = max(abs(gap.value) / gap.error for gap in gaps)


def least_effective(counts: cp.Counts, confidence: float, sweeps: int, seed: int) -> float:
    """Return the least effective sample size of the baseline, under the paper's sampler."""
    ends, rng = Cells.of(counts).ends[1:], np.random.default_rng(seed)
    paths = gibbs(counts, guess, confidence, ends, 200 + sweeps, rng)[1][200:]
    return float(min(array_stats().ess(draws[None], method="mean") for draws in paths.T))


def by_confidence(counts: cp.Counts, confidences: Sequence[float], seed: int) -> dict[str, cp.Fit]:
    """Refit under the paper's guess, with each confidence."""
    return {f"{c:g}": paper_model(c).fit(counts, seed=seed) for c in confidences}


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
