"""R-hat and effective sample sizes, for many quantities at once.

These are the rank-normalised measures that ArviZ gives, and a test holds them to its values.
ArviZ takes one quantity at a time, and would take ten times as long as a small fit does. Of an odd
number of draws the middle one is left out, which ArviZ still counts when it locates the tails.

Arrays here are quantities × chain × draw. A constant has R-hat 1 and a full sample.
"""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from statistics import NormalDist

import numpy as np

R_HAT_LIMIT = 1.01
MANY_RATES, FEWER_DRAWS = 2000, 500  # with so many units, each with a rate, a default run is short
LEAST_ESS = 400
TAILS = (0.05, 0.95)
_FIRST_LAGS = 8
_BLOCK = 48_000  # values at a time, which then stay in the processor's cache


def mixing(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each quantity's R-hat, bulk ESS and tail ESS."""
    blocks = _blocks(values)
    with ThreadPoolExecutor(2) as pool:  # which starts no thread unless it is used
        parts = (pool.map if len(blocks) > 2 else map)(_mixing, blocks)
        r_hat, bulk, tail = np.hstack([np.empty((3, 0)), *parts])
    return r_hat, bulk, tail


def rough_mixing(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the R-hat and ESS of the values as they are, which is enough to steer by."""
    moments = _moments(_halves(values))
    return _r_hat(*moments), _ess(*moments)


def relative_efficiency(variables: Iterable[np.ndarray]) -> float:
    """Return all the quantities' mean ESS per draw, or 1 for one chain, as ArviZ's ``loo`` does."""
    shares = []
    for values in variables:
        if values.shape[1] == 1:
            return 1.0
        shares += [rough_mixing(block)[1] / block[0].size for block in _blocks(values)]
    return float(np.concatenate(shares).mean())


def _blocks(values: np.ndarray) -> list[np.ndarray]:
    step = max(1, _BLOCK // (values.shape[1] * values.shape[2]))
    return [values[first : first + step] for first in range(0, len(values), step)]


def _mixing(values: np.ndarray) -> np.ndarray:
    halves = _halves(values)
    flat = halves.reshape(len(halves), -1)
    ordered, scores = np.empty(flat.shape), np.empty((2, *flat.shape))
    size = flat.shape[1]
    for row, rising, own, of_gaps in zip(flat, ordered, *scores, strict=True):
        order = row.argsort()
        own[order] = _normal_scores(row.take(order, out=rising, mode="clip"))
        gaps = np.abs(rising - (rising[(size - 1) // 2] + rising[size // 2]) / 2)
        nearest = gaps.argsort(kind="stable")  # which has only two runs to merge
        of_gaps[order[nearest]] = _normal_scores(gaps[nearest])
    bulk, folded = map(_moments, scores.reshape(2, *halves.shape))
    ends = ordered[:, [int(level * (size - 1)) for level in TAILS]].T[..., None, None]
    tails = _ess(*_moments((halves <= ends).reshape(-1, *halves.shape[1:]).astype(np.float32)))
    r_hat = np.maximum(_r_hat(*bulk), _r_hat(*folded))
    return np.array([r_hat, _ess(*bulk), tails.reshape(2, -1).min(axis=0)])


def _halves(values: np.ndarray) -> np.ndarray:
    half = values.shape[2] // 2
    return np.concatenate([values[..., :half], values[..., -half:]], axis=1, dtype=float)


def _normal_scores(rising: np.ndarray) -> np.ndarray:
    """Return the normal quantile of each value's rank. Ties share their mean rank."""
    table, tied = _score_table(len(rising)), np.flatnonzero(rising[1:] == rising[:-1])
    if not len(tied):
        return table[::2]
    last = tied[-1] + 2  # of the gaps from the median, often only the first two are tied
    bounds = np.flatnonzero(np.concatenate([[True], rising[1:last] != rising[: last - 1], [True]]))
    shared = table[bounds[:-1] + bounds[1:] - 1].repeat(bounds[1:] - bounds[:-1])
    return np.concatenate([shared, table[2 * last :: 2]])


@lru_cache(maxsize=8)
def _score_table(size: int) -> np.ndarray:
    """Return the scores of the ranks 1, 1.5, 2 and so on."""
    levels = (np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4)
    return np.array(list(map(NormalDist().inv_cdf, levels.tolist())))


def _moments(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Centre each chain in place. Also return the variance within chains, and over them all."""
    draws = values.shape[2]
    values -= values[:, :1, :1].copy()  # so that a constant leaves no rounding
    means = values.mean(axis=2, keepdims=True)
    values -= means
    within = np.vecdot(values, values).mean(axis=1, dtype=float) / (draws - 1)
    return values, within, within * (draws - 1) / draws + means.var(axis=(1, 2), ddof=1)


def _r_hat(_: np.ndarray, within: np.ndarray, pooled: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(pooled > 0, np.sqrt(pooled / within), 1.0)


def _ess(deviations: np.ndarray, within: np.ndarray, pooled: np.ndarray) -> np.ndarray:
    """Add the autocorrelations in pairs, while the pairs are positive (Geyer's rule)."""
    count, chains, draws = deviations.shape
    times, open_ = np.ones(count), np.flatnonzero(pooled > 0)
    longest = max(2, (draws - 1) // 2 * 2)
    for lags in sorted({min(each, longest) for each in (_FIRST_LAGS, 4 * _FIRST_LAGS, longest)}):
        if not len(open_):
            break
        products = _lagged_products(deviations if len(open_) == count else deviations[open_], lags)
        rho = 1 - (within[open_, None] - products / draws) / pooled[open_, None]
        rho[:, 0] = 1
        pairs = rho[:, ::2] + rho[:, 1::2]
        ended = pairs <= 0
        ended[:, -1] |= lags == longest
        stop = ended.argmax(axis=1)
        kept = np.minimum.accumulate(pairs, axis=1) * (np.arange(lags // 2) < stop[:, None])
        times[open_] = 2 * kept.sum(axis=1) - 1 + rho[np.arange(len(rho)), 2 * stop].clip(min=0)
        open_ = open_[~ended.any(axis=1)]
    return chains * draws / np.maximum(times, 1 / np.log10(chains * draws))


def _lagged_products(deviations: np.ndarray, lags: int) -> np.ndarray:
    """Return quantities × lags of the sums of products, averaged over the chains."""
    draws = deviations.shape[2]
    if lags <= 4 * _FIRST_LAGS:
        sums = [np.vecdot(deviations[..., k:], deviations[..., : draws - k]) for k in range(lags)]
        return np.mean(sums, axis=2).T
    power = np.abs(np.fft.rfft(deviations, 2 * draws)) ** 2
    return np.fft.irfft(power.mean(axis=1))[:, :lags]


def least_mixed(values: np.ndarray, most: int) -> np.ndarray:
    """Pick the quantities whose runs of draws disagree most, at a small part of R-hat's cost."""
    return np.arange(len(values)) if len(values) <= most else highest(unrest(values), most)


def unrest(values: np.ndarray) -> np.ndarray:
    """Score each quantity by how far its runs of draws disagree."""
    runs = [run.mean(axis=2, dtype=float) for run in np.array_split(values, 5, axis=2)]
    spread = values[..., :: max(1, values.shape[2] // 25)].var(axis=(1, 2), dtype=float)
    return np.hstack(runs).var(axis=1) / np.maximum(spread, 1e-300)


def highest(scores: np.ndarray, most: int) -> np.ndarray:
    """Pick by rounded scores, so that near ties are settled alike on every machine."""
    return np.sort(np.argsort(-scores.clip(max=1e9).round(6), kind="stable")[:most])
