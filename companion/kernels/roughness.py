"""Change a gamma process's confidence, with the failures' cells summed out.

Many small rises fix the confidence far more tightly than the records do, which see only their sums.
So the cells are taken in blocks that keep their totals, and the shares within a block follow the
confidence. A share is a Gamma(mass, 1) variable over the block's sum of them, and that variable is

    d (1 + x / √(9 d))³ × exp(−e / mass), with d = mass + 2/3,

where e is exponential, and x is so nearly normal that it says next to nothing about the mass
(Marsaglia and Tsang, 2000). It is x and e that stay as they are.
"""

import math

import numpy as np

from companion.kernels import inner, simd, vectorised
from companion.kernels.placing import BEFORE, MASS, RISE, RISK, sum_up
from companion.kernels.stream import Stream, exponential, gamma

_X, _E, _END, _SHAPE, _TOTAL = range(5)  # the first two are of a cell, and the rest of a block
FIELDS = 5
_LEAST_MASS, _MOST_MASS = 0.05, 1e11  # of a block, beyond which underflow or rounding would tell


@inner
def standardise(rng: Stream, cells: np.ndarray, blocks: float, work: np.ndarray) -> int:
    """Cut about so many blocks of like mass, and draw each x and e. Return the number of blocks."""
    mass, rises, size = cells[MASS], cells[RISE], cells.shape[1] - 1
    left, last, count = 0.0, 0, 0
    for cell in range(size):
        left += mass[cell]
    enough = left / blocks
    while last < size:
        first, shape, total = last, 0.0, 0.0
        while last < size and not (shape > enough and left > enough):
            shape, left, total = shape + mass[last], left - mass[last], total + rises[last]
            last += 1
        if not _LEAST_MASS < shape < _MOST_MASS:
            return 0
        work[_END, count], work[_SHAPE, count], work[_TOTAL, count] = last, shape, total
        scale, count = gamma(rng, shape) / total, count + 1
        for cell in range(first, last):
            work[_E, cell] = scale * rises[cell]
            work[_X, cell] = work[_E, cell] + exponential(rng)
    _solve(mass[:size], work[_X], work[_E])
    return count


@vectorised
def _solve(mass: np.ndarray, x: np.ndarray, e: np.ndarray) -> None:
    """Turn the two factors' product in ``e``, and the first of them in ``x``, into e and x."""
    for cell in range(len(mass)):
        d = mass[cell] + 2 / 3
        e[cell] = mass[cell] * simd.log(x[cell] / (e[cell] + 1e-300))
        x[cell] = (simd.exp(simd.log(x[cell] / d) / 3) - 1.0) * math.sqrt(9 * d)


@vectorised
def _fill_gammas(mass: np.ndarray, ratio: float, work: np.ndarray, out: np.ndarray) -> float:
    """Fill the variables at a multiple of the masses, and return the log density of the x."""
    x, e, total = work[_X], work[_E], 0.0
    for cell in range(len(mass)):
        shape = ratio * mass[cell]
        d = shape + 2 / 3
        root = max(1.0 + x[cell] / math.sqrt(9 * d), 0.0)
        out[cell] = d * root**3 * simd.exp(-e[cell] / shape) if shape > 0.0 else 0.0
        total += d * (3 * simd.log(root) - root**3) + (d - 1 / 6) * simd.log(d)
        total -= simd.log_gamma(shape + 1.0)
    return total


@inner
def log_prior(
    cells: np.ndarray, work: np.ndarray, blocks: int, log_rate: float, change: float
) -> float:
    """Refill the rises for a ``change`` in the log confidence, and return their log density."""
    rises, ratio, first = cells[RISE], math.exp(change), 0
    total = _fill_gammas(cells[MASS, :-1], ratio, work, rises)
    for block in range(blocks):
        last, shape, drawn = int(work[_END, block]), ratio * work[_SHAPE, block], 0.0
        if not _LEAST_MASS < shape < _MOST_MASS:
            return -math.inf
        for cell in range(first, last):
            drawn += rises[cell]
        scale = work[_TOTAL, block] / drawn
        for cell in range(first, last):
            rises[cell] *= scale
        first, log_size = last, log_rate + change + math.log(work[_TOTAL, block])
        total += shape * log_size - math.exp(log_size) - math.lgamma(shape)
    return total


@vectorised
def log_likelihood(rows: np.ndarray, is_watched: np.ndarray, cells: np.ndarray) -> float:
    """Return the part of the log likelihood that the rises change."""
    rises, before, total = cells[RISE], cells[BEFORE], 0.0
    sum_up(cells, RISE, is_watched)
    for cell in range(len(is_watched)):
        total -= cells[RISK, cell] * rises[cell] if is_watched[cell] else 0.0
    for index in range(len(rows)):
        row = rows[index]
        term = row.count * simd.log(before[row.last] - before[row.earliest])
        total += term if row.count else 0.0
    return total
