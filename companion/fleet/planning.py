"""Fit and plan every part of a fleet."""

import math
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from companion.checks import DataError, checked_seed, one_of, positive
from companion.decisions.aims import Aim, PlanOn
from companion.fleet import units
from companion.fleet.part import PartPlan, in_service
from companion.fleet.plan import FleetPlan
from companion.fleet.repairs import REPAIRS, Job, Minimal, Upkeep
from companion.fleet.terms import PartRecords, Terms, by_part, completed
from companion.inference.batch import fit_many
from companion.inference.mixing import FEWER_DRAWS, MANY_RATES
from companion.priors import LivesBetween, Prior
from companion.records.covariates import Covariates
from companion.records.history import PLANNED, WHOLE, YEAR, History
from companion.records.lifetimes import Lifetimes
from companion.records.questions import failures_in
from companion.records.traps import NO_SURVIVOR

Value = TypeVar("Value")
ByPart: TypeAlias = Value | Mapping[str, Value] | None

FEWEST_FAILURES = 3
_OFTEN = 20  # failures to an asset


def plan_fleet(
    records: History | Lifetimes,
    planned_cost: ByPart[float] = None,
    failure_cost: ByPart[float] = None,
    *,
    repair: str = "replace",
    current: ByPart[float] = None,
    shape: ByPart[Prior] = None,
    lives: ByPart[LivesBetween] = None,
    plan_on: PlanOn = "mean",
    time_per_year: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
) -> FleetPlan:
    """Choose a model for each part or class of asset, fit it, and plan for the units in service.

    A part with under three failures and no stated knowledge, or with no cost, is named in
    ``skipped``, and does not stop the others.

    Parameters
    ----------
    records : History or Lifetimes
        Read with ``part``, if there are several.
    planned_cost, failure_cost : float or dict by part, optional
        By default, the mean cost of such jobs in the log. Under minimal repair, the planned cost
        is per unit of exposure.
    repair : {"replace", "minimal", "partial"}
        After a failure, a part is new (:class:`Ensemble`, or :class:`FailureModes` if modes were
        read), as bad as old (:class:`PowerLawProcess`), or in between (:class:`VirtualAge`). Under
        the first two, planned work makes it new.
    current : float or dict by part, optional
        The age or interval in use now. By default, what the records show was done.
    shape, lives : optional
        What is known beyond the records, as for :class:`Ensemble`, or a dict by part.
    plan_on : optional
        As in :func:`age_replacement`.
    time_per_year : float, optional
        For a table of lives, how much a unit ages in a year. Without it, costs are per unit of age.
    draws, seed, executor : optional
        As in :func:`fit_many`. There are 1000 draws, or 500 for thousands of repaired assets.

    Returns
    -------
    FleetPlan

    Examples
    --------
    >>> fleet = cp.plan_fleet(plant, planned_cost={"Seal": 600}, seed=1)
    >>> list(fleet.skipped)  # a bearing has had no planned work, so the log shows no cost for it
    ['Bearing']
    >>> 250 < fleet.parts["Seal"].optimum < 400
    True
    """
    given: dict[str, Any] = dict(planned_cost=planned_cost, failure_cost=failure_cost)
    given |= dict(current=current, shape=shape, lives=lives)
    values = checked_terms(records, repair, given)
    kind, parts, seed = REPAIRS[repair], parts_of(records), checked_seed(seed)
    Aim(plan_on)  # which checks it
    if time_per_year is not None:
        positive("time_per_year", time_per_year)
    jobs, terms, notes, skipped = {}, {}, {}, {}
    for name, own in values.items():
        try:
            jobs[name], terms[name], notes[name] = _prepared(kind, parts[name], own)
        except DataError as error:
            skipped[name] = str(error)
    is_large = kind is Minimal and sum(len(x.units) for _, x in jobs.values()) > MANY_RATES
    with warnings.catch_warnings(
        action="ignore"
    ):  # each comes back as a part's note, or its reason
        fits = fit_many(
            jobs, executor=executor, draws=draws or (FEWER_DRAWS if is_large else 1000), seed=seed
        )
        plans = {}
        for name, fit in fits.items():
            source = parts[name]
            practice = _practice(source, kind, terms[name].current)
            upkeep = kind(fit, source, _in_service(source, kind), terms[name], plan_on, practice)
            part = PartPlan(upkeep, tuple(notes[name]))
            if kind is not Minimal or part.optimum < math.inf:  # or they are of an endless life
                more = [x for x in upkeep.plan.notes if x != NO_SURVIVOR or not in_service(part)]
                part = PartPlan(upkeep, (*part.notes, *more))
            plans[name] = part
    skipped |= {name: f"The fit failed: {error}" for name, error in fits.errors.items()}
    if not plans:
        reasons = " ".join(
            f"{name}: {why}" if len(parts) > 1 else why for name, why in skipped.items()
        )
        raise DataError(f"No part of {records.source} can be planned. {reasons}")
    failures = {name: int(failures_in(each).sum()) for name, each in parts.items()}
    others = {name: _in_service(parts[name], kind, stand_in=False) for name in skipped}
    options: dict[str, Any] = dict(repair=repair, plan_on=plan_on, draws=draws, seed=seed)

    def again(past: History) -> FleetPlan:
        own: dict[str, Any] = {
            x: {name: values[name][x] for name in past.parts} for x in given if given[x]
        }
        return plan_fleet(past, **options | own, executor=executor)

    return FleetPlan(
        parts=dict(sorted(plans.items(), key=lambda x: -failures[x[0]] * terms[x[0]].failure_cost)),
        skipped=skipped,
        failures=failures,
        records=records,
        unplanned=others,
        year=YEAR if isinstance(records, History) else time_per_year,
        seed=seed,
        again=again,
    )


def parts_of(records: PartRecords) -> Mapping[str, PartRecords]:
    """Split the records by part."""
    if isinstance(records, History):
        return {name: records.of_part(name) for name in records.parts}
    if not isinstance(records, Lifetimes):
        raise TypeError("Give what read_work_orders or read_lifetimes returns.")
    return records.by_part() or {WHOLE: records}


def checked_terms(
    records: PartRecords, repair: str, given: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """Refuse what does not suit the records, and give each part its own values."""
    one_of("repair", repair, list(REPAIRS))
    kind, values = REPAIRS[repair], by_part(given, list(parts_of(records)))
    if kind.repaired and given.get("lives"):
        raise ValueError('A range of lives is about parts that are replaced. Use repair="replace".')
    if not isinstance(records, History):
        if kind.repaired:
            raise ValueError(
                'A table of lives shows no repairs. Give work orders, or repair="replace".'
            )
    elif np.ptp(records.exposure) and not kind.repaired:
        raise ValueError(
            'A size is for assets that are repaired, such as pipes. Give repair="minimal", or name '
            "the size among the covariates instead."
        )
    return values


def _prepared(
    kind: type[Upkeep], records: PartRecords, given: dict[str, Any]
) -> tuple[Job, Terms, list[str]]:
    """Raise a DataError that says why, if the part cannot be planned."""
    is_known = given["shape"] is not None or given["lives"] is not None
    if (failures := failures_in(records).sum()) < FEWEST_FAILURES and not is_known:
        raise DataError(_too_few(f"{failures}"))
    terms, notes = completed(given, records, kind is Minimal)
    model, fitted = kind.job(records, terms)
    if (failures := failures_in(fitted).sum()) < FEWEST_FAILURES and not is_known:  # type: ignore[arg-type]
        raise DataError(_too_few(f"{failures} at a known age"))
    notes += fitted.reading[len(records.reading) :]
    if (
        not kind.repaired
        and isinstance(records, History)
        and failures > _OFTEN * len(records.units)
    ):
        notes.append(
            f"An asset has {failures / len(records.units):,.0f} failures on average, and each is "
            'taken to fit a new part. If it is only mended, give repair="partial".'
        )
    if kind is Minimal and isinstance(records, History) and (records.ended == PLANNED).any():
        notes.append(
            "Each planned work in the log is taken to make the asset as new. If it is only a "
            'service, give repair="partial".'
        )
    try:
        fitted.covariates.check_separable(fitted.source)
    except DataError:
        notes.append("The covariates are left out, as they do not all vary among these units.")
        fitted = replace(fitted, covariates=Covariates.rebuilt(fitted.covariates.raw[[]], ()))
    return (model, fitted), terms, notes


def _too_few(failures: str) -> str:
    return (
        f"Too little data: a plan needs {FEWEST_FAILURES} failures, and it has {failures}. "
        "Wait for more, or state what you know of its shape or its lives."
    )


def _in_service(records: PartRecords, kind: type[Upkeep], stand_in: bool = True) -> pd.DataFrame:
    """Where none is in service, one new unit stands in, so that the costs are those of a unit."""
    if isinstance(records, History):
        rows = units.of_history(records, not kind.repaired)
    else:
        rows = units.of_lives(records)
    if len(rows) or not stand_in:
        return rows
    one = dict(asset="(a new unit)", row=0, age=0.0, age_known=True, count=1, use=1.0, exposure=1.0)
    return pd.DataFrame([one | {"stand_in": True}])


def _practice(records: PartRecords, kind: type[Upkeep], current: float | None) -> np.ndarray:
    if current is not None:
        return np.array([float(current)])
    if isinstance(records, History):
        return units.practice_in(records, not kind.repaired)
    return units.planned_ages(records, units.suspended(records))
