"""One simulated fleet that fits, acts, observes and fits again."""

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.posterior_worth.design import PLANNED_COST, WEAR
from companion.chapters.posterior_worth.plug_in import plug_in_age
from companion.decisions.intervals import central


def learn(units: int, rounds: int, failure_cost: float, seed: int) -> pd.DataFrame:
    """Run a first batch to failure. Each later one is replaced at the age then thought best.

    A second planner, with plug-in plans, meets the very same lives, but sees only what its own
    plans let it see.
    """
    lives = WEAR.lives(np.random.default_rng(seed), units * rounds).reshape(rounds, units)
    ours, theirs, rows = [np.inf], [np.inf], []
    for done in range(1, rounds + 1):
        seen = _observed(lives[:done], ours)
        plan = cp.age_replacement(
            cp.WeibullPH().fit(seen, seed=seed).forecast(), PLANNED_COST, failure_cost
        )
        theirs.append(plug_in_age(_observed(lives[:done], theirs), PLANNED_COST, failure_cost))
        ours.append(plan.optimum)
        lower, upper = central(plan.optima())
        rows.append(
            {
                "lives": len(seen),
                "failures": seen.failed.sum(),
                "age": plan.optimum,
                "lower": lower,
                "upper": upper,
                "plug-in age": theirs[-1],
                "regret": 100 * WEAR.regret(plan.optimum, failure_cost),
                "plug-in regret": 100 * WEAR.regret(theirs[-1], failure_cost),
                "expected regret": 100 * plan.value_of_information() / plan.cost,
            }
        )
    return pd.DataFrame(rows).set_index("lives")


def _observed(lives: np.ndarray, ages: list[float]) -> cp.Lifetimes:
    ends = np.array(ages)[:, None]
    rows = {"time": np.minimum(lives, ends).ravel(), "event": (lives < ends).ravel()}
    return cp.read_lifetimes(pd.DataFrame(rows))
