"""What a decision minimises, and the risk of failure that it may not exceed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from companion.checks import one_of, probability
from companion.forecasts.hazard import LOG_REACH, Hazard


@dataclass(frozen=True)
class TailMean:
    """As ``plan_on``, the mean cost in the worst draws: those beyond a quantile.

    Parameters
    ----------
    level : float
        0.9 takes the dearest tenth.

    Examples
    --------
    >>> forecast = cp.Forecast.weibull(3, [60, 100, 100, 140])
    >>> round(cp.age_replacement(forecast, 1, 5, plan_on=cp.TailMean(0.75)).optimum)
    30
    """

    level: float

    def __post_init__(self) -> None:
        probability("A TailMean's level", self.level)


PlanOn = str | float | TailMean


@dataclass(frozen=True)
class Aim:
    """The user's ``plan_on`` and ``max_failure_probability``."""

    plan_on: PlanOn = "mean"
    cap: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.plan_on, str):
            one_of(
                "plan_on (if not a probability or a TailMean)",
                self.plan_on,
                ["mean", "median", "relative"],
            )
        elif not isinstance(self.plan_on, TailMean):
            probability("plan_on (a probability, such as 0.9)", self.plan_on)
        if self.cap is not None:
            probability("max_failure_probability", self.cap)

    @property
    def is_neutral(self) -> bool:
        """Whether the aim is the least expected cost."""
        return self.plan_on == "mean"

    def measure(self, costs: np.ndarray) -> np.ndarray:
        """Reduce the draws, which are the first axis, to the figure that is minimised."""
        with np.errstate(over="ignore", invalid="ignore"):
            if isinstance(self.plan_on, TailMean):
                tail = len(costs) * (1 - self.plan_on.level)
                shares = (tail - np.arange(math.ceil(tail - 1e-9) or 1)).clip(max=1)
                worst = np.sort(costs, axis=0)[::-1][: len(shares)]
                return np.average(worst, axis=0, weights=shares)
            if self.is_neutral:
                return costs.mean(axis=0)
            if self.plan_on == "relative":
                with np.errstate(divide="ignore"):
                    return np.nan_to_num(
                        np.exp(np.log(costs).mean(axis=0)), nan=np.inf, posinf=np.inf
                    )
            level = 0.5 if isinstance(self.plan_on, str) else self.plan_on
            return np.nan_to_num(np.quantile(costs, level, axis=0), nan=np.inf, posinf=np.inf)

    def longest(self, forecasts: Sequence[Hazard]) -> float:
        """Return the greatest age by which no unit's chance of failing is above the cap."""
        return min(_age_at(each, self.cap) for each in forecasts) if self.cap else math.inf

    def notes(self, capped: bool) -> list[str]:
        """Say what the costs are, and whether the cap decided the matter."""
        notes = []
        if isinstance(self.plan_on, TailMean):
            notes.append(f"Costs are the mean of the worst {100 * (1 - self.plan_on.level):g}%.")
        elif self.plan_on == "relative":
            notes.append(
                "Costs are geometric means, in which a tenth saved counts alike in any truth."
            )
        elif not self.is_neutral:
            level = 50 if isinstance(self.plan_on, str) else 100 * self.plan_on
            notes.append(f"Costs are those that are not exceeded with a chance of {level:g}%.")
        if capped and self.cap:
            notes.append(
                f"The cap of {100 * self.cap:g}% on failing, not the cost, sets this plan."
            )
        return notes


def chance_of_failing(forecast: Hazard, ages: np.ndarray) -> np.ndarray:
    """Return the predictive probability of a failure by each age."""
    return -np.expm1(-forecast.cumulative_hazard(ages)).mean(axis=0)


def _age_at(forecast: Hazard, cap: float) -> float:
    low, high = -LOG_REACH, LOG_REACH
    for _ in range(14):
        logs = np.linspace(low, high, 9)
        within = int((chance_of_failing(forecast, np.exp(logs[1:-1])) <= cap).sum())
        low, high = logs[within], logs[within + 1]
    if low == -LOG_REACH:
        raise ValueError(f"No age keeps the chance of failing under {cap:g}. Raise the cap.")
    return math.inf if high == LOG_REACH else math.exp(low)
