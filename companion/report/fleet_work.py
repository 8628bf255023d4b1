"""A fleet's work list and outlook, for the page."""

import math

import numpy as np
import pandas as pd

from companion.fleet.part import futures, in_service
from companion.fleet.plan import FleetPlan
from companion.records.history import WHOLE, YEAR, History
from companion.records.lifetimes import Lifetimes
from companion.records.orders.files import said
from companion.report.outlook import PERIODS, outlook_table, with_total
from companion.report.output import escaped, is_simulating, say, table
from companion.words import number, plural

_LINES = 15  # of the work list


def advised(fleet: FleetPlan, period: float, budget: float | None) -> pd.DataFrame:
    """Return the work list, with a few words of advice on each line."""
    work = fleet.work_list(period, budget=budget)
    is_due = work["due"] < period
    cases = {
        "no plan": work["chance"].isna(),
        "do some now": work["do_now"].between(1, work["count"] - 1),
        "do now": (work["do_now"] > 0) & (work["overdue"] | (work["worth"] > 0)),
        "do when due": work["do_now"] > 0,
        "over budget": is_due,
        "not yet due": work["due"] < math.inf,
    }
    return work.assign(advice=np.select(list(cases.values()), list(cases), "no planned work"))


def about(fleet: FleetPlan, period: float, time_unit: str) -> list[str]:
    """Say what the work list's numbers are measured in."""
    records = fleet.records
    start = said(records.last_day.max()) if isinstance(records, History) else "the records' end"
    return [
        f"The coming period is the {period:,g} {plural(_clock(fleet, time_unit))} from {start}.",
        f"Ages are in {plural(time_unit)}.",
        *["The data are simulated."] * is_simulating(),
    ]


def state(
    fleet: FleetPlan, work: pd.DataFrame, period: float, budget: float | None, time_unit: str
) -> None:
    """Show the top of the work list, and what a budget buys."""
    if work.empty:
        say("No unit is in service, so the work list is empty.")
        return
    due = work[work["due"] < period]
    words = (
        f"Units in service: {work['count'].sum():,}. Due by the period's end: "
        f"{due['count'].sum():,}, with {work['count'][work['overdue']].sum():,} overdue."
    )
    if len(due):
        words += f" Doing them costs {number(due['count'] @ due['price'])}."
    if len(due) and budget is not None:
        words += (
            f" A budget of {budget:,.12g} covers {due['do_now'].sum():,}, chosen as worth "
            f"most for their price. That saves {number(due['do_now'] @ due['worth'])} of the "
            f"{number(due['count'] @ due['worth'])} that waiting a period would lose."
        )
    top = work.head(_LINES)
    when = top["due"].map(number)
    if "due_date" in top:
        when = top["due_date"].dt.strftime("%Y-%m-%d").fillna("∞")
    copies = top["count"].map(lambda x: f" (× {x:,})" * (x > 1))
    in_years = time_unit == "day" and top["age"].median() > 10 * YEAR
    is_row = isinstance(records := fleet.records, Lifetimes) and not records.is_labelled
    partly = top["do_now"].map(" ({:,})".format).where(top["advice"] == "do some now", "")
    shown = {
        "Row of the file" if is_row else "Asset": top["asset"].map(escaped).astype(str) + copies,
        "Part": top["part"].map(escaped),
        "Age" if in_years else f"Age ({escaped(plural(time_unit))})": np.where(
            top["age_known"], "", "≥ "
        )
        + (top["age"] / (YEAR if in_years else 1)).map(number)
        + " years" * bool(in_years),
        "Due" if "due_date" in top else "Due in": when.replace("∞", "never"),
        "Chance of failing": top["chance"].map(lambda x: f"{x:.1%}".replace("nan%", "–")),
        "Acting now is worth": top["worth"].map(number),
        "Advice": np.where(top["overdue"], "overdue: ", "") + top["advice"] + partly,
    }
    say(f"{escaped(about(fleet, period, time_unit)[0])} {words}")
    table(pd.DataFrame(shown).drop(columns=["Part"] * (set(work["part"]) == {WHOLE})))
    if len(top) < len(work):
        say(f"""
        Those are the first {len(top)} of {len(work):,} lines. Units on which acting now is
        worth nothing follow in order of the expected cost of their failures.
        """)


def outlook(fleet: FleetPlan, period: float, time_unit: str) -> None:
    """Show the failures, spares and spending to expect."""
    if not any(map(in_service, fleet.parts.values())):
        return
    try:
        rows = with_total(*futures(fleet.parts, period, PERIODS, fleet.seed))
    except ValueError as error:  # the plan stands without it
        say(f"> There is no outlook. {escaped(error)}")
        return
    rows = rows.rename(columns={"replacements": "planned works"})
    if any(x.upkeep.repaired for x in fleet.parts.values()):
        rows = rows.drop(columns="spares", level=0)
    say("Under the plan, with all overdue work done at once: means, with 90% intervals.")
    outlook_table(rows.rename_axis(f"Up to ({escaped(plural(_clock(fleet, time_unit)))})"))


def _clock(fleet: FleetPlan, time_unit: str) -> str:
    return "day" if isinstance(fleet.records, History) else time_unit
