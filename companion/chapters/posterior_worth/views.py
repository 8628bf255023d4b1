"""The study's tables, sentences and figures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from companion.plots.style import COLOURS, INK, finish, next_line

_AGE = "Age (simulated units of time)"


def _with_error(values: pd.Series) -> str:
    return (
        f"{values.mean():z.1f}\xa0±\xa0{values.sem():.1f}".replace("-", "−")
        if values.count()
        else ""
    )


def mean_regrets(regrets: pd.DataFrame) -> pd.DataFrame:
    """Tabulate one cost's cases. The saving is taken fleet by fleet, which makes it more exact."""
    both = regrets.assign(saving=regrets["plug-in"] - regrets["posterior"])
    table = both[["plug-in", "posterior", "saving", "flexible"]].groupby("scenario", sort=False)
    return table.agg(_with_error).rename_axis("Case")


def mean_by(fleets: pd.DataFrame, level: str, title: str) -> pd.DataFrame:
    """Tabulate the study of many forms by truth or by size, and over all its fleets."""
    table = fleets.groupby(level, sort=False).agg(_with_error)
    table.loc["**all**"] = [_with_error(fleets[method]) for method in fleets]
    return table.rename_axis(title)


def savings_plot(savings: pd.Series, ax: Axes) -> Axes:
    """Draw each case's mean saving, with two standard errors either side."""
    truths = savings.index.unique("truth")
    for turn, (size, own) in enumerate(savings.groupby("size", sort=False)):
        cases, rows = own.groupby("truth", sort=False), np.arange(len(truths)) + 0.2 * turn - 0.3
        errors, colour, marker = 2 * cases.sem(), COLOURS[turn], "osD^"[turn]
        ax.errorbar(cases.mean(), rows, xerr=errors, fmt=marker, ms=4, color=colour, label=size)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set_xscale("symlog", linthresh=5, linscale=1.5)
    ax.set_xticks([-20, -5, -2, 0, 2, 5, 20], ["−20", "−5", "−2", "0", "2", "5", "20"])
    ax.minorticks_off()
    ax.set_yticks(range(len(truths)), truths)
    ax.invert_yaxis()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 1.08), ncols=4, frameon=False, fontsize=9)
    ax.set_xlabel("The ensemble's saving (points of regret)")
    return ax


def verdicts(regrets: pd.DataFrame) -> str:
    """Say where the posterior plan is ahead or behind by over two standard errors."""
    savings = (regrets["plug-in"] - regrets["posterior"]).groupby(
        ["failure_cost", "scenario"], sort=False
    )
    scores = savings.mean() / savings.sem()
    return (
        f"**Of these {len(scores)} comparisons, the posterior plan is ahead of the plug-in in "
        f"{(scores > 2).sum()}, behind in {(scores < -2).sum()}, and within two standard errors in "
        f"{(scores.abs() <= 2).sum()}.**"
    )


def tail_plot(regrets: pd.DataFrame, ax: Axes) -> Axes:
    """Draw the share of fleets beyond each regret."""
    for method in ("posterior", "plug-in"):
        values = np.sort(regrets[method])
        ax.loglog(values, np.arange(len(values), 0, -1) / len(values), **next_line(ax, method))
    ax.set_xlim(left=1)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter("{x:.0%}")
    return finish(ax, "Regret (%)", "Share of fleets with more")


def ages_plot(history: pd.DataFrame, best: float, ax: Axes) -> Axes:
    """Draw each planner's age against the lives seen."""
    top = 2.5 * best
    band = history["lower"], history["upper"].clip(upper=top)
    ax.fill_between(history.index, *band, color=COLOURS[0], alpha=0.18, linewidth=0)
    ax.plot(history["age"], **next_line(ax, "Posterior"))
    ax.plot(history["plug-in age"], **next_line(ax, "Plug-in"))
    ax.axhline(best, color=INK, linewidth=0.8, label="True best")
    ax.set_ylim(0, top)
    return finish(ax, "Lives seen", _AGE)


def regret_plot(history: pd.DataFrame, ax: Axes) -> Axes:
    """Draw the true regrets, and the expected one."""
    lines = {"regret": "Posterior", "plug-in regret": "Plug-in", "expected regret": "Expected"}
    for column, label in lines.items():
        ax.plot(history[column], **next_line(ax, label))
    return finish(ax, "Lives seen", "Regret (%)")
