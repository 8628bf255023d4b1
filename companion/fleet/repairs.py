"""The three things that a repair may do. Each has its model, its decision and its costs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from companion.checks import DataError
from companion.decisions.age import age_replacement, time_in_service
from companion.decisions.aims import PlanOn
from companion.decisions.block import block_replacement
from companion.decisions.outlook import Rule
from companion.decisions.plan import Plan
from companion.decisions.service import service_interval
from companion.fleet.terms import PartRecords, Terms
from companion.fleet.units import Wear, some
from companion.forecasts.hazard import Hazard, PowerLaw
from companion.inference.fit import Fit, draws_of
from companion.inference.interface import Fittable
from companion.models.accelerated import AcceleratedLife
from companion.models.ensemble import Ensemble
from companion.models.failure_modes import FailureModes
from companion.models.parametric.lives import Spans
from companion.models.power_law import PowerLawProcess
from companion.models.restoration import Works
from companion.models.virtual_age import VirtualAge
from companion.models.weibull import WeibullPH
from companion.records.base import Records
from companion.records.history import YEAR, History
from companion.records.lifetimes import Lifetimes

Job = tuple[Fittable, Records]

_FRAILTY_FROM = 10  # assets; fewer cannot show how rates are spread
_MANY_LIVES = 3000  # unlike rows
_KINDS = 9  # of unit, by pace, that stand for all


@dataclass(frozen=True, eq=False)
class Upkeep(ABC):
    """A part's fit and its units in service. Costs are draws, per day or else per unit of age."""

    fit: Fit
    source: PartRecords
    units: pd.DataFrame
    terms: Terms
    plan_on: PlanOn
    practice: np.ndarray  # equally likely ages at which planned work is done now

    repaired: ClassVar[bool] = True
    verb: ClassVar[str] = "replace"

    @staticmethod
    @abstractmethod
    def job(records: PartRecords, terms: Terms) -> Job:
        """Return the model, and the records in the form that it takes."""

    @cached_property
    @abstractmethod
    def plan(self) -> Plan[float]:
        """The plan for a typical unit."""

    @cached_property
    @abstractmethod
    def wear(self) -> Wear:
        """How each unit stands to that one."""

    @cached_property
    def forecast(self) -> Hazard:
        """The forecast of a typical unit."""
        return self.fit.forecast(covariates=self.fit.records.covariates.typical())

    def rule(self) -> Rule:
        """Say what works do. A unit's allowance is then its age of replacement."""
        return Rule(1.0, np.empty(0), self.repaired, *self.terms[:2])

    def cost_of_plan(self, optimum: float) -> np.ndarray:
        """Price the plan, in which each unit has its own age."""
        each = self._costs(np.array([optimum]))[:, 0]
        return each * (self._weights / self.wear.allowance).sum()

    def cost_now(self) -> np.ndarray:
        """Price the practice, whose ages are the same for every unit."""
        ages, copies = np.unique(self.practice, return_counts=True)
        levels = np.arange(0.5, _KINDS) / _KINDS
        paces = np.quantile(
            1 / self.wear.allowance,
            levels,
            weights=self._weights / self.wear.allowance,
            method="inverted_cdf",
        )
        total = 0.0
        for pace, share in zip(*np.unique(paces, return_counts=True), strict=True):
            lengths = copies * self._lengths(pace * ages)
            costs = self._costs(pace * ages)
            total += share / _KINDS * (lengths * costs).sum(axis=1) / lengths.sum(axis=1)
        return total * (self._weights / self.wear.allowance).sum()

    def steady_rates(self, optimum: float) -> np.ndarray:
        """Return each unit's mean cost per unit of age, in the long run under the plan."""
        return self.plan.basis.policy.cost_of(optimum).mean() / self.wear.allowance

    def prices(self) -> np.ndarray:
        """Return the cost of planned work on each unit."""
        return np.full(len(self.units), float(self.terms.planned_cost))

    def _costs(self, ages: np.ndarray) -> np.ndarray:
        return some(self.plan.basis.policy.costs(ages))

    def _lengths(self, ages: np.ndarray) -> np.ndarray:
        return np.minimum(ages, 1e100)[None]

    @property
    def _weights(self) -> np.ndarray:
        return (self.units["count"] * self.units["use"]).to_numpy()

    def _row(self, column: str) -> np.ndarray:
        return self.units[column].to_numpy(float)[None]

    def _log_effects(self) -> np.ndarray:
        """Return draws × units of the covariates' effect, beyond that of the typical ones."""
        covariates = self.fit.records.covariates
        if not covariates.names:
            return np.zeros((1, len(self.units)))
        design = self.source.covariates.design[self.units["row"]]
        design = design - covariates.encode_one(covariates.typical())
        return some(draws_of(self.fit).effects) @ design.T


class Replaced(Upkeep):
    """Each work fits a new part."""

    repaired = False

    @staticmethod
    def job(records: PartRecords, terms: Terms) -> Job:
        """Average over forms of life, or else tell the modes apart."""
        lives = records.lifetimes() if isinstance(records, History) else records
        if len(set(lives.mode.tolist()) - {""}) < 2:
            if len(Spans.of(lives).merged().time) > _MANY_LIVES and not (
                terms.shape or terms.lives
            ):
                return _for_many(lives)
            return Ensemble(shape=terms.shape, lives=terms.lives), lives
        if lives.covariates.names or terms.shape or terms.lives:
            raise DataError(
                "A fleet's plan takes modes with no covariates or stated knowledge. Leave one out."
            )
        return FailureModes(WeibullPH()), lives

    @cached_property
    def plan(self) -> Plan[float]:
        """The best age."""
        return age_replacement(self.forecast, *self.terms[:2], plan_on=self.plan_on)

    @cached_property
    def wear(self) -> Wear:
        """Covariates stretch life."""
        stretch = self._log_effects()
        return Wear(
            self._row("age"), np.exp(-stretch), np.ones((1, 1)), np.exp(stretch.mean(axis=0))
        )

    def _costs(self, ages: np.ndarray) -> np.ndarray:
        """A long tail makes running to failure cheap only after ages. So it gets no such credit."""
        near = np.array([3 * self.fit.records.observed_until])
        failed = -np.expm1(-some(self.forecast.quiet().cumulative_hazard(near)))
        costs, soon = super()._costs(ages), self.terms.failure_cost * failed / self._lengths(near)
        return np.where(np.isinf(ages), np.maximum(costs, soon), costs)

    def _lengths(self, ages: np.ndarray) -> np.ndarray:
        service = time_in_service(self.forecast.quiet())
        return some(service.up_to(ages.clip(max=service.ages[-1]))).clip(1e-100, 1e100)


def _for_many(lives: Lifetimes) -> Job:
    """An ensemble would take minutes, unless rounding can make few rows of the many."""
    if (
        lives.covariates.names
        or lives.entry.any()
        or (lives.time < lives.time_upper)[lives.failed].any()
    ):
        note = "With so many lives, an average over forms is slow, so a Weibull form is assumed."
        return AcceleratedLife(family="weibull"), replace(lives, reading=(*lives.reading, note))
    ages = np.exp(np.round(np.log(lives.time), 2))
    reading = (*lives.reading, "With so many lives, the fit takes their ages to the nearest 1%.")
    return Ensemble(), replace(
        lives, time=ages, time_upper=np.where(lives.failed, ages, np.inf), reading=reading
    )


class Minimal(Upkeep):
    """A repair leaves a unit as bad as old, and planned work renews it, priced by its size.

    A unit that gets no planned work has no steady cost, so it is priced at its present rate.
    """

    @staticmethod
    def job(records: PartRecords, terms: Terms) -> Job:
        """Let each asset have its own rate, if there are enough of them."""
        assert isinstance(records, History)
        frailty = "gamma" if len(records.units) >= _FRAILTY_FROM else "none"
        return PowerLawProcess(frailty, shape=terms.shape), records.counts(planned_renews=True)

    @cached_property
    def plan(self) -> Plan[float]:
        """The best interval, with costs per unit of size."""
        return block_replacement(self.forecast, *self.terms[:2], plan_on=self.plan_on)

    @cached_property
    def wear(self) -> Wear:
        """Covariates and a unit's own rate multiply its hazard."""
        logs, rates = self._log_effects(), some(draws_of(self.fit)["log_rate"])
        if rates.ndim > 1:
            at = self.fit.records.units.get_indexer(self.units["asset"])
            mean = some(draws_of(self.fit)["log_mean_rate"])[:, None]
            logs = logs + np.where(at < 0, 0, rates[:, at] - mean)
        relative, shape = np.exp(logs), max(float(self._curve.shape.mean()), 1)
        size = relative * self._row("exposure")
        return Wear(self._row("age"), np.ones((1, 1)), size, relative.mean(axis=0) ** (-1 / shape))

    def cost_of_plan(self, optimum: float) -> np.ndarray:
        """Price the units that fall due within a year at their steady cost, and the rest as now."""
        limits = optimum * self.wear.allowance
        is_due = limits <= self.units["age"].to_numpy() + 365 * self.units["use"].to_numpy()
        steady = np.isfinite(limits) & (is_due | np.isfinite(self.practice).all())
        return self._each(np.where(steady, limits, np.inf)) @ self._weights

    def cost_now(self) -> np.ndarray:
        """Weigh each interval by its length."""
        ages, copies = np.unique(self.practice, return_counts=True)
        costs = [self._each(np.full(len(self.units), age)) @ self._weights for age in ages]
        return np.average(costs, axis=0, weights=copies * self._lengths(ages)[0])

    def steady_rates(self, optimum: float) -> np.ndarray:
        """Return each unit's mean cost at its own interval."""
        return self._each(optimum * self.wear.allowance).mean(axis=0)

    def prices(self) -> np.ndarray:
        """Price by size."""
        return self.terms.planned_cost * self._row("exposure")[0]

    @np.errstate(over="ignore", divide="ignore")
    def _each(self, intervals: np.ndarray) -> np.ndarray:
        """Return draws × units of the cost per unit of age: over an interval, or the next year."""
        never, curve = np.isinf(intervals), self._curve
        start = np.where(never, self.units["age"], 0)
        span = np.where(never, YEAR * self.units["use"], intervals)
        rise = curve.expected_failures(start + span) - curve.expected_failures(start)
        return (self.prices() * ~never + self.terms.failure_cost * self.wear.size * rise) / span

    @cached_property
    def _curve(self) -> PowerLaw:
        assert isinstance(self.forecast, PowerLaw)
        return PowerLaw(some(self.forecast.shape), some(self.forecast.log_rate))


class Partial(Upkeep):
    """Repairs and services each take a share of a unit's age off."""

    verb = "service"

    @staticmethod
    def job(records: PartRecords, terms: Terms) -> Job:
        """Learn both shares."""
        return VirtualAge(shape=terms.shape), records

    @cached_property
    def plan(self) -> Plan[float]:
        """The best interval between services of a unit of average size."""
        return service_interval(self.forecast, *self.terms[:2], plan_on=self.plan_on)

    @cached_property
    def forecast(self) -> Hazard:
        """The forecast of a typical unit, of average size."""
        typical = self.fit.records.covariates.typical()
        return self.fit.forecast(covariates=typical, exposure=self.fit.records.exposure.mean())

    @cached_property
    def wear(self) -> Wear:
        """Follow each unit's virtual age through its works."""
        rule, works = self.rule(), Works.of(self.fit.records)
        keeps = np.asarray(rule.kept_by_repair), np.asarray(rule.kept_by_service)
        ends = (works.virtual_ages(*keeps) + works.span[:, None]) * works.kept(*keeps)
        ages = np.zeros((len(self.fit.records.units), ends.shape[1]))
        for turn in works.turns:
            ages[works.asset[turn]] = ends[turn]
        logs = self._log_effects() + np.log(
            self._row("exposure") / self.fit.records.exposure.mean()
        )
        shape = max(float(draws_of(self.fit)["shape"].mean()), 0.5)
        own = ages[self.fit.records.units.get_indexer(self.units["asset"])].T
        return Wear(own, np.ones((1, 1)), np.exp(logs), np.exp(-logs.mean(axis=0) / shape))

    def rule(self) -> Rule:
        """Add what each work keeps of the age."""
        repair, service = (
            1 - some(draws_of(self.fit)[f"{work}_restoration"]) for work in ("repair", "planned")
        )
        return replace(super().rule(), kept_by_repair=repair, kept_by_service=service)


REPAIRS: dict[str, type[Upkeep]] = {"replace": Replaced, "minimal": Minimal, "partial": Partial}
