"""The cost of any choice under every posterior draw: what a plan keeps, to be asked more."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from companion.checks import positive_or_never
from companion.forecast import Forecast

Reduce = Callable[[np.ndarray], np.ndarray]  # a linear map of the draws, which are the first axis
Curve = Callable[[np.ndarray], np.ndarray]

CURVE = np.arange(5, 126) / 50  # the choices of a plan's curve, as multiples of the optimum
LEAST_SAVING = 1e-6  # a smaller share is within the error of the quadrature
_BLOCK = 200  # choices at a time
_NEARBY = np.geomspace(1 / 8, 8, 279)  # steps of 1.5%
_FURTHER = np.geomspace(8, 1000, 100)


@dataclass(frozen=True, eq=False)
class Policy(ABC):
    """A family of choices."""

    @abstractmethod
    def costs(self, choices: np.ndarray) -> np.ndarray:
        """Return draws × choices, for choices like those that index a plan's curve."""

    @abstractmethod
    def cost_of(self, choice: Any) -> np.ndarray:
        """Return each draw's cost of a user's choice, which is like a plan's optimum."""

    def candidates(self, shown: np.ndarray) -> np.ndarray:
        """Widen the choices of a plan's curve to all that some draw may favour."""
        return shown

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what is cached, so that a plan can come back from another process."""
        return {each.name: getattr(self, each.name) for each in fields(self)}


@dataclass(frozen=True, eq=False)
class TimedPolicy(Policy):
    """A choice is an age or an interval, or infinity for no planned work."""

    forecasts: tuple[Forecast, ...]
    planned_cost: float
    failure_cost: float

    choice: ClassVar[str]

    @abstractmethod
    def planned(self, times: np.ndarray, reduce: Reduce) -> np.ndarray:
        """Return the cost per unit of time of each finite choice, with the draws reduced."""

    @abstractmethod
    def unplanned(self, reduce: Reduce) -> np.ndarray:
        """Return the same for no planned work."""

    @abstractmethod
    def grid(self, cost: Curve, unplanned: float) -> np.ndarray:
        """Return choices among which a search will see every dip of the cost."""

    @abstractmethod
    def why_never(self, unplanned: float) -> str:
        """Give the reason for no planned work."""

    def costs(self, choices: np.ndarray) -> np.ndarray:
        """Return draws × choices. A forecast with fewer draws than another repeats its own."""
        draws = max(len(each._final_rate()) for each in self.forecasts)

        def aligned(values: np.ndarray) -> np.ndarray:
            return values if len(values) == draws else values[np.arange(draws) % len(values)]

        costs, finite = np.empty((draws, len(choices))), np.flatnonzero(np.isfinite(choices))
        costs[:] = self.unplanned(aligned)[:, None]
        for first in range(0, len(finite), _BLOCK):
            block = finite[first : first + _BLOCK]
            costs[:, block] = self.planned(choices[block], aligned)
        return costs

    def cost_of(self, choice: Any) -> np.ndarray:
        """Return each draw's cost of one age or interval."""
        return self.costs(np.array([positive_or_never(f"The {self.choice}", choice)]))[:, 0]

    def candidates(self, shown: np.ndarray) -> np.ndarray:
        """Spread out a thousandfold each way from the optimum, and add never."""
        spread = np.hstack([1 / _FURTHER, _NEARBY, _FURTHER, np.inf])
        return np.unique(shown[0] / CURVE[0] * spread)
