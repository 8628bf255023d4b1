"""How sure a plan is and what it saves, as figures and as sentences."""

import math
import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from companion.decisions.aims import Aim, TailMean
from companion.decisions.alert import AlertPlan
from companion.decisions.block import Minimal
from companion.decisions.intervals import central
from companion.decisions.plan import Plan
from companion.decisions.policy import LEAST_SAVING
from companion.decisions.regret import Regret
from companion.decisions.schedule import Schedule
from companion.records.counts import Counts
from companion.records.lifetimes import Lifetimes
from companion.report.output import chance, escaped, say, table
from companion.words import number, plural

Range = tuple[float, float]


@dataclass(frozen=True)
class Confidence:
    """Intervals are central, and hold 90%."""

    optimum_interval: Range
    cost_interval: Range
    near_best: Range
    against_no_planned_work: Regret
    against_current: Regret | None
    failure_probability: float
    cautious_choice: float  # with the least mean cost in the worst tenth of the draws
    value_of_information: float

    @classmethod
    @lru_cache(maxsize=1)  # results.json and the page both ask
    def of(cls, plan: Plan, current: float | None) -> "Confidence":
        """``current`` is an age, an interval between works, or a limit."""
        choices, worst = plan.basis.allowed(Aim(TailMean(0.9)))
        never_is_as_good = choices[-1] == math.inf and worst[-1] * (1 - LEAST_SAVING) <= worst.min()
        never: ArrayLike = math.inf
        practice: ArrayLike = current or 0.0
        if isinstance(plan, Schedule):
            never = []
            practice = np.arange(current, plan.horizon * (1 - 1e-9), current) if current else []
        return cls(
            _central(plan.optima()),
            _central(plan.basis.policy.cost_of(plan.optimum)),
            plan.near_best(),
            plan.regret(never),
            None if current is None else plan.regret(practice),
            plan.failure_probability,
            choices[-1 if never_is_as_good else worst.argmin()].item(),
            plan.value_of_information(),
        )


def _central(draws: np.ndarray) -> Range:
    lower, upper = central(draws).tolist()
    return lower, upper


def is_fading(plan: Plan) -> bool:
    """Say whether failures most likely grow rarer, and no replacement is due on any known age."""
    policy = plan.basis.policy
    if not isinstance(policy, Minimal) or policy.discount_rate:
        return False
    is_far = plan.optimum > 2 * policy.reference_age()
    return is_far and bool(np.median(policy.cost_of(math.inf)) == 0)


def state_worth(plan: Plan, current: float | None, time_unit: str) -> None:
    """Say how far the plan could be off, and what it saves over the alternatives."""
    if is_fading(plan):
        _state_fading(plan, current, escaped(time_unit))
        return
    sure, choice, unit, per = Confidence.of(plan, current), *_words(plan, escaped(time_unit))
    no_cap = " and there were no cap" * bool(plan.basis.aim.cap)
    say(f"""
    The records leave the truth uncertain. If it were known{no_cap}, the best {choice} would be
    {_span(sure.optimum_interval, unit)} (90% interval). The plan allows for that, and its true
    cost lies between {" and ".join(map(number, sure.cost_interval))} {per}. A choice costs
    within 1% of the plan at {_span(sure.near_best, unit)}.
    """)
    others = {"No planned work": sure.against_no_planned_work}
    if not np.isfinite(plan.optimum).any():  # that is the plan
        others = {}
    elif math.isinf(sure.against_no_planned_work.cost):
        others = {}
        say("With no planned work, failures could come ever faster, so that cost has no bound.")
    if sure.against_current is not None:
        every = f"every {current:,g} {escaped(plural(time_unit))}"
        now = every if isinstance(plan, Schedule) else f"{current:,g}{unit}"
        others[f"Current practice, {now}"] = sure.against_current
    if others:
        rows = {name: _row(regret, per) for name, regret in others.items()}
        table(pd.DataFrame.from_dict(rows, orient="index").rename_axis("Compared with"))
    known, ceiling = "the truth before choosing", ", and no study can be worth more"
    if isinstance(plan, Schedule):
        known, ceiling = "the truth before choosing the number of maintenances", ""
    say(f"""
    {_risk(plan, sure.failure_probability)}A cautious planner, who minds only the dearest tenth of
    the possible truths, would choose {_span((sure.cautious_choice,) * 2, unit)}. Knowing {known}
    would save {number(sure.value_of_information, 2)}
    {per}{_share(sure.value_of_information, plan.cost)}{ceiling}.
    """)
    if (fading := (plan.basis.table.costs[:, -1] == 0).mean()) >= 0.01:
        say(f"""
        > There is a chance of {chance(fading)} that failures grow rarer with age. Over an endless
        life they would then cost nothing per {escaped(time_unit)}, which flatters running on and
        inflates the value of knowing. A discount rate avoids that.
        """)


def _state_fading(plan: Plan, current: float | None, time_unit: str) -> None:
    fading = (plan.basis.policy.cost_of(math.inf) == 0).mean()
    say(f"""
    The chance that failures grow rarer with age is {chance(fading)}.
    A replacement would then cost money and bring more failures. If the records leave out units that
    were replaced for failing often, that alone can make the old ones look sound. The outlook below
    gives the spending to expect, with its 90% interval.
    """)
    if current is not None:
        cost = f"{number(plan.regret(current).cost)} per {time_unit}"
        say(f"Replacing every {current:,g} {plural(time_unit)}, as now, costs {cost}.")


def _risk(plan: Plan, probability: float) -> str:
    """Word the chance of failing, unless there is no plan to fail under, or failing is routine."""
    event = "a unit fails between two planned works"
    if isinstance(plan, AlertPlan):
        event = "a section needs unplanned work in one period of the odds"
    elif probability > 0.99 or not np.size(plan.optimum):
        return ""
    return f"Under the plan, the chance that {event} is {chance(probability)}. "


def state_testing(plan: Plan, records: Lifetimes | Counts, time_unit: str, seed: int) -> None:
    """Say what more records would be worth, if their units were watched as long as the oldest."""
    if is_fading(plan):
        return
    per, rows, perfect = _words(plan, escaped(time_unit))[2], {}, plan.value_of_information()
    for units in (5, 20, 100):
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            value = plan.value_of_testing(units, until=records.observed_until, seed=seed).value
        bound = "at most " * bool(doubts or value >= perfect > 0)
        rows[f"{units} more"] = bound + number(value, 2) + _share(value, plan.cost)
    say("More records would save part of that, if they were of units just like those planned for:")
    name = f"Units watched to {number(records.observed_until)} {escaped(plural(time_unit))}"
    table(pd.DataFrame({name: list(rows), f"Expected saving, {per}": list(rows.values())}))


def _share(value: float, cost: float) -> str:
    return f" ({value / cost:z.1%} of the cost)" if 0 < cost < math.inf else ""


def _words(plan: Plan, time_unit: str) -> tuple[str, str, str]:
    """Return the name of the choice, its unit, and that of the cost."""
    if isinstance(plan, AlertPlan):
        return "limit", " mm", "in all"
    if isinstance(plan, Schedule):
        return "schedule", " maintenances", "in all"
    return str(plan.curve.index.name), f" {plural(time_unit)}", f"per {time_unit}"


def _span(ends: Range, unit: str) -> str:
    lower, upper = (
        f"{x:,}" if isinstance(x, int) else number(x, 2 + (unit != " mm")) for x in ends
    )
    if ends[1] == math.inf:
        return "“never”" if lower == upper else f"anything from {lower}{unit} to “never”"
    unit = unit.removesuffix("s") if ends == (1, 1) else unit
    return f"{lower}{unit}" if lower == upper else f"{lower} to {upper}{unit}"


def _row(regret: Regret, per: str) -> dict[str, str]:
    share = f" ({regret.expected / regret.cost:z.0%})" if 0 < regret.cost < math.inf else ""
    return {
        f"Its cost, {per}": number(regret.cost),
        "The plan saves": number(regret.expected) + share,
        "90% interval": f"{number(regret.lower)} to {number(regret.upper)}",
        "Chance that it saves": chance(regret.chance_plan_wins),
    }
