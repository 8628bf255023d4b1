"""The diagram and the analyses that only the track-geometry paper needs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import companion as cp
from companion.chapters.ledger import Ledger, difference
from companion.chapters.simulation.track import true_fields
from companion.decisions.railway import coefficients
from companion.inference.diagnostics import estimate
from companion.plots.style import INK, finish

_FUTURES = 100


def add_truth(ax: Axes, quantity: str, segment: int) -> None:
    """Add the simulation's true fields to a map of the line."""
    truth = true_fields()[quantity == "rate"][:, segment - 1]
    lines = ax.plot(np.arange(truth.shape[1]) + 1, truth.T, ":", color=INK, lw=1)
    lines[0].set_label("Truth")
    finish(ax, ax.get_xlabel(), ax.get_ylabel())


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
    ledger["printed.intercept"] = coefficients(cp.SpeedGroup(160))[0, 1]
    ledger["printed.length"] = 74 * 0.2
