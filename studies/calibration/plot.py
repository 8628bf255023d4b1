"""The ranks' distribution, in its band."""

from typing import TYPE_CHECKING

import numpy as np

from studies.calibration.bands import band, p_value
from studies.calibration.results import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def ecdf_differences(study: Study, prefix: str = "", *, ax: "Axes | None" = None) -> "Axes":
    """Draw each quantity's ECDF of ranks, less the uniform one, in the simultaneous band.

    Parameters
    ----------
    study : Study
    prefix : str
        The start of the names of the variants to draw, such as ``"weibull"``.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from studies.calibration import load
    >>> ecdf_differences(load(), "planted-error").get_xlabel()
    'Rank of the truth, as a share'
    """
    from companion.plots import style

    chosen = [x for name, x in study.outcomes.items() if name.startswith(prefix)]
    if not (curves := [counts for outcome in chosen for counts in outcome.counts.values()]):
        raise ValueError(f"No variant with results has a name that begins with {prefix!r}.")
    ax, bins = style.axes(ax), len(curves[0])
    edges = np.linspace(0, 1, bins + 1)
    size = min(map(sum, curves))  # failed fits leave fewer ranks, and so a wider band
    low, high = (np.hstack([0, x / size, 1]) - edges for x in band(size, bins, study.level))
    ax.fill_between(edges, low, high, color=style.INK, alpha=0.1, linewidth=0, label="Band")
    within: dict = {"color": style.COLOURS[0], "linewidth": 0.6, "alpha": 0.5}
    outside: dict = {"color": style.COLOURS[1], "linestyle": style.DASHES[1], "zorder": 3}
    for name, look, is_inside in (("Inside", within, True), ("Outside", outside, False)):
        group = [counts for counts in curves if (p_value(counts) > study.level) == is_inside]
        for index, counts in enumerate(group):
            label = None if index else f"{name} ({len(group)})"
            ax.plot(edges, np.cumsum([0, *counts]) / sum(counts) - edges, label=label, **look)
    return style.finish(ax, "Rank of the truth, as a share", "ECDF less uniform")
