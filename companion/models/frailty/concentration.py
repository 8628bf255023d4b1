"""The Dirichlet process's concentration M, integrated out of the sampler and drawn afterwards.

A partition of n units into K groups has prior weight V(K) × Π (size − 1)!, where V(K) is the
prior mean of M^K Γ(M) / Γ(M + n).
"""

import numpy as np

from companion.priors import Distribution, Gamma, Normal, Prior

_NARROWEST = 1e-5  # in log M; nodes spread out from the mode as this times sinh
_REACH = 26.0
_LOG_LIMIT = 600.0
_BLOCK = 1000


def log_opening(prior: Prior, units: int) -> np.ndarray:
    """Return log V(k + 1) − log V(k), the weight of a new group beside k others, for each k."""
    if not isinstance(prior, Distribution):
        return np.full(units, np.log(prior))
    log_weight = []
    for first in range(1, units + 1, _BLOCK):
        groups = np.arange(first, min(first + _BLOCK, units + 1))
        log_weight.append(np.logaddexp.reduce(_nodes(prior, units, groups, 0.1)[1], axis=1))
    return np.append(0.0, np.diff(np.concatenate(log_weight)))


def draw_concentration(
    rng: np.random.Generator, prior: Prior, units: int, groups: np.ndarray
) -> np.ndarray:
    """Draw M for each number of groups. With one unit in one group, this is the prior."""
    if not isinstance(prior, Distribution):
        return np.full(groups.shape, float(prior))
    counts, levels, draws = np.unique(groups), rng.random(groups.shape), np.empty(groups.shape)
    for count, nodes, log_mass in zip(counts, *_nodes(prior, units, counts, 0.02), strict=True):
        mass = np.exp(log_mass - log_mass.max())
        below = (np.cumsum(mass) - mass / 2) / mass.sum()
        draws[groups == count] = np.interp(levels[groups == count], below, nodes)
    return np.exp(np.clip(draws, -_LOG_LIMIT, _LOG_LIMIT / 4))


def _nodes(
    prior: Distribution, units: int, groups: np.ndarray, step: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return a row of nodes in log M for each number of groups, and their log masses."""
    low, high = np.full((len(groups), 1), -60.0), np.full((len(groups), 1), 60.0)
    for _ in range(13):
        trials = low + (high - low) * np.linspace(0, 1, 9)
        best = _log_density(prior, units, groups, trials).argmax(axis=1, keepdims=True)
        mode, width = np.take_along_axis(trials, best, axis=1), (high - low) / 8
        low, high = mode - width, mode + width
    steps = np.arange(-_REACH, _REACH, step)
    nodes = mode + _NARROWEST * np.sinh(steps)
    return nodes, _log_density(prior, units, groups, nodes) + np.log(np.cosh(steps))


def _log_density(
    prior: Distribution, units: int, groups: np.ndarray, logs: np.ndarray
) -> np.ndarray:
    from scipy.special import betaln

    value = np.exp(np.clip(logs, -_LOG_LIMIT, _LOG_LIMIT / 4))
    if isinstance(prior, Normal):
        density = logs - 0.5 * ((value - prior.mean) / prior.sd) ** 2
    elif isinstance(prior, Gamma):
        density = prior.shape * logs - prior.rate * value
    else:
        density = -prior.shape * logs - prior.scale / value
    if units == 1:
        return density
    overflow = np.maximum(logs - _LOG_LIMIT / 4, 0)
    return (
        density
        + (groups[:, None] - 1) * logs
        + betaln(value + 1, units - 1)
        - (units - 1) * overflow
    )
