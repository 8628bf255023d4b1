"""The alert limit: tamp or renew a section when an inspection finds it that rough."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from companion.checks import checked_seed, listed, one_of, positive, positive_or_never, whole
from companion.decisions.plan import Plan
from companion.decisions.policy import Policy
from companion.decisions.railway import ALERT_LIMITS, Railway, SpeedGroup
from companion.inference.chains import thread_count
from companion.kernels.tamping import RENEWALS, TAMPINGS, simulate
from companion.track_forecast import TrackForecast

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
class AlertPlan(Plan):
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

    def plot(
        self, ax: "Axes | None" = None, *, label: str | None = None, time_unit: str | None = None
    ) -> "Axes":
        """Draw the cost of each limit, and ring the best."""
        from companion.plots.plans import cost_by_limit

        return cost_by_limit(self, ax, label)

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
    draws: int = 200,
    seed: int | None = None,
) -> AlertPlan:
    """Find the alert limit, renewal rule and speed group with the least discounted cost.

    At each inspection a section runs the risks that its value implies. If the value has reached
    the limit, it is then tamped, or renewed if its last work lasted too short a time.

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

    keys, costs, works, unplanned = [], [], [], []
    for group in speed_groups:
        low, high = ALERT_LIMITS[group.speed]
        policies = list(product(chosen or np.arange(low, high + 0.01, 0.1).round(1), rules))
        parts, events = _simulate(truths, railway, group, [*policies, (np.inf, 0)], horizon, seed)
        keys += [(group.speed, *policy) for policy in policies]
        costs.append(parts[:, :-1])
        works.append(events[:-1])
        unplanned.append(parts[:, -1].sum(axis=1).mean())
    index = pd.MultiIndex.from_tuples(keys, names=["speed", "limit", "renew_within"])
    plan = _plan(index, np.hstack(costs), np.vstack(works), min(unplanned), truths, railway)
    group = next(group for group in speed_groups if group.speed == plan.speed)
    best = [(plan.speed, *each) for each in plan.curve["renew_within"].items()]
    known = pd.DataFrame(np.hstack(costs).sum(axis=2)[:, index.get_indexer(best)])
    known.columns = plan.curve.index
    return replace(plan, _policy=Limits(truths, railway, group, rules, horizon, seed, known))


@dataclass(frozen=True, eq=False)
class Limits(Policy):
    """A choice is a limit, under its own best renewal rule. A draw is one simulated future."""

    truths: TrackForecast
    railway: Railway
    group: SpeedGroup
    rules: list[int]
    horizon: int
    seed: int
    known: pd.DataFrame  # futures × the limits that were searched

    def costs(self, choices: np.ndarray) -> np.ndarray:
        """Return futures × limits."""
        return np.column_stack([self.cost_of(limit) for limit in choices])

    def cost_of(self, choice: Any) -> np.ndarray:
        """Return each future's cost of a limit, under the plan's own random numbers."""
        if (limit := positive_or_never("An alert limit", choice)) in self.known:
            return self.known[limit].to_numpy()
        policies = [(limit, rule) for rule in self.rules]
        parts, _ = _simulate(
            self.truths, self.railway, self.group, policies, self.horizon, self.seed
        )
        return parts[:, parts.sum(axis=(0, 2)).argmin()].sum(axis=1)


def _truths(forecast: TrackForecast, procedure: str, draws: int) -> TrackForecast:
    """Pick evenly spaced draws, or reduce them to their mean."""
    arrays = {
        name: getattr(forecast, name) for name in ("initial", "rate", "disturbance", "noise_sd")
    }
    if procedure == "mean":
        means: dict = {
            name: values.mean(axis=0, dtype=float, keepdims=True) for name, values in arrays.items()
        }
        return replace(forecast, **means | {"noise_sd": 0 * means["noise_sd"]})
    rows = np.unique(np.linspace(0, len(forecast.initial) - 1, draws).astype(int))
    picked: dict = {name: np.ascontiguousarray(x[rows], float) for name, x in arrays.items()}
    return replace(forecast, **picked)


def _simulate(
    truths: TrackForecast,
    railway: Railway,
    group: SpeedGroup,
    policies: list,
    horizon: int,
    seed: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Return draws × policies × parts of the cost, and policies × inspections of mean events."""
    sections, (limits, rules) = len(truths.sections), np.array(policies, float).T.copy()
    intercept, level, alignment, bridge, switch = group._coefficients
    log_odds = intercept + railway.alignment * alignment
    log_odds = log_odds + np.outer(truths._marked("bridges", railway.bridges), bridge)
    log_odds += np.outer(truths._marked("switches", railway.switches), switch)
    slopes, now = (
        level + railway.alignment_slope * alignment,
        truths.sections.to_numpy(float).copy("C"),
    )
    traffic = railway.annual_tonnage / railway.inspections_per_year
    discounts = (1 + railway.discount_rate) ** (-np.arange(horizon) / railway.inspections_per_year)
    delay = np.full(
        (len(policies), 1), sections * railway._planned_delay(group.speed) * discounts.sum()
    )

    def future(draw: int) -> np.ndarray:
        noise = np.random.default_rng([seed, draw]).standard_normal((sections, horizon))
        truth = truths.initial[draw], truths.rate[draw], 1 + truths.disturbance[draw], now
        noise *= truths.noise_sd[draw][:, None]
        return simulate(*truth, noise, log_odds, slopes, limits, rules, traffic).transpose(2, 0, 1)

    costs, mean = [], np.zeros((len(policies), horizon, 4))
    with ThreadPoolExecutor(thread_count()) as pool:
        for events in pool.map(future, range(len(truths.initial))):
            costs.append(np.hstack([discounts @ events * railway._prices(), delay]))
            mean += events / len(truths.initial)
    return np.array(costs), mean


def _plan(
    index: pd.MultiIndex,
    costs: np.ndarray,
    events: np.ndarray,
    unplanned: float,
    truths: TrackForecast,
    railway: Railway,
) -> AlertPlan:
    totals = pd.DataFrame(costs.sum(axis=2), columns=index)
    table = pd.DataFrame(costs.mean(axis=0), index, PARTS)
    table.insert(0, "cost", totals.mean())
    speed, limit, rule = best = table["cost"].idxmin()
    by_limit = table.loc[table.loc[[speed], "cost"].groupby("limit").idxmin()]
    winners = totals[by_limit.index].droplevel(["speed", "renew_within"], axis=1).idxmin(axis=1)
    curve = by_limit.reset_index("renew_within").droplevel("speed")
    years = pd.Index(np.arange(events.shape[1]) // railway.inspections_per_year + 1, name="year")
    works = pd.DataFrame(
        events[index.get_loc(best)][:, [TAMPINGS, RENEWALS]],
        years.astype(int),
        ["tampings", "renewals"],
    )
    rules = index.unique("renew_within")
    on_edge = len(rules) > 1 and rule == rules.max()
    keenest = ["The best renewal rule is the keenest one tried."] if on_edge else []
    return AlertPlan(
        optimum=float(limit),
        cost=float(table["cost"].min()),
        run_to_failure_cost=float(unplanned),
        curve=curve[["cost", *PARTS, "renew_within"]],
        cost_error=float(totals[best].sem()) if len(totals) > 1 else 0.0,
        notes=(*truths.notes, *_cautions(truths, limit, curve.index), *keenest),
        speed=int(speed),
        renew_within=int(rule),
        parts=table.loc[best, PARTS].rename("cost"),
        yearly=works.groupby("year").sum(),
        chance_best=winners.value_counts(normalize=True)
        .reindex(curve.index, fill_value=0.0)
        .rename("chance"),
        policies=table,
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
