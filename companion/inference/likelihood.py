"""What a model must compute for its fits to be compared."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np
import pandas as pd


class Likelihood(Protocol):
    """Log likelihoods under a fit's draws, with the chains end to end, in the user's units."""

    @property
    def units(self) -> pd.Index:
        """The labels of the units that can be left out."""

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean of some of the draws."""

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield draws × units, a block of units at a time, with their own rates integrated out."""

    def of_new(self, records: Any) -> np.ndarray:
        """Return the joint log likelihood of new units under each draw."""

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Return the logs of independent, unbiased estimates of the marginal likelihood."""
