"""Counts under a gamma process, whose parameters move with its rises integrated out.

The state is the parameters, and the cell that each failure fell in. The parameters are laid out
as for a frailty: the guess's shape, the effects, the guess's log level, and either the confidence
(if the user gave it) or the baseline's relative variance at the typical age.
"""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import INDEX, Sweeps, inner, sampler, simd
from companion.kernels.ellipse import Ellipse, colour, copy, log_student, slice_step
from companion.kernels.gamma import log_growth, total_log_marginal
from companion.kernels.loads import fill_linear
from companion.kernels.placing import (
    BEFORE,
    EVENTS,
    MASS,
    RISE,
    RISK,
    SHAPE,
    Failures,
    Placing,
    move_clusters,
    place_each,
    sum_up,
)
from companion.kernels.priors import FIXED, rate_shift, unpack
from companion.kernels.roughness import FIELDS, log_likelihood, log_prior, standardise
from companion.kernels.stream import Stream, exponential, fill_gammas, log_gamma, normal, uniform

_CLUSTERED = 0.2  # the prior shape for each failure, under which clusters are slow to dissolve
_BLOCKS = 2.0  # over the variance of the log confidence, so that their totals leave it room
_WIDTH = 4.0  # of a slice in the log confidence, in its standard deviations

# Rows with the same covariates and cells are merged into one.
ROW = np.dtype(
    [
        ("setting", INDEX),  # the column of the design
        ("first", INDEX),
        ("earliest", INDEX),
        ("last", INDEX),
        ("count", np.float64),
        ("exposure", np.float64),
    ]
)


class Data(NamedTuple):
    """What all the chains share."""

    rows: np.ndarray
    design: np.ndarray  # covariates × settings
    design_totals: np.ndarray  # over the failures
    log_ends: np.ndarray  # of the cells
    is_watched: np.ndarray  # each cell
    priors: np.ndarray
    failures: Failures


class State(NamedTuple):
    """A chain's own arrays."""

    parameters: np.ndarray
    linear: np.ndarray  # of each setting
    risk: np.ndarray  # its exponential
    cells: np.ndarray  # a table as in placing.py
    placing: Placing
    work: np.ndarray  # for roughness.py

    @classmethod
    def of(cls, data: Data, at: np.ndarray) -> "State":
        """Start with ``at`` as the cell of each failure that may lie in several."""
        size = len(data.log_ends)
        cells = np.zeros((BEFORE + 1, size))
        cells[EVENTS, :-1] = data.failures.fixed + np.bincount(at, minlength=size - 1)
        linear, risk = np.empty((2, data.design.shape[1]))
        placing, work = Placing.of(at, size - 1), np.empty((FIELDS, size))
        return cls(np.empty(len(data.priors)), linear, risk, cells, placing, work)


class Kept(NamedTuple):
    """Each has a row for each draw."""

    points: np.ndarray
    parameters: np.ndarray
    baseline: np.ndarray


@inner
def log_confidence(priors: np.ndarray, parameters: np.ndarray) -> float:
    """Return the log of the increments' prior rate, at the covariates' centre."""
    if priors[-1].given:
        shift = rate_shift(priors, parameters) - priors[0].offset * parameters[0]
        return math.log(parameters[-1]) - shift
    return -math.log(parameters[-1]) - parameters[-2]


@inner
def _fill_powers(intercept: float, slope: float, logs: np.ndarray, out: np.ndarray) -> None:
    for index in range(len(out)):
        out[index] = simd.exp(intercept + slope * logs[index])


@inner
def log_density(point: np.ndarray, data: Data, state: State) -> float:
    """Return the log of prior × likelihood given the failures' cells, and refill the cells."""
    rows, design, _, log_ends, is_watched, priors, _ = data
    parameters, linear, risk, cells = state.parameters, state.linear, state.risk, state.cells
    total = unpack(priors, point, parameters)
    mass, watched = cells[MASS], cells[RISK]
    fill_linear(design, parameters, linear)
    _fill_powers(0.0, 1.0, linear, risk)
    for effect in range(len(design)):
        total += parameters[1 + effect] * data.design_totals[effect]
    for cell in range(len(watched)):
        watched[cell] = 0.0
    for index in range(len(rows)):
        row = rows[index]
        weight, first, last = row.exposure * risk[row.setting], row.first, row.last
        watched[first] += weight
        watched[last] -= weight
    log_rate, running = log_confidence(priors, parameters), 0.0
    _fill_powers(log_rate + parameters[-2], parameters[0], log_ends, mass)
    for cell in range(len(mass) - 1):
        running += watched[cell]
        mass[cell] = max(mass[cell + 1] - mass[cell], 0.0)
        watched[cell] = max(running, 0.0) if is_watched[cell] else 0.0  # not the sum's rounding
    return total + total_log_marginal(mass, log_rate, cells[EVENTS], watched, len(mass) - 1)


@sampler
def log_posterior(data: Data, state: State, points: np.ndarray, out: np.ndarray) -> None:
    """Fill ``log_density`` at each row of ``points``."""
    for row in range(len(points)):
        out[row] = log_density(points[row], data, state)


@sampler
def advance(
    rng: Stream, data: Data, state: State, ellipse: Ellipse, sweeps: Sweeps, kept: Kept
) -> None:
    """Move the parameters, draw the baseline, move the confidence, and place the failures."""
    cells, at, learned = state.cells, state.placing.at, data.priors[-1].family != FIXED
    for sweep in range(sweeps.first, sweeps.last):
        height = slice_step(log_density, data, state, rng, ellipse, math.nan, 1, sweep % 8 == 0)
        if learned and sweep % 4 == 0:
            _nudge_confidence(rng, data, state, ellipse, height)
        _draw_rises(rng, cells, log_confidence(data.priors, state.parameters))
        if (sweep + 1) % sweeps.thin == 0:
            draw, total = sweep // sweeps.thin, 0.0
            copy(ellipse.point, kept.points[draw])
            copy(state.parameters, kept.parameters[draw])
            for cell in range(kept.baseline.shape[1]):
                kept.baseline[draw, cell] = total = total + cells[RISE, cell]
        if learned:
            _move_confidence(rng, data, state, ellipse)
        if len(at):
            sum_up(cells, RISE, data.is_watched)
            place_each(rng, data.failures, cells, state.placing)
            sum_up(cells, MASS, data.is_watched)
            if cells[BEFORE, -1] < _CLUSTERED * len(at):
                rate = math.exp(log_confidence(data.priors, state.parameters))
                move_clusters(rng, data.failures, cells, state.placing, rate)


@inner
def _draw_rises(rng: Stream, cells: np.ndarray, log_rate: float) -> None:
    rate, shapes, rises = math.exp(log_rate), cells[SHAPE, :-1], cells[RISE]
    for cell in range(len(shapes)):
        shapes[cell] = cells[MASS, cell] + cells[EVENTS, cell]
    fill_gammas(rng, shapes, rises)
    for cell in range(len(shapes)):
        rises[cell] /= rate + cells[RISK, cell]
    for cell in range(len(shapes) if rate < 1e-100 else 0):  # so both may have underflowed
        log_after = log_rate + log_growth(rate, log_rate, cells[RISK, cell])
        rises[cell] = math.exp(log_gamma(rng, shapes[cell]) - log_after)


@inner
def _place_last(ellipse: Ellipse, value: float) -> None:
    """Set the confidence's whitened coordinate. The root is triangular, so no other changes."""
    ellipse.position[-1] = value
    colour(ellipse.centre, ellipse.root, ellipse.position, ellipse.point)


@inner
def _nudge_confidence(
    rng: Stream, data: Data, state: State, ellipse: Ellipse, height: float
) -> None:
    """Take a Metropolis step given the failures' cells, which serves where the shapes are tiny."""
    current, start = height + log_student(ellipse.position[:-1]), ellipse.position[-1]
    step = 2.0 * normal(rng) / math.sqrt(1.0 + 0.1 * len(data.log_ends))
    _place_last(ellipse, start + step / ellipse.root[-1, -1])
    if not current - exponential(rng) < log_density(ellipse.point, data, state) < math.inf:
        _place_last(ellipse, start)
        log_density(ellipse.point, data, state)


@inner
def _move_confidence(rng: Stream, data: Data, state: State, ellipse: Ellipse) -> None:
    """Take a slice step in the confidence, with the rises following it, and refill the masses."""
    priors, parameters, cells = data.priors, state.parameters, state.cells
    blocks = standardise(rng, cells, 1.0 + _BLOCKS / ellipse.root[-1, -1] ** 2, state.work)
    log_rate, start = log_confidence(priors, parameters), ellipse.position[-1]
    low = start - _WIDTH * uniform(rng)
    high, trial, level, change = low + _WIDTH, start, math.nan, 0.0
    while blocks:
        _place_last(ellipse, trial)
        height = unpack(priors, ellipse.point, parameters)
        change = log_confidence(priors, parameters) - log_rate
        height += log_prior(cells, state.work, blocks, log_rate, change)
        height += log_likelihood(data.rows, data.is_watched, cells)
        if math.isnan(level):
            level = height - exponential(rng) if height > -math.inf else math.inf
        elif level < height < math.inf or trial == start:
            break
        else:
            low, high = (trial, high) if trial < start else (low, trial)
        trial = low + (high - low) * uniform(rng) if high - low > 1e-9 else start
    ratio = math.exp(change)
    for cell in range(cells.shape[1] - 1):
        cells[MASS, cell] *= ratio
