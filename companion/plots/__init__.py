"""Plots in one house style. Each takes ``ax``, or makes one, and returns it."""

from companion.plots.counts import count_check, cumulative, intervals
from companion.plots.lives import (
    hazard,
    lifetimes,
    probability,
    survival,
    survival_boxes,
    survival_check,
)
from companion.plots.plans import cost_band, optima
from companion.plots.posterior import boxes, clusters, density, groups, rates, trace
from companion.plots.style import panels
from companion.plots.track import along_line, section_history

__all__ = [
    "along_line",
    "boxes",
    "clusters",
    "cost_band",
    "count_check",
    "cumulative",
    "density",
    "groups",
    "hazard",
    "intervals",
    "lifetimes",
    "optima",
    "panels",
    "probability",
    "rates",
    "section_history",
    "survival",
    "survival_boxes",
    "survival_check",
    "trace",
]
