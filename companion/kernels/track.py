"""The track model's sampler. A block is one segment's fields, for renewed or for old track.

In a block, each section's initial quality is followed by its rate. The spatial variances and the
disturbances move with the fields integrated out; then whole fields are drawn.
"""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import Record, Sweeps, inner, sampler
from companion.kernels.ellipse import copy
from companion.kernels.priors import FIXED, log_prior_of_log
from companion.kernels.skyline import draw, factor
from companion.kernels.stream import Stream, exponential, normal, take, uniform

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
# A level's guide: its posterior, on the log scale for a variance, and how often to propose from
# that. A spread of 0 marks a level that takes no Metropolis steps.
CENTRE, SPREAD, BOLDNESS = range(3)


class Arrays(NamedTuple):
    """The inspections and the fields' priors, laid out by block."""

    blocks: np.ndarray
    rows: np.ndarray  # states × sections of where each lies, or −1
    sums: np.ndarray
    first: np.ndarray  # of each row of the skyline
    offset: np.ndarray
    structure: np.ndarray  # three precisions: over the initial variance, over the rate's, and fixed


class Data(NamedTuple):
    """What all the chains share."""

    arrays: Arrays
    priors: np.ndarray  # of the variances
    guides: np.ndarray  # of the levels
    places: np.ndarray  # states × segments of each block's number, or −1


class State(NamedTuple):
    """A chain's levels (the variances, then the disturbances), and room to work."""

    levels: np.ndarray
    before: np.ndarray  # the levels before a proposal
    marginals: np.ndarray  # of each block
    proposed: np.ndarray  # the same after a proposal
    counts: np.ndarray  # of the deviations that each variance governs
    squares: np.ndarray  # their sum of squares
    values: np.ndarray  # of the skyline
    side: np.ndarray  # its right-hand side, which becomes the fields
    noise: np.ndarray  # to draw them with
    powers: np.ndarray  # of 1 + a disturbance
    is_factored: np.ndarray  # each block, at the present levels

    @classmethod
    def of(cls, arrays: Arrays, levels: np.ndarray) -> "State":
        """Start from these levels."""
        before, counts, squares = np.empty((3, len(levels)))
        marginals, proposed = np.empty((2, len(arrays.blocks)))
        values, side = np.empty(arrays.structure.shape[1]), np.empty(len(arrays.first))
        powers = np.empty(arrays.sums["tampings"].max() + 1)
        room = values, side, np.empty(len(side)), powers, np.zeros(len(marginals), bool)
        return cls(levels, before, marginals, proposed, counts, squares, *room)


class Kept(NamedTuple):
    """Each has a row for each draw."""

    levels: np.ndarray
    means: np.ndarray
    fields: np.ndarray  # which may have no room for any section
    streams: np.ndarray  # as they stood, so that the fields can be drawn again


@inner
def _log_marginal(block: Record, data: Data, state: State) -> float:
    """Integrate a block's fields out, and leave its precision factored."""
    _, _, sums, first, offset, structure = data.arrays
    levels, values, side, powers = state.levels, state.values, state.side, state.powers
    initial, rate = levels[2 * block.state], levels[2 * block.state + 1]
    per_initial, per_rate, per_noise = 1.0 / initial, 1.0 / rate, 1.0 / levels[NOISE + block.area]
    low, high = offset[block.start] + block.start, offset[block.stop - 1] + block.stop
    own, by_initial, by_rate, fixed = (
        values[low:high],
        structure[0][low:],
        structure[1][low:],
        structure[2][low:],
    )
    for entry in range(len(own)):
        own[entry] = by_initial[entry] * per_initial + by_rate[entry] * per_rate + fixed[entry]
    for row in range(block.start, block.stop):
        side[row] = 0.0
    _fill_powers(levels[len(data.priors) + block.segment], powers)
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


@inner
def _fill_powers(disturbance: float, powers: np.ndarray) -> None:
    powers[0] = 1.0
    for tampings in range(1, len(powers)):
        powers[tampings] = powers[tampings - 1] * (1.0 + disturbance)


@inner
def _log_prior(prior: Record, variance: float) -> float:
    return log_prior_of_log(prior.family, prior.first, prior.second, math.log(variance))


@inner
def _draw_variance(
    rng: Stream, prior: Record, variance: float, count: float, squares: float
) -> float:
    """Slice-sample the variance of ``count`` normal deviations, under any prior."""
    if prior.family == FIXED:
        return variance
    start, depth = math.log(variance), exponential(rng)
    low = start - 12.0 * uniform(rng)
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
        trial = low + (high - low) * uniform(rng)
    return variance


@inner
def _propose(rng: Stream, old: float, guide: np.ndarray) -> tuple[float, float]:
    """Propose near the old value or from a logistic guide. Also return the log Hastings ratio."""
    if uniform(rng) >= guide[BOLDNESS]:
        return old + 2.4 * guide[SPREAD] * normal(rng), 0.0
    width, luck = 0.62 * guide[SPREAD], uniform(rng)
    away = abs(old - guide[CENTRE]) / width
    ratio = -away - 2.0 * math.log1p(math.exp(-away)) - math.log(luck * (1.0 - luck))
    return guide[CENTRE] + width * math.log(luck / (1.0 - luck)), ratio


@inner
def _move(rng: Stream, first: int, last: int, data: Data, state: State) -> None:
    """Take a Metropolis step in some levels: one state's spatial variances, or one disturbance."""
    blocks, priors, guides = data.arrays.blocks, data.priors, data.guides
    levels, before, marginals, proposed = (
        state.levels,
        state.before,
        state.marginals,
        state.proposed,
    )
    gain, segment, moving = exponential(rng), first - len(priors), False
    for index in range(first, last):
        before[index] = old = levels[index]
        if guides[index, SPREAD] > 0.0:
            new, ratio = _propose(rng, math.log(old) if segment < 0 else old, guides[index])
            levels[index], moving = math.exp(new) if segment < 0 else new, True
            if segment < 0:
                gain += (
                    ratio
                    + _log_prior(priors[index], levels[index])
                    - _log_prior(priors[index], old)
                )
            else:
                gain += ratio + (old**2 - new**2) / (2.0 * levels[DISTURBANCE_VARIANCE])
    places = data.places[first // 2, :] if segment < 0 else data.places[:, segment]
    for place in places:
        if moving and place >= 0:
            proposed[place] = _log_marginal(blocks[place], data, state)
            gain += proposed[place] - marginals[place]
    accepted = 0.0 < gain < math.inf and levels[first] > -1.0
    for place in places:
        if moving and place >= 0:
            marginals[place] = proposed[place] if accepted else marginals[place]
            state.is_factored[place] = accepted
    for index in range(first, first if accepted else last):
        levels[index] = before[index]


@inner
def _draw_variances(rng: Stream, data: Data, state: State) -> None:
    """Draw each area's noise given the fields, and the disturbances' variance given them."""
    blocks, sums, priors, guides = data.arrays.blocks, data.arrays.sums, data.priors, data.guides
    levels, side, powers = state.levels, state.side, state.powers
    for index in range(len(priors)):
        state.counts[index] = state.squares[index] = 0.0
    for place in range(len(blocks)):
        block, count, squares = blocks[place], 0.0, 0.0
        _fill_powers(levels[len(priors) + block.segment], powers)
        for index in range(block.first_sum, block.last_sum):
            cell = sums[index]
            start, rate = side[cell.row] * powers[cell.tampings], side[cell.row + 1]
            own = cell.yy * (1.0 + 1e-14)  # keeps a perfect fit from a variance of 0
            own += start * (start * cell.n - 2.0 * cell.y)
            squares += own + rate * (rate * cell.tt + 2.0 * (start * cell.t - cell.yt))
            count += cell.n
        state.counts[NOISE + block.area] += count
        state.squares[NOISE + block.area] += squares
    for index in range(len(priors), len(levels)):
        if guides[index, SPREAD] > 0.0:
            state.counts[DISTURBANCE_VARIANCE] += 1.0
            state.squares[DISTURBANCE_VARIANCE] += levels[index] ** 2
    for index in range(DISTURBANCE_VARIANCE, len(priors)):
        count, squares = state.counts[index], state.squares[index]
        levels[index] = _draw_variance(rng, priors[index], levels[index], count, squares)


@sampler
def advance(rng: Stream, data: Data, state: State, sweeps: Sweeps, kept: Kept) -> None:
    """Draw the fields, then the noise, then move the rest with the fields integrated out."""
    arrays, variances = data.arrays, len(data.priors)
    first, offset = arrays.first, arrays.offset
    for sweep in range(sweeps.first, sweeps.last):
        stream = rng[0]
        for place in range(len(arrays.blocks)):
            block = arrays.blocks[place]
            if not state.is_factored[place]:
                _log_marginal(block, data, state)
            draw(rng, first, offset, state.values, state.side, state.noise, block.start, block.stop)
        if (sweep + 1) % sweeps.thin == 0:
            row = sweep // sweeps.thin
            _keep(arrays.blocks, arrays.rows, state.side, kept.means[row], kept.fields[row])
            copy(state.levels, kept.levels[row])
            kept.streams[row] = stream
        _draw_variances(rng, data, state)
        for place in range(len(arrays.blocks)):
            state.marginals[place] = _log_marginal(arrays.blocks[place], data, state)
            state.is_factored[place] = True
        for level in (0, 2):  # old track's two spatial variances, then renewed track's
            _move(rng, level, level + 2, data, state)
        for level in range(variances, len(state.levels)):
            _move(rng, level, level + 1, data, state)


@sampler
def redraw(
    data: Data, state: State, place: int, levels: np.ndarray, streams: np.ndarray, out: np.ndarray
) -> None:
    """Fill draws × a block's rows with the very fields that were drawn. Spoils the streams."""
    block, first, offset = data.arrays.blocks[place], data.arrays.first, data.arrays.offset
    for row in range(len(out)):
        rng = streams[row : row + 1]
        take(rng, 2 * block.start)  # as the blocks before it did
        copy(levels[row], state.levels)
        _log_marginal(block, data, state)
        draw(rng, first, offset, state.values, state.side, state.noise, block.start, block.stop)
        copy(state.side[block.start :], out[row])


@inner
def _keep(
    blocks: np.ndarray, rows: np.ndarray, side: np.ndarray, means: np.ndarray, fields: np.ndarray
) -> None:
    """Store the initial qualities and the rates: each block's mean, and each section's own."""
    for kind in range(2):
        for segment in range(means.shape[2]):
            means[kind, 0, segment] = means[kind, 1, segment] = 0.0
        for place in range(len(blocks)):
            block, total = blocks[place], 0.0
            for node in range(block.nodes):
                total += side[block.start + 2 * node + kind]
            means[kind, block.state, block.segment] = total / block.nodes
        for state in range(2):
            for section in range(fields.shape[2]):
                row = rows[state, section]
                fields[kind, state, section] = side[row + kind] if row >= 0 else 0.0
