"""Monte Carlo errors, R-hat and effective sample sizes, computed by ArviZ.

Arrays here are quantities × chain × draw. A constant has no error.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from companion.inference.mixing import TAILS, mixing

_BATCHES = 20
_MOST_FOR_ARVIZ = 500  # quantities, which take it two seconds


class Estimate(NamedTuple):
    """A value that was computed by simulation.

    Attributes
    ----------
    value : float
    error : float
        Its Monte Carlo standard error.

    Examples
    --------
    >>> cp.Estimate(1.234567, 0.0123)
    1.235 ± 0.012
    """

    value: float
    error: float

    def __repr__(self) -> str:
        return f"{self.value:.4g} ± {self.error:.2g}"


def array_stats() -> Any:
    """Import ArviZ's array functions late: they take half a second to load."""
    from arviz_stats.base import array_stats

    return array_stats


def _where_varied(values: np.ndarray, statistic: Callable, constant: float) -> np.ndarray:
    result = np.full(len(values), float(constant))
    varied = np.ptp(values, axis=(1, 2)) > 0
    if varied.any():
        with np.errstate(all="ignore"):
            result[varied] = statistic(values[varied])
    return result


def convergence(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each quantity's R-hat, bulk ESS and tail ESS."""
    if len(values) > _MOST_FOR_ARVIZ or values.shape[1] == 1:  # it has no R-hat for one chain
        return mixing(values)
    stats = array_stats()
    r_hat = _where_varied(values, stats.rhat, 1)
    return r_hat, stats.ess(values), stats.ess(values, method="tail", prob=TAILS)


def errors(values: np.ndarray, of: str = "mean") -> np.ndarray:
    """Return the Monte Carlo error of each quantity's ``"mean"`` or ``"sd"``."""

    def standardised(varied: np.ndarray) -> np.ndarray:
        spread = np.ptp(varied, axis=(1, 2))  # ArviZ takes a tiny spread for a constant
        return spread * array_stats().mcse(varied / spread[:, None, None], method=of)

    return np.nan_to_num(_where_varied(values, standardised, 0))


def estimate(draws: ArrayLike, of: str = "mean") -> Estimate:
    """Return the ``"mean"`` or ``"sd"`` of chain × draw values, with its error."""
    values = np.asarray(draws, float)
    value = values.mean() if of == "mean" else values.std(ddof=1)
    return Estimate(float(value), float(errors(values[None], of)[0]))


def batched(statistic: Callable[[np.ndarray], float], draws: int) -> Estimate:
    """Apply a statistic to all rows of draws. Its error comes from leaving out runs of them."""
    rows = np.arange(draws)
    runs = np.array_split(rows, min(_BATCHES, draws))
    without = [statistic(np.delete(rows, run)) for run in runs]
    return Estimate(float(statistic(rows)), float(np.std(without) * np.sqrt(len(runs) - 1)))
