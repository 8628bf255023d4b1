"""Counterparts of the pump paper's Figures 3 to 5, from its own sampler on the simulated pumps."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from companion.chapters.pump_gibbs import Grouped
from companion.chapters.simulation import pumps
from companion.plots.style import INK, finish, next_line

_AGE, _HAZARD = "Age (days)", "Hazard (per 1,000 days)"


def against_truth(data: Grouped, hazards: Mapping[str, np.ndarray], ax: Axes) -> Axes:
    """Draw the mean of each set of hazards, draw × interval, over the true hazard."""
    ages = np.linspace(0, pumps.HORIZON, 400)
    ax.plot(ages, 1000 * np.gradient(pumps.pump(ages), ages), color=INK, lw=1, label="Truth")
    for name, draws in hazards.items():
        _steps(ax, data, draws.mean(axis=0), name)
    return finish(ax, _AGE, _HAZARD)


def summed_medians(hazards: np.ndarray) -> np.ndarray:
    """Build a hazard as the paper does, by adding up the median of each increment."""
    return np.median(np.diff(hazards, prepend=0), axis=0).cumsum()


def medians(data: Grouped, hazards: np.ndarray, ax: Axes) -> Axes:
    """Draw both kinds of median over each interval's hazard from the records alone."""
    alone = -np.diff(np.log(_surviving(data))) / np.diff(data.ends)
    middles = (data.ends[:-1] + data.ends[1:]) / 2
    ax.plot(middles, 1000 * alone, "o", color=INK, ms=3, label="Records alone")
    _steps(ax, data, np.median(hazards, axis=0), "Median of the hazard")
    _steps(ax, data, summed_medians(hazards), "Sum of median increments")
    return finish(ax, _AGE, _HAZARD)


def survival(data: Grouped, hazards: np.ndarray, ax: Axes) -> Axes:
    """Draw the survival that the mean increments give, over the share of pumps that survived."""
    cumulative = np.append(0, np.cumsum(hazards.mean(axis=0) * np.diff(data.ends)))
    ax.plot(data.ends, _surviving(data), "o", color=INK, ms=3, label="Records alone")
    ax.plot(data.ends, np.exp(-cumulative), **next_line(ax, "From the mean increments"))
    return finish(ax, _AGE, "Share surviving")


def _surviving(data: Grouped) -> np.ndarray:
    return 1 - np.append(0, data.failures.cumsum()) / (data.failures.sum() + data.survivors)


def _steps(ax: Axes, data: Grouped, hazard: np.ndarray, label: str) -> None:
    ax.step(data.ends, 1000 * np.append(hazard[0], hazard), **next_line(ax, label))
