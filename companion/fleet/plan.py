"""The plans for all the parts of a fleet."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from companion import checks
from companion.decisions.intervals import central
from companion.decisions.outlook import summarised
from companion.decisions.regret import Regret
from companion.fleet import back_test, part
from companion.fleet.part import PartPlan
from companion.records.history import History, up_to
from companion.records.lifetimes import Lifetimes
from companion.records.orders.files import date_of, day_of, said
from companion.records.reading.dates import one_date
from companion.words import html_table

_NO_PLAN = {"due_age": math.inf, "due": math.inf, "overdue": False, "worth": 0.0}
_LATEST = 70_000  # days ahead, which a date can still hold


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FleetPlan:
    """What :func:`plan_fleet` returns.

    Times from now are in days for work orders, and in the unit of age for a table of lives.

    Attributes
    ----------
    parts : dict from name to PartPlan
        Those whose failures have cost the most come first.
    skipped : dict from name to str
        Why each other part has no plan.
    """

    parts: Mapping[str, PartPlan]
    skipped: Mapping[str, str]
    # The rest is internal.
    failures: Mapping[str, int]
    records: History | Lifetimes
    unplanned: Mapping[str, pd.DataFrame]  # the units of the skipped parts
    year: float | None
    seed: int
    again: Callable[[History], "FleetPlan"]

    def summary(self) -> pd.DataFrame:
        """Tabulate each part's plan against what is done now.

        Returns
        -------
        pandas.DataFrame
            The ``failures``, the units ``in_service``, the median age of planned work ``now``, and
            the ``optimum``. Then those units' yearly ``cost_now``, their ``cost`` under the plan,
            and the ``saving``, each with ``_lower`` and ``_upper`` (90%); ``chance_saves``; and
            ``chance_near_best``, that the plan costs within 5% of the true best.

        Examples
        --------
        >>> cp.plan_fleet(plant.of_part("Seal"), seed=1).summary()["now"].round(-2).tolist()
        [900.0]
        """
        return self._summary.copy()

    @cached_property
    def _summary(self) -> pd.DataFrame:
        rows = {}
        for name, each in self.parts.items():
            now, planned = (x * (self.year or 1) for x in each.costs)
            saving = Regret.between(now, planned, 0.9)
            row: dict[str, float] = {
                "failures": self.failures[name],
                "in_service": part.in_service(each),
            }
            row |= {"now": np.median(each.upkeep.practice), "optimum": each.optimum}
            for key, draws in {"cost_now": now, "cost": planned}.items():
                row |= _with_ends(key, draws.mean(), *central(draws))
            row |= _with_ends("saving", saving.expected, saving.lower, saving.upper)
            row |= {"chance_saves": saving.chance_plan_wins}
            rows[name] = row | {"chance_near_best": part.chance_near_best(each)}
        return pd.DataFrame.from_dict(rows, "index").rename_axis("part")

    def work_list(
        self, period: float | None = None, *, budget: float | None = None
    ) -> pd.DataFrame:
        """List the units in service, those on which acting now is worth most coming first.

        Parameters
        ----------
        period : float, optional
            The time until the next chance to act. By default a month, or a tenth of a life.
        budget : float, optional
            For planned work. It goes first to the work that is worth most for its price.

        Returns
        -------
        pandas.DataFrame
            ``asset``, ``part``, the ``count`` of like units, and the ``age`` since it was new or
            had planned work, which is a least age unless ``age_known``. It is ``due`` after this
            time, at ``due_age`` and for work orders on ``due_date``, and may be ``overdue``. If
            left for the period, it has a ``chance`` of failing, at an expected cost of ``risk``.
            Planned work has a ``price``, and doing it now is ``worth`` this much over waiting a
            period. Units that are worth 0 follow by their risk. ``do_now`` counts those to do.
            Last come the units of skipped parts, which have no chance, risk or price.

        Examples
        --------
        >>> work = cp.plan_fleet(plant.of_part("Seal"), 600, seed=1).work_list(budget=2000)
        >>> work["do_now"].head(5).tolist()
        [1, 1, 1, 0, 0]
        """
        period = self.period(period)
        lists = [
            part.work_of(each, period).assign(part=name).head(None if part.in_service(each) else 0)
            for name, each in self.parts.items()
        ]
        lists += [x[part.ABOUT].assign(part=name, **_NO_PLAN) for name, x in self.unplanned.items()]
        work = pd.concat([x for x in lists if len(x)] or lists[:1]).reindex(
            columns=lists[0].columns
        )
        work = work.sort_values(["worth", "risk"], ascending=False, kind="stable")
        work = work[["asset", "part", *work.columns.drop(["asset", "part"])]].reset_index(drop=True)
        if isinstance(self.records, History):
            days = pd.to_timedelta(work["due"].where(work["due"].abs() < _LATEST).round(), "D")
            work.insert(7, "due_date", date_of(self.records.last_day.max()) + days)
        left = math.inf if budget is None else checks.not_negative("budget", budget)
        do_now = np.zeros(len(work), int)
        wanted = work[work["due"] < period].eval("ratio = worth / price")
        for unit in wanted.sort_values("ratio", ascending=False, kind="stable").itertuples():
            do_now[unit.Index] = min(unit.count, left / unit.price * (1 + 1e-12))
            left -= do_now[unit.Index] * unit.price
        return work.assign(do_now=do_now)

    def outlook(
        self, period: float | None = None, periods: int = 6, *, cumulative: bool = False
    ) -> pd.DataFrame:
        """Simulate the units in service under the plan, with overdue work done at once.

        Parameters
        ----------
        period : float, optional
            As in :meth:`work_list`.
        periods : int
        cumulative : bool

        Returns
        -------
        pandas.DataFrame
            As from :meth:`Plan.outlook`, for all the parts together.

        Examples
        --------
        >>> cp.plan_fleet(plant.of_part("Seal"), seed=1).outlook(90, 2).index.tolist()
        [90.0, 180.0]
        """
        return summarised(
            *part.futures(self.parts, self.period(period), periods, self.seed), 0.9, cumulative
        )

    def by_failure_cost(self, name: str, factors: ArrayLike = (0.25, 0.5, 1, 2, 4)) -> pd.DataFrame:
        """Show how a part's plan moves with the cost of a failure, which nobody knows exactly.

        Parameters
        ----------
        name : str
        factors : array
            Multiples of that cost.

        Returns
        -------
        pandas.DataFrame
            By failure cost, the ``optimum`` to within 1%, and the ``loss`` from keeping to the
            plan as it is, as a share of the least cost.

        Examples
        --------
        >>> table = cp.plan_fleet(plant.of_part("Seal"), seed=1).by_failure_cost("Seal")
        >>> table["optimum"].is_monotonic_decreasing
        True
        """
        checks.one_of("name", name, list(self.parts))
        multiples = [checks.positive("A factor", x) for x in np.ravel(factors).tolist()]
        return part.by_failure_cost(self.parts[name], np.array(multiples))

    def back_test(self, until: str | None = None) -> back_test.BackTest:
        """Fit and plan again on the orders up to a date, and compare with what then happened.

        Parameters
        ----------
        until : str, optional
            Such as "2017-12-31". By default, about the last fifth of the log is held back.

        Returns
        -------
        BackTest

        Examples
        --------
        >>> test = cp.plan_fleet(plant.of_part("Seal"), seed=1).back_test("2023-12-31")
        >>> bool(test.rankings.loc["work list", "first period"] > 0.1)
        True
        """
        if not isinstance(history := self.records, History):
            raise TypeError("A back-test needs dates, which only work orders have.")
        cut = back_test.default_cut(history) if until is None else day_of(one_date("until", until))
        first, last = history.first_day.min(), history.last_day.max()
        if not first < cut <= last - 4:
            raise ValueError(f"until must lie well between {said(first)} and {said(last)}.")
        past = self.again(up_to(history, cut))
        work = past.work_list().dropna(subset="chance")
        if work.empty:
            raise checks.DataError(f"No unit with a plan was in service on {said(cut)}.")
        return back_test.scored(past.parts, work, history, cut, self.seed)

    def period(self, given: float | None) -> float:
        """Check a period, or choose one.

        :meta private:
        """
        if given is not None:
            return checks.positive("period", given)
        if self.year:
            return float(f"{self.year / 12:.2g}")
        life = min(
            min(x.optimum, x.upkeep.forecast.typical_life, x.upkeep.source.observed_until)
            for x in self.parts.values()
        )
        return float(f"{life / 10:.1g}")

    def _shown(self) -> pd.DataFrame:
        per = "Yearly cost" if self.year else "Cost per unit of age"
        headings = {"failures": "Failures", "now": "Planned work now at", "optimum": "Best at"}
        headings |= {"cost_now": f"{per} now", "cost": "Under the plan"}
        return self._summary[list(headings)].rename(columns=headings).rename_axis(None)

    def _reasons(self) -> list[str]:
        return [f"{name}: no plan. {why}" for name, why in self.skipped.items()]

    def _repr_html_(self) -> str:
        return html_table("The fleet's plan", self._shown(), self._reasons())

    def __repr__(self) -> str:
        return "\n".join([self._shown().to_string(float_format="{:.4g}".format), *self._reasons()])


def _with_ends(name: str, mean: float, lower: float, upper: float) -> dict[str, float]:
    return {name: mean, f"{name}_lower": lower, f"{name}_upper": upper}
