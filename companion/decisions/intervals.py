"""The central interval of draws, some of which may be infinite."""

import numpy as np


def central(draws: np.ndarray, probability: float = 0.9) -> np.ndarray:
    """Return its two ends along the first axis. They are draws, so no infinity is interpolated."""
    tail = (1 - probability) / 2
    return np.quantile(draws, [tail, 1 - tail], axis=0, method="inverted_cdf")
