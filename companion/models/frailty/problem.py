"""A model and its records, as the arrays that the frailty kernels take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from companion.kernels.predictive import Units
from companion.models.scaling import Scaling
from companion.priors import Prior


@dataclass(frozen=True, eq=False)
class Problem:
    """Scaled spells, sorted by unit, with the table of priors."""

    frailty: int
    scaling: Scaling
    spells: np.ndarray
    design: np.ndarray
    priors: np.ndarray
    concentration: Prior

    @cached_property
    def events(self) -> np.ndarray:
        """The number of each unit's events that enter the likelihood as a power of its rate."""
        return np.bincount(self.spells["unit"], self.spells["events"])

    @property
    def units(self) -> Units:
        """The records as the kernels of likelihoods take them."""
        return Units(self.spells, self.design, self.events)
