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
from companion.inference.fit import Fit
from companion.report.adequacy import findings
from companion.report.confidence import Confidence
from companion.report.output import escaped, say

_warned: list[str] = []


def word_warnings(reworded: Callable[[str], str]) -> None:
    """Show each warning once, as a sentence, without the line of code."""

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
    results = {
        "decision": decision,
        "converged": fit.converged,
        "checks": [each._asdict() for each in findings(fit)],
        "warnings": _warned,
        "reading": fit.records.reading,
    }
    Path("results.json").write_text(json.dumps(_strict(results), allow_nan=False), "utf-8")


def _strict(value: object) -> object:
    """JSON has no infinity, so it is written as null."""
    if isinstance(value, dict):
        return {name: _strict(each) for name, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_strict(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and math.isinf(value) else value
