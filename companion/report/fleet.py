"""A fleet's plan, in the words and tables that an engineer hands to a manager."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from companion.fleet.back_test import BackTest
from companion.fleet.plan import FleetPlan
from companion.fleet.repairs import Minimal
from companion.records.history import PLANNED, WHOLE, History
from companion.records.reading.dates import in_words
from companion.report import fleet_answer, fleet_parts, fleet_work, knowledge, page
from companion.report.adequacy import Finding, findings
from companion.report.output import advice, say, table
from companion.words import number

_UNAGED = (
    "No asset has a known age, so wear can hardly show, and replacement will seem not to pay. Give "
    'the dates or years of installation as installed="NAME".'
)


@dataclass(frozen=True, eq=False)
class FleetReport:
    """Each method shows one section. ``held_back`` is a back-test's date, "auto" or "none"."""

    fleet: FleetPlan
    time_unit: str
    period: float | None
    budget: float | None
    held_back: str

    @cached_property
    def work(self) -> pd.DataFrame:
        """The work list, with its advice."""
        return fleet_work.advised(self.fleet, self._period, self.budget)

    @property
    def _period(self) -> float:
        return self.fleet.period(self.period)

    def answer(self) -> None:
        """Show each part's recommendation."""
        fleet_answer.answer(self.fleet, self.work, self.time_unit)

    def failure_costs(self) -> None:
        """Show the slider."""
        fleet_answer.failure_costs(self.fleet, self.time_unit)

    def work_list(self) -> None:
        """Show the top of the work list."""
        fleet_work.state(self.fleet, self.work, self._period, self.budget, self.time_unit)

    def about_work(self) -> list[str]:
        """Return the notes for its workbook."""
        return fleet_work.about(self.fleet, self._period, self.time_unit)

    def outlook(self) -> None:
        """Show what lies ahead."""
        fleet_work.outlook(self.fleet, self._period, self.time_unit)

    @cached_property
    def tested(self) -> BackTest | str:
        """The back-test, or why there is none."""
        if self.held_back == "none" or not isinstance(self.fleet.records, History):
            return ""
        try:
            return self.fleet.back_test(None if self.held_back == "auto" else self.held_back)
        except ValueError as error:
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
        records, first = self.fleet.records, next(iter(self.fleet.parts.values()))
        if (
            isinstance(first.upkeep, Minimal)
            and isinstance(records, History)
            and _is_unaged(records)
        ):
            found.append(Finding(False, _UNAGED))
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
        page.state_findings(self.findings)

    def parts(self) -> None:
        """Show what each plan rests on."""
        for name, part in self.fleet.parts.items():
            fleet_parts.describe(name, part, self.fleet.failures[name], self.time_unit)
        if any(x.upkeep.forecast.forms() for x in self.fleet.parts.values()):
            say("""
            The forms of life are: *Weibull*, with one way of failing; *long tail*, in which old
            units get no worse; *chance plus wear*; and *weak and strong*, a mix of two kinds.
            """)
        if any(isinstance(x.upkeep, Minimal) for x in self.fleet.parts.values()):
            say("A unit that is not due within a year is priced at that year's failures.")

    def figure(self) -> None:
        """Draw each part's fit beside its records."""
        fleet_parts.draw(self.fleet.parts, self.time_unit)


def _is_unaged(history: History) -> bool:
    """Say whether every asset's age counts from the start of its records, and nothing resets it."""
    firsts = np.unique(history.units.get_indexer(history.unit), return_index=True)[1]
    is_dated = (history.fitted[firsts] == 0) | (history.start[firsts] > 0)
    return not (is_dated.any() or (history.ended == PLANNED).any())


def _misses(test: BackTest) -> int:
    return int((~test.periods["seen"].between(test.periods["lower"], test.periods["upper"])).sum())
