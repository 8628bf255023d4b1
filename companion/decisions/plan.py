"""The result of a decision."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from typing_extensions import TypeVar

from companion import checks
from companion.decisions import explaining, information
from companion.decisions.basis import Basis
from companion.decisions.intervals import central
from companion.decisions.outlook import simulate_fleet, summarised
from companion.decisions.policy import LEAST_SAVING, check_forecast
from companion.decisions.regret import Regret
from companion.forecasts.hazard import Forecast, checked_times
from companion.inference.diagnostics import Estimate
from companion.words import html_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Optimum = TypeVar("Optimum", default=Any)  # a number, or a schedule's times


class _Curve:
    """A plan's curve. Unless one was given, it is computed when it is first asked for."""

    def __get__(self, plan: "Plan | None", _: object = None) -> pd.DataFrame:
        if plan is None:  # a dataclass is asking for the default
            return None  # type: ignore[return-value]
        given: pd.DataFrame | None = vars(plan)["curve"]
        return plan.basis.curve if given is None else given

    def __set__(self, plan: "Plan", curve: pd.DataFrame) -> None:
        vars(plan)["curve"] = curve


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(Generic[Optimum]):
    """The choice with the least expected cost, unless another ``plan_on`` was asked for.

    Attributes
    ----------
    optimum : float
        The best age or interval, in the records' unit of time. It is ``inf`` where planned work
        never pays. For a schedule, it is an array of times.
    cost : float
        The expected cost per unit of time at the optimum; for a schedule, the total.
    run_to_failure_cost : float
        The same with no planned work.
    curve : pandas.DataFrame
        The expected ``cost``, indexed by the choice, around the optimum.
    optimum_error : float
    cost_error : float
        Monte Carlo standard errors. They say whether there were enough draws, not how uncertain
        the fleet's behaviour is.
    notes : tuple of str
        Reasons and cautions, in plain words.

    Examples
    --------
    >>> cp.age_replacement(cp.Forecast.weibull(3, 100), planned_cost=1, failure_cost=5)
    Plan: age 50.26, at 0.03031 per unit of time (0.05599 with no planned work).
    """

    optimum: Optimum
    cost: float
    run_to_failure_cost: float
    curve: _Curve = _Curve()
    optimum_error: float = 0.0
    cost_error: float = 0.0
    notes: tuple[str, ...] = ()
    basis: Basis = field(default=None)  # type: ignore[assignment]  # internal

    @property
    def failure_probability(self) -> float:
        """The chance, under the plan, that ``max_failure_probability`` would cap."""
        return self.basis.policy.failure_probability(self.optimum)

    def band(self, probability: float = 0.9) -> pd.DataFrame:
        """Return the cost curve with the central interval of the true cost of each choice.

        Parameters
        ----------
        probability : float

        Returns
        -------
        pandas.DataFrame
            ``cost``, ``lower`` and ``upper``, indexed as ``curve`` is.

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Forecast.weibull(3, [80, 100, 120]), 1, 5)
        >>> plan.band().loc[plan.optimum].round(3).tolist()
        [0.032, 0.026, 0.039]
        """
        mass = checks.probability("probability", probability)
        costs = self.basis.policy.costs(self.curve.index.to_numpy())
        lower, upper = central(costs, mass)
        return self.curve[["cost"]].assign(lower=lower, upper=upper)

    def optima(self) -> np.ndarray:
        """Return what would be best in each draw, if that draw were known to be the truth.

        Returns
        -------
        numpy.ndarray
            Ages or intervals to within 1%, with ``inf`` for no planned work. For a schedule, the
            number of maintenances, and for track, the limit.

        Examples
        --------
        >>> cp.age_replacement(cp.Forecast.weibull([1, 3], 100), 1, 5).optima().round(-1)
        array([inf, 50.])
        """
        choices, costs = self.basis.table
        never = (choices[-1] == math.inf) & (costs[:, -1] * (1 - LEAST_SAVING) <= costs.min(axis=1))
        return choices[np.where(never, -1, costs.argmin(axis=1))]

    def near_best(self, tolerance: float = 0.01) -> tuple[float, float]:
        """Return the unbroken range of choices around the optimum that cost hardly more.

        Parameters
        ----------
        tolerance : float
            The share by which a choice's cost may exceed the plan's. Any cap still holds.

        Returns
        -------
        lower, upper : float
            In the terms of :meth:`optima`. An age or interval may be up to 1.5% inside the end.

        Examples
        --------
        >>> np.round(cp.age_replacement(cp.Forecast.weibull(3, 100), 1, 5).near_best())
        array([45., 55.])
        """
        choices, means = self.basis.allowed(self.basis.aim)
        best, ceiling = means.argmin(), means.min() * (1 + checks.positive("tolerance", tolerance))
        dear = np.flatnonzero(means > ceiling)
        first, last = dear[dear < best].max(initial=-1), dear[dear > best].min(initial=len(means))
        return choices[first + 1].item(), choices[last - 1].item()

    def regret(self, choice: ArrayLike, *, probability: float = 0.9) -> Regret:
        """Set another choice, such as current practice, against the plan, draw by draw.

        Parameters
        ----------
        choice : float or list
            In the form of ``optimum``: ``inf``, or for a schedule no times, is no planned work.
        probability : float
            The mass of the interval.

        Returns
        -------
        Regret

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Forecast.weibull(3, [80, 100, 120]), 1, 5)
        >>> regret = plan.regret(60)
        >>> round(regret.expected, 4), round(regret.chance_plan_wins, 2)
        (0.0015, 0.67)
        """
        other, own = (self.basis.policy.cost_of(each) for each in (choice, self.optimum))
        return Regret.between(other, own, checks.probability("probability", probability))

    def by_form(self) -> pd.DataFrame:
        """Show how each form of an :class:`Ensemble` would plan, if it were known to be right.

        Returns
        -------
        pandas.DataFrame
            Each form's ``chance``, its own ``optimum``, and the ``loss`` from following the plan
            under that form, as a share of the least cost.

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Ensemble().fit(tools, seed=1).forecast(unit=1), 1, 2)
        >>> plan.by_form().index[0]
        'long tail'
        """
        return explaining.by_form(self.basis, self.optimum)  # type: ignore[arg-type]

    def by_mode(self) -> pd.DataFrame:
        """Show which of the :class:`FailureModes` drives an age of replacement.

        Returns
        -------
        pandas.DataFrame
            Each mode's ``share_of_failures`` under the plan. Then, if that mode were removed, the
            best age (``optimum_without``) and the fall in cost (``saving_without``).

        Examples
        --------
        >>> rows = pd.DataFrame({"time": [3, 20, 9, 24, 22], "why": list("LWLWW")})
        >>> fit = cp.FailureModes().fit(cp.read_lifetimes(rows, mode="why"), seed=1)
        >>> cp.age_replacement(fit.forecast(), 1, {"L": 2, "W": 30}).by_mode().index.tolist()
        ['L', 'W']
        """
        return explaining.by_mode(self.basis, self.optimum)  # type: ignore[arg-type]

    def explain(self) -> str:
        """Say in plain words what :meth:`by_form` and :meth:`by_mode` show, where they apply.

        Returns
        -------
        str

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Ensemble().fit(tools, seed=1).forecast(unit=1), 1, 2)
        >>> plan.explain()
        'The records favour ... of life: long tail ...'
        """
        return " ".join(explaining.in_words(self.basis, self.optimum)) if self.basis else ""  # type: ignore[arg-type]

    def value_of_information(self) -> float:
        """Return the expected saving if the truth were learned before choosing.

        No study is worth more. It is in the units of ``cost``, and takes no account of caution or
        of a cap. For track, each future's luck is counted as known too. For a schedule, only the
        number of maintenances is chosen anew, so where times matter it is too low.

        Returns
        -------
        float

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Forecast.weibull(3, [50, 150]), 1, 5)
        >>> round(plan.value_of_information(), 3)
        0.008
        """
        return information.perfect_information(self.basis.table.costs)

    def value_of_testing(
        self, units: int, *, until: float = math.inf, seed: int | None = None
    ) -> Estimate:
        """Return the expected saving from watching more units from new before choosing.

        Scale it by the fleet's size and remaining time, and set that against the test's cost.

        Parameters
        ----------
        units : int
            They are like those forecast, and are shared evenly over a group.
        until : float
            The age at which the test stops. It must be given under minimal repair, where tested
            units are repaired and run on. Otherwise each runs until it fails.
        seed : int, optional

        Returns
        -------
        Estimate
            In the units of ``cost``. Like :meth:`value_of_information`, it is of expected cost.

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Forecast.weibull(3, [50, 150]), 1, 5)
        >>> round(plan.value_of_testing(5, seed=1).value, 3)
        0.008
        """
        policy = self.basis.of_units("value_of_testing")
        if checks.positive_or_never("until", until) == math.inf and policy.repaired:
            raise ValueError("A repaired unit never ends. Give until, the age at which tests stop.")
        tested = policy.tested(checks.whole("units", units, 1))
        rng = np.random.default_rng(checks.checked_seed(seed))
        return information.sample_information(
            self.basis.table.costs, tested, until, policy.repaired, rng
        )

    def outlook(
        self,
        ages: ArrayLike,
        period: float,
        periods: int,
        *,
        forecasts: Sequence[Forecast] | None = None,
        probability: float = 0.9,
        cumulative: bool = False,
        seed: int | None = None,
    ) -> pd.DataFrame:
        """Simulate a fleet under the plan, with both chance and the uncertainty of the truth.

        A unit that is past its age of replacement is replaced at once. A block is replaced
        together, when its oldest unit reaches the interval. A schedule starts now.

        Parameters
        ----------
        ages : array
            Each unit's present age.
        period : float
            A period's length, in the records' unit.
        periods : int
        forecasts : list of Forecast, optional
            One for each unit, from one fit. By default, those that the plan was made for.
        probability : float
            The mass of the predictive intervals.
        cumulative : bool
            Whether to count from now, as for a stock of spares, and not in each period alone.
        seed : int, optional

        Returns
        -------
        pandas.DataFrame
            By each period's end, the ``mean``, ``lower`` and ``upper`` of ``failures``, planned
            ``replacements``, ``spares`` (all new units used) and undiscounted ``spending``.

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Forecast.weibull(3, 100), 1, 5)
        >>> plan.outlook([10, 45, 70], period=20, periods=2, seed=1)["spares", "mean"].round()
        end
        20.0    2.0
        40.0    0.0
        Name: (spares, mean), dtype: float64
        """
        mass = checks.probability("probability", probability)
        return summarised(*self.futures(ages, period, periods, forecasts, seed), mass, cumulative)

    def futures(
        self,
        ages: ArrayLike,
        period: float,
        periods: int,
        forecasts: Sequence[Forecast] | None,
        seed: int | None,
    ) -> tuple[dict[str, np.ndarray], pd.Index]:
        """Return what :meth:`outlook` sums up, and the periods' ends.

        :meta private:
        """
        policy, now = self.basis.of_units("outlook"), checked_times(ages, "ages")
        quiet = {each: check_forecast(each) for each in set(forecasts or ())}
        units = policy.units if forecasts is None else [quiet[each] for each in forecasts]
        if not len(now) or len(units) not in (1, len(now)):
            raise ValueError(f"Give an age for each unit: {len(now)} for {len(units)} forecasts.")
        ends = checks.positive("period", period) * (
            1.0 + np.arange(checks.whole("periods", periods, 1))
        )
        rule, seed = policy.rule(self.optimum, now, ends[-1]), checks.checked_seed(seed)
        futures = simulate_fleet(rule, list(units) * (len(now) // len(units)), now, ends, seed)
        return futures, pd.Index(ends, name="end")

    def plot(
        self, ax: "Axes | None" = None, *, label: str | None = None, time_unit: str | None = None
    ) -> "Axes":
        """Draw the cost curve, and mark the optimum.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Pass the same axes to draw several plans together.
        label : str, optional
            The plan's name in the legend.
        time_unit : str, optional
            Such as "minute", for the axes' names.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Forecast.weibull(3, 100), planned_cost=1, failure_cost=5)
        >>> plan.plot(time_unit="hour").get_xlabel()
        'Age (hours)'
        """
        from companion.plots.plans import cost_curve

        return cost_curve(self, ax, label, time_unit)

    def _headline(self) -> str:
        if self.optimum == math.inf and self.cost == 0:
            return "no planned work, at a cost per unit of time that falls without end."
        if self.optimum == math.inf:
            return f"no planned work, at {self.cost:.4g} per unit of time."
        return (
            f"{self.curve.index.name} {self.optimum:.4g}, at {self.cost:.4g} per unit of time "
            f"({self.run_to_failure_cost:.4g} with no planned work)."
        )

    def _rows(self) -> dict[str, object]:
        never = "none: run to failure"
        rows: dict[str, object] = {
            f"Best {self.curve.index.name}": never if self.optimum == math.inf else self.optimum,
            "Cost per unit of time": self.cost or "falls without end",
        }
        if self.optimum != math.inf:
            rows["Cost with no planned work"] = self.run_to_failure_cost
        return rows

    def _remarks(self) -> list[str]:
        return list(filter(None, [self.explain(), *self.notes]))

    def _repr_html_(self) -> str:
        return html_table("The plan", pd.DataFrame([self._rows()]), self._remarks())

    def __repr__(self) -> str:
        return "\n".join([f"Plan: {self._headline()}", *self._remarks()])
