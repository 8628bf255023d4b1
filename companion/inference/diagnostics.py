"""R-hat, effective sample sizes and Monte Carlo errors, computed by ArviZ.

Arrays here are quantities × chain × draw. A constant has R-hat 1, a full sample and no error.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

R_HAT_LIMIT = 1.01
LEAST_ESS = 400
_BATCHES = 20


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


def _r_hat(values: np.ndarray) -> np.ndarray:
    if values.shape[1] == 1:
        half = values.shape[2] // 2
        values = values[..., : 2 * half].reshape(len(values), 2, half)
    # Folding an even split between two values leaves a constant, and so a NaN.
    return np.fmax(array_stats().rhat(values), array_stats().rhat(values, method="split"))


def mixing(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each quantity's R-hat, bulk ESS and tail ESS."""
    ess, size = array_stats().ess, values.shape[1] * values.shape[2]
    return (
        _where_varied(values, _r_hat, 1),
        _where_varied(values, ess, size),
        _where_varied(values, lambda x: ess(x, method="tail", prob=(0.05, 0.95)), size),
    )


def errors(values: np.ndarray, of: str = "mean") -> np.ndarray:
    """Return the Monte Carlo error of each quantity's ``"mean"`` or ``"sd"``."""

    def standardised(varied: np.ndarray) -> np.ndarray:
        spread = np.ptp(varied, axis=(1, 2))  # ArviZ takes a tiny spread for a constant
        return spread * array_stats().mcse(varied / spread[:, None, None], method=of)

    return np.nan_to_num(_where_varied(values, standardised, 0))


def estimate(draws: Any, of: str = "mean") -> Estimate:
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


def least_mixed(values: np.ndarray, most: int) -> np.ndarray:
    """Pick the quantities whose runs of draws disagree most, at a small part of R-hat's cost."""
    if len(values) <= most:
        return np.arange(len(values))
    runs = [run.mean(axis=2) for run in np.array_split(values, 5, axis=2)]
    spread = np.array([quantity.var() for quantity in values])
    score = np.hstack(runs).var(axis=1) / np.maximum(spread, 1e-300)
    # Rounded, so that units that are nearly tied are picked alike on every machine.
    return np.sort(np.argsort(-score.round(9), kind="stable")[:most])
