"""What a running chapter hands over: its warnings, its fit, and the figures of results.json."""

import json
import math
import warnings
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import numpy as np

from companion.decisions.alert import AlertPlan
from companion.decisions.plan import Plan
from companion.inference.fit import Fit, draws_of
from companion.inference.saving import save_parts
from companion.records.base import Records
from companion.report import work_files
from companion.report.adequacy import Finding, findings
from companion.report.confidence import Confidence
from companion.report.fleet import FleetReport
from companion.report.output import escaped, reword_with, say

_warned: list[str] = []


def word_warnings(reworded: Callable[[str], str]) -> None:
    """Show each warning once, as a sentence, without the line of code."""
    reword_with(reworded)

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if (text := reworded(str(message))) not in _warned:
            _warned.append(text)
            say(f"> **Warning.** {escaped(text)}", warning=True)

    warnings.showwarning = show


def hand_over(fit: Fit, plan: Plan, current: float | None) -> None:
    """Save the fit and the decision in the working folder."""
    fit.save("fit.nc")
    planned = bool(np.size(plan.optimum) and np.isfinite(plan.optimum).all())
    decision = {
        "optimum": plan.optimum,
        "cost": plan.cost,
        "planned_work": planned,
        "optimum_error": plan.optimum_error,
        "cost_error": plan.cost_error,
        "run_to_failure_cost": plan.run_to_failure_cost,
        **asdict(Confidence.of(plan, current)),
        "notes": plan.notes,
    }
    if isinstance(plan, AlertPlan):
        decision |= {"speed": plan.speed, "renew_within": plan.renew_within}
    _write({"decision": decision, "converged": fit.converged}, findings(fit), fit.records)


def hand_over_fleet(report: FleetReport) -> None:
    """Do the same for a fleet, and write its work list."""
    fleet, parts = report.fleet, {}
    fits = {name: part.fit for name, part in fleet.parts.items()}
    save_parts(
        Path("fit.nc"), {x: (fit.model, fit.records, draws_of(fit)) for x, fit in fits.items()}
    )
    work_files.write(report.work, report.about_work(), Path())
    for name, row in fleet.summary().to_dict("index").items():
        part = fleet.parts[name]
        decision = {
            "optimum": part.optimum,
            "cost": part.plan.basis.policy.cost_of(part.optimum).mean(),
            "planned_work": part.optimum < math.inf,
            "notes": part.notes,
        }
        parts[name] = {x: row.pop(x) for x in ("failures", "in_service")} | {
            "decision": decision,
            "summary": row,
            "model": type(part.fit.model).__name__,
            "converged": part.fit.converged,
            "planned_cost": part.upkeep.terms.planned_cost,
            "failure_cost": part.upkeep.terms.failure_cost,
        }
    for name, why in fleet.skipped.items():
        counts = {
            "failures": fleet.failures[name],
            "in_service": fleet.unplanned[name]["count"].sum(),
        }
        parts[name] = counts | {"decision": None, "reason": why}
    tested = None
    if not isinstance(test := report.tested, str):
        periods = test.periods.rename(index=str).reset_index().to_dict("records")
        tested = {"until": f"{test.until:%Y-%m-%d}", "periods": periods}
        tested["top_tenth"] = test.rankings.to_dict()
    converged = all(fit.converged for fit in fits.values())
    _write(
        {"parts": parts, "converged": converged, "back_test": tested},
        report.findings,
        fleet.records,
    )


def _write(results: dict, checks: list[Finding], records: Records) -> None:
    results |= {"checks": [each._asdict() for each in checks], "warnings": _warned}
    results["reading"] = records.reading
    Path("results.json").write_text(json.dumps(_strict(results), allow_nan=False), "utf-8")


def _strict(value: object) -> object:
    """JSON has no infinity, so it is written as null."""
    if isinstance(value, dict):
        return {name: _strict(each) for name, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_strict(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and math.isinf(value) else value
