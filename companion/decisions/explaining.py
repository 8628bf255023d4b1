"""What drives a plan: the forms that the records favour, and the ways of failing."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from companion.decisions.basis import Basis
from companion.decisions.policy import LEAST_SAVING, TimedPolicy
from companion.forecasts.hazard import Hazard
from companion.words import number

_CREDIBLE = 0.05  # a form's chance
_ALIKE = 0.05  # a share of the cost


def _forecast(basis: Basis) -> Hazard | None:
    return basis.policy.units[0] if isinstance(basis.policy, TimedPolicy) else None


def _best(choices: np.ndarray, costs: np.ndarray) -> int:
    never = choices[-1] == math.inf and costs[-1] * (1 - LEAST_SAVING) <= costs.min()
    return -1 if never else int(costs.argmin())


def by_form(basis: Basis, optimum: float) -> pd.DataFrame:
    """Do the work of :meth:`Plan.by_form`."""
    if not (unit := _forecast(basis)) or not unit.forms():
        raise TypeError("by_form needs an age or an interval that was planned from an Ensemble.")
    (choices, costs), own, rows = basis.table, basis.policy.cost_of(optimum), {}
    allowed = choices <= max(basis.longest, choices[0])
    for name, draws in unit.forms().items():
        means = basis.aim.measure(costs[draws][:, allowed])
        best, chosen = _best(choices[allowed], means), float(basis.aim.measure(own[draws]))
        loss = max(chosen / means[best] - 1, 0) if means[best] else math.inf if chosen else 0.0
        rows[name] = len(draws) / len(own), choices[allowed][best], loss
    table = pd.DataFrame.from_dict(rows, "index", columns=["chance", "optimum", "loss"])
    return table.rename_axis("form").sort_values("chance", ascending=False, kind="stable")


def by_mode(basis: Basis, optimum: float) -> pd.DataFrame:
    """Do the work of :meth:`Plan.by_mode`."""
    from companion.decisions.age import ByMode  # late, as that module makes plans

    if not isinstance(policy := basis.policy, ByMode):
        raise TypeError("by_mode needs an age of replacement that was planned from FailureModes.")
    (unit,), choices, rows = policy.units, basis.table.choices, {}
    choices = choices[choices <= max(basis.longest, choices[0])]
    now, shares = float(basis.aim.measure(policy.cost_of(optimum))), policy.shares(optimum)
    for mode, share in shares.items():
        others = {name: each for name, each in unit.modes().items() if name != mode}
        best, cost = math.inf, 0.0
        if others:
            without = replace(policy, units=(replace(unit, each=others),))  # type: ignore[call-arg]
            means = basis.aim.measure(without.costs(choices))
            best, cost = choices[_best(choices, means)], means.min()
        rows[mode] = share, best, now - cost
    columns = ["share_of_failures", "optimum_without", "saving_without"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("mode")


def in_words(basis: Basis, optimum: float) -> list[str]:
    """Say what those two tables show, where they apply."""
    from companion.decisions.age import ByMode

    unit, sentences = _forecast(basis), []
    if unit and unit.forms():
        sentences += _of_forms(by_form(basis, optimum))
    if isinstance(basis.policy, ByMode) and unit and len(unit.modes()) > 1:
        cost = float(basis.aim.measure(basis.policy.cost_of(optimum)))
        sentences += [
            f"{x.Index} causes {x.share_of_failures:.0%} of the failures under the plan. Without "
            f"it, the best age would be {_age(x.optimum_without)}, and the cost "
            f"{x.saving_without / cost:.0%} less."
            for x in by_mode(basis, optimum)
            .sort_values("saving_without", ascending=False)
            .itertuples()
        ]
    return sentences


def _of_forms(table: pd.DataFrame) -> list[str]:
    credible = table[table["chance"] >= _CREDIBLE]
    chances = ", ".join(f"{name} {chance:.0%}" for name, chance in credible["chance"].items())
    if len(credible) == 1:
        return [f"The records favour one form of life: {chances}."]
    lead = "favour" if credible["chance"].iloc[0] >= 0.75 else "leave open"
    plans = ", ".join(f"{name} {_age(age)}" for name, age in credible["optimum"].items())
    worst = credible["loss"].idxmax()
    verdict = f"That hardly matters: under each, the plan costs within {_ALIKE:.0%} of the best."
    if (loss := credible["loss"][worst]) > _ALIKE:
        more = f"{loss:.0%} more" if loss < 10 else "far more"
        verdict = f"That matters: if {worst} is the truth, the plan costs {more} than the best."
    return [
        f"The records {lead} these forms of life: {chances}.",
        f"Alone, they would choose: {plans}. {verdict}",
    ]


def _age(age: float) -> str:
    return "never" if age == math.inf else number(age)
