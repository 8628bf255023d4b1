"""Draws from the book's three priors over whole distributions and curves."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import stats

from companion.plots.style import COLOURS, DASHES, INK, finish, panels
from companion.priors import Gamma

_LEFT_OVER = 1e-9  # the share of a Dirichlet draw's weight that may go undrawn
_BASE = Gamma(4, 4)
_AGES = np.linspace(0, 60, 601)
_AGE = "Age (months)"
_PATHS = 4


def dirichlet_draw(
    rng: np.random.Generator, concentration: float, base: Gamma
) -> tuple[np.ndarray, np.ndarray]:
    """Draw one distribution by breaking a stick. Return its values and their weights."""
    weights, left = [], 1.0
    while left > _LEFT_OVER:
        weights.append(left * rng.beta(1, concentration))
        left -= weights[-1]
    return rng.gamma(base.shape, 1 / base.rate, len(weights)), np.array(weights)


def gamma_paths(
    rng: np.random.Generator, guess: np.ndarray, confidence: float, paths: int
) -> np.ndarray:
    """Draw a gamma process at the ages where its mean is ``guess``, as paths × ages."""
    return extended_gamma_paths(rng, confidence * guess, confidence, paths)


def extended_gamma_paths(
    rng: np.random.Generator, shapes: np.ndarray, rates: ArrayLike, paths: int
) -> np.ndarray:
    """Sum gamma steps, given their cumulative shape and their rate at each age."""
    steps = rng.standard_gamma(np.diff(shapes, prepend=0), (paths, len(shapes))) / np.asarray(rates)
    return steps.cumsum(axis=1)


def plot_dirichlet(concentrations: list[float], seed: int) -> list[Axes]:
    """Draw two distributions for each concentration, over the outline of the base."""
    rng, axes = np.random.default_rng(seed), panels(2, len(concentrations), height=4.2)
    rates = np.linspace(0, 3.2, 200)
    outline = stats.gamma.pdf(rates, _BASE.shape, scale=1 / _BASE.rate)
    for ax, concentration in zip(axes, concentrations * 2, strict=True):
        values, weights = dirichlet_draw(rng, concentration, _BASE)
        ax.fill_between(rates, outline * weights.max() / outline.max(), color="#E4E4E4", lw=0)
        ax.vlines(values, 0, weights, color=COLOURS[0], linewidth=1.6)
        ax.set(xlim=(0, rates[-1]), ylim=(0, None))
        ax.grid(False)
    for ax, concentration in zip(axes, concentrations, strict=False):
        ax.set_title(f"Concentration {concentration:g}")
    for ax in axes[len(concentrations) :]:
        ax.set_xlabel("Rate (1 is the mean)")
    for ax in axes[:: len(concentrations)]:
        ax.set_ylabel("Share of units")
    return axes


def plot_gamma(confidences: list[float], seed: int) -> list[Axes]:
    """Draw paths of the gamma process around one guess, for each confidence."""
    rng, guess = np.random.default_rng(seed), (_AGES / 30) ** 2
    axes = panels(1, len(confidences), height=3, share_y=True)
    for ax, confidence in zip(axes, confidences, strict=True):
        _draw_paths(ax, gamma_paths(rng, guess, confidence, _PATHS))
        ax.plot(_AGES, guess, color=INK, lw=2, label="The guess" if ax is axes[0] else None)
        finish(ax, _AGE, "Expected failures so far").set_title(f"Confidence {confidence:g}")
        ax.label_outer()
    return axes


def plot_extended_gamma(seed: int) -> list[Axes]:
    """Draw hazards whose steps tend to grow with age, and the survival curve of each."""
    rates = 300 * np.exp(-_AGES / 40)
    hazards = extended_gamma_paths(np.random.default_rng(seed), _AGES / 6, rates, _PATHS)
    left, right = panels(1, 2, height=3)
    _draw_paths(left, hazards)
    _draw_paths(right, np.exp(-hazards.cumsum(axis=1) * _AGES[1]))
    return [finish(left, _AGE, "Hazard (per month)"), finish(right, _AGE, "Chance of surviving")]


def _draw_paths(ax: Axes, paths: np.ndarray) -> None:
    for path, colour, dashes in zip(paths, COLOURS, DASHES, strict=False):
        ax.plot(_AGES, path, color=colour, linestyle=dashes, linewidth=1.3)
