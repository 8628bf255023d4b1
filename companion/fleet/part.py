"""One part's plan, set against what is done now, for the units in service."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from companion.checks import whole
from companion.decisions.outlook import AT_ONCE, FUTURES, futures_for, priced, run, tabulated
from companion.decisions.plan import Plan
from companion.fleet.repairs import Minimal, Upkeep
from companion.fleet.units import some
from companion.inference.fit import Fit

ABOUT = ["asset", "count", "age", "age_known"]  # what a work list says of any unit
_LEAST_SAVING = 0.01  # a plan that saves a smaller share is not worth organising
_NEAR = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class PartPlan:
    """What :class:`FleetPlan` holds for each part that it could plan.

    Attributes
    ----------
    notes : tuple of str
        Where the costs came from, and any cautions.
    """

    upkeep: Upkeep  # internal
    notes: tuple[str, ...]

    @property
    def fit(self) -> Fit:
        """The part's fit."""
        return self.upkeep.fit

    @property
    def plan(self) -> Plan[float]:
        """The plan for a unit with typical covariates."""
        return self.upkeep.plan

    @cached_property
    def optimum(self) -> float:
        """That plan's optimum, or ``inf`` if it saves under 1%, or rests on ages far unseen."""
        plan = self.plan
        return self.advised(plan.optimum, plan.cost, plan.run_to_failure_cost)

    @cached_property
    def costs(self) -> tuple[np.ndarray, np.ndarray]:
        """Draws of the units' cost now, and under the plan.

        :meta private:
        """
        now, is_same = self.upkeep.cost_now(), (self.upkeep.practice == self.optimum).all()
        return now, now if is_same else self.upkeep.cost_of_plan(self.optimum)

    def __repr__(self) -> str:
        return f"PartPlan({self.upkeep.verb} at {self.optimum:.4g}, {self.fit!r})"

    def advised(self, optimum: float, cost: float, unplanned: float) -> float:
        """Pass over an optimum that is not worth acting on.

        :meta private:
        """
        return (
            optimum
            if cost < (1 - _LEAST_SAVING) * unplanned and optimum <= self._reach
            else math.inf
        )

    @property
    def _reach(self) -> float:
        """Under minimal repair, the faintest wear pays for a replacement at some absurd age."""
        upkeep = self.upkeep
        return 2 * upkeep.forecast.observed_until if isinstance(upkeep, Minimal) else math.inf


def is_unchanged(part: PartPlan) -> bool:
    """Say whether the plan asks nothing new of the units in service, as yet."""
    return bool(np.allclose(*part.costs, rtol=1e-9, atol=0))


def in_service(part: PartPlan) -> int:
    """Count the real units."""
    return 0 if "stand_in" in part.upkeep.units else int(part.upkeep.units["count"].sum())


def chance_near_best(part: PartPlan) -> float:
    """Return the chance that the advice costs within 5% of the best that the truth would allow."""
    choices, table = part.plan.basis.table
    own = part.plan.basis.policy.cost_of(part.optimum)
    is_near = own <= (1 + _NEAR) * table.min(axis=1)
    if part.optimum == math.inf:
        is_near |= (
            np.array([part.advised(x, 0, 1) for x in choices[table.argmin(axis=1)]]) == math.inf
        )
    return float(is_near.mean())


def by_failure_cost(part: PartPlan, factors: np.ndarray) -> pd.DataFrame:
    """Plan again at multiples of the failure's cost. Any choice's cost is linear in that."""
    basis, policy = part.plan.basis, part.plan.basis.of_units("A change of costs")
    choices, table = basis.table
    dearer = replace(policy, planned_cost=2 * policy.planned_cost).costs(choices)
    works = np.subtract(dearer, table, out=np.zeros_like(table), where=np.isfinite(dearer))
    failures, own, rows = (table - works).clip(min=0), _nearest(choices, part.optimum), {}
    for factor in factors:
        means = basis.aim.measure(works + factor * failures)
        best = part.advised(choices[means.argmin()], means.min(), means[-1])
        least = means[_nearest(choices, best)]
        loss = 0.0 if means[own] <= least else means[own] / least - 1 if least else math.inf
        rows[factor * policy.failure_cost] = (part.optimum, 0.0) if factor == 1 else (best, loss)
    return pd.DataFrame.from_dict(rows, "index", columns=["optimum", "loss"]).rename_axis(
        "failure_cost"
    )


def _nearest(choices: np.ndarray, choice: float) -> int:
    return -1 if choice == math.inf else int(np.abs(choices - choice).argmin())


def _table(upkeep: Upkeep, horizon: float) -> tuple[np.ndarray, np.ndarray]:
    wear, use = upkeep.wear, upkeep.units["use"].to_numpy()
    oldest = ((wear.age + horizon * use) * wear.pace).max() * (1 + 1e-9)
    grid, table = tabulated(upkeep.forecast.quiet(), oldest, upkeep.repaired)
    return grid, np.ascontiguousarray(some(table))


def work_of(part: PartPlan, period: float) -> pd.DataFrame:
    """Return each unit's line of the work list."""
    upkeep, units = part.upkeep, part.upkeep.units
    (grid, table), step = _table(upkeep, period), period * units["use"].to_numpy()
    age, pace, size = (np.broadcast_to(x, (len(table), len(units))) for x in upkeep.wear[:3])
    chance, failures = np.zeros((2, len(units)))
    for draw, curve in enumerate(table):
        before, after = np.interp(pace[draw] * [age[draw], age[draw] + step], grid, curve)
        rise = np.where(after < 1e12, size[draw] * (after - before), 1e3)
        chance, failures = chance - np.expm1(-rise) / len(table), failures + rise / len(table)
    failure_cost, limit = upkeep.terms.failure_cost, part.optimum * upkeep.wear.allowance
    risk = failure_cost * (failures if upkeep.repaired else chance)
    worth = np.zeros(len(units))
    if part.optimum < math.inf:
        # Waiting risks a failure, but gets a period's service, priced as under the plan.
        served = step if upkeep.repaired else step * (1 - chance / 2)
        spared = 0 if upkeep.repaired else upkeep.prices() * chance
        worth = risk - spared - served * upkeep.steady_rates(part.optimum)
    due = (limit - units["age"]) / units["use"]
    return units[ABOUT].assign(
        due_age=limit,
        due=due,
        overdue=due < 0,
        chance=chance,
        risk=risk,
        price=upkeep.prices(),
        worth=np.where(due < period, worth.clip(min=0), 0.0),
    )


def futures(
    parts: Mapping[str, PartPlan], period: float, periods: int, seed: int
) -> tuple[dict[str, np.ndarray], pd.Index]:
    """Return all the parts' futures under their plans, added up, and the periods' ends."""
    ends, rng = (
        period * (1.0 + np.arange(whole("periods", periods, 1))),
        np.random.default_rng(seed),
    )
    each = [futures_of(part, ends, rng) for part in parts.values()]
    return {x: np.sum([own[x] for own in each], 0) for x in each[0]}, pd.Index(ends, name="end")


def futures_of(
    part: PartPlan, ends: np.ndarray, rng: np.random.Generator, as_now: bool = False
) -> dict[str, np.ndarray]:
    """Simulate futures × periods of each quantity, under the plan or under the practice."""
    upkeep, units, wear = part.upkeep, part.upkeep.units, part.upkeep.wear
    (grid, table), rule = _table(upkeep, ends[-1]), upkeep.rule()
    each = np.repeat(np.arange(len(units)), units["count"])
    size = futures_for(4 * len(each))  # a fleet has several parts
    draws, counts = np.arange(size) * len(table) // size, np.zeros((2, size, len(ends)))
    use, clock, limit = (
        units["use"].to_numpy(),
        units["age"].to_numpy(),
        part.optimum * wear.allowance,
    )
    hazards = table[draws]
    for at in np.array_split(each, 1 + len(each) // AT_ONCE):
        age, pace, scale = (
            np.broadcast_to(x, (len(table), len(units)))[:, at][draws] for x in wear[:3]
        )
        limits = _still_to_come(upkeep.practice, clock[at], size, rng) if as_now else limit[at]
        fields = {"age": age, "clock": clock[at], "allowance": limits}
        by_day = {name: values / use[at] for name, values in fields.items()}
        run(
            rng, grid, hazards, rule, draws, ends, counts, pace=pace * use[at], size=scale, **by_day
        )
    futures = priced(counts, rule)
    if upkeep.repaired and not as_now:  # then the works are certain, and each has its own price
        first = np.maximum(limit - clock, 0).clip(max=1e300) / use
        works = (np.floor((ends[:, None] - first) * use / limit.clip(max=1e300)) + 1).clip(min=0)
        spent = np.diff(works @ upkeep.prices(), prepend=0)
        futures["spending"] = spent + rule.failure_cost * futures["failures"]
    order = rng.permutation(FUTURES) % size  # so that parts' draws are paired at random
    return {name: values[order] * bool(in_service(part)) for name, values in futures.items()}


def _still_to_come(
    practice: np.ndarray, ages: np.ndarray, size: int, rng: np.random.Generator
) -> np.ndarray:
    """Draw futures × units of the practice's ages, among those that a unit has not passed."""
    passed = practice.searchsorted(ages).clip(max=len(practice) - 1)
    return practice[rng.integers(passed, len(practice), (size, len(ages)))]
