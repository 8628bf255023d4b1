"""Figures that a chapter draws for any records, and that are not part of the public interface."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import companion as cp
from companion.decisions.alert import PARTS
from companion.plots.style import COLOURS, INK, axes, finish, next_line, timed


def log_intensities(counts: cp.Counts) -> tuple[np.ndarray, np.ndarray]:
    """Return the logs of each interval's middle and its rate, with half a failure added."""
    rates = (counts.count + 0.5) / counts.exposure / (counts.stop - counts.start)
    return np.log((counts.start + counts.stop) / 2), np.log(rates)


def log_log_plot(counts: cp.Counts, time_unit: str, exposure_unit: str | None) -> Axes:
    """Draw each interval's rate against its age, with the least-squares line."""
    ax, (ages, rates) = axes(None), log_intensities(counts)
    none = counts.count == 0
    ax.loglog(*np.exp([ages, rates])[:, ~none], "o", ms=3, color=COLOURS[0], label="Some failures")
    ax.loglog(*np.exp([ages, rates])[:, none], "x", ms=3, color=COLOURS[1], label="None")
    line, span = np.polyfit(ages, rates, 1), np.array([ages.min(), ages.max()])
    ax.loglog(*np.exp([span, np.polyval(line, span)]), color=INK, label=f"Slope {line[0]:.2f}")
    per = f"{exposure_unit} and {time_unit}" if exposure_unit else time_unit
    return finish(ax, timed("Age", time_unit), f"Failures per {per}")


def saw_tooth() -> Axes:
    """Draw the model for a made-up section: tamped three times, and then renewed."""
    ax, traffic = axes(None), np.linspace(0, 80, 801)
    section = cp.TrackForecast(
        sections=pd.DataFrame({"renewed": [False], "tampings": 0, "tonnage": 0.0}),
        initial=np.array([[[1.1], [0.3]]]),
        rate=np.array([[[0.06], [0.015]]]),
        disturbance=np.array([[0.12]]),
        noise_sd=np.zeros((1, 1)),
    )
    cycles = np.cumsum((2 - 1.1 * 1.12 ** np.arange(4)) / 0.06)
    values = section.values(traffic, tampings=cycles[:3].tolist(), renewals=[cycles[3]])[0, 0]
    ax.plot(traffic, values, color=COLOURS[0])
    ax.axhline(2, color=COLOURS[1], ls="--", label="Alert limit")
    notes = {
        "initial quality α": ((0, 1.1), (1, 0.6)),
        "each tamping restores less: × (1 + δ)": ((cycles[1], 1.38), (8, 0.2)),
        "renewal": ((cycles[3], 1.0), (52, 1.4)),
        "slope: the rate β": ((66, 0.62), (58, 1.0)),
    }
    for text, (point, place) in notes.items():
        ax.annotate(text, point, place, arrowprops={"arrowstyle": "->", "color": INK}, size="small")
    ax.set_ylim(0, 2.5)
    return finish(ax, "Traffic", "Sd of longitudinal level (mm)")


def parts_plot(plan: cp.AlertPlan, ax: Axes) -> Axes:
    """Draw each part of the cost against the limit."""
    for part in PARTS:
        ax.plot(plan.curve.index, plan.curve[part], **next_line(ax, part))
    ax.yaxis.set_major_formatter("{x:,.8g}")
    ax.set_ylim(top=1.6 * ax.get_ylim()[1])  # room for the legend
    return finish(ax, "Alert limit (mm)", "Expected discounted cost")


def works_plot(plan: cp.AlertPlan, ax: Axes) -> Axes:
    """Draw the works to expect in each year."""
    for work in plan.yearly:
        ax.plot(plan.yearly.index, plan.yearly[work], **next_line(ax, work))
    return finish(ax, "Year", "Sections worked on")


def chance_plot(plan: cp.AlertPlan, ax: Axes) -> Axes:
    """Draw the chance that each limit turns out to be the cheapest."""
    ax.bar(plan.chance_best.index, plan.chance_best, 0.06, color=COLOURS[0])
    return finish(ax, "Alert limit (mm)", "Chance of being the cheapest")


def value_plot(sizes: list[int], tests: dict[str, list], perfect: float, time_unit: str) -> Axes:
    """Draw the value of each kind of test against its size."""
    ax = axes(None)
    for name, estimates in tests.items():
        (values, errors), look = np.transpose(estimates), next_line(ax, name)
        ax.plot(sizes, values, marker="o", markersize=4, **look)
        ax.errorbar(sizes, values, 2 * errors, fmt="none", color=look["color"])
    ax.axhline(perfect, color=INK, linewidth=0.8, label="Perfect information")
    ax.set_ylim(0, 1.1 * perfect)
    return finish(ax, "Units tested", f"Expected saving per {time_unit}")
