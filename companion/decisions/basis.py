"""What a plan keeps, to be asked more."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.decisions.aims import Aim
from companion.decisions.policy import Policy, UnitPolicy


class Costs(NamedTuple):
    """Choices in rising order, and draws × choices of their costs."""

    choices: np.ndarray
    costs: np.ndarray


@dataclass(frozen=True, eq=False)
class Basis:
    """The policy and the aim that a plan was found under."""

    policy: Policy
    aim: Aim
    shown: pd.DataFrame | pd.Index  # the curve, or its choices if it can wait until asked for
    longest: float = math.inf  # the greatest age or interval that a cap allows

    @cached_property
    def curve(self) -> pd.DataFrame:
        """The aim's measure of the cost, around the optimum."""
        if isinstance(self.shown, pd.DataFrame):
            return self.shown
        return pd.DataFrame(
            {"cost": self.policy.measured(self.shown.to_numpy(), self.aim)}, self.shown
        )

    @cached_property
    def table(self) -> Costs:
        """Every choice that some draw may favour."""
        choices = self.policy.candidates(self.curve.index.to_numpy())
        return Costs(choices, self.policy.costs(choices))

    def allowed(self, aim: Aim) -> tuple[np.ndarray, np.ndarray]:
        """Return the choices that the plan's cap allows, and an aim's measure of their costs."""
        (choices, costs), ruled_out = self.table, self.curve.index[self.curve["cost"] == math.inf]
        allowed = (choices <= self.longest * (1 + 1e-6)) & ~np.isin(choices, ruled_out)
        allowed |= not allowed.any()
        return choices[allowed], aim.measure(costs[:, allowed])

    def of_units(self, method: str) -> UnitPolicy:
        """Return the policy, if it is one for units that fail."""
        if not isinstance(self.policy, UnitPolicy):
            raise TypeError(f"{method} is for units that fail. For track, see yearly_outlook.")
        return self.policy
