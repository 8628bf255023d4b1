"""What another choice costs beyond the plan."""

from dataclasses import dataclass

import numpy as np

from companion.decisions.intervals import central


@dataclass(frozen=True)
class Regret:
    """What :meth:`Plan.regret` returns, in the units of the plan's cost.

    Attributes
    ----------
    cost : float
        The other choice's expected cost.
    expected : float
        Its expected cost less the plan's: the saving from changing to the plan.
    lower, upper : float
        The central interval of the true saving.
    chance_plan_wins : float
        The probability that the plan is in truth the cheaper.
    """

    cost: float
    expected: float
    lower: float
    upper: float
    chance_plan_wins: float

    @classmethod
    def between(cls, other: np.ndarray, plan: np.ndarray, probability: float) -> "Regret":
        """Compare two choices' costs in the same draws. Two infinite costs are a tie."""
        savings = np.subtract(other, plan, out=np.zeros_like(plan), where=other != plan)
        lower, upper = central(savings, probability)
        with np.errstate(over="ignore"):
            cost, least = other.mean(), plan.mean()
        expected = 0.0 if cost == least else cost - least
        return cls(*map(float, (cost, expected, lower, upper, (savings > 0).mean())))
