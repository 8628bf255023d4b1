"""The pieces of a page that chapters share, all worded from the run."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat

import pandas as pd
from matplotlib.axes import Axes

from companion.chapters.output import is_simulating, number, say, show, simulating, table
from companion.decisions.plan import Plan
from companion.inference.fit import Fit
from companion.plots.style import axes, plural

__all__ = ["number", "say", "show", "simulating", "table"]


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
    rows["ess"] = rows[["ess_bulk", "ess_tail"]].min(axis=1)
    rows["mcse"] = rows.pop("mcse").map(lambda error: number(error, 1))
    table(rows.drop(columns=["ess_bulk", "ess_tail"]), {"r_hat": 3, "ess": 0})


def comparison(rows: pd.DataFrame) -> None:
    """Show what ``compare`` returned, and what it settles."""
    shown = rows[["dic", "effective_parameters", "elpd", "behind", "behind_se"]]
    table(shown.set_axis(["DIC", "parameters", "elpd", "behind", "its se"], axis=1), 1)
    beaten = rows.index[rows["behind"] > 2 * rows["behind_se"]]
    verdict = "No model is more than two standard errors behind it."
    if len(beaten):
        verdict = f"More than two standard errors behind it: {names(map('*{}*'.format, beaten))}."
    if most := rows["unreliable_units"].max():
        verdict += f" Up to {most} of a model's pointwise scores are rough: they sway the fit."
    say(f"The best predictor is *{rows['elpd'].idxmax()}*. {verdict}")


def recommend(plan: Plan, time_unit: str, case: str, planned: float, failure: float) -> None:
    """State a plan in plain words. ``case`` says what it is for."""
    costs = f"a planned replacement that costs {planned:,g} and a failure that costs {failure:,g}"
    action, outcome = "run to failure", ""
    if plan.optimum < math.inf:
        when = "at" if plan.curve.index.name == "age" else "every"
        action = f"replace {when} {number(plan.optimum)} {plural(time_unit)}"
        if plan.run_to_failure_cost < math.inf:
            saving = 1 - plan.cost / plan.run_to_failure_cost
            outcome = f", {saving:.0%} less than running to failure"
    say(
        f"**{_answer()}: {action}.** That is for {case}, with {costs}. The expected cost is then "
        f"{number(plan.cost)} per {time_unit}{outcome}."
    )
    cautions(plan)


def recommend_schedule(plan: Plan, horizon: float, time_unit: str) -> None:
    """State a schedule in plain words."""
    times = [f"{time:,.4g}" for time in plan.optimum]
    action, outcome = "do no maintenance", ""
    if times:
        action = f"maintain at {time_unit} {names(times)}"
        outcome = f", against {number(plan.run_to_failure_cost)} with no maintenance"
    say(
        f"**{_answer()}: {action}.** Over {horizon:,g} {plural(time_unit)}, the expected cost is "
        f"then {number(plan.cost)}{outcome}."
    )
    cautions(plan)


def recommend_limit(plan: Any, years: float, illustrative: bool) -> None:
    """State an alert limit in plain words."""
    rule = "Renewal does not pay within the horizon."
    if plan.renew_within:
        rule = f"Renew a section that reaches it within {plan.renew_within} inspections of a work."
    caveat = ", on illustrative costs" * illustrative
    say(
        f"**{_answer()}: set the alert limit at {plan.optimum:g} mm.** {rule} Over {years:g} years "
        f"the expected discounted cost is {number(plan.cost)}{caveat}."
    )
    cautions(plan)


def _answer() -> str:
    return "The answer on simulated data" if is_simulating() else "The answer"


def new_unit(setting: Mapping[str, Any]) -> str:
    """Describe a new unit by its covariates."""
    where = f" at {names(f'{name} {value}' for name, value in setting.items())}" if setting else ""
    return f"a new unit{where}"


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
