"""Posterior draws."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from companion.inference.fit import Fit, draws_of
from companion.plots.style import COLOURS, INK, axes, finish, literal, next_line

_MOST_NAMED = 30
_MOST_BOXES = 200


def density(
    draws: ArrayLike, ax: Axes | None = None, *, name: str = "Value", label: str | None = None
) -> Axes:
    """Draw a smoothed density of draws.

    Parameters
    ----------
    draws : array
    ax : matplotlib.axes.Axes, optional
    name : str
        The name of the horizontal axis.
    label : str, optional
        The name in the legend.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cp.plots.density(np.arange(100.0), name="Shape").get_xlabel()
    'Shape'
    """
    from scipy.stats import gaussian_kde

    ax, values = axes(ax), np.ravel(np.asarray(draws, float))
    if np.ptp(values) == 0:
        ax.axvline(values[0], **next_line(ax, label))
    else:
        grid = np.linspace(np.quantile(values, 0.001), np.quantile(values, 0.999), 200)
        ax.plot(grid, gaussian_kde(values)(grid), **next_line(ax, label))
    ax.set_ylim(0, auto=True)
    return finish(ax, name, "Density")


def trace(draws: ArrayLike, ax: Axes | None = None, *, name: str = "Value") -> Axes:
    """Draw each chain's path. Chains that have mixed overlap, with no trend.

    Parameters
    ----------
    draws : array
        Chain × draw.
    ax : matplotlib.axes.Axes, optional
    name : str
        The name of the vertical axis.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> len(cp.plots.trace(cp.WeibullPH().fit(tools, seed=1).posterior["shape"]).lines)
    4
    """
    ax = axes(ax)
    for index, path in enumerate(np.asarray(draws)):
        ax.plot(path, color=COLOURS[index % len(COLOURS)], linewidth=0.4, alpha=0.6)
    return finish(ax, "Draw", name)


def boxes(
    samples: Mapping[str, ArrayLike], ax: Axes | None = None, *, x: str = "", y: str = "Value"
) -> Axes:
    """Draw a box for each sample: its median, its middle half, and whiskers over its middle 90%.

    Parameters
    ----------
    samples : dict or pandas.DataFrame
    ax : matplotlib.axes.Axes, optional
    x, y : str
        The names of the axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> len(cp.plots.boxes({"a": [1, 2, 3], "b": [2, 4, 6]}).get_xticks())
    2
    """
    ax = axes(ax)
    draw_boxes(ax, [np.ravel(samples[name]) for name in samples], list(samples))
    return finish(ax, x, y)


def rates(fit: Fit, ax: Axes | None = None, *, beside: Fit | None = None) -> Axes:
    """Draw a box for each unit's log rate.

    Parameters
    ----------
    fit : Fit
        With a frailty. Of more than 200 units, an even selection by rate is drawn, in that order.
    ax : matplotlib.axes.Axes, optional
    beside : Fit, optional
        A fit with one rate, which gets the box "P". Its presence puts the rates on their raw
        scale. Otherwise each is shown against the mean of the units' log rates in its draw,
        which takes out the uncertainty that they all share.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> len(cp.plots.rates(cp.WeibullPH("gamma").fit(tools, seed=1)).get_xticks())
    24
    """
    if "unit" not in fit.posterior.dims:
        raise ValueError("All units share one rate in this fit. Fit a model with a frailty.")
    ax, logs, names = axes(ax), draws_of(fit)["log_rate"], fit.posterior["unit"].values
    shown, title = np.arange(len(names)), "Unit"
    if len(names) > _MOST_BOXES:
        ranks = np.linspace(0, len(names) - 1, _MOST_BOXES).round().astype(int)
        shown = np.argsort(logs.mean(axis=0), kind="stable")[ranks]
        title = f"{_MOST_BOXES} of {len(names):,} units, by rising rate"
    if beside is not None:
        draw_boxes(ax, [*logs[:, shown].T, draws_of(beside)["log_rate"]], [*names[shown], "P"])
        return finish(ax, title, "Log rate")
    draw_boxes(ax, (logs[:, shown] - logs.mean(axis=1, keepdims=True)).T, list(names[shown]))
    ax.axhline(0, color=INK, linewidth=0.7)
    return finish(ax, title, "Relative log rate")


def groups(fit: Fit, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """Draw the posterior probability of each number of groups.

    Parameters
    ----------
    fit : Fit
        With a Dirichlet-process frailty.
    ax : matplotlib.axes.Axes, optional
    label : str, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> cp.plots.groups(cp.WeibullPH("dirichlet").fit(tools, seed=1)).get_xlabel()
    'Number of groups'
    """
    _need_groups(fit)
    ax, counts = axes(ax), draws_of(fit)["groups"]
    shares = np.bincount(counts, minlength=4)[1:] / len(counts)
    ax.plot(np.arange(1, len(shares) + 1), shares, marker="o", ms=4, **next_line(ax, label))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return finish(ax, "Number of groups", "Posterior probability")


def clusters(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the probability that each pair of units shares a group, with units ordered by rate.

    Parameters
    ----------
    fit : Fit
        With a Dirichlet-process frailty. Of more than 400 units, an even selection is drawn.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = cp.plots.clusters(cp.WeibullPH("dirichlet").fit(tools, seed=1))
    >>> ax.images[0].get_array().shape
    (24, 24)
    """
    _need_groups(fit)
    ax, logs = axes(ax), draws_of(fit).thinned(250)["log_rate"]
    order = np.argsort(logs.mean(axis=0), kind="stable")
    logs = logs[:, order[:: 1 + len(order) // 401]]
    together = sum(draw[:, None] == draw for draw in logs) / len(logs)
    edges = (0.5, len(order) + 0.5) * 2
    image = ax.imshow(together, cmap="cividis", vmin=0, vmax=1, origin="lower", extent=edges)
    ax.figure.colorbar(image, ax=ax, label="Probability of sharing a group")
    ax.grid(False)
    ax.set_aspect("auto")
    return finish(ax, "Unit, by rising rate", "Unit, by rising rate")


def _need_groups(fit: Fit) -> None:
    if "groups" not in fit.posterior:
        raise ValueError('This fit has no groups. Fit a model with frailty="dirichlet".')


def draw_boxes(ax: Axes, samples: Iterable[np.ndarray], names: Sequence[object]) -> None:
    """Draw the boxes, and name as many as there is room for."""
    ax.boxplot(
        list(samples),
        whis=(5, 95),
        showfliers=False,
        patch_artist=True,
        widths=0.55,
        boxprops={"facecolor": "#CFE5F3", "edgecolor": COLOURS[0]},
        whiskerprops={"color": COLOURS[0]},
        capprops={"color": COLOURS[0]},
        medianprops={"color": INK},
    )
    step = -(-len(names) // _MOST_NAMED)
    step *= 2 if step > 1 else 1
    ax.set_xticks(np.arange(1, len(names) + 1)[::step], [literal(x) for x in names[::step]])
    ax.tick_params("x", labelsize="small" if len(names) > 12 else "medium")
    ax.grid(False, axis="x")
