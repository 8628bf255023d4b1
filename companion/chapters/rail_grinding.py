"""The analyses that only the rail-grinding paper needs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import stats

import companion as cp
from companion.chapters import grinding_dic
from companion.chapters.figures import log_intensities
from companion.chapters.ledger import Ledger, difference
from companion.chapters.rails import STAND_IN, stand_in
from companion.chapters.simulation.rails import EFFECTS
from companion.datasets import data_file
from companion.inference.diagnostics import Estimate, estimate
from companion.inference.fit import draws_of
from companion.plots.posterior import draw_boxes
from companion.plots.style import INK, axes, finish, next_line

BASE = cp.Gamma(0.001, 0.001)
SHAPE_PRIOR = cp.Normal(1, math.sqrt(10))
EFFECT_PRIOR = cp.Normal(0, math.sqrt(20))
CONCENTRATION = cp.Gamma(0.132, 0.001)
_PLAIN = cp.PowerLawProcess(rate=BASE, shape=SHAPE_PRIOR, effects=EFFECT_PRIOR)
DIRICHLET = replace(_PLAIN, frailty="dirichlet", concentration=CONCENTRATION)
BLOCK = (1, 2, 3, 4, 5)


def maxima() -> pd.Series:
    """Return each covariate's greatest value, by which the paper divides it."""
    return pd.read_csv(data_file(STAND_IN))[list(EFFECTS)].max()


def scaled_stand_in() -> cp.Counts:
    """Read the stand-in with each covariate divided by its maximum."""
    return stand_in(covariates=[f"I({name} / {top})" for name, top in maxima().items()])


def fit_four(seed: int) -> dict[str, cp.Fit]:
    """Fit the paper's four models, with its priors, to the stand-in."""
    scaled = scaled_stand_in()
    return {
        "plain": _PLAIN.fit(stand_in(covariates=[]), seed=seed),
        "covariates": _PLAIN.fit(scaled, seed=seed),
        "gamma": replace(_PLAIN, frailty="gamma").fit(scaled, seed=seed),
        "dirichlet": DIRICHLET.fit(scaled, seed=seed),
    }


def empirical_tests(counts: cp.Counts, *, drop_empty: bool = False) -> pd.DataFrame:
    """Run the paper's four F tests on the log rates, with half a failure added or no zeros."""
    ages, rates = log_intensities(counts)
    kept = counts.count >= drop_empty
    ages, rates, found = ages[kept], rates[kept], counts.count[kept]
    if drop_empty:
        rates += np.log(found / (found + 0.5))
    mean, sections = np.ones((len(ages), 1)), pd.get_dummies(counts.unit[kept]).to_numpy(float)
    line, both = np.column_stack([mean, ages]), np.column_stack([sections, ages])
    known = np.column_stack([line, counts.covariates.design[kept]])
    residuals = rates - known @ np.linalg.lstsq(known, rates)[0]
    tests = {
        "line": _f_test(rates, mean, line),
        "model": _f_test(rates, mean, both),
        "sections": _f_test(rates, line, both),
        "residuals": _f_test(residuals, mean, sections),
    }
    return pd.DataFrame.from_dict(tests, orient="index", columns=["F", "p"])


def enter_checks(ledger: Ledger, counts: cp.Counts) -> None:
    """Enter the four p-values, under both ways to treat an interval with no failure."""
    ways = {"half added": False, "zeros left out": True}
    found = pd.DataFrame({x: empirical_tests(counts, drop_empty=y)["p"] for x, y in ways.items()})
    for test, row in found.iterrows():
        ledger[f"check.{test}"] = row.to_dict()


def _f_test(values: np.ndarray, small: np.ndarray, large: np.ndarray) -> tuple[float, float]:
    squares, ranks = [], []
    for design in (small, large):
        slopes, _, rank, _ = np.linalg.lstsq(design, values)
        squares.append(np.sum((values - design @ slopes) ** 2))
        ranks.append(rank)
    added, left = ranks[1] - ranks[0], len(values) - ranks[1]
    ratio = (squares[0] - squares[1]) / added / (squares[1] / left)
    return ratio, stats.f.sf(ratio, added, left)


def enter_comparisons(ledger: Ledger, fits: Mapping[str, cp.Fit]) -> None:
    """Enter Table 2, its arithmetic, and the ranking that the paper draws from it."""
    grinding_dic.enter(ledger, {name: grinding_dic.dics(fit) for name, fit in fits.items()})


def enter_posterior(ledger: Ledger, fit: cp.Fit) -> None:
    """Enter the claims about the Dirichlet model's groups, effects and shape."""
    groups, shape = fit.posterior["groups"], fit.posterior["shape"]
    ledger["groups.prior"] = CONCENTRATION.shape / CONCENTRATION.rate
    ledger["groups.implied"] = ledger.printed("dic.dirichlet.effective_parameters") - 5
    ledger["groups.one"], ledger["groups.all"] = estimate(groups == 1), estimate(groups == 132)
    ledger["groups.range"] = estimate((groups >= 2) & (groups <= 15))
    effects = dict(
        zip(EFFECTS, np.moveaxis(fit.posterior["effects"].to_numpy(), 2, 0), strict=True)
    )
    ledger["effects.grinding"] = estimate(np.abs(effects["grinding"] + 1) < 1)
    ledger["effects.weight"] = estimate(effects["weight"] < 0)
    for name in ("curve", "speed"):
        ledger[f"effects.{name}.mean"] = estimate(effects[name])
        ledger[f"effects.{name}.side"] = min(
            estimate(effects[name] < 0), estimate(effects[name] > 0)
        )
    ledger["effects.shape"] = estimate((shape > 1) & (shape < 1.4))


def log_rate_boxes(fit: cp.Fit, sections: int, ax: Axes) -> Axes:
    """Draw the first few sections' log rates, on their raw scale as the paper does.

    A section with no defects can have a whisker hundreds long, so the axis fits the typical one.
    """
    logs = draws_of(fit)["log_rate"].T[:sections]
    draw_boxes(ax, logs, fit.records.units[:sections].tolist())
    low, high = np.quantile(logs, [0.05, 0.95], axis=1)
    ax.set_ylim(np.median(low) - 2, high.max() + 0.5)
    return finish(ax, "Section", "Log rate, per mile")


def prior_and_posterior(fit: cp.Fit, panels: Sequence[Axes]) -> None:
    """Draw each effect under the paper's prior, with the simulation's truth."""
    for index, (ax, (name, top)) in enumerate(zip(panels, maxima().items(), strict=True)):
        first = index == 0
        draws = fit.posterior["effects"][..., index]
        cp.plots.density(draws, ax, label="Posterior" if first else None)
        grid = np.linspace(*ax.get_xlim())
        prior = stats.norm.pdf(grid, EFFECT_PRIOR.mean, EFFECT_PRIOR.sd)
        ax.plot(grid, prior, **next_line(ax, "Prior" if first else None))
        ax.axvline(EFFECTS[name] * top, color=INK, ls=":", label="Truth" if first else None)
        finish(ax, f"Effect of {name}, per {top:g}", "Density")


def simulated_new_section(
    fit: cp.Fit, setting: Mapping, age: float, runs: int, seed: int
) -> np.ndarray:
    """Repeat the paper's estimate of a new section's count, which draws one rate per draw."""
    rng, rates = np.random.default_rng(seed), np.exp(draws_of(fit)["log_rate"])
    (draws, units), concentration = rates.shape, draws_of(fit)["concentration"]
    rest = (
        np.exp(draws_of(fit).effects @ fit.records.covariates.encode_one(setting))
        * age ** draws_of(fit)["shape"]
    )
    seen = rates[np.arange(draws), rng.integers(units, size=(runs, draws))]
    fresh = rng.gamma(fit.model.rate.shape, 1 / fit.model.rate.rate, seen.shape)
    from_base = rng.random(seen.shape) < concentration / (concentration + units)
    return (np.where(from_base, fresh, seen) * rest).mean(axis=1)


def block_at(fit: cp.Fit, grinding: float) -> list[cp.Forecast]:
    """Forecast Table 1's sections, on their own rates, at another level of grinding."""
    settings = fit.records.to_frame().groupby("unit")[list(EFFECTS)].first()
    return [
        fit.forecast(unit=unit, covariates={**settings.loc[unit], "grinding": grinding})
        for unit in BLOCK
    ]


def intervals_by_grinding(fit: cp.Fit, cost_ratio: float) -> pd.DataFrame:
    """Plan at each level. The band is of the interval that would be best in each draw."""
    shape, rows = draws_of(fit)["shape"], {}
    for grinding in np.linspace(0, 1, 5):
        group = block_at(fit, grinding)
        plan = cp.block_replacement(group, cost_ratio, 1)
        rate = np.mean([forecast.expected_failures([1])[:, 0] for forecast in group], axis=0)
        with np.errstate(divide="ignore"):
            best = (cost_ratio / np.maximum(shape - 1, 0) / rate) ** (1 / shape)
        low, high = np.quantile(best, [0.05, 0.95], method="nearest")
        rows[grinding] = {"best": plan.optimum, "error": plan.optimum_error, "5%": low, "95%": high}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("grinding")


def interval_plot(table: pd.DataFrame, observed_until: float) -> Axes:
    """Draw what ``intervals_by_grinding`` returned."""
    ax = axes(None)
    look = next_line(ax, "Least expected cost")
    band = table.index, table["5%"], table["95%"]
    ax.fill_between(*band, color=look["color"], alpha=0.18, lw=0, label="90% of the draws' optima")
    ax.plot(table.index, table["best"], marker="o", **look)
    ax.axhline(observed_until, color=INK, ls=":", lw=1, label="Oldest rail in the records")
    ax.set_ylim(0)
    return finish(ax, "Grinding (mm a year)", "Best interval (MGT)")


def enter_intervals(ledger: Ledger, table: pd.DataFrame) -> None:
    """Enter the block's interval at the present grinding, and its rise with grinding."""
    at = {level: Estimate(row["best"], row["error"]) for level, row in table.iterrows()}
    ledger["block.interval"], ledger["block.grinding"] = at[0.75], difference(at[1], at[0])
