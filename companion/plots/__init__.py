"""Plots in one house style. Each takes ``ax``, or makes one, and returns it."""

from companion.plots.lives import lifetimes, survival, survival_boxes, survival_check
from companion.plots.posterior import boxes, density, groups, rates, trace
from companion.plots.style import panels

__all__ = [
    "boxes",
    "density",
    "groups",
    "lifetimes",
    "panels",
    "rates",
    "survival",
    "survival_boxes",
    "survival_check",
    "trace",
]
