"""Pareto-smoothed importance sampling, for many units at once.

The method and its constants are ArviZ's, which takes one unit at a time, is five times slower, and
stops at a unit whose tail is flat.
"""

import numpy as np

_LEAST_TAIL = 5
_PRIOR_DRAWS, _PRIOR_K = 10, 0.5
_UNITS_AT_ONCE = 64  # keeps the work in the processor's cache


def left_out_densities(log_likelihoods: np.ndarray, efficiency: float) -> np.ndarray:
    """Return each unit's leave-one-out log density and its Pareto k, from draws × units.

    ``efficiency`` is the effective sample size per draw. The lower it is, the longer the tail.
    """
    draws, units = log_likelihoods.shape
    size = int(3 * np.sqrt(draws / efficiency)) if draws * efficiency > 225 else draws // 5
    parts = (log_likelihoods[:, at : at + _UNITS_AT_ONCE] for at in range(0, units, _UNITS_AT_ONCE))
    with np.errstate(all="ignore"):
        return np.vstack([_smoothed(part, size) for part in parts])


def _smoothed(log_likelihoods: np.ndarray, size: int) -> np.ndarray:
    """Weigh each draw by one over its likelihood, with the largest weights from a fitted tail."""
    ordered = np.array(log_likelihoods.T, order="C")
    units, draws = ordered.shape
    ordered.partition(size, axis=1)
    ordered[:, :size].sort(axis=1)
    least = ordered.min(axis=1)
    weights = np.exp(least[:, None] - ordered)
    tail, cutoff = weights[:, :size][:, ::-1], weights[:, [size]]

    pareto_k, smoothed = np.full(units, np.nan), tail
    if size >= _LEAST_TAIL:
        pareto_k, scale = _fit_pareto(tail - cutoff)
        stretch = np.expm1(-pareto_k[:, None] * np.log1p(-(np.arange(size) + 0.5) / size))
        smoothed = np.minimum(cutoff + (scale / pareto_k)[:, None] * stretch, 1.0)
    # Where the tail is flat, or too short to fit, plain weights will do if they are nearly even.
    plain = ~np.isfinite(pareto_k) | (tail[:, :1] == tail[:, -1:]).all(axis=1)
    smoothed = np.where(plain[:, None], tail, smoothed)
    total = weights[:, size:].sum(axis=1) + smoothed.sum(axis=1)
    pareto_k[plain] = np.where(draws < 2 * total, 0.0, np.inf)[plain]

    # Weight × likelihood is the same for every draw that was not smoothed. A tail's own weights can
    # underflow, so its products are taken on the log scale.
    gains = np.log(smoothed) + ordered[:, :size][:, ::-1] - least[:, None]
    gains[plain] = 0.0
    top = gains.max(axis=1, initial=0.0)
    products = (draws - size) * np.exp(-top) + np.exp(gains - top[:, None]).sum(axis=1)
    density = least + top + np.log(products / total)
    return np.column_stack([np.where(least == -np.inf, least, density), pareto_k])


def _fit_pareto(excess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the shape and scale for each rising row, by Zhang and Stephens's profile average."""
    size = excess.shape[1]
    nodes = 30 + int(np.sqrt(size))
    grid = 1 - np.sqrt(nodes / (np.arange(nodes) + 0.5))
    trials = grid / (3 * excess[:, [int(size / 4 + 0.5) - 1]]) + 1 / excess[:, -1:]
    shapes = np.column_stack([_shape(trial, excess) for trial in trials.T])
    profile = size * (np.log(-trials / shapes) - shapes)
    weights = np.exp(profile - profile.max(axis=1, keepdims=True))
    best = (trials * weights).sum(axis=1) / weights.sum(axis=1)
    shape = _shape(best, excess)
    return (size * shape + _PRIOR_DRAWS * _PRIOR_K) / (size + _PRIOR_DRAWS), -shape / best


def _shape(trial: np.ndarray, excess: np.ndarray) -> np.ndarray:
    return np.log1p(-trial[:, None] * excess).mean(axis=1)
