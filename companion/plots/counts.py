"""Counts, and cumulative curves."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm
from numpy.typing import ArrayLike

from companion.forecasts.hazard import Forecast
from companion.inference.fit import Fit, draws_of
from companion.models.hazard import HazardModel, Subject
from companion.plots.lives import band
from companion.plots.style import COLOURS, INK, axes, finish, literal, timed
from companion.records.cells import Cells
from companion.records.counts import Counts
from companion.records.empirical import mean_cumulative_count

_DRAWS_PER_CHAIN = 200


def intervals(
    counts: Counts,
    ax: Axes | None = None,
    *,
    time_unit: str | None = None,
    exposure_unit: str | None = None,
) -> Axes:
    """Draw when each unit was watched, with its rate of failures or a dot for each exact one.

    Parameters
    ----------
    counts : Counts
    ax : matplotlib.axes.Axes, optional
    time_unit, exposure_unit : str, optional
        Such as "MGT" and "mile".

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cp.plots.intervals(rails, time_unit="MGT").get_xlabel()
    'Age (MGT)'
    """
    ax, spans = axes(ax), counts.to_frame().groupby("unit", sort=False)
    order = spans.agg({"start": "min", "stop": "max"}).sort_values(["start", "stop"]).index
    y = order.get_indexer(counts.unit) + 1
    segments = np.stack([counts.start, y, counts.stop, y], axis=1).reshape(-1, 2, 2)
    lines = LineCollection(list(segments), linewidths=min(4, 220 / len(order)))
    ax.add_collection(lines)
    if counts.exact:
        lines.set(color="#BBBBBB", linewidth=1)
        failed = counts.count > 0
        ax.plot(counts.stop[failed], y[failed], "o", color=COLOURS[1], ms=3.5, label="Failure")
    else:
        rates = counts.count / counts.exposure / (counts.stop - counts.start)
        top = np.quantile(rates, 0.98) or rates.max() or 1
        lines.set(array=rates, cmap="cividis_r", norm=PowerNorm(0.5, 0, top))
        name = f"{_failures(exposure_unit)} per {time_unit or 'unit of time'}"
        ax.figure.colorbar(lines, ax=ax, label=literal(name), extend="max")
    ax.autoscale_view()
    return finish(ax, timed("Age", time_unit), "Unit, by age when watched")


def cumulative(
    forecast: Forecast,
    times: ArrayLike,
    ax: Axes | None = None,
    *,
    label: str | None = None,
    time_unit: str | None = None,
    exposure_unit: str | None = None,
) -> Axes:
    """Draw the median of a forecast's expected cumulative count, in its 90% band.

    Parameters
    ----------
    forecast : Forecast
    times : array
    ax : matplotlib.axes.Axes, optional
    label, time_unit, exposure_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cp.plots.cumulative(cp.Forecast.weibull([2, 3], 10), np.arange(20)).get_ylabel()
    'Failures, cumulative'
    """
    ax = axes(ax)
    band(ax, np.asarray(times), forecast.cumulative_hazard(times), label)
    return finish(ax, timed("Age", time_unit), f"{_failures(exposure_unit)}, cumulative")


def count_check(
    fit: Fit[HazardModel, Counts],
    ax: Axes | None = None,
    *,
    time_unit: str | None = None,
    exposure_unit: str | None = None,
) -> Axes:
    """Draw the mean cumulative count under the fitted 90% band.

    The band is for new units with the covariates of those watched at each age. Like the estimate
    from the records, it adds nothing at ages where no unit was watched.

    Parameters
    ----------
    fit : Fit
        Of counts.
    ax : matplotlib.axes.Axes, optional
    time_unit, exposure_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = cp.plots.count_check(cp.PowerLawProcess().fit(rails, seed=1))
    >>> ax.get_legend_handles_labels()[1]
    ['Fitted, with 90% band', 'Mean cumulative count']
    """
    ax, counts, draws = axes(ax), fit.records, draws_of(fit).thinned(_DRAWS_PER_CHAIN)
    cells, design = Cells.of(counts), counts.covariates.design
    typical = fit.model.hazard(counts, draws, Subject(design.mean(axis=0)))
    exposure, centred = cells.watched(counts.exposure), design - design.mean(axis=0)
    risks = [cells.watched(counts.exposure * np.exp(centred @ draw)) for draw in draws.effects]
    rises = np.diff(typical.cumulative_hazard(cells.ends)) * risks / np.where(exposure, exposure, 1)
    band(ax, cells.ends, np.pad(rises.cumsum(axis=1), ((0, 0), (1, 0))), "Fitted, with 90% band")
    curve = [0.0, *mean_cumulative_count(counts)]
    style = "steps-post" if counts.exact else "default"
    ax.plot(cells.ends, curve, drawstyle=style, color=INK, lw=1, label="Mean cumulative count")
    return finish(ax, timed("Age", time_unit), f"{_failures(exposure_unit)}, cumulative")


def _failures(exposure_unit: str | None) -> str:
    return f"Failures per {exposure_unit}" if exposure_unit else "Failures"
