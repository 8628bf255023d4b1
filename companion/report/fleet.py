"""A fleet's plan, in the words and tables that an engineer hands to a manager."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from companion.checks import DataError
from companion.decisions.intervals import central
from companion.fleet.back_test import BackTest
from companion.fleet.part import PartPlan, futures, in_service, is_unchanged
from companion.fleet.plan import FleetPlan
from companion.fleet.repairs import Minimal
from companion.records.history import WHOLE, History
from companion.records.orders.files import said
from companion.records.reading.dates import in_words
from companion.report import fleet_parts, knowledge
from companion.report.adequacy import Finding, findings
from companion.report.outlook import PERIODS, outlook_table, with_total
from companion.report.output import advice, chance, escaped, is_simulating, say, table
from companion.report.page import names
from companion.report.slider import slider
from companion.words import number, plural, ranged

_FACTORS = 2 ** (np.arange(-6, 7) / 2)
_YEAR = 365.25
_LINES = 15  # of the work list
_REGULAR = 1.5  # the upper quartile over the lower, of a practice that goes by age


@dataclass(frozen=True, eq=False)
class FleetReport:
    """Each method shows one section. ``held_back`` is a back-test's date, "auto" or "none"."""

    fleet: FleetPlan
    time_unit: str
    period: float | None
    budget: float | None
    held_back: str

    def answer(self) -> None:
        """Show each part's recommendation, and what it costs."""
        fleet, rows = self.fleet, {}
        for name, row in fleet.summary().iterrows():
            part = fleet.parts[name]
            saves = "no change" if is_unchanged(part) else chance(row["chance_saves"])
            rows[escaped(name)] = {
                "Recommendation": f"**{escaped(self._advice(part, part.optimum))}**",
                "Now": escaped(self._practice(part)),
                f"{self._cost} now": number(row["cost_now"]),
                "Under the plan (90%)": ranged(*row[["cost", "cost_lower", "cost_upper"]]),
                "Chance that it saves": saves,
                "Chance that it is near the best": chance(row["chance_near_best"]),
            }
        say(f"**The answer{' on simulated data' * is_simulating()}: {self._gist()}")
        table(pd.DataFrame.from_dict(rows, "index").rename_axis("Part"))
        say("*Near the best* is within 5% of the least cost that knowing the truth would allow.")
        for why in dict.fromkeys(fleet.skipped.values()):
            named = names(x for x in fleet.skipped if fleet.skipped[x] == why)
            say(f"> **No plan for {escaped(named)}.** {advice(why)}")

    def _gist(self) -> str:
        parts = [x for x in self.fleet.parts.values() if in_service(x)]
        idle = " Where a part has no unit in service, its costs are those of one unit."
        idle *= len(parts) < len(self.fleet.parts)
        parts = parts or list(self.fleet.parts.values())
        now, planned = np.sum([x.costs for x in parts], axis=0) * (self.fleet.year or 1)
        per = "a year" if self.fleet.year else f"per {escaped(self.time_unit)}"
        if all(map(is_unchanged, parts)):
            cost = f"{ranged(now.mean(), *central(now))} {per}"
            return f"carry on as now.** No change pays yet. Expect a cost of {cost}.{idle}"
        change, (lower, upper) = (now - planned).mean(), central(now - planned)
        return (
            f"the plan {'saves' if change >= 0 else 'adds'} about {number(abs(change), 2)} "
            f"{per}**, of the {number(now.mean())} that today's practice costs. The saving's 90% "
            f"interval is {number(lower)} to {number(upper)}.{idle}"
        )

    def _advice(self, part: PartPlan, optimum: float) -> str:
        if optimum == math.inf:
            return "Repair as needed" if part.upkeep.repaired else "Run to failure"
        when = "every" if part.upkeep.verb == "service" else "at"
        age = f"{number(optimum)} {plural(self.time_unit)}"
        if self.time_unit == "day" and optimum > 3 * _YEAR:
            age += f" ({number(optimum / _YEAR, 2 + (optimum > 100 * _YEAR))} years)"
        return f"{part.upkeep.verb.capitalize()} {when} {age}"

    def _practice(self, part: PartPlan) -> str:
        lower, middle, upper = np.quantile(part.upkeep.practice, [0.25, 0.5, 0.75], method="lower")
        if np.isinf(part.upkeep.practice).all():
            return "No planned work"
        if middle == math.inf or upper > _REGULAR * lower:
            return "Planned work, at no set age"
        return self._advice(part, middle)

    def failure_costs(self) -> None:
        """Show how the recommendations move with the cost of a failure."""
        parts, views = self.fleet.parts, {}
        moved = {name: self.fleet.by_failure_cost(name, _FACTORS) for name in parts}
        for at, factor in enumerate(_FACTORS):
            times = f"{factor:.3g} times " * bool(factor != 1)
            views[f"If a failure costs {times}what was assumed"] = pd.DataFrame(
                {
                    "Part": name,
                    "A failure costs": number(rows.index[at]),
                    "Recommendation": self._advice(parts[name], rows["optimum"].iloc[at]),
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
        say(f"The best age in {escaped(plural(self.time_unit))}, at five multiples of that cost:")
        table(pd.DataFrame(fixed, pd.Index(map(escaped, parts), name="Part")))

    @cached_property
    def work(self) -> pd.DataFrame:
        """The work list, with a few words of advice on each line."""
        work = self.fleet.work_list(self.period, budget=self.budget)
        is_due = work["due"] < self.fleet.period(self.period)
        cases = {
            "no plan": work["chance"].isna(),
            "do now": work["do_now"] > 0,
            "over budget": is_due,
            "not yet due": work["due"] < math.inf,
        }
        return work.assign(advice=np.select(list(cases.values()), list(cases), "no planned work"))

    def about_work(self) -> list[str]:
        """Say what the work list's numbers are measured in."""
        records, period = self.fleet.records, self.fleet.period(self.period)
        start = said(records.last_day.max()) if isinstance(records, History) else "the records' end"
        return [
            f"The coming period is the {period:,g} {plural(self._clock)} from {start}.",
            f"Ages are in {plural(self.time_unit)}.",
            *["The data are simulated."] * is_simulating(),
        ]

    def work_list(self) -> None:
        """Show the top of the work list, and what a budget buys."""
        if (work := self.work).empty:
            say("No unit is in service, so the work list is empty.")
            return
        due = work[work["due"] < self.fleet.period(self.period)]
        words = (
            f"Units in service: {work['count'].sum():,}. Due by the period's end: "
            f"{due['count'].sum():,}, with {work['count'][work['overdue']].sum():,} overdue."
        )
        if len(due):
            words += f" Doing them costs {number(due['count'] @ due['price'])}."
        if len(due) and self.budget is not None:
            words += (
                f" A budget of {self.budget:,.12g} covers {due['do_now'].sum():,}, chosen as worth "
                f"most for their price. That saves {number(due['do_now'] @ due['worth'])} of the "
                f"{number(due['count'] @ due['worth'])} that waiting a period would lose."
            )
        top = work.head(_LINES)
        when = top["due"].map(number)
        if "due_date" in top:
            when = top["due_date"].dt.strftime("%Y-%m-%d").fillna("∞")
        copies = top["count"].map(lambda x: f" (× {x:,})" * (x > 1))
        shown = {
            "Asset": top["asset"].map(escaped).astype(str) + copies,
            "Part": top["part"].map(escaped),
            "Age": np.where(top["age_known"], "", "≥ ") + top["age"].map(number),
            "Due": when.replace("∞", "never"),
            "Chance of failing": top["chance"].map(lambda x: f"{x:.1%}".replace("nan%", "–")),
            "Acting now is worth": top["worth"].map(number),
            "Advice": np.where(top["overdue"], "overdue: ", "") + top["advice"],
        }
        say(f"{escaped(' '.join(self.about_work()[:2]))} {words}")
        table(pd.DataFrame(shown).drop(columns=["Part"] * (set(work["part"]) == {WHOLE})))
        if len(top) < len(work):
            say(f"""
            Those are the first {len(top)} of {len(work):,} lines. Units on which acting now is
            worth nothing follow in order of the expected cost of their failures.
            """)

    def outlook(self) -> None:
        """Show the failures, spares and spending to expect."""
        if not any(map(in_service, self.fleet.parts.values())):
            return
        try:
            period = self.fleet.period(self.period)
            rows = with_total(*futures(self.fleet.parts, period, PERIODS, self.fleet.seed))
        except ValueError as error:  # the plan stands without it
            say(f"> There is no outlook. {escaped(error)}")
            return
        rows = rows.rename(columns={"replacements": "planned works"})
        if any(x.upkeep.repaired for x in self.fleet.parts.values()):
            rows = rows.drop(columns="spares", level=0)
        say("Under the plan, with all overdue work done at once: means, with 90% intervals.")
        outlook_table(rows.rename_axis(f"Up to ({escaped(plural(self._clock))})"))

    @cached_property
    def tested(self) -> BackTest | str:
        """The back-test, or why there is none."""
        if self.held_back == "none" or not isinstance(self.fleet.records, History):
            return ""
        try:
            return self.fleet.back_test(None if self.held_back == "auto" else self.held_back)
        except (DataError, ValueError) as error:
            return f"The log is too short for a back-test. {error}"

    def back_test(self) -> None:
        """Show how a plan made at an earlier date would have fared."""
        if isinstance(test := self.tested, str):
            return say(advice(test)) if test else None
        periods, retired = test.periods, ""
        if test.retired:
            retired = f" The forecast keeps {test.retired:,} units that left service meanwhile."
        say(f"""
        We fitted the orders up to {in_words(test.until)} alone, and forecast the failures of the
        units then in service, under the practice of the time. What happened lies within the 90%
        interval in {len(periods) - _misses(test)} of {len(periods)} periods.{retired}
        """)
        ends = periods[["mean", "lower", "upper"]].to_numpy()
        forecast = [f"{number(mean)} ({lower:,.0f} to {upper:,.0f})" for mean, lower, upper in ends]
        table(pd.DataFrame({"Forecast": forecast, "Seen": periods["seen"]}).rename_axis("Up to"))
        if not test.rankings.empty and len(self.work) >= 10:
            say("The share of those failures in the top tenth of the units. Chance would give 10%.")
            shares = test.rankings.map("{:.0%}".format).rename(columns=str.capitalize)
            table(shares.rename_axis("Ordered by"))

    @cached_property
    def findings(self) -> list[Finding]:
        """Every part's checks, and the back-test's."""
        found = []
        for name, part in self.fleet.parts.items():
            own = [
                *findings(part.fit),
                *(Finding(False, x) for x in knowledge.contradictions(part.fit)),
            ]
            found += [Finding(passed, f"{name}: " * (name != WHOLE) + x) for passed, x in own]
        if not isinstance(test := self.tested, str) and 2 * _misses(test) > len(test.periods):
            seen, mean = test.periods[["seen", "mean"]].sum()
            text = (
                f"The back-test missed in most periods: it forecast {mean:,.0f} failures, and "
                f"there were {seen:,.0f}. The fleet or its records may have changed."
            )
            found.append(Finding(False, text))
        return found

    def checks(self) -> None:
        """Say whether the fits can be trusted."""
        for passed, text in self.findings:
            say(f"✓ {escaped(text)}" if passed else f"> **Warning.** {escaped(text)}")

    def parts(self) -> None:
        """Show what each plan rests on."""
        for name, part in self.fleet.parts.items():
            fleet_parts.describe(name, part, self.fleet.failures[name], self.time_unit)
        if any(isinstance(x.upkeep, Minimal) for x in self.fleet.parts.values()):
            say("A unit that is not due within a year is priced at that year's failures.")

    def figure(self) -> None:
        """Draw each part's fit beside its records."""
        fleet_parts.draw(self.fleet.parts, self.time_unit)

    @property
    def _clock(self) -> str:
        return "day" if isinstance(self.fleet.records, History) else self.time_unit

    @property
    def _cost(self) -> str:
        return "Yearly cost" if self.fleet.year else f"Cost per {escaped(self.time_unit)}"


def _loss(share: float) -> str:
    return f"{share:.0%}" if share < 10 else "far more"


def _misses(test: BackTest) -> int:
    return int((~test.periods["seen"].between(test.periods["lower"], test.periods["upper"])).sum())
