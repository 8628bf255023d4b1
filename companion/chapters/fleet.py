"""The outlook of the units in some records, and the options that shape a chapter's plan."""

import math
import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from companion.chapters.output import escaped, number, say, table
from companion.decisions.aims import PlanOn, TailMean
from companion.decisions.plan import Plan
from companion.inference.fit import Fit
from companion.plots.style import plural

_PERIODS = 6
_MOST_KINDS = 30
_MOST_UNITS = 5000


def aims(
    tail_mean: float | None,
    max_failure_probability: float | None,
    discount_rate: float = 0.0,
    time_per_year: float | None = None,
) -> dict[str, Any]:
    """Turn a chapter's parameters into a decision's keywords. The discount rate is per year."""
    plan_on: PlanOn = "mean" if tail_mean is None else TailMean(tail_mean)
    keywords = {"plan_on": plan_on, "max_failure_probability": max_failure_probability}
    if not discount_rate:
        return keywords
    if time_per_year is None:
        raise ValueError("--discount-rate needs --time-per-year: how much a unit ages in a year.")
    return keywords | {"discount_rate": math.log1p(discount_rate) / time_per_year}


def working_units(fit: Fit) -> tuple[np.ndarray, list | None, str]:
    """Return the ages and forecasts of the lives that have not ended, and words for them."""
    lives = fit.records
    rows = np.repeat(np.flatnonzero(~lives.failed), lives.count[~lives.failed].clip(max=10**6))
    if not 0 < len(rows) <= _MOST_UNITS:
        why = "those in service are too many to simulate" if len(rows) else "every life has ended"
        return np.zeros(10), None, f"ten new units (since {why})"
    who, raw = f"the {len(rows):,} units that had not failed", lives.covariates.raw.iloc[rows]
    _, first, kind = np.unique(lives.covariates.design[rows], True, True, axis=0)
    if not len(raw.columns) > 0 or len(first) > _MOST_KINDS:
        return lives.time[rows], None, who + ", each like the unit planned for" * bool(raw.size)
    forecasts = [fit.forecast(covariates=raw.iloc[row].to_dict()) for row in first]
    return lives.time[rows], [forecasts[each] for each in kind.ravel()], who


def state_outlook(
    plan: Plan,
    fleet: tuple[Any, list | None, str],
    period: float | None,
    time_unit: str,
    seed: int,
) -> None:
    """Show what some units can expect. ``fleet`` is in the form of :func:`working_units`."""
    ages, forecasts, who = fleet
    horizon = getattr(plan, "horizon", math.inf)
    if period is None:  # a schedule's whole horizon, or else about two cycles
        period = (
            horizon / _PERIODS if horizon < math.inf else float(f"{plan.curve.index[-1] / 7:.1g}")
        )
    periods = max(1, int(min(_PERIODS, horizon / period + 1e-9)))
    ahead = partial(
        plan.outlook, ages, min(period, horizon), periods, forecasts=forecasts, seed=seed
    )
    try:
        outlook = pd.concat([ahead(), ahead(cumulative=True).tail(1).set_axis(["In all"])])
    except ValueError as error:  # the plan stands without it
        say(f"> There is no outlook. {escaped(error)}")
        return
    words = f"The outlook for {escaped(who)}, under the plan: means, with 90% intervals."
    if horizon < math.inf:
        outlook = outlook.drop(columns="spares", level=0)
        outlook = outlook.rename(columns={"replacements": "maintenances"})
        words += " Each failure is priced at its mean, so they leave out the risk of a trip."
    if (outlook["failures", "mean"] > outlook["failures", "upper"]).any():
        words += " A rare failure can put a mean above its interval."
    say(words)
    outlook_table(outlook.rename_axis(f"Up to ({escaped(plural(time_unit))})"))


def outlook_table(outlook: pd.DataFrame) -> None:
    """Show an outlook, with each interval beside its mean."""
    cells = {
        name.capitalize(): [
            f"{number(mean, 2 + (mean >= 10))} ({_plain(lower, 3)} to {_plain(upper, 3)})"
            for mean, lower, upper in outlook[name].to_numpy()
        ]
        for name in outlook.columns.unique(0)
    }
    table(
        pd.DataFrame(cells, outlook.index.map(lambda x: x if isinstance(x, str) else _plain(x, 4)))
    )


def _plain(value: float, digits: int) -> str:
    """Round, and show no decimals of a whole number."""
    return re.sub(r"\.0+$", "", number(value, digits))
