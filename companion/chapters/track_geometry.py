"""The diagram and the analyses that only the track-geometry paper needs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import companion as cp
from companion.chapters.ledger import Ledger, difference
from companion.chapters.simulation.track import true_fields
from companion.decisions.railway import ALERT_LIMITS, coefficients
from companion.inference.diagnostics import estimate
from companion.plots.style import COLOURS, INK, finish
from companion.report.adequacy import findings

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


def standard_limits() -> pd.DataFrame:
    """Return the paper's Table I."""
    table = pd.DataFrame(ALERT_LIMITS, ["lowest alert limit (mm)", "highest (mm)"])
    return table.T.rename_axis("Top speed (km/h)")


def _table_2(fit: cp.Fit) -> dict:
    """Return the first segment's draws of Table II's quantities, by the ends of their ids."""
    first, draws = fit.posterior.isel(segment=0), {}
    for state, renewed in {"renewed": True, "old": False}.items():
        draws[f"{state}.initial"] = first["initial_mean"].sel(renewed=renewed)
        draws[f"{state}.rate"] = 100 * first["rate_mean"].sel(renewed=renewed)
    return draws | {"disturbance": first["disturbance"]}


def beside_table_2(ledger: Ledger, fit: cp.Fit) -> pd.DataFrame:
    """Set the stand-in's first segment beside the paper's Table II."""
    rows = {}
    for name, draws in _table_2(fit).items():
        mean, sd = (ledger.claims[f"{kind}.{name}"] for kind in ("table2", "sd"))
        ours = f"{float(draws.mean()):.4f} ({float(draws.std()):.3f})"
        rows[mean.quantity] = {"Paper": f"{mean.printed} ({sd.printed})", "Simulated line": ours}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Posterior mean (sd)")


def crack_plots(fit: cp.Fit, left: Axes, right: Axes) -> None:
    """Draw the cracks' growth, and what the fitted straight lines leave over."""
    rows, means = fit.records.to_frame(), fit.posterior.sel(renewed=False).mean(["chain", "draw"])
    for unit, path in rows.groupby("unit"):
        line = means.sel(unit=unit)
        fitted = float(line["initial"]) + float(line["rate"]) * path["tonnage"]
        for ax, values in ((left, path["value"]), (right, path["value"] - fitted)):
            ax.plot(path["tonnage"], values, ".-", color=COLOURS[0], lw=0.6, markersize=3)
    right.axhline(0, color=INK, ls=":")
    finish(left, "Load cycles (millions)", "Crack length over the notch's")
    finish(right, "Load cycles (millions)", "Measured less fitted (notch lengths)")


def straightened(cracks: pd.DataFrame, powers: Sequence[float], seed: int) -> pd.DataFrame:
    """Fit 1 − length^−power for each power, and say whether the check finds it straight."""
    rows = {}
    for power in powers:
        table = cracks.assign(value=1 - cracks["relLength"] ** -power)
        runs = cp.read_inspections(table, section="Path", tonnage="cycles")
        *_, bend = findings(cp.TrackGeometry("none").fit(runs, seed=seed))
        rows[f"{power:g}"] = {"The check for a bend": "passes" if bend.passed else "warns"}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Power p")


def enter_claims(ledger: Ledger, fit: cp.Fit, smoother: cp.Fit) -> None:
    """Enter Table II on the stand-in's first segment, and the arithmetic on printed figures."""
    for name, draws in _table_2(fit).items():
        ledger[f"table2.{name}"] = estimate(draws)
    for name in ("rate", "initial"):
        old, new = (ledger.printed(f"table2.{state}.{name}") for state in ("old", "renewed"))
        ledger[f"ratio.{name}"] = old / new
    ledger["ratio.disturbance"] = ledger.printed("table2.disturbance") / ledger.printed(
        "sd.disturbance"
    )
    ledger["walk.dic"] = difference(cp.dic(fit).dic, cp.dic(smoother).dic)
    ledger["printed.intercept"] = coefficients(cp.SpeedGroup(160))[0, 1]
    ledger["printed.length"] = 74 * 0.2
