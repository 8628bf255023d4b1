"""The alert limit: tamp or renew a section when an inspection finds it that rough."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from companion import checks
from companion.checks import checked_seed, listed, one_of, positive, whole
from companion.decisions.aims import Aim, PlanOn
from companion.decisions.basis import Basis
from companion.decisions.line import Limits, Line
from companion.decisions.outlook import summarised
from companion.decisions.plan import Plan
from companion.decisions.railway import ALERT_LIMITS, Railway, SpeedGroup, odds_periods
from companion.forecasts.track import DRAWN, TrackForecast, thinned
from companion.kernels.tamping import RENEWALS, TAMPINGS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PARTS = [
    "renewal",
    "planned maintenance",
    "unplanned maintenance",
    "unplanned delay",
    "planned delay",
]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AlertPlan(Plan[float]):
    """What :func:`alert_limit` returns: a :class:`Plan` whose ``optimum`` is the limit in mm.

    Its costs are discounted totals. ``curve`` has the cost and its parts at each limit, under that
    limit's best renewal rule.

    Attributes
    ----------
    speed : int
        The best speed group.
    renew_within : int
        The best renewal rule.
    parts : pandas.Series
        The cost in its five parts.
    yearly : pandas.DataFrame
        The tampings and renewals to expect in each year.
    chance_best : pandas.Series
        The share of the simulated futures in which each limit is the cheapest.
    policies : pandas.DataFrame
        The cost and its parts for every speed, limit and rule that was tried.
    """

    speed: int
    renew_within: int
    parts: pd.Series
    yearly: pd.DataFrame
    chance_best: pd.Series
    policies: pd.DataFrame

    def yearly_outlook(self, *, probability: float = 0.9, cumulative: bool = False) -> pd.DataFrame:
        """Tabulate each year's works and spending under the plan, with predictive intervals.

        Parameters
        ----------
        probability, cumulative
            As in :meth:`Plan.outlook`.

        Returns
        -------
        pandas.DataFrame
            The ``mean``, ``lower`` and ``upper`` of ``tampings``, ``renewals``, ``unplanned``
            works and the undiscounted ``spending`` on them. Delays are left out.

        Examples
        --------
        >>> rows = {"section": 1, "value": [1.0, 1.21, 1.39, 1.6], "tonnage": [0, 10, 20, 30]}
        >>> fit = cp.TrackGeometry().fit(cp.read_inspections(pd.DataFrame(rows)), seed=1)
        >>> costs = {"tamping_cost": 1, "renewal_cost": 80, "unplanned_cost": 2}
        >>> railway = cp.Railway(**costs, annual_tonnage=10, inspections_per_year=4)
        >>> cp.alert_limit(fit.forecast(), railway, seed=1).yearly_outlook().shape
        (30, 12)
        """
        assert isinstance(self.basis.policy, Limits)
        line, mass = self.basis.policy.line, checks.probability("probability", probability)
        return summarised(
            line.outlook(self.optimum, self.renew_within), line.years, mass, cumulative
        )

    def plot(
        self, ax: "Axes | None" = None, *, label: str | None = None, time_unit: str | None = None
    ) -> "Axes":
        """Draw the cost of each limit, and ring the best."""
        from companion.plots.plans import cost_by_limit

        return cost_by_limit(self, ax, label)

    def _rows(self) -> dict[str, object]:
        soon = f"if a work lasts {self.renew_within} inspections or fewer"
        return {
            "Alert limit (mm)": f"{self.optimum:g}",
            "Speed (km/h)": self.speed,
            "Renew": soon if self.renew_within else "never",
            "Discounted cost": self.cost,
        }

    def _headline(self) -> str:
        rule = f"renew a section that lasts {self.renew_within} inspections or fewer"
        return (
            f"alert at {self.optimum:g} mm for {self.speed} km/h, and "
            f"{rule if self.renew_within else 'never renew'}, at {self.cost:,.0f} in all."
        )


def alert_limit(
    forecast: TrackForecast,
    railway: Railway,
    *,
    inspections: int = 120,
    limits: Sequence[float] | None = None,
    renew_within: Sequence[int] = (0, 1, 2, 3, 4, 6, 8),
    speed_groups: Sequence[SpeedGroup] = (SpeedGroup(160),),
    procedure: str = "full",
    plan_on: PlanOn = "mean",
    max_failure_probability: float | None = None,
    draws: int = 200,
    seed: int | None = None,
) -> AlertPlan:
    """Find the alert limit, renewal rule and speed group with the least discounted cost.

    In each of the railway's ``odds_period``, a section runs the risks that its value implies. If an
    inspection finds it at the limit, it is tamped, or renewed if its last work lasted too short a
    time.

    Parameters
    ----------
    forecast : TrackForecast
    railway : Railway
    inspections : int
        The horizon. The first inspection is not discounted, and nothing after the last counts.
    limits : list of float, optional
        In mm. By default, each speed group's range in EN 13848-5, in steps of 0.1.
    renew_within : list of int
        The rules to try: renew a section that reaches the limit within this many inspections of
        its last work. 0 is never.
    speed_groups : list of SpeedGroup
    procedure : {"full", "mean"}
        Simulate each policy on posterior draws with noisy inspections, all policies under the same
        random numbers. Or follow the posterior mean alone, with no noise.
    plan_on : optional
        As in :func:`age_replacement`, over the simulated futures. ``parts`` stay means.
    max_failure_probability : float, optional
        A cap on the mean chance of unplanned maintenance, per section and ``odds_period``.
    draws : int
        The most posterior draws to simulate.
    seed : int, optional

    Returns
    -------
    AlertPlan

    Examples
    --------
    >>> rows = {"section": 1, "value": [1.0, 1.21, 1.39, 1.6], "tonnage": [0, 10, 20, 30]}
    >>> runs = cp.read_inspections(pd.DataFrame(rows))
    >>> fit = cp.TrackGeometry(noise_variance=1e-4).fit(runs, seed=1)
    >>> costs = {"tamping_cost": 1, "renewal_cost": 80, "unplanned_cost": 2}
    >>> railway = cp.Railway(**costs, annual_tonnage=10, inspections_per_year=4)
    >>> cp.alert_limit(fit.forecast(), railway, seed=1).renew_within
    0
    """
    if not isinstance(forecast, TrackForecast):
        raise TypeError("alert_limit needs the forecast() of a TrackGeometry fit.")
    one_of("procedure", procedure, ["full", "mean"])
    rules = sorted({whole("renew_within", rule, 0) for rule in renew_within})
    chosen = None if limits is None else sorted({positive("limits", limit) for limit in limits})
    if (
        not rules
        or chosen == []
        or len({g.speed for g in speed_groups}) != len(speed_groups)
        or not speed_groups
    ):
        raise ValueError(
            "Give at least one limit, renewal rule and speed group, and each speed once."
        )
    truths = _truths(forecast, procedure, whole("draws", draws, 1))
    horizon, seed = whole("inspections", inspections, 1), checked_seed(seed)

    aim, lines, outcomes = Aim(plan_on, max_failure_probability), {}, []
    keys: list[tuple] = []
    for group in speed_groups:
        low, high = ALERT_LIMITS[group.speed]
        policies = list(product(chosen or np.arange(low, high + 0.01, 0.1).round(1), rules))
        lines[group.speed] = Line(truths, railway, group, horizon, seed)
        keys += [(group.speed, *policy) for policy in policies]
        outcomes.append(lines[group.speed].simulate([*policies, (np.inf, 0)]))
    index = pd.MultiIndex.from_tuples(keys, names=["speed", "limit", "renew_within"])
    return _plan(index, outcomes, lines, aim)


def _truths(forecast: TrackForecast, procedure: str, draws: int) -> TrackForecast:
    """Pick evenly spaced draws, or reduce them to their mean."""
    if procedure == "full":
        return thinned(forecast, draws)
    means: dict = {x: getattr(forecast, x).mean(axis=0, dtype=float, keepdims=True) for x in DRAWN}
    return replace(forecast, **means | {"noise_sd": 0 * means["noise_sd"]})


def _plan(
    index: pd.MultiIndex, outcomes: list[tuple[np.ndarray, np.ndarray]], lines: dict, aim: Aim
) -> AlertPlan:
    """Each speed's outcome ends with that of no planned work."""
    costs = np.hstack([parts[:, :-1] for parts, _ in outcomes])
    events = np.vstack([mean[:-1] for _, mean in outcomes])
    totals = pd.DataFrame(costs.sum(axis=2), columns=index)
    table = pd.DataFrame(costs.mean(axis=0), index, PARTS)
    table.insert(0, "cost", aim.measure(totals.to_numpy()))
    risks = next(iter(lines.values())).risks(events)
    if (allowed := table[risks <= (aim.cap or 1)]).empty:
        raise ValueError(f"No policy meets the cap: the least chance is {risks.min():.3g}.")
    speed, limit, rule = best = allowed["cost"].idxmin()
    line, rules = lines[speed], index.unique("renew_within").tolist()
    by_limit = table.loc[allowed.loc[[speed], "cost"].groupby("limit").idxmin()]
    known = totals[by_limit.index].droplevel(["speed", "renew_within"], axis=1)
    curve = by_limit.reset_index("renew_within").droplevel("speed")
    works = line.by_year(events[index.get_loc(best)])[:, [TAMPINGS, RENEWALS]]
    notes = [
        *aim.notes(best != table["cost"].idxmin()),
        *_cautions(line.truths, limit, curve.index),
    ]
    if not np.isclose(odds_periods(line.railway), 1):
        notes.append(
            f"The odds of unplanned events are taken to be for {12 * line.railway.odds_period:.3g} "
            f"months (odds_period), and not for the {12 / line.railway.inspections_per_year:.3g} "
            "between inspections."
        )
    if len(rules) > 1 and rule == max(rules):
        notes.append("The best renewal rule is the keenest one tried.")
    return AlertPlan(
        optimum=float(limit),
        cost=float(allowed["cost"].min()),
        run_to_failure_cost=float(min(aim.measure(x[:, -1].sum(axis=1)) for x, _ in outcomes)),
        curve=curve[["cost", *PARTS, "renew_within"]],
        cost_error=float(totals[best].sem()) if len(totals) > 1 else 0.0,
        notes=(*line.truths.notes, *notes),
        speed=int(speed),
        renew_within=int(rule),
        parts=table.loc[best, PARTS].rename("cost"),
        yearly=pd.DataFrame(works, line.years, ["tampings", "renewals"]),
        chance_best=known.idxmin(axis=1)
        .value_counts(normalize=True)
        .reindex(curve.index, fill_value=0.0)
        .rename("chance"),
        policies=table,
        basis=Basis(Limits(line, rules, known, curve["renew_within"]), aim, curve),
    )


def _cautions(truths: TrackForecast, limit: float, limits: pd.Index) -> list[str]:
    notes, now = [], truths.sections
    if len(limits) > 1 and limit in limits[[0, -1]]:
        notes.append(
            f"The best limit is on the edge of its range, {limits[0]:g} to {limits[-1]:g} mm."
        )
    initial = truths.initial[:, now["renewed"].to_numpy(int), np.arange(len(now))]
    tamped = np.median(
        initial * (1 + truths.disturbance) ** (now["tampings"].to_numpy() + 1), axis=0
    )
    if len(stuck := now.index[tamped >= limit]):
        notes.append(f"Tamping cannot bring sections {listed(stuck, 6)} under {limit:g} mm.")
    return notes
