"""The house style. It is set on each new figure, and leaves Matplotlib's defaults alone."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from companion.words import plural

# Okabe and Ito's colours, each with its own dashes, so that no reader relies on colour alone.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
INK = "#222222"
LEGEND: dict[str, Any] = {"fontsize": "small", "framealpha": 0.85, "edgecolor": "none"}


def panels(
    rows: int = 1, columns: int = 1, *, height: float | None = None, share_y: bool = False
) -> list[Axes]:
    """Make a figure in the house style.

    Parameters
    ----------
    rows, columns : int
    height : float, optional
        In inches.
    share_y : bool

    Returns
    -------
    list of matplotlib.axes.Axes
        Row by row.

    Examples
    --------
    >>> len(cp.plots.panels(2, 2))
    4
    """
    size = (7.5, height or 1.2 + 2.3 * rows)
    _, grid = plt.subplots(
        rows, columns, figsize=size, layout="constrained", squeeze=False, sharey=share_y
    )
    for ax in grid.flat:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color="#E8E8E8", linewidth=0.7)
        ax.set_axisbelow(True)
    return list(grid.flat)


def axes(ax: Axes | None) -> Axes:
    """Return the given axes, or new ones."""
    return panels()[0] if ax is None else ax


def next_line(ax: Axes, label: str | None) -> dict[str, Any]:
    """Return the look of the next series on these axes."""
    index = sum(line.get_gid() == "series" for line in ax.lines) % len(COLOURS)
    look = {"color": COLOURS[index], "linestyle": DASHES[index], "gid": "series"}
    return look | {"label": literal(label) if label else None}


def finish(ax: Axes, x: str, y: str) -> Axes:
    """Name the axes, and add a legend if anything has a label."""
    ax.set(xlabel=literal(x), ylabel=literal(y))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**LEGEND)
    return ax


def timed(name: str, time_unit: str | None) -> str:
    """Name an axis of time."""
    if time_unit is None:
        return f"{name} (the records' unit of time)"
    return f"{name} ({plural(time_unit)})"


def literal(text: object) -> str:
    """Keep a user's dollar signs from being read as mathematics."""
    return str(text).replace("$", r"\$")
