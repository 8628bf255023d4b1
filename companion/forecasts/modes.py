"""Ways of failing that compete: the first to strike ends the life."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from typing_extensions import override

from companion.forecasts.hazard import Hazard


@dataclass(frozen=True, eq=False, repr=False)
class Competing(Hazard):
    """The sum of independent modes' hazards."""

    each: Mapping[str, Hazard]

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        return np.sum([x.quiet().cumulative_hazard(times) for x in self.each.values()], axis=0)

    def _failures(self, times: np.ndarray) -> np.ndarray:
        return np.sum([x.quiet().expected_failures(times) for x in self.each.values()], axis=0)

    @override
    def final_rate(self) -> np.ndarray:
        return np.sum([x.final_rate() for x in self.each.values()], axis=0)

    @override
    def modes(self) -> Mapping[str, Hazard]:
        return self.each
