"""Lives, and survival curves."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

from companion.checks import one_of
from companion.forecasts.hazard import Forecast
from companion.inference.fit import Fit, draws_of
from companion.models.hazard import HazardModel, Subject
from companion.plots.posterior import draw_boxes
from companion.plots.style import COLOURS, INK, axes, finish, literal, next_line, timed
from companion.records.empirical import kaplan_meier
from companion.records.lifetimes import Lifetimes

_MOST_SETTINGS = 60
_DRAWS_PER_CHAIN = 200


def lifetimes(
    lives: Lifetimes,
    ax: Axes | None = None,
    *,
    against: str | None = None,
    time_unit: str | None = None,
) -> Axes:
    """Draw each life: a dot for a failure, a bar for its window, a triangle if still working.

    Parameters
    ----------
    lives : Lifetimes
    ax : matplotlib.axes.Axes, optional
    against : str, optional
        A column that the covariates use. By default, the row's number.
    time_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cp.plots.lifetimes(tools, against="speed", time_unit="minute").get_ylabel()
    'Life (minutes)'
    """
    ax, x = axes(ax), np.arange(1, len(lives) + 1)
    if against is not None:
        one_of("against", against, list(lives.covariates.raw.columns))
        column = lives.covariates.raw[against]
        x = np.asarray(column.map(literal) if column.dtype == "category" else column)
    exact, working = lives.time == lives.time_upper, ~lives.failed
    window = ~exact & ~working
    if exact.any():
        label = None if exact.all() else "Failed"
        ax.plot(x[exact], lives.time[exact], "o", color=COLOURS[0], alpha=0.7, label=label)
    if window.any():
        ends = lives.time[window], lives.time_upper[window]
        ax.vlines(x[window], *ends, color=COLOURS[0], lw=3, alpha=0.7, label="Failed in between")
    if working.any():
        look = {"color": COLOURS[1], "markerfacecolor": "none", "label": "Still working"}
        ax.plot(x[working], lives.time[working], "^", **look)  # type: ignore[arg-type]
    ax.set_ylim(0, 1.08 * lives.observed_until)
    return finish(ax, against or "Row", timed("Life", time_unit))


def survival(
    forecast: Forecast,
    times: ArrayLike,
    ax: Axes | None = None,
    *,
    label: str | None = None,
    time_unit: str | None = None,
) -> Axes:
    """Draw the median of a forecast's survival curve, in its 90% band.

    Parameters
    ----------
    forecast : Forecast
    times : array
    ax : matplotlib.axes.Axes, optional
    label, time_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cp.plots.survival(cp.Forecast.weibull([2, 3], 10), np.arange(20)).get_ylabel()
    'Chance of surviving'
    """
    ax = axes(ax)
    band(ax, np.asarray(times), forecast.survival(times), label)
    return finish(ax, timed("Age", time_unit), "Chance of surviving")


def survival_boxes(
    forecast: Forecast, times: ArrayLike, ax: Axes | None = None, *, time_unit: str | None = None
) -> Axes:
    """Draw the uncertainty of the survival probability at a few ages, as :func:`boxes` does.

    Parameters
    ----------
    forecast : Forecast
    times : array
    ax : matplotlib.axes.Axes, optional
    time_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> len(cp.plots.survival_boxes(cp.Forecast.weibull([2, 3], 10), [5, 15]).get_xticks())
    2
    """
    ax = axes(ax)
    draw_boxes(ax, forecast.survival(times).T, [f"{time:g}" for time in np.ravel(times)])
    return finish(ax, timed("Age", time_unit), "Chance of surviving")


def survival_check(
    fit: Fit[HazardModel, Lifetimes], ax: Axes | None = None, *, time_unit: str | None = None
) -> Axes:
    """Draw the Kaplan–Meier curve under the fitted 90% band.

    The band is for the survival of new units with the records' mix of covariates. It shows what
    is unknown about that curve, not the scatter of a small sample around it. If censoring depends
    on the covariates, the two can part without the model being wrong.

    Parameters
    ----------
    fit : Fit
        Of lifetimes.
    ax : matplotlib.axes.Axes, optional
    time_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = cp.plots.survival_check(cp.WeibullPH().fit(tools, seed=1))
    >>> ax.get_legend_handles_labels()[1]
    ['Fitted, with 90% band', 'Kaplan–Meier']
    """
    ax, lives = axes(ax), fit.records
    start = lives.observed_from  # no estimate from the records can see before it
    times = np.linspace(start, 1.05 * lives.observed_until, 120)
    band(ax, times, _fleet_survival(fit, times), "Fitted, with 90% band")
    curve = kaplan_meier(lives)
    if (lives.time < lives.time_upper)[lives.failed].any():
        ax.plot(curve.index, curve, "o", color=INK, markersize=4, label="Kaplan–Meier (Turnbull)")
    else:
        ages, shares = [start, *curve.index, lives.observed_until], [1.0, *curve]
        ax.step(ages, [*shares, shares[-1]], where="post", color=INK, lw=1, label="Kaplan–Meier")
    return finish(ax, timed("Age", time_unit), "Share surviving")


def probability(
    fit: Fit[HazardModel, Lifetimes], ax: Axes | None = None, *, time_unit: str | None = None
) -> Axes:
    """Draw the share failed on Weibull paper, where a Weibull is a line, with the 90% band.

    Parameters
    ----------
    fit : Fit
        Of lifetimes. The band is as in :func:`survival_check`.
    ax : matplotlib.axes.Axes, optional
    time_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cp.plots.probability(cp.WeibullPH().fit(tools, seed=1)).get_ylabel()
    'Failed by this age (%)'
    """
    ax, lives = axes(ax), fit.records
    curve = kaplan_meier(lives)
    ages, shares = curve.index.to_numpy(), curve.to_numpy()
    if (lives.time == lives.time_upper)[lives.failed].all():
        shares = (shares + np.append(1, shares[:-1])) / 2  # the middle of each step
    first = max(0.7 * ages.min(initial=lives.observed_until / 2), 1.02 * lives.observed_from)
    times = np.geomspace(first, 1.3 * lives.observed_until, 120)
    fitted = _fleet_survival(fit, np.append(lives.observed_from, times))[:, 1:]
    band(ax, times, _on_paper(fitted), "Fitted, with 90% band")
    seen = (shares > 0) & (shares < 1)
    heights = _on_paper(shares[seen])
    ax.plot(ages[seen], heights, "o", color=INK, markersize=3.5, label="The records")
    ticks = np.array([0.001, 0.01, 0.1, 1, 5, 10, 30, 63.2, 90, 99])
    ax.set_yticks(_on_paper(1 - ticks / 100), [f"{tick:g}" for tick in ticks])
    ax.set(
        xscale="log", ylim=(heights.min(initial=-2.5) - 0.8, min(heights.max(initial=-1) + 1, 1.9))
    )
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if times[-1] < 300 * first else (1,)))
    ax.xaxis.set(major_formatter="{x:,g}", minor_formatter=NullFormatter())
    return finish(ax, timed("Age", time_unit), "Failed by this age (%)")


def _on_paper(survival: np.ndarray) -> np.ndarray:
    return np.log(-np.log(survival.clip(1e-300, 1 - 1e-15)))


def hazard(
    fit: Fit[HazardModel, Lifetimes], ax: Axes | None = None, *, time_unit: str | None = None
) -> Axes:
    """Draw a stepped hazard's mean, median and 90% band, with the hazard of the records alone.

    Parameters
    ----------
    fit : Fit
        Of a :class:`~companion.MonotoneHazard`. With covariates, the records' own hazard mixes
        unlike units, and is left out.
    ax : matplotlib.axes.Axes, optional
    time_unit : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cp.plots.hazard(cp.MonotoneHazard().fit(tools, seed=1), time_unit="minute").get_ylabel()
    'Hazard (per minute)'
    """
    if "hazard" not in fit.posterior:
        raise ValueError("This plot needs the fit of a MonotoneHazard.")
    ax, draws, ends = axes(ax), draws_of(fit)["hazard"], np.append(0, fit.posterior["interval"])
    low, middle, high = np.quantile(draws, [0.05, 0.5, 0.95], axis=0)
    look: dict = {
        "fill": True,
        "color": COLOURS[0],
        "alpha": 0.18,
        "label": "5th to 95th percentile",
    }
    ax.stairs(high, ends, baseline=low, **look)
    ax.stairs(draws.mean(axis=0), ends, baseline=None, color=COLOURS[0], lw=1.5, label="Mean")
    ax.stairs(middle, ends, baseline=None, color=COLOURS[1], lw=1.2, ls="--", label="Median")
    if not fit.records.covariates.names:
        ax.plot(*_empirical_hazard(fit.records, ends), "o", color=INK, ms=3, label="Records alone")
    return finish(ax, timed("Age", time_unit), f"Hazard (per {time_unit or 'unit of time'})")


def _empirical_hazard(lives: Lifetimes, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the fall of the log Kaplan–Meier curve per unit of time, and where it applies."""
    curve = kaplan_meier(lives)
    if (lives.time < lives.time_upper)[lives.failed].any():
        ends = np.append(lives.observed_from, curve.index)  # the curve is known only there
    shares = np.append(1.0, curve)[curve.index.searchsorted(ends * (1 + 1e-12), side="right")]
    known = (
        (shares[1:] > 0) & (ends[:-1] >= lives.observed_from) & (ends[:-1] < lives.observed_until)
    )
    falls = np.log(shares[:-1][known] / shares[1:][known])
    return (ends[:-1] + ends[1:])[known] / 2, falls / np.diff(ends)[known]


def band(ax: Axes, times: np.ndarray, draws: np.ndarray, label: str | None) -> None:
    """Draw the median of draws × times, in its 90% band."""
    low, middle, high = np.quantile(draws, [0.05, 0.5, 0.95], axis=0)
    look = next_line(ax, label)
    ax.fill_between(times, low, high, color=look["color"], alpha=0.18, linewidth=0)
    ax.plot(times, middle, **look)


def _fleet_survival(fit: Fit[HazardModel, Lifetimes], times: np.ndarray) -> np.ndarray:
    """Average over the records' covariates the survival beyond the first of the times."""
    draws = draws_of(fit).thinned(_DRAWS_PER_CHAIN)
    design, count = fit.records.covariates.design, fit.records.count
    settings, which = np.unique(design, axis=0, return_inverse=True)
    shares = np.bincount(which.ravel(), count) / count.sum()
    if len(settings) > _MOST_SETTINGS:
        # Even quantiles of the fitted risk stand for the rest.
        order = np.argsort(settings @ draws["effects"].reshape(-1, settings.shape[1]).mean(axis=0))
        levels = (np.arange(_MOST_SETTINGS) + 0.5) / _MOST_SETTINGS
        settings = settings[order[np.cumsum(shares[order]).searchsorted(levels)]]
        shares = np.full(_MOST_SETTINGS, 1 / _MOST_SETTINGS)
    hazards = (
        fit.model.hazard(fit.records, draws, Subject(row)).cumulative_hazard(times)
        for row in settings
    )
    return np.sum(
        [share * np.exp(h[:, :1] - h) for share, h in zip(shares, hazards, strict=True)], 0
    )
