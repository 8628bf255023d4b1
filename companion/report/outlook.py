"""The outlook of the units in some records, and the options that shape a chapter's plan."""

import math
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from companion.decisions.aims import PlanOn, TailMean
from companion.decisions.outlook import summarised
from companion.decisions.plan import Plan
from companion.inference.fit import Fit
from companion.records.counts import Counts
from companion.report.output import escaped, say, table
from companion.words import number, plural

PERIODS = 6
_MOST_KINDS = 30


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
    """Return the ages and forecasts of the units in service, and words for them."""
    lives = fit.records
    is_running, new = lives.in_service()
    running = np.flatnonzero(is_running)
    if not (size := lives.count[running].sum() + new):
        return np.zeros(10), None, "ten new units (since every life has ended)"
    rows = np.repeat(running, lives.count[running])
    ages, raw = np.append(lives.time[rows], np.zeros(new)), lives.covariates.raw.iloc[rows]
    who = f"the {size:,} unit{'s' * int(size > 1)} in service"
    if len(lives.units) < len(lives):
        who += ", each at the age of its latest row"
    _, first, kind = np.unique(lives.covariates.design[rows], True, True, axis=0)
    if not raw.size or len(first) > _MOST_KINDS:
        return ages, None, who + ", each like the unit planned for" * bool(len(raw.columns))
    forecasts = [fit.forecast(covariates=raw.iloc[row].to_dict()) for row in first]
    kinds = np.append(kind.ravel(), np.full(new, np.bincount(kind.ravel()).argmax()))
    return ages, [forecasts[each] for each in kinds], who


def latest_rows(counts: Counts, labels: Sequence[Hashable]) -> pd.DataFrame:
    """Return each unit's ``age`` and ``size`` at its last inspection."""
    rows = pd.DataFrame({"age": counts.stop, "size": counts.exposure}, counts.unit)
    return rows.sort_values("age").groupby(level=0).last().loc[list(labels)]


def outlook_periods(plan: Plan, period: float | None) -> tuple[float, int]:
    """Choose a schedule's whole horizon, about two cycles, or else half the ages on record."""
    horizon = getattr(plan, "horizon", math.inf)
    if period is None and horizon < math.inf:
        period = horizon / PERIODS
    elif period is None:
        watched = min(each.observed_until for each in plan.basis.of_units("outlook").units)
        is_near = plan.optimum <= 2 * watched or watched == math.inf
        period = float(f"{plan.curve.index[-1] / 7 if is_near else watched / 2 / PERIODS:.1g}")
    return min(period, horizon), max(1, int(min(PERIODS, horizon / period + 1e-9)))


def state_outlook(
    plan: Plan,
    fleet: tuple[ArrayLike, list | None, str],
    period: float | None,
    time_unit: str,
    seed: int,
) -> None:
    """Show what some units can expect. ``fleet`` is in the form of :func:`working_units`."""
    ages, forecasts, who = fleet
    horizon = getattr(plan, "horizon", math.inf)
    try:
        outlook = with_total(*plan.futures(ages, *outlook_periods(plan, period), forecasts, seed))
    except ValueError as error:  # the plan stands without it
        say(f"> There is no outlook. {escaped(error)}")
        return
    words = f"The outlook for {escaped(who)}, under the plan: means, with 90% intervals."
    if plan.curve.index.name == "interval" and plan.optimum < math.inf and np.any(ages):
        wait = plan.optimum - np.max(ages)
        when = f"in {number(wait)} {escaped(plural(time_unit))}" if wait > 0 else "at once"
        words += f" The block is first replaced {when}, as its age is that of its oldest unit."
    if horizon < math.inf:
        outlook = outlook.drop(columns="spares", level=0)
        outlook = outlook.rename(columns={"replacements": "maintenances"})
        words += " Each failure is priced at its mean, so they leave out the risk of a trip."
    if (outlook["failures", "mean"] > outlook["failures", "upper"]).any():
        words += " A rare failure can put a mean above its interval."
    say(words)
    outlook_table(outlook.rename_axis(f"Up to ({escaped(plural(time_unit))})"))


def with_total(futures: dict[str, np.ndarray], ends: pd.Index) -> pd.DataFrame:
    """Sum up each period, and then all of them."""
    total = summarised(futures, ends, 0.9, cumulative=True).tail(1).set_axis(["In all"])
    return pd.concat([summarised(futures, ends, 0.9, cumulative=False), total])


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
    """Round, and show no zeros at the end of the decimals."""
    return re.sub(r"\.0+$|(\.\d*[1-9])0+$", r"\1", number(value, digits))
