"""The distribution that a new unit's rate comes from, and the forecasts that follow from it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from companion.forecasts.hazard import PowerLaw
from companion.inference.chains import thread_count
from companion.inference.likelihood import BLOCK_CELLS
from companion.kernels.mixture import Mixture, mixture_hazard
from companion.kernels.predictive import Groups
from companion.priors import draw_log_gammas

_UNSEEN_ATOMS = 64
_NEGLIGIBLE = 1e-9

_FEW_CELLS = 20_000  # draws × times, which are not worth a second thread


def groups_of(log_rates: np.ndarray, shift: np.ndarray) -> Groups:
    """Find the groups in draws × units of log rates, each draw's plus its ``shift``."""
    height, found = max(1, BLOCK_CELLS // log_rates.shape[1]), []
    for top in range(0, len(log_rates), height):
        rows = slice(top, top + height)
        ordered = np.sort(log_rates[rows] + shift[rows, None], axis=1)
        first = np.ones(ordered.shape, bool)
        first[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
        sizes = np.diff(np.append(np.flatnonzero(first), first.size))
        found.append((first.sum(axis=1), ordered[first], sizes))
    counts, distinct, sizes = map(np.concatenate, zip(*found, strict=True))
    return Groups(np.append(0, np.cumsum(counts)), distinct, sizes)


def no_groups(draws: int) -> Groups:
    """Return no groups in any draw."""
    return Groups(np.zeros(draws + 1, np.int64), np.empty(0), np.empty(0, np.int64))


def _padded(groups: Groups) -> tuple[np.ndarray, np.ndarray]:
    """Return draws × groups of log rates and sizes, with size 0 where a draw has fewer."""
    counts = np.diff(groups.bounds)
    present = np.arange(counts.max()) < counts[:, None]
    log_rates, sizes = np.zeros(present.shape), np.zeros(present.shape)
    log_rates[present], sizes[present] = groups.log_rates, groups.sizes
    return log_rates, sizes


@dataclass(frozen=True, eq=False, repr=False)
class GammaMixture(PowerLaw):
    """Lives whose rates are gamma distributed, with ``log_rate`` the log of their mean."""

    variance: np.ndarray

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        variance = self.variance[:, None]
        return np.logaddexp(0, np.log(variance) + self._log_failures(times)) / variance


@dataclass(frozen=True, eq=False, repr=False)
class DiscreteMixture(PowerLaw):
    """Lives whose rates take a few values, with ``log_rate`` the log of their mean."""

    mixture: Mixture

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        out, logs = np.empty((len(self.shape), len(times))), np.log(times)

        def fill(first: int, last: int) -> None:
            own = self.mixture._replace(bounds=self.mixture.bounds[first : last + 1])
            work = np.empty((3, len(times)))
            mixture_hazard(self.shape[first:last], logs, own, work, out[first:last])

        threads = thread_count() if out.size > _FEW_CELLS else 1
        cuts = np.linspace(0, len(out), threads + 1).astype(int)
        with ThreadPoolExecutor(threads) as pool:  # which starts no thread unless it is used
            list((pool.map if threads > 1 else map)(fill, cuts[:-1], cuts[1:]))
        return out


@dataclass(frozen=True, eq=False)
class Fleet:
    """Draws of the base distribution and, under a Dirichlet process, of the groups seen so far.

    Rates are those at the new unit's covariates.
    """

    shape: np.ndarray
    log_mean: np.ndarray
    variance: np.ndarray
    concentration: np.ndarray | None = None
    groups: Groups | None = None

    def mixed(self, rng: np.random.Generator) -> PowerLaw:
        """Forecast lives that each take a fresh rate from the fleet."""
        if self.concentration is None:
            return GammaMixture(self.shape, self.log_mean, self.variance)
        atoms, log_weights, log_mean = self._draw_distribution(rng)
        order = np.argsort(atoms, axis=1)
        atoms = np.take_along_axis(atoms, order, axis=1)
        weights = np.exp(np.take_along_axis(log_weights, order, axis=1))
        kept = weights > _NEGLIGIBLE
        weights /= (weights * kept).sum(axis=1, keepdims=True)
        bounds = np.append(0, np.cumsum(kept.sum(axis=1)))
        return DiscreteMixture(self.shape, log_mean, Mixture(bounds, atoms[kept], weights[kept]))

    def one_rate(self, rng: np.random.Generator) -> PowerLaw:
        """Forecast lives that all share one rate, taken from the fleet."""
        if self.concentration is None:
            return PowerLaw(self.shape, self._draw_base(rng, 1)[:, 0])
        atoms, log_weights, _ = self._draw_distribution(rng)
        chosen = (log_weights + rng.gumbel(size=atoms.shape)).argmax(axis=1)
        return PowerLaw(self.shape, atoms[np.arange(len(atoms)), chosen])

    def _draw_base(self, rng: np.random.Generator, size: int) -> np.ndarray:
        shapes = np.repeat(1 / self.variance[:, None], size, axis=1)
        return draw_log_gammas(rng, shapes) - np.log(shapes) + self.log_mean[:, None]

    def _draw_distribution(self, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        """Draw the fleet's rates and their shares, whose mean is the Pólya urn.

        Also returns the log mean rate. The unseen groups enter it at the base's exact mean,
        because a few draws from a vague base say nothing about that mean.
        """
        assert self.concentration is not None
        seen, sizes = _padded(self.groups or no_groups(len(self.shape)))
        log_seen = np.where(sizes > 0, draw_log_gammas(rng, np.maximum(sizes, 1)), -np.inf)
        each = np.repeat(self.concentration[:, None] / _UNSEEN_ATOMS, _UNSEEN_ATOMS, axis=1)
        log_unseen = draw_log_gammas(rng, each)
        log_weights = np.hstack([log_seen, log_unseen])
        log_weights -= log_weights.max(axis=1, keepdims=True)
        log_weights -= np.logaddexp.reduce(log_weights, axis=1, keepdims=True)
        means = np.hstack([seen, np.broadcast_to(self.log_mean[:, None], each.shape)])
        log_mean = np.logaddexp.reduce(log_weights + means, axis=1)
        return np.hstack([seen, self._draw_base(rng, _UNSEEN_ATOMS)]), log_weights, log_mean
