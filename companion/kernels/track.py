"""The track model's sampler. A block is one segment's fields, for renewed or for old track.

In a block, each section's initial quality is followed by its rate. The spatial variances and the
disturbances move with the fields integrated out; then whole fields are drawn.
"""

import math
from typing import Any

import numpy as np

from companion.kernels import kernel
from companion.kernels.priors import FIXED, log_prior_of_log
from companion.kernels.skyline import draw, factor

_INDICES = ("state", "segment", "area", "start", "stop", "first_sum", "last_sum", "rank", "nodes")
BLOCK = np.dtype([(name, np.int64) for name in _INDICES])
# Sums over a section's inspections with one number of tampings, of value y and tonnage t.
SUMS = np.dtype(
    [("row", np.int64), ("tampings", np.int64)]
    + [(x, np.float64) for x in ("n", "y", "t", "tt", "yt", "yy")]
)
# The variances are laid out as initial and rate for old track, the same for renewed track, the
# disturbances', and each area's noise. The disturbances follow them.
DISTURBANCE_VARIANCE, NOISE = 4, 5


@kernel
def _log_marginal(block: Any, levels: np.ndarray, state: tuple) -> float:
    """Integrate a block's fields out, and leave its precision factored."""
    sums, first, offset, structure, values, side, powers, variances = state
    initial, rate = levels[2 * block.state], levels[2 * block.state + 1]
    per_initial, per_rate, per_noise = 1.0 / initial, 1.0 / rate, 1.0 / levels[NOISE + block.area]
    for entry in range(offset[block.start] + block.start, offset[block.stop - 1] + block.stop):
        values[entry] = (
            structure[entry, 0] * per_initial + structure[entry, 1] * per_rate + structure[entry, 2]
        )
    for row in range(block.start, block.stop):
        side[row] = 0.0
    _fill_powers(levels[variances + block.segment], powers)
    for index in range(block.first_sum, block.last_sum):
        cell = sums[index]
        row, growth = cell.row, powers[cell.tampings]
        values[offset[row] + row] += per_noise * cell.n * growth * growth
        values[offset[row + 1] + row] += per_noise * cell.t * growth
        values[offset[row + 1] + row + 1] += per_noise * cell.tt
        side[row] += per_noise * cell.y * growth
        side[row + 1] += per_noise * cell.yt
    total = factor(first, offset, values, side, block.start, block.stop)
    return total - 0.5 * block.rank * math.log(initial * rate)


@kernel
def _fill_powers(disturbance: float, powers: np.ndarray) -> None:
    powers[0] = 1.0
    for tampings in range(1, len(powers)):
        powers[tampings] = powers[tampings - 1] * (1.0 + disturbance)


@kernel
def _log_prior(prior: Any, variance: float) -> float:
    return log_prior_of_log(prior.family, prior.first, prior.second, math.log(variance))


@kernel
def _draw_variance(
    rng: np.random.Generator, prior: Any, variance: float, count: float, squares: float
) -> float:
    """Slice-sample the variance of ``count`` normal deviations, under any prior."""
    if prior.family == FIXED:
        return variance
    start, depth = math.log(variance), rng.standard_exponential()
    low = start - 12.0 * rng.random()
    high, trial, level = low + 12.0, start, math.nan
    while high - low > 1e-12:
        height = log_prior_of_log(prior.family, prior.first, prior.second, trial)
        height -= 0.5 * (count * trial + squares * math.exp(-trial))
        if math.isnan(level):
            level = height - depth
        elif height > level:
            return math.exp(trial)
        else:
            low, high = (trial, high) if trial < start else (low, trial)
        trial = low + (high - low) * rng.random()
    return variance


@kernel
def _move(
    rng: np.random.Generator,
    index: int,
    blocks: np.ndarray,
    priors: np.ndarray,
    steps: np.ndarray,
    levels: np.ndarray,
    marginals: np.ndarray,
    state: tuple,
) -> None:
    """Take a Metropolis step in a spatial variance or a disturbance."""
    old, jump, segment = levels[index], steps[index] * rng.standard_normal(), index - len(priors)
    if segment < 0:
        levels[index] = old * math.exp(jump)
        gain = _log_prior(priors[index], levels[index]) - _log_prior(priors[index], old)
    else:
        levels[index] = old + jump
        gain = (old**2 - levels[index] ** 2) / (2.0 * levels[DISTURBANCE_VARIANCE])
    for place in range(len(blocks)):
        block = blocks[place]
        marginals[1, place] = marginals[0, place]
        if block.state == index // 2 if segment < 0 else block.segment == segment:
            marginals[1, place] = _log_marginal(block, levels, state)
            gain += marginals[1, place] - marginals[0, place]
    if -rng.standard_exponential() < gain < math.inf and levels[index] > -1.0:
        for place in range(len(blocks)):
            marginals[0, place] = marginals[1, place]
    else:
        levels[index] = old


@kernel
def advance(
    rng: np.random.Generator,
    blocks: np.ndarray,
    sums: np.ndarray,
    first: np.ndarray,
    offset: np.ndarray,
    structure: np.ndarray,
    rows: np.ndarray,
    priors: np.ndarray,
    steps: np.ndarray,
    levels: np.ndarray,
    first_sweep: int,
    last_sweep: int,
    thin: int,
    kept_levels: np.ndarray,
    kept_means: np.ndarray,
    kept_fields: np.ndarray,
) -> None:
    """Run the sweeps from ``first_sweep`` up to ``last_sweep``, and keep every ``thin``-th.

    ``structure`` has three prior precisions in the skyline's layout: those that the initial and the
    rate variance divide, and a fixed one. ``rows`` is states × sections of where each lies, or −1.
    ``steps`` are the Metropolis scales of the ``levels``, and 0 for one that does not move so.
    """
    values, side, marginals = (
        np.empty(len(structure)),
        np.empty(len(first)),
        np.empty((2, len(blocks))),
    )
    powers, areas = np.empty(sums["tampings"].max() + 1), len(priors) - NOISE
    state = sums, first, offset, structure, values, side, powers, len(priors)
    for sweep in range(first_sweep, last_sweep):
        for place in range(len(blocks)):
            marginals[0, place] = _log_marginal(blocks[place], levels, state)
        draw(rng, first, offset, values, side)
        if (sweep + 1) % thin == 0:
            _keep(blocks, rows, side, kept_means[sweep // thin], kept_fields[sweep // thin])
            for index in range(len(levels)):
                kept_levels[sweep // thin, index] = levels[index]

        counts, squares = np.zeros(areas), np.zeros(areas)
        for block in blocks:
            _fill_powers(levels[len(priors) + block.segment], powers)
            for index in range(block.first_sum, block.last_sum):
                cell = sums[index]
                start, rate = side[cell.row] * powers[cell.tampings], side[cell.row + 1]
                counts[block.area] += cell.n
                squares[block.area] += cell.yy + start * (start * cell.n - 2.0 * cell.y)
                squares[block.area] += rate * (rate * cell.tt + 2.0 * (start * cell.t - cell.yt))
                squares[block.area] += 1e-14 * cell.yy  # keeps a perfect fit from a variance of 0
        for area in range(areas):
            levels[NOISE + area] = _draw_variance(
                rng, priors[NOISE + area], levels[NOISE + area], counts[area], squares[area]
            )
        moving, total = 0.0, 0.0
        for index in range(len(priors), len(levels)):
            moving, total = (
                moving + (steps[index] > 0),
                total + (steps[index] > 0) * levels[index] ** 2,
            )
        index = DISTURBANCE_VARIANCE
        levels[index] = _draw_variance(rng, priors[index], levels[index], moving, total)

        for place in range(len(blocks)):
            marginals[0, place] = _log_marginal(blocks[place], levels, state)
        for index in range(len(levels)):
            if steps[index] > 0.0:
                _move(rng, index, blocks, priors, steps, levels, marginals, state)


@kernel
def _keep(
    blocks: np.ndarray, rows: np.ndarray, side: np.ndarray, means: np.ndarray, fields: np.ndarray
) -> None:
    """Store the initial qualities and the rates: each block's mean, and each section's own."""
    means[:] = 0.0
    for kind in range(2):
        for block in blocks:
            total = 0.0
            for node in range(block.nodes):
                total += side[block.start + 2 * node + kind]
            means[kind, block.state, block.segment] = total / block.nodes
        for state in range(2):
            for section in range(rows.shape[1]):
                row = rows[state, section]
                fields[kind, state, section] = side[row + kind] if row >= 0 else 0.0
