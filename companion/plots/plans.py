"""Cost curves."""

# ruff: noqa: D102

import math
from typing import Any, Protocol

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from companion.plots.style import INK, LEGEND, axes, finish, next_line, timed
from companion.words import plural


class Drawable(Protocol):
    """What a plot needs of a plan. A plan draws itself, so it comes later among the imports."""

    @property
    def optimum(self) -> Any: ...  # a number, or a schedule's times

    @property
    def cost(self) -> float: ...

    @property
    def run_to_failure_cost(self) -> float: ...

    @property
    def curve(self) -> pd.DataFrame: ...

    def band(self) -> pd.DataFrame: ...

    def optima(self) -> np.ndarray: ...

    def plot(self, ax: Axes | None, *, time_unit: str | None) -> Axes: ...


def cost_curve(plan: Drawable, ax: Axes | None, label: str | None, time_unit: str | None) -> Axes:
    """Draw a plan's curve, with a dot at the optimum and a thin line for no planned work."""
    ax = axes(ax)
    earlier = ax.get_ylim()[1] if ax.lines else 0.0
    verdict = "no best time" if plan.optimum == math.inf else f"best at {plan.optimum:.3g}"
    if 1000 <= plan.optimum < math.inf:
        verdict = f"best at {float(f'{plan.optimum:.3g}'):,.0f}"
    look = next_line(ax, f"{label}: {verdict}" if label else verdict.capitalize())
    costs = plan.curve["cost"]
    ax.plot(costs.index, costs, **look)
    if plan.optimum < math.inf:
        ax.plot(plan.optimum, plan.cost, "o", color=look["color"])
    if 0 < plan.run_to_failure_cost < math.inf:
        name = None if label else "Running to failure"
        ax.axhline(plan.run_to_failure_cost, color=look["color"], lw=0.7, alpha=0.7, label=name)
    # The curve soars near zero, which would flatten the part that matters.
    top = 2.2 * costs.min()
    if plan.run_to_failure_cost < 5 * top:
        top = max(top, 1.2 * plan.run_to_failure_cost)
    if top < math.inf:
        ax.set_ylim(0, max(top, earlier))
    choice = timed(plan.curve.index.name.capitalize(), time_unit)
    return finish(ax, choice, f"Expected cost per {time_unit or 'unit of time'}")


def cost_by_number(
    plan: Drawable, horizon: float, ax: Axes | None, label: str | None, time_unit: str | None
) -> Axes:
    """Draw a schedule's total cost for each number of maintenances, and ring the best."""
    ax, best = axes(ax), len(plan.optimum)
    costs = plan.curve["cost"].iloc[: max(6, 3 * best)]
    costs = costs[costs < 4 * plan.cost] if best > 5 else costs
    _ringed(ax, costs, best, label, f"with {best}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    span = f"{horizon:g} {plural(time_unit)}" if time_unit else "the horizon"
    return finish(ax, "Number of maintenances", f"Expected cost over {span}")


def cost_by_limit(plan: Drawable, ax: Axes | None, label: str | None) -> Axes:
    """Draw the discounted cost of each alert limit, and ring the best."""
    ax = axes(ax)
    _ringed(ax, plan.curve["cost"], plan.optimum, label, f"at {plan.optimum:g} mm")
    return finish(ax, "Alert limit (mm)", "Expected discounted cost")


def cost_band(plan: Drawable, ax: Axes | None = None, *, time_unit: str | None = None) -> Axes:
    """Draw a plan's expected cost in the 90% band of the true cost.

    Parameters
    ----------
    plan : Plan
    ax : matplotlib.axes.Axes, optional
    time_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> plan = cp.age_replacement(cp.Forecast.weibull(3, [80, 100, 120]), 1, 5)
    >>> cp.plots.cost_band(plan).get_legend_handles_labels()[1][-1]
    '90% band'
    """
    ax = plan.plot(ax, time_unit=time_unit)
    (curve,) = [line for line in ax.lines if line.get_gid() == "series"][-1:]
    band = plan.band().loc[curve.get_xdata()].clip(upper=1e3 * plan.curve["cost"].max())
    look: dict = {"color": curve.get_color(), "alpha": 0.18, "linewidth": 0, "label": "90% band"}
    ax.fill_between(band.index, band["lower"], band["upper"], **look)
    ax.legend(**LEGEND, loc="lower right" if ax.get_ylim()[0] == 0 else "best")
    return ax


def optima(plan: Drawable, ax: Axes | None = None, *, time_unit: str | None = None) -> Axes:
    """Draw the chance that the true best choice is at most each value, and mark the plan's.

    What the curve lacks of 1 is the chance that the best lies further out, or is no planned work.

    Parameters
    ----------
    plan : Plan
    ax : matplotlib.axes.Axes, optional
    time_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> plan = cp.age_replacement(cp.Forecast.weibull(3, [80, 100, 120]), 1, 5)
    >>> cp.plots.optima(plan, time_unit="hour").get_xlabel()
    'Best age (hours)'
    """
    ax, choices, best = axes(ax), plan.curve.index, np.sort(plan.optima())
    shares = best.searchsorted(choices, "right") / len(best)
    style = "default" if choices.name in ("age", "interval") else "steps-post"
    ax.plot(choices, shares, drawstyle=style, **next_line(ax, None))
    if (chosen := len(plan.optimum) if np.ndim(plan.optimum) else plan.optimum) < math.inf:
        ax.axvline(chosen, color=INK, linewidth=0.8, label="The plan")
    ax.set_ylim(0, 1.03)
    names = {"maintenances": "Best number of maintenances", "limit": "Best limit (mm)"}
    name = names.get(choices.name) or timed(f"Best {choices.name}", time_unit)
    return finish(ax, name, "Chance of at most this")


def _ringed(ax: Axes, costs: pd.Series, best: float, label: str | None, where: str) -> None:
    look = next_line(ax, f"{label}: best {where}" if label else f"Best {where}")
    ax.plot(costs.index, costs, marker="o", markersize=4, **look)
    ax.plot(best, costs[best], "o", color=look["color"], markersize=11, markerfacecolor="none")
    ax.yaxis.set_major_formatter("{x:,.8g}")
