"""A hazard that is a floor plus steps, which fall up to a turning point and rise after it.

Step 0 is the floor, and step b lies between cells b − 1 and b. Nothing is drawn per failure: the
likelihood is a few terms, each a function of a weighted sum of the steps. A term is either a
cell's exact failures, or like failures in one window between inspections.
"""

import math

import numpy as np

from companion.kernels import kernel
from companion.kernels.ellipse import slice_step
from companion.kernels.gamma import log_any_event
from companion.kernels.priors import unpack

TERM = np.dtype([("count", np.float64), ("setting", np.int64)])  # setting −1 marks exact failures
STEP = np.dtype([("shape", np.float64), ("rate", np.float64), ("log_size", np.float64)])
TURN, LOG_SCALE = range(2)
SCALE_SD = 2.0  # of the log of the steps' learned scale


@kernel
def _weight(before: np.ndarray, row: int, step: int, turn: int) -> float:
    """Return how much of a row's total lies under a step. ``before`` has its running sums."""
    return before[row, step] if 0 < step <= turn else before[row, -1] - before[row, step]


@kernel
def _log_term(count: float, setting: int, risks: np.ndarray, value: float) -> float:
    return count * (math.log(value) if setting < 0 else log_any_event(risks[setting] * value))


@kernel
def _fill_values(
    before: np.ndarray, steps: np.ndarray, turn: int, log_factor: float, values: np.ndarray
) -> None:
    """Fill each row's weighted sum of the steps, with all but the floor scaled by a factor."""
    values[:] = 0.0
    for step in range(len(steps)):
        size = math.exp(steps[step].log_size + (log_factor if step else 0.0))
        for row in range(len(values)):
            values[row] += size * _weight(before, row, step, turn)


@kernel
def _log_likelihood(terms: np.ndarray, risks: np.ndarray, values: np.ndarray) -> float:
    """The last value is the load: the cumulative hazard that all the units survived."""
    total = -values[-1]
    for row in range(len(terms)):
        total += _log_term(terms[row].count, terms[row].setting, risks, values[row])
    return total


@kernel
def log_density(point: np.ndarray, state: tuple) -> float:
    """Return the effects' log posterior given the steps, and refill the settings' risks."""
    design, failures, priors, terms, steps = state[0]
    parameters, risks, survived, values = state[1]
    total = unpack(priors, point, parameters)
    for setting in range(len(design)):
        linear = 0.0
        for column in range(design.shape[1]):
            linear += design[setting, column] * parameters[1 + column]
        risks[setting] = math.exp(linear)
        total += failures[setting] * linear - risks[setting] * survived[setting]
    for row in range(len(terms)):
        if terms[row].setting >= 0:
            total += _log_term(terms[row].count, terms[row].setting, risks, values[row])
    if priors[-2].given:  # so the steps' priors hold with the covariates at 0
        for step in steps:
            total -= step.shape * parameters[-2] + step.rate * math.exp(
                step.log_size - parameters[-2]
            )
    return total


@kernel
def _logs_of_shares(uniform: float, first: float, second: float) -> tuple[float, float, float]:
    """Map (0, 1) to the logs of a share and of the rest, much as a Beta(first, second) would.

    Also returns the log slope of the log odds.
    """
    middle = second / (first + second)
    power, part = (
        (first, uniform / middle) if uniform < middle else (second, (1 - uniform) / (1 - middle))
    )
    small = math.log(part) / power - math.log(2.0)
    large = math.log1p(-math.exp(small))
    slope = -math.log(power * (uniform if uniform < middle else 1 - uniform)) - large
    return (small, large, slope) if uniform < middle else (large, small, slope)


@kernel
def _trade(rng: np.random.Generator, one: int, other: int, turn: int, state: tuple) -> None:
    """Share two steps' sum anew, by slice sampling. A step paired with itself is redrawn."""
    terms, before, risks, values, steps, rates, touched, weights = state
    alone, load = one == other, len(terms)
    log_one, log_other = steps[one].log_size, 0.0 if alone else steps[other].log_size
    log_sum = np.logaddexp(log_one, log_other)
    size_one, size_other = math.exp(log_one), 0.0 if alone else math.exp(log_other)
    count = 0
    for row in range(load + 1):
        first = _weight(before, row, one, turn)
        second = 0.0 if alone else _weight(before, row, other, turn)
        if first != second or row == load:
            touched[count], weights[count, 0], weights[count, 1] = row, first, second
            weights[count, 2] = max(values[row] - first * size_one - second * size_other, 0.0)
            count += 1
    cost_one, cost_other = rates[one] + weights[count - 1, 0], rates[other] + weights[count - 1, 1]
    first, second = min(steps[one].shape, 1.0), 1.0 if alone else min(steps[other].shape, 1.0)
    middle = second / (first + second)
    if log_one < log_other:
        start = middle * math.exp(first * (log_one - log_sum + math.log(2.0)))
    else:
        start = 1 - (1 - middle) * math.exp(second * (log_other - log_sum + math.log(2.0)))
    start = min(max(start, 1e-300), 1 - 1e-16)

    uniform, low, high, level = start, 0.0, 1.0, math.nan
    while high - low > 1e-15:
        share, rest, height = _logs_of_shares(uniform, first, second)
        log_one, log_other = (
            (share - rest, -math.inf) if alone else (log_sum + share, log_sum + rest)
        )
        size_one, size_other = math.exp(log_one), math.exp(log_other)
        height += steps[one].shape * log_one - cost_one * size_one - cost_other * size_other
        height += 0.0 if alone else steps[other].shape * log_other
        for index in range(count - 1):
            value = (
                weights[index, 2] + weights[index, 0] * size_one + weights[index, 1] * size_other
            )
            term = terms[touched[index]]
            height += _log_term(term.count, term.setting, risks, value)
        if math.isnan(level):
            level = -math.inf if math.isnan(height) else height - rng.standard_exponential()
        elif height > level:
            steps[other].log_size = log_other
            steps[one].log_size = log_one
            for index in range(count):
                rise = weights[index, 0] * size_one + weights[index, 1] * size_other
                values[touched[index]] = weights[index, 2] + rise
            return
        else:
            low, high = (uniform, high) if uniform < start else (low, uniform)
        uniform = low + (high - low) * rng.random()


@kernel
def _rescale(rng: np.random.Generator, hidden: np.ndarray, state: tuple) -> None:
    """Move the steps' learned scale: first alone, and then together with the steps."""
    terms, before, risks, values, steps, _, _, _ = state
    shapes, sizes = 0.0, 0.0
    for step in steps[1:]:
        shapes, sizes = shapes + step.shape, sizes + step.rate * math.exp(step.log_size)
    for tries in range(4):
        old, move = hidden[LOG_SCALE], rng.standard_normal()
        gain = (old**2 - (old + move) ** 2) / (2 * SCALE_SD**2) + rng.standard_exponential()
        if tries < 3:
            gain -= shapes * move + sizes * (math.exp(-old - move) - math.exp(-old))
        else:
            gain -= _log_likelihood(terms, risks, values)
            _fill_values(before, steps, int(hidden[TURN]), move, values)
            gain += _log_likelihood(terms, risks, values)
        if gain > 0.0:
            hidden[LOG_SCALE] += move
            for step in steps[1:]:
                step.log_size += move if tries == 3 else 0.0


@kernel
def _turn(
    rng: np.random.Generator, hidden: np.ndarray, log_turns: np.ndarray, state: tuple
) -> None:
    """Redraw the turning point from all its places, given the steps' sizes."""
    terms, before, risks, values, steps, _, _, _ = state
    # The falling and the rising steps are added up apart, so that nothing cancels.
    rising = np.zeros((len(steps), len(values)))
    for step in range(len(steps) - 1, 0, -1):
        size = math.exp(steps[step].log_size)
        for row in range(len(values)):
            rising[step - 1, row] = rising[step, row] + size * _weight(before, row, step, 0)
    falling, best = np.zeros(len(values)), -math.inf
    for turn in range(len(steps)):
        size = math.exp(steps[turn].log_size)
        for row in range(len(values)):
            falling[row] += size * _weight(before, row, turn, turn)
            values[row] = falling[row] + rising[turn, row]
        score = log_turns[turn] + _log_likelihood(terms, risks, values)
        score -= math.log(rng.standard_exponential())
        if score > best:
            best, hidden[TURN] = score, turn


@kernel
def _hazards(steps: np.ndarray, turn: int, out: np.ndarray) -> None:
    out[turn] = math.exp(steps[0].log_size)
    for cell in range(turn + 1, len(steps)):
        out[cell] = out[cell - 1] + math.exp(steps[cell].log_size)
    for cell in range(turn - 1, -1, -1):
        out[cell] = out[cell + 1] + math.exp(steps[cell + 1].log_size)


@kernel
def advance(
    rng: np.random.Generator,
    design: np.ndarray,
    failures: np.ndarray,
    at_risk: np.ndarray,
    priors: np.ndarray,
    terms: np.ndarray,
    log_turns: np.ndarray,
    before: np.ndarray,
    steps: np.ndarray,
    hidden: np.ndarray,
    centre: np.ndarray,
    root: np.ndarray,
    position: np.ndarray,
    first: int,
    last: int,
    thin: int,
    kept_points: np.ndarray,
    kept_parameters: np.ndarray,
    kept_hazard: np.ndarray,
    kept_turn: np.ndarray,
) -> None:
    """Run the sweeps from ``first`` up to ``last``, and keep every ``thin``-th.

    ``at_risk`` is settings × cells of time survived. ``before`` has a row of running sums over
    the cells for each term, and a last one for the load. ``log_turns`` is empty if the turning
    point is fixed.
    """
    cells = len(steps)
    parameters, point, scratch = (
        np.empty(len(priors)),
        np.empty_like(centre),
        np.empty((2, len(centre))),
    )
    risks, survived, hazard = np.empty(len(design)), np.empty(len(design)), np.empty(cells)
    values, rates = np.empty(len(before)), np.empty(cells)
    effects = (design, failures, priors, terms, steps), (parameters, risks, survived, values)
    touched, weights = np.empty(len(before), np.int64), np.empty((len(before), 3))
    state = terms, before, risks, values, steps, rates, touched, weights
    for sweep in range(first, last):
        turn = int(hidden[TURN])
        _hazards(steps, turn, hazard)
        _fill_values(before, steps, turn, 0.0, values)
        survived[:] = 0.0
        for setting in range(len(design)):
            for cell in range(cells):
                survived[setting] += at_risk[setting, cell] * hazard[cell]
        slice_step(log_density, effects, rng, centre, root, position, point, scratch, math.nan)
        before[-1] = 0.0
        for setting in range(len(design)):
            for cell in range(cells):
                before[-1, cell + 1] += risks[setting] * at_risk[setting, cell]
        for cell in range(cells):
            before[-1, cell + 1] += before[-1, cell]
            shift = parameters[-2] if priors[-2].given else hidden[LOG_SCALE] * (cell > 0)
            rates[cell] = steps[cell].rate * math.exp(-shift)
        _fill_values(before, steps, turn, 0.0, values)

        for one in range(cells):
            # Near pairs move a jump, and far ones move a plateau. A step alone changes the sum.
            _trade(rng, one, (one + 1) % cells, turn, state)
            _trade(rng, one, (one + int(cells ** rng.random()) + 1) % cells, turn, state)
            if rng.random() < 0.25:
                _trade(rng, one, one, turn, state)
        if not priors[-2].given:
            _rescale(rng, hidden, state)
        if len(log_turns):
            _turn(rng, hidden, log_turns, state)
        if (sweep + 1) % thin == 0:
            draw = sweep // thin
            for index in range(len(point)):
                kept_points[draw, index] = point[index]
            for index in range(len(parameters)):
                kept_parameters[draw, index] = parameters[index]
            _hazards(steps, int(hidden[TURN]), kept_hazard[draw])
            kept_turn[draw] = hidden[TURN]
