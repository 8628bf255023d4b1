"""The pieces of a page that chapters share, all worded from the run."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from companion.decisions.alert import AlertPlan
from companion.decisions.lives import life_summary
from companion.decisions.plan import Plan
from companion.decisions.railway import Railway
from companion.forecasts.hazard import Hazard
from companion.inference.fit import Fit, draws_of
from companion.inference.summary import readable_summary
from companion.plots.plans import cost_band, optima
from companion.plots.style import axes, literal, panels
from companion.records.base import Records, first_rows
from companion.report.adequacy import Finding, findings
from companion.report.confidence import is_fading, state_testing, state_worth
from companion.report.outlook import outlook_periods
from companion.report.output import (
    advice,
    chance,
    escaped,
    is_simulating,
    say,
    show,
    simulating,
    table,
)
from companion.words import number, plural, ranged

__all__ = [
    "chance",
    "literal",
    "number",
    "say",
    "show",
    "simulating",
    "state_testing",
    "state_worth",
    "table",
]

_FIRST_ROWS = 3
_MOST_NAMED = 8


def names(items: Iterable[object]) -> str:
    """Join items as a sentence would."""
    *first, last = ["the row" if item is None else str(item) for item in items]
    return f"{', '.join(first)} and {last}" if first else last


def account(records: Records) -> None:
    """Say how the file was read."""
    counted = re.sub(r"^\w+\((.*)\)$", r"\1", repr(records), flags=re.DOTALL)
    say("\n".join(f"- {escaped(x)}" for x in (*records.reading, f"It holds {counted}.")))


def reading(records: Records) -> None:
    """Add its first rows, as they were understood."""
    account(records)
    say("The first rows, as they were understood:")
    cells = first_rows(records, _FIRST_ROWS).map(escaped)
    table(cells.rename(columns=lambda name: escaped(name).replace("|", r"\|")))


def checks(fit: Fit) -> None:
    """Say in plain words whether the fit can be trusted."""
    state_findings(findings(fit))


def state_findings(found: Iterable[Finding]) -> None:
    """Show the outcome of each check."""
    for passed, text in found:
        say(f"✓ {escaped(text)}" if passed else f"> **Warning.** {advice(text)}")


def summary(fit: Fit) -> None:
    """Show a fit's summary."""
    table(readable_summary(draws_of(fit)).rename(index=escaped))


def lives_table(forecast: Hazard, time_unit: str) -> None:
    """Show the figures by which lives are usually quoted."""
    rows = life_summary(forecast.quiet()).iterrows()
    cells = {name[0].upper() + name[1:]: [ranged(*row)] for name, row in rows}
    table(pd.DataFrame(cells, [f"{escaped(plural(time_unit))} (90%)"]))


def comparison(rows: pd.DataFrame) -> None:
    """Show what ``compare`` returned, and what it settles."""
    shown = rows[["dic", "effective_parameters", "elpd", "behind", "behind_se"]]
    headings = ["DIC", "Effective parameters", "Score (elpd)", "Behind the best", "Standard error"]
    table(shown.set_axis(headings, axis=1).rename_axis("Model"), 1)
    beaten = rows.index[rows["behind"] > 2 * rows["behind_se"]]
    verdict = "No model is more than two standard errors behind it."
    if len(beaten):
        verdict = f"More than two standard errors behind it: {names(map('*{}*'.format, beaten))}."
    if most := rows["unreliable_units"].max():
        verdict += f" Some records (at most {most}) sway a fit so much that their scores are rough."
    say(f"The best predictor is *{rows['elpd'].idxmax()}*. {verdict}")


def recommend(
    plan: Plan,
    time_unit: str,
    case: str,
    planned: float,
    failure: float,
    ages: Iterable[float] | None = None,
    period: float | None = None,
) -> None:
    """State a plan in plain words. ``case`` says what it is for, and ``ages`` are today's."""
    costs = (
        f"a planned replacement that costs {planned:,.12g} and a failure that costs {failure:,.12g}"
    )
    case, time_unit = escaped(case), escaped(time_unit)
    action, outcome = "run to failure", ""
    if plan.optimum < math.inf:
        when = "at" if plan.curve.index.name == "age" else "every"
        action = f"replace {when} {number(plan.optimum)} {plural(time_unit)}"
        if 0 < plan.run_to_failure_cost < math.inf:
            saving = 1 - plan.cost / plan.run_to_failure_cost
            outcome = f", {saving:.0%} less than running to failure"
            if saving < 0:
                outcome = f", {-saving:.0%} more than running to failure, which the cap rules out"
    outcome = f"The {_cost(plan)} is then {number(plan.cost)} per {time_unit}{outcome}."
    if is_fading(plan):
        outcome = _budget(plan, ages, period, time_unit)
    say(f"**{_answer()}: {action}.** That is for {case}, with {costs}. {outcome}")
    cautions(plan)


def _budget(plan: Plan, ages: Iterable[float] | None, period: float | None, time_unit: str) -> str:
    """Price the repairs over the outlook's horizon, where the long run is no guide."""
    policy, horizon = plan.basis.of_units("A budget"), math.prod(outlook_periods(plan, period))
    now = np.zeros(len(policy.units)) if ages is None else np.array(list(ages))
    spans = zip(policy.units, now, strict=True)
    rises = (np.diff(unit.expected_failures([age, age + horizon])).mean() for unit, age in spans)
    cost = policy.failure_cost * sum(rises)
    return (
        f"Over the next {horizon:,.6g} {plural(time_unit)}, from "
        f"{'new' if ages is None else 'the present ages'}, repairs are expected to cost "
        f"{number(cost)}, or {number(cost / horizon)} per {time_unit}. Failures most likely grow "
        "rarer with age, so the average over an endless life would understate that."
    )


def recommend_schedule(plan: Plan, horizon: float, time_unit: str) -> None:
    """State a schedule in plain words."""
    times, time_unit = (
        [number(time, 4) if time >= 1e3 else f"{time:.4g}" for time in plan.optimum],
        escaped(time_unit),
    )
    action, outcome = "do no maintenance", ""
    if times:
        action = f"maintain at {time_unit} {names(times)}"
        if len(times) > 8 and np.ptp(np.diff([0, *plan.optimum, horizon])) < 1e-9 * horizon:
            action = f"maintain every {times[0]} {plural(time_unit)}, {len(times)} times in all"
        outcome = f", against {number(plan.run_to_failure_cost)} with no maintenance"
    say(
        f"**{_answer()}: {action}.** Over {horizon:,.12g} {plural(time_unit)}, the {_cost(plan)} "
        f"is then {number(plan.cost)}{outcome}."
    )
    cautions(plan)


def recommend_limit(
    plan: AlertPlan, railway: Railway, inspections: int, illustrative: bool
) -> None:
    """State an alert limit in plain words."""
    rule = "Renewal does not pay within the horizon."
    if plan.renew_within:
        soon = f"{plan.renew_within} inspection{'s' * (plan.renew_within > 1)}"
        rule = f"Renew a section that reaches it within {soon} of a work."
    caveat = ", on illustrative costs" * illustrative
    say(
        f"**{_answer()}: set the alert limit at {plan.optimum:g} mm.** {rule} That is for "
        f"{plan.speed} km/h, with a tamping at {railway.tamping_cost:,.12g}, a renewal at "
        f"{railway.renewal_cost:,.12g} and unplanned work at {railway.unplanned_cost:,.12g}. Over "
        f"{inspections / railway.inspections_per_year:.3g} years the {_cost(plan)}, discounted at "
        f"{100 * railway.discount_rate:g}% a year, is {number(plan.cost)}{caveat}."
    )
    cautions(plan)


def _cost(plan: Plan) -> str:
    cost = "expected cost" if plan.basis.aim.is_neutral else "cautious cost"
    return cost + ", discounted," * bool(getattr(plan.basis.policy, "discount_rate", 0))


def _answer() -> str:
    return "The answer on simulated data" if is_simulating() else "The answer"


def block_of(labels: Sequence[object], exposure: str | None, exposure_unit: str | None) -> str:
    """Describe a group of known units."""
    units = f"units {names(labels)}" if len(labels) <= _MOST_NAMED else f"{len(labels):,} units"
    if len(labels) == 1:
        units = f"unit {labels[0]}"
    each = "each of " * (len(labels) > 1)
    return f"one {exposure_unit or 'unit of size'} of {each}{units}" if exposure else units


def whole_block(sizes: pd.Series, exposure: str | None, exposure_unit: str | None) -> str:
    """Describe a group of known units at their real sizes, by which a replacement is priced."""
    units, total = block_of(sizes.index.tolist(), None, None), number(sizes.sum())
    if exposure is None:
        return units
    if exposure_unit is None:
        return f"{units} ({exposure} {total} in all, replaced at a price per unit of that)"
    total += f" {plural(exposure_unit)}"
    return f"{units} ({total} in all, replaced at a price per {exposure_unit})"


def no_truth(*_: object) -> None:
    """Draw nothing. A simulated case puts a function that draws its truth in this one's place."""


def new_unit(setting: Mapping[str, object]) -> str:
    """Describe a new unit by its covariates."""
    where = f" at {names(f'{name} {value}' for name, value in setting.items())}" if setting else ""
    return f"a new unit{where}"


def cautions(*plans: Plan) -> None:
    """Show the plans' notes, if they have any."""
    if notes := dict.fromkeys(note for plan in plans for note in plan.notes):
        say(f"> {escaped(' '.join(notes))}")


def show_worth(plan: Plan, time_unit: str, caveat: str = "") -> None:
    """Draw how sure a plan's cost and its choice are."""
    left, right = panels(1, 2, height=3.3)
    cost_band(plan, left, time_unit=time_unit)
    optima(plan, right, time_unit=time_unit)
    show(
        left,
        "Left: each choice's cost, in its 90% band. Right: where the true best choice may lie."
        + caveat,
        "A cost curve in a shaded band, and a curve of probability that rises with the choice.",
    )


def cost_curves(plans: Mapping[str, Plan], time_unit: str, ax: Axes | None = None) -> Axes:
    """Draw several plans together."""
    ax = axes(ax)
    for label, plan in plans.items():
        plan.plot(ax, label=label, time_unit=time_unit)
    return ax
