"""Track geometry along the line, and over time."""

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes

from companion.checks import one_of
from companion.forecasts.track import TrackForecast
from companion.inference.fit import Fit, draws_of
from companion.models.base import Model
from companion.plots.lives import band
from companion.plots.style import COLOURS, INK, axes, finish
from companion.records.base import take
from companion.records.inspections import Inspections, latest


def along_line(
    fit: Fit[Model, Inspections, TrackForecast],
    ax: Axes | None = None,
    *,
    quantity: str = "rate",
    segment: Hashable | None = None,
    tonnage_unit: str = "unit of tonnage",
) -> Axes:
    """Map one segment's rates or initial qualities, old and renewed, with 90% bands.

    Parameters
    ----------
    fit : Fit
        Of a :class:`~companion.TrackGeometry`.
    ax : matplotlib.axes.Axes, optional
    quantity : {"rate", "initial"}
    segment : label, optional
        By default, the first.
    tonnage_unit : str

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> runs = cp.read_inspections(pd.read_csv("data/track_inspections_simulated.csv").head(600))
    >>> cp.plots.along_line(cp.TrackGeometry().fit(runs, seed=1), quantity="initial").get_ylabel()
    'Initial quality (mm)'
    """
    segments = fit.posterior["segment"].values.tolist()
    segment = segments[0] if segment is None else segment
    one_of("quantity", quantity, ["rate", "initial"])
    one_of("segment", segment, segments)
    ax, records = axes(ax), fit.records
    rows = latest(records)
    own = np.flatnonzero(records.segment[rows] == segment)
    own = own[np.argsort(records.section[rows][own], kind="stable")]
    for state, name in enumerate(["Old", "Renewed"]):
        if (records.renewed == state).any():
            band(ax, records.section[rows][own], draws_of(fit)[quantity][:, state, own], name)
    name = f"Rate (mm per {tonnage_unit})" if quantity == "rate" else "Initial quality (mm)"
    return finish(ax, f"Section of segment {segment}", name)


def section_history(
    fit: Fit[Model, Inspections, TrackForecast], unit: Hashable, ax: Axes | None = None
) -> Axes:
    """Draw one section's inspections in order, under the fitted saw-tooth.

    Parameters
    ----------
    fit : Fit
        Of a :class:`~companion.TrackGeometry`.
    unit : label
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> runs = cp.read_inspections(pd.read_csv("data/track_inspections_simulated.csv").head(600))
    >>> cp.plots.section_history(cp.TrackGeometry().fit(runs, seed=1), "1/1").get_ylabel()
    'Sd of longitudinal level (mm)'
    """
    ax, records, draws = axes(ax), fit.records, fit.forecast(unit=unit)
    own = take(records, np.flatnonzero(records.unit == draws.sections.index[0]))
    own = take(own, np.lexsort((own.tonnage, own.tampings, own.renewed)))
    state, order = own.renewed.astype(int), np.arange(len(own)) + 1
    start = draws.initial[:, state, 0] * (1 + draws.disturbance) ** own.tampings
    fitted = start + draws.rate[:, state, 0] * own.tonnage
    ax.plot(order, fitted.mean(axis=0), color=COLOURS[0], label="Fitted")
    ax.plot(order, own.value, "o", color=INK, markersize=3, label="Inspected")
    ax.set_ylim(0, 1.1 * records.value.max())
    return finish(ax, "Inspection", "Sd of longitudinal level (mm)")
