"""Counts under a gamma process, with its increments integrated out.

The state is the parameters, and the cell that each failure fell in. The parameters are laid out
as for a frailty: the guess's shape, the effects, the guess's log level, and either the confidence
(if the user gave it) or the baseline's relative variance at the typical age.
"""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import Sweeps, inner, kernel, simd
from companion.kernels.ellipse import Ellipse, copy, slice_step
from companion.kernels.gamma import draw_log_gamma, log_growth, total_log_marginal
from companion.kernels.loads import fill_linear
from companion.kernels.placing import EVENTS, MASS, PULL, RISK, Placing, move_clusters, move_each
from companion.kernels.priors import rate_shift, unpack

# Rows with the same covariates and cells are merged into one.
ROW = np.dtype(
    [
        ("setting", np.int64),  # the column of the design
        ("first", np.int64),
        ("earliest", np.int64),
        ("last", np.int64),
        ("count", np.int64),
        ("exposure", np.float64),
    ]
)


class Data(NamedTuple):
    """What all the chains share."""

    rows: np.ndarray
    design: np.ndarray  # covariates × settings
    log_ends: np.ndarray  # of the cells
    priors: np.ndarray


class State(NamedTuple):
    """A chain's own arrays."""

    parameters: np.ndarray
    linear: np.ndarray  # of each setting
    risk: np.ndarray  # its exponential
    cells: np.ndarray  # a table as in placing.py
    placing: Placing

    @classmethod
    def of(cls, data: Data, at: np.ndarray) -> "State":
        """Start with ``at`` as the cell of each failure that may lie in several."""
        size, rows = len(data.log_ends), data.rows
        cells, placed = np.zeros((4, size)), rows[rows["last"] - rows["earliest"] == 1]
        cells[EVENTS] = np.bincount(at, minlength=size)
        cells[EVENTS] += np.bincount(placed["earliest"], placed["count"], size)
        linear, risk = np.empty((2, data.design.shape[1]))
        return cls(np.empty(len(data.priors)), linear, risk, cells, Placing.of(at, size - 1))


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
    (rows, design, log_ends, priors), (parameters, linear, risk, cells, _) = data, state
    total = unpack(priors, point, parameters)
    mass, watched = cells[MASS], cells[RISK]
    fill_linear(design, parameters, linear)
    _fill_powers(0.0, 1.0, linear, risk)
    for cell in range(len(watched)):
        watched[cell] = 0.0
    for index in range(len(rows)):
        row = rows[index]
        total += row.count * linear[row.setting]
        watched[row.first] += row.exposure * risk[row.setting]
        watched[row.last] -= row.exposure * risk[row.setting]
    log_rate, running = log_confidence(priors, parameters), 0.0
    _fill_powers(log_rate + parameters[-2], parameters[0], log_ends, mass)
    for cell in range(len(mass) - 1):
        running += watched[cell]
        # Where no row is watched the sum leaves only rounding, which may be negative.
        mass[cell], watched[cell] = max(mass[cell + 1] - mass[cell], 0.0), max(running, 0.0)
    return total + total_log_marginal(mass, log_rate, cells[EVENTS], watched, len(mass) - 1)


@kernel
def log_posterior(data: Data, state: State, points: np.ndarray, out: np.ndarray) -> None:
    """Fill ``log_density`` at each row of ``points``."""
    for row in range(len(points)):
        out[row] = log_density(points[row], data, state)


@kernel
def advance(
    rng: np.random.Generator, data: Data, state: State, ellipse: Ellipse, sweeps: Sweeps, kept: Kept
) -> None:
    """Move the parameters, then the failures between cells, then draw the baseline."""
    cells = state.cells
    for sweep in range(sweeps.first, sweeps.last):
        slice_step(log_density, data, state, rng, ellipse, math.nan, 1)
        log_rate = log_confidence(data.priors, state.parameters)
        rate = math.exp(log_rate)
        for cell in range(cells.shape[1]):
            cells[PULL, cell] = 1.0 / (rate + cells[RISK, cell])
        move_each(rng, data.rows, cells, state.placing)
        move_clusters(rng, data.rows, cells, state.placing)
        if (sweep + 1) % sweeps.thin == 0:
            draw, total = sweep // sweeps.thin, 0.0
            copy(ellipse.point, kept.points[draw])
            copy(state.parameters, kept.parameters[draw])
            for cell in range(kept.baseline.shape[1]):
                shape = cells[MASS, cell] + cells[EVENTS, cell]
                if rate > 1e-100:
                    total += rng.standard_gamma(shape) * cells[PULL, cell]
                else:
                    log_after = log_rate + log_growth(rate, log_rate, cells[RISK, cell])
                    total += math.exp(draw_log_gamma(rng, shape) - log_after)
                kept.baseline[draw, cell] = total
