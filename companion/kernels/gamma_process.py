"""Counts under a gamma process, with its increments integrated out.

The state is the parameters, and the cell that each failure fell in. The parameters are laid out
as for a frailty: the guess's shape, the effects, the guess's log level, and either the confidence
(if the user gave it) or the baseline's relative variance at the typical age.

``fixed`` has the rows, the design (covariates × settings), the cells' log ends and the priors.
``work`` is what ``workspace`` makes.
"""

import math

import numpy as np

from companion.kernels import inner, kernel, simd
from companion.kernels.ellipse import copy, slice_step
from companion.kernels.gamma import draw_log_gamma, log_growth, total_log_marginal
from companion.kernels.loads import fill_linear
from companion.kernels.placing import EVENTS, MASS, PULL, RISK, move_clusters, move_each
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


def workspace(fixed: tuple, at: np.ndarray) -> tuple:
    """Return the arrays of a chain. ``at`` has the cell of each failure that may lie in several."""
    rows, design, log_ends, priors = fixed
    cells, placed = np.zeros((4, len(log_ends))), rows[rows["last"] - rows["earliest"] == 1]
    cells[EVENTS] = np.bincount(at, minlength=len(log_ends))
    cells[EVENTS] += np.bincount(placed["earliest"], placed["count"], len(log_ends))
    return np.empty(len(priors)), np.empty((2, design.shape[1])), cells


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
def log_density(point: np.ndarray, state: tuple) -> float:
    """Return the log of prior × likelihood given the failures' cells, and refill the cells."""
    (rows, design, log_ends, priors), (parameters, settings, cells) = state
    total = unpack(priors, point, parameters)
    linear, risk, mass, watched = settings[0], settings[1], cells[MASS], cells[RISK]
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
def log_posterior(fixed: tuple, work: tuple, points: np.ndarray, out: np.ndarray) -> None:
    """Fill ``log_density`` at each row of ``points``."""
    for row in range(len(points)):
        out[row] = log_density(points[row], (fixed, work))


@kernel
def advance(
    rng: np.random.Generator,
    fixed: tuple,
    work: tuple,
    placing: tuple,
    ellipse: tuple,
    scratch: np.ndarray,
    first: int,
    last: int,
    thin: int,
    kept_points: np.ndarray,
    kept_parameters: np.ndarray,
    kept_baseline: np.ndarray,
) -> None:
    """Run the sweeps from ``first`` up to ``last``, and keep every ``thin``-th."""
    state, rows, priors, parameters, cells = (fixed, work), fixed[0], fixed[3], work[0], work[2]
    for sweep in range(first, last):
        slice_step(log_density, state, rng, ellipse, scratch, math.nan, 1)
        log_rate = log_confidence(priors, parameters)
        rate = math.exp(log_rate)
        for cell in range(cells.shape[1]):
            cells[PULL, cell] = 1.0 / (rate + cells[RISK, cell])
        move_each(rng, rows, cells, placing)
        move_clusters(rng, rows, cells, placing)
        if (sweep + 1) % thin == 0:
            draw, total = sweep // thin, 0.0
            copy(scratch[2], kept_points[draw])
            copy(parameters, kept_parameters[draw])
            for cell in range(kept_baseline.shape[1]):
                shape = cells[MASS, cell] + cells[EVENTS, cell]
                if rate > 1e-100:
                    total += rng.standard_gamma(shape) * cells[PULL, cell]
                else:
                    log_after = log_rate + log_growth(rate, log_rate, cells[RISK, cell])
                    total += math.exp(draw_log_gamma(rng, shape) - log_after)
                kept_baseline[draw, cell] = total
