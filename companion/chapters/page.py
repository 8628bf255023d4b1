"""The pieces of a page that chapters share, all worded from the run."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat

import pandas as pd
from matplotlib.axes import Axes

from companion.chapters.output import number, say, show, table
from companion.decisions.plan import Plan
from companion.inference.fit import Fit
from companion.plots.style import axes, plural

__all__ = ["number", "say", "show", "table"]


def names(items: Iterable[Any]) -> str:
    """Join items as a sentence would."""
    *first, last = [str(item or "the row") for item in items]
    return f"{', '.join(first)} and {last}" if first else last


def chance(share: SupportsFloat) -> str:
    """Word a share of draws, without claiming a certainty that draws cannot show."""
    value = float(share)
    return "under 1%" if value < 0.01 else "over 99%" if value > 0.99 else f"{value:.0%}"


def summary(fit: Fit) -> None:
    """Show a fit's summary."""
    rows = fit.summary().rename(index=lambda name: name.replace("_", r"\_"))
    rows["mcse"] = rows["mcse"].map(lambda error: number(error, 1))
    table(rows, {"r_hat": 3, "ess_bulk": 0, "ess_tail": 0})


def comparison(rows: pd.DataFrame) -> None:
    """Show what ``compare`` returned, and what it settles."""
    shown = rows[["dic", "effective_parameters", "elpd", "behind", "behind_se"]]
    table(shown.set_axis(["DIC", "parameters", "elpd", "behind", "its se"], axis=1), 1)
    beaten = rows.index[rows["behind"] > 2 * rows["behind_se"]]
    verdict = "No model is more than two standard errors behind it."
    if len(beaten):
        verdict = f"More than two standard errors behind it: {names(beaten)}."
    if most := rows["unreliable_units"].max():
        verdict += (
            f" In the worst case, the score of {most} of the units is rough, because leaving one "
            "of them out changes the fit a lot."
        )
    say(f"The best predictor of a new unit is *{rows['elpd'].idxmax()}*. {verdict}")


def recommend(
    plan: Plan, time_unit: str, setting: Mapping[str, Any], planned: float, failure: float
) -> None:
    """State a plan in plain words."""
    where = f"At {names(f'{name} {value}' for name, value in setting.items())}, " if setting else ""
    costs = f"a planned replacement that costs {planned:,g} and a failure that costs {failure:,g}"
    if plan.optimum == math.inf:
        action, outcome = "run to failure", ""
    else:
        when = "at" if plan.curve.index.name == "age" else "every"
        action = f"replace {when} {number(plan.optimum)} {plural(time_unit)}"
        outcome = f", {1 - plan.cost / plan.run_to_failure_cost:.0%} less than running to failure"
    say(
        f"**The answer: {action}.** {where}{'with' if where else 'With'} {costs}, the expected "
        f"cost is then {number(plan.cost)} per {time_unit}{outcome}."
    )
    cautions(plan)


def cautions(*plans: Plan) -> None:
    """Show the plans' notes, if they have any."""
    if notes := dict.fromkeys(note for plan in plans for note in plan.notes):
        say(f"> {' '.join(notes)}")


def cost_curves(plans: Mapping[str, Plan], time_unit: str, ax: Axes | None = None) -> Axes:
    """Draw several plans together."""
    ax = axes(ax)
    for label, plan in plans.items():
        plan.plot(ax, label=label, time_unit=time_unit)
    return ax
