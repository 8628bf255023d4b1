"""A fleet's first screen: what to do with each part, and what that is worth."""

import math

import numpy as np
import pandas as pd

from companion.decisions.intervals import central
from companion.fleet.part import PartPlan, in_service, is_unchanged
from companion.fleet.plan import FleetPlan
from companion.records.history import WHOLE, YEAR
from companion.report.output import advice, chance, escaped, is_simulating, say, table
from companion.report.page import names
from companion.report.slider import slider
from companion.words import number, plural, ranged

_FACTORS = 2 ** (np.arange(-6, 7) / 2)
_KINDS = 6  # of unit, that a sentence can name
_REGULAR = 1.5  # the upper quartile over the lower, of a practice that goes by age


def answer(fleet: FleetPlan, work: pd.DataFrame, time_unit: str) -> None:
    """Show each part's recommendation, and what it costs."""
    rows, cost = {}, "Yearly cost" if fleet.year else f"Cost per {escaped(time_unit)}"
    for name, row in fleet.summary().iterrows():
        part = fleet.parts[name]
        saves = "no change" if is_unchanged(part) else chance(row["chance_saves"])
        rows[escaped(name)] = {
            "Recommendation": f"**{escaped(_advice(part, part.optimum, time_unit))}**",
            "Now": escaped(_practice(part, time_unit)),
            f"{cost} now": number(row["cost_now"]),
            "Under the plan (90%)": ranged(*row[["cost", "cost_lower", "cost_upper"]]),
            "Chance that it saves": saves,
            "Chance that it is near the best": chance(row["chance_near_best"]),
        }
    say(f"**The answer{' on simulated data' * is_simulating()}: {_gist(fleet, time_unit)}")
    table(pd.DataFrame.from_dict(rows, "index").rename_axis("Part"))
    say("*Near the best* is within 5% of the least cost that knowing the truth would allow.")
    for words in filter(
        None, [_outlay(fleet, work), *(_own_ages(*x, time_unit) for x in fleet.parts.items())]
    ):
        say(escaped(words))
    for why in dict.fromkeys(fleet.skipped.values()):
        named = names(x for x in fleet.skipped if fleet.skipped[x] == why)
        say(f"> **No plan for {escaped(named)}.** {advice(why)}")


def _gist(fleet: FleetPlan, time_unit: str) -> str:
    parts = [x for x in fleet.parts.values() if in_service(x)]
    idle = " Where a part has no unit in service, its costs are those of one unit."
    idle *= len(parts) < len(fleet.parts)
    parts = parts or list(fleet.parts.values())
    now, planned = np.sum([x.costs for x in parts], axis=0) * (fleet.year or 1)
    per = "a year" if fleet.year else f"per {escaped(time_unit)}"
    if all(map(is_unchanged, parts)):
        cost = f"{ranged(now.mean(), *central(now))} {per}"
        return f"carry on as now.** No change pays yet. Expect a cost of {cost}.{idle}"
    change, (lower, upper) = (now - planned).mean(), central(now - planned)
    return (
        f"the plan {'saves' if change >= 0 else 'adds'} about {number(abs(change), 2)} "
        f"{per}**, of the {number(now.mean())} that today's practice costs. The saving's 90% "
        f"interval is {number(lower)} to {number(upper)}.{idle}"
    )


def _outlay(fleet: FleetPlan, work: pd.DataFrame) -> str:
    """A saving in the long run may need much spending now."""
    overdue, words = work[work["overdue"]], ""
    if len(overdue):
        words = (
            f"To get on to the plan takes {number(overdue['count'] @ overdue['price'])} once, "
            f"for work that is overdue ({overdue['count'].sum():,} in all). "
        )
    if any(x.upkeep.plan_on != "mean" for x in fleet.parts.values()):
        words += "The plan is a cautious one, so on average it costs more than the best."
    return words


def _own_ages(name: str, part: PartPlan, time_unit: str) -> str:
    """Say what the recommendation is for, if units differ."""
    ages, upkeep = part.optimum * part.upkeep.wear.allowance, part.upkeep
    if part.optimum == math.inf or ages.max() < 1.05 * ages.min():
        return ""
    settings = upkeep.source.covariates.raw.iloc[upkeep.units["row"]][
        list(part.fit.records.covariates.raw)
    ]
    own = f"from {number(ages.min())} to {number(ages.max())}"
    if 1 < len(settings.drop_duplicates()) <= _KINDS:
        kinds = [", ".join(f"{x} {v}" for x, v in row.items()) for _, row in settings.iterrows()]
        own = names(
            f"{number(x)} at {kind}" for kind, x in pd.Series(ages).groupby(kinds).median().items()
        )
    return (
        f"{f'{name}: that' if name != WHOLE else 'That'} age is for a typical unit. The work "
        f"list gives each its own, in {plural(time_unit)}: {own}."
    )


def _advice(part: PartPlan, optimum: float, time_unit: str) -> str:
    if optimum == math.inf:
        return "Repair as needed" if part.upkeep.repaired else "Run to failure"
    when = "every" if part.upkeep.verb == "service" else "at"
    age = f"{number(optimum)} {plural(time_unit)}"
    if time_unit == "day" and optimum > 3 * YEAR:
        age += f" ({number(optimum / YEAR, 2 + (optimum > 100 * YEAR))} years)"
    return f"{part.upkeep.verb.capitalize()} {when} {age}"


def _practice(part: PartPlan, time_unit: str) -> str:
    lower, middle, upper = np.quantile(part.upkeep.practice, [0.25, 0.5, 0.75], method="lower")
    if np.isinf(part.upkeep.practice).all():
        return "No planned work"
    if middle == math.inf or upper > _REGULAR * lower:
        return "Planned work, at no set age"
    return _advice(part, middle, time_unit)


def failure_costs(fleet: FleetPlan, time_unit: str) -> None:
    """Show how the recommendations move with the cost of a failure."""
    parts, views = fleet.parts, {}
    moved = {name: fleet.by_failure_cost(name, _FACTORS) for name in parts}
    for at, factor in enumerate(_FACTORS):
        times = f"{factor:.3g} times " * bool(factor != 1)
        views[f"If a failure costs {times}what was assumed"] = pd.DataFrame(
            {
                "Part": name,
                "A failure costs": number(rows.index[at]),
                "Recommendation": _advice(parts[name], rows["optimum"].iloc[at], time_unit),
                "Keeping to the plan loses": _loss(rows["loss"].iloc[at]),
            }
            for name, rows in moved.items()
        )
    say("Nobody knows exactly what a failure costs. Here is how much that matters.")
    slider("The cost of a failure", views, len(_FACTORS) // 2)
    fixed = {
        f"{_FACTORS[at]:g} ×" if _FACTORS[at] != 1 else "As assumed": [
            number(x["optimum"].iloc[at]).replace("∞", "never") for x in moved.values()
        ]
        for at in range(2, 11, 2)
    }
    say(f"The best age in {escaped(plural(time_unit))}, at five multiples of that cost:")
    table(pd.DataFrame(fixed, pd.Index(map(escaped, parts), name="Part")))


def _loss(share: float) -> str:
    return f"{share:.0%}" if share < 10 else "far more"
