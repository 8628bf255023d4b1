"""Counts under a gamma process, with its increments integrated out.

The state is the parameters, and the cell that each failure fell in. The parameters are laid out
as for a frailty: the guess's shape, the effects, the guess's log level, and either the confidence
(if the user gave it) or the baseline's relative variance at the typical age.
"""

import math

import numpy as np

from companion.kernels import kernel
from companion.kernels.ellipse import slice_step
from companion.kernels.gamma import draw_log_gamma, log_growth, log_marginal, log_rising
from companion.kernels.priors import rate_shift, unpack
from companion.kernels.tree import cover, draw_cell, new_tree, set_leaf, sum_up

# Rows with the same covariates and cells are merged into one.
ROW = np.dtype(
    [
        ("setting", np.int64),  # the row of the design
        ("first", np.int64),
        ("earliest", np.int64),
        ("last", np.int64),
        ("count", np.int64),
        ("exposure", np.float64),
    ]
)
MASS, RISK, EVENTS = range(3)  # of a cell: its prior shape, the rows' weight in it, its failures
_NODES = 130


@kernel
def log_confidence(priors: np.ndarray, parameters: np.ndarray) -> float:
    """Return the log of the increments' prior rate, at the covariates' centre."""
    if priors[-1].given:
        shift = rate_shift(priors, parameters) - priors[0].offset * parameters[0]
        return math.log(parameters[-1]) - shift
    return -math.log(parameters[-1]) - parameters[-2]


@kernel
def log_density(point: np.ndarray, state: tuple) -> float:
    """Return the log of prior × likelihood given the failures' cells, and refill the cells."""
    rows, design, log_ends, priors, parameters, cells, _, _ = state
    total = unpack(priors, point, parameters)
    linear = np.zeros(len(design))
    for setting in range(len(design)):
        for column in range(design.shape[1]):
            linear[setting] += design[setting, column] * parameters[1 + column]
    risk = np.exp(linear)
    steps = np.zeros(len(log_ends))
    for row in rows:
        total += row.count * linear[row.setting]
        steps[row.first] += row.exposure * risk[row.setting]
        steps[row.last] -= row.exposure * risk[row.setting]

    log_rate = log_confidence(priors, parameters)
    rate, below, watched = math.exp(log_rate), 0.0, 0.0
    for cell in range(len(cells)):
        above = math.exp(log_rate + parameters[-2] + parameters[0] * log_ends[cell + 1])
        mass, below = above - below, above
        watched += steps[cell]
        # Where no row is watched the sum leaves only rounding, which may be negative.
        cells[cell, MASS], cells[cell, RISK] = mass, max(watched, 0.0)
        total += log_marginal(mass, rate, log_rate, cells[cell, EVENTS], cells[cell, RISK])
    return total


@kernel
def _workspace(
    rows: np.ndarray, design: np.ndarray, log_ends: np.ndarray, priors: np.ndarray, at: np.ndarray
) -> tuple:
    cells = np.zeros((len(log_ends) - 1, 3))
    failure = 0
    for row in rows:
        if row.last - row.earliest == 1:
            cells[row.earliest, EVENTS] += row.count
        else:
            for _ in range(row.count):
                cells[at[failure], EVENTS] += 1.0
                failure += 1
    nodes = np.empty(_NODES, np.int64)
    return rows, design, log_ends, priors, np.empty(len(priors)), cells, new_tree(len(cells)), nodes


@kernel
def log_posterior(
    rows: np.ndarray,
    design: np.ndarray,
    log_ends: np.ndarray,
    priors: np.ndarray,
    at: np.ndarray,
    points: np.ndarray,
) -> np.ndarray:
    """Return ``log_density`` at each row of ``points``."""
    state = _workspace(rows, design, log_ends, priors, at)
    out = np.empty(len(points))
    for index in range(len(points)):
        value = log_density(points[index], state)
        out[index] = value if value < math.inf else -math.inf
    return out


@kernel
def _move_each(rng: np.random.Generator, at: np.ndarray, rate: float, state: tuple) -> None:
    """Redraw each failure's cell given all the others'. A cell attracts by the failures it has."""
    rows, _, _, _, _, cells, tree, nodes = state
    pull = 1.0 / (rate + cells[:, RISK])
    tree[:] = 0.0
    for cell in range(len(cells)):
        tree[len(tree) // 2 + cell] = (cells[cell, MASS] + cells[cell, EVENTS]) * pull[cell]
    sum_up(tree)
    failure = 0
    for row in rows:
        if row.last - row.earliest > 1 and row.count > 0:
            count = cover(tree, row.earliest, row.last, nodes)
            for _ in range(row.count):
                cell = at[failure]
                cells[cell, EVENTS] -= 1.0
                set_leaf(tree, cell, (cells[cell, MASS] + cells[cell, EVENTS]) * pull[cell])
                cell = at[failure] = draw_cell(tree, nodes, count, rng.random())
                cells[cell, EVENTS] += 1.0
                set_leaf(tree, cell, (cells[cell, MASS] + cells[cell, EVENTS]) * pull[cell])
                failure += 1


@kernel
def _move_clusters(rng: np.random.Generator, at: np.ndarray, rate: float, state: tuple) -> None:
    """Offer each cell's failures, all together, an empty cell that suits them all.

    With tiny prior shapes, no failure would leave its cluster alone. Clusters take their turn in
    the order of their first failures, which the moves do not change.
    """
    rows, _, _, _, _, cells, tree, nodes = state
    low, high = np.zeros(len(cells), np.int64), np.full(len(cells), len(cells))
    failure = 0
    for row in rows:
        for _ in range(row.count if row.last - row.earliest > 1 else min(row.count, 1)):
            cell = row.earliest
            if row.last - row.earliest > 1:
                cell = at[failure]
                failure += 1
            low[cell], high[cell] = max(low[cell], row.earliest), min(high[cell], row.last)
    tree[:] = 0.0
    for cell in range(len(cells)):
        tree[len(tree) // 2 + cell] = cells[cell, MASS]
    sum_up(tree)
    moved = np.full(len(cells), -1)
    for failure in range(len(at)):
        old = at[failure]
        if moved[old] < 0:
            moved[old] = new = old
            if high[old] - low[old] > 1:
                new = draw_cell(tree, nodes, cover(tree, low[old], high[old], nodes), rng.random())
            if cells[new, EVENTS] == 0.0:
                size = cells[old, EVENTS]
                gain = size * math.log((rate + cells[old, RISK]) / (rate + cells[new, RISK]))
                gain += log_rising(cells[new, MASS] + 1.0, size - 1.0)
                gain -= log_rising(cells[old, MASS] + 1.0, size - 1.0)
                if gain > -rng.standard_exponential():
                    moved[old], cells[new, EVENTS], cells[old, EVENTS] = new, size, 0.0
        at[failure] = moved[old]


@kernel
def advance(
    rng: np.random.Generator,
    rows: np.ndarray,
    design: np.ndarray,
    log_ends: np.ndarray,
    priors: np.ndarray,
    at: np.ndarray,
    centre: np.ndarray,
    root: np.ndarray,
    position: np.ndarray,
    first: int,
    last: int,
    thin: int,
    kept_points: np.ndarray,
    kept_parameters: np.ndarray,
    kept_baseline: np.ndarray,
) -> None:
    """Run the sweeps from ``first`` up to ``last``, and keep every ``thin``-th.

    ``at`` has the cell of each failure whose row spans several, in the order of the rows.
    """
    state = _workspace(rows, design, log_ends, priors, at)
    parameters, cells = state[4], state[5]
    point, scratch = np.empty_like(centre), np.empty((2, len(centre)))
    for sweep in range(first, last):
        slice_step(log_density, state, rng, centre, root, position, point, scratch, math.nan)
        log_rate = log_confidence(priors, parameters)
        rate = math.exp(log_rate)
        if len(at):
            _move_each(rng, at, rate, state)
            _move_clusters(rng, at, rate, state)
        if (sweep + 1) % thin == 0:
            draw, total = sweep // thin, 0.0
            for index in range(len(point)):
                kept_points[draw, index] = point[index]
            for index in range(len(parameters)):
                kept_parameters[draw, index] = parameters[index]
            for cell in range(len(cells)):
                log_after = log_rate + log_growth(rate, log_rate, cells[cell, RISK])
                log_draw = draw_log_gamma(rng, cells[cell, MASS] + cells[cell, EVENTS])
                total += math.exp(log_draw - log_after)
                kept_baseline[draw, cell] = total
