"""The diagram and the analyses that only the track-geometry paper needs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import companion as cp
from companion.chapters.ledger import Ledger, difference
from companion.decisions.alert import PARTS
from companion.inference.diagnostics import estimate
from companion.plots.style import COLOURS, INK, axes, finish, next_line
from companion.simulation.track import true_fields

_FUTURES = 100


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
    return finish(ax, "Traffic (MGT)", "Sd of longitudinal level (mm)")


def add_truth(ax: Axes, quantity: str, segment: int) -> None:
    """Add the simulation's true fields to a map of the line."""
    truth = true_fields()[quantity == "rate"][:, segment - 1]
    lines = ax.plot(np.arange(truth.shape[1]) + 1, truth.T, ":", color=INK, lw=1)
    lines[0].set_label("Truth")
    finish(ax, ax.get_xlabel(), ax.get_ylabel())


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


def outcome(plan: cp.AlertPlan) -> dict:
    """Summarise a plan for a table."""
    return {
        "limit (mm)": plan.optimum,
        "renew within": plan.renew_within or "never",
        "tampings a year": plan.yearly["tampings"].mean(),
        "renewals in all": plan.yearly["renewals"].sum(),
        "cost": plan.cost,
    }


def by_delay_price(
    forecast: cp.TrackForecast, railway: cp.Railway, factors: Sequence[float], seed: int
) -> pd.DataFrame:
    """Plan again with every delay price multiplied by each factor."""
    rows = {}
    for factor in factors:
        trains = [
            replace(train, delay_price=factor * train.delay_price) for train in railway.trains
        ]
        rows[f"× {factor:g}"] = outcome(
            cp.alert_limit(forecast, replace(railway, trains=trains), draws=_FUTURES, seed=seed)
        )
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Delay prices")


def as_inspections_arrive(
    frame: pd.DataFrame, railway: cp.Railway, counts: Sequence[int], seed: int
) -> pd.DataFrame:
    """Fit and plan on the first few inspections, then on more."""
    rows = {}
    for count in counts:
        fit = cp.TrackGeometry().fit(
            cp.read_inspections(frame[frame["inspection"] <= count]), seed=seed
        )
        plan = cp.alert_limit(fit.forecast(), railway, draws=_FUTURES, seed=seed)
        rows[str(count)] = outcome(plan) | {
            "chance that it is best": plan.chance_best[plan.optimum],
            "sd of the cost": plan.cost_error * np.sqrt(_FUTURES),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Inspections")
    return table.drop(columns=["tampings a year", "renewals in all"])


def enter_claims(ledger: Ledger, fit: cp.Fit, smoother: cp.Fit) -> None:
    """Enter Table II on the stand-in's first segment, and the arithmetic on printed figures."""
    first = fit.posterior.isel(segment=0)
    for state, renewed in {"old": False, "renewed": True}.items():
        ledger[f"table2.{state}.initial"] = estimate(first["initial_mean"].sel(renewed=renewed))
        ledger[f"table2.{state}.rate"] = estimate(100 * first["rate_mean"].sel(renewed=renewed))
    ledger["table2.disturbance"] = estimate(first["disturbance"])
    for name in ("rate", "initial"):
        old, new = (ledger.printed(f"table2.{state}.{name}") for state in ("old", "renewed"))
        ledger[f"ratio.{name}"] = old / new
    ledger["ratio.disturbance"] = ledger.printed("table2.disturbance") / ledger.printed(
        "sd.disturbance"
    )
    ledger["walk.dic"] = difference(cp.dic(fit).dic, cp.dic(smoother).dic)
    ledger["printed.intercept"] = cp.SpeedGroup(160)._coefficients[0, 1]
    ledger["printed.length"] = 74 * 0.2
