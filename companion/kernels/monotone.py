"""A hazard that is a floor plus steps, which fall up to a turning point and rise after it.

Step 0 is the floor, and step b lies between cells b − 1 and b. Nothing is drawn per failure: the
likelihood is a few terms, each a function of a weighted sum of the steps. A term is either a
cell's exact failures, or like failures in one window between inspections.

``fixed`` has the design (covariates × settings), each setting's exact failures and its time at
risk in each cell, the priors, each term's setting (−1 for exact failures), each term's running
weight at every cell's end, and the log prior of each turning point (empty if that is fixed).
"""

import math

import numpy as np

from companion.kernels import inner, kernel, simd, vectorised
from companion.kernels.ellipse import copy, slice_step
from companion.kernels.loads import fill_linear
from companion.kernels.priors import unpack
from companion.kernels.trading import (
    LOAD,
    LOG_SIZE,
    PRICE,
    PRIOR_RATE,
    RISK,
    SHAPE,
    SIZE,
    TRIAL,
    VALUE,
    fill_values,
    log_terms,
    move_steps,
)

TURN, LOG_SCALE = range(2)
SCALE_SD = 2.0  # of the log of the steps' learned scale
_LINEAR, _RISK, _SURVIVED = range(3)  # of a setting


@inner
def log_density(point: np.ndarray, state: tuple) -> float:
    """Return the effects' log posterior given the steps, and refill the risks."""
    design, failures, _, priors, setting_of, _, _ = state[0]
    parameters, settings, _, (terms, steps, _) = state[1]
    total = unpack(priors, point, parameters)
    fill_linear(design, parameters, settings[_LINEAR])
    total += _log_settings(settings[_LINEAR], settings[_RISK], failures, settings[_SURVIVED])
    for term in range(len(setting_of)):
        terms[RISK, term] = 1.0 if setting_of[term] < 0 else settings[_RISK, setting_of[term]]
    total += log_terms(terms, 1.0)
    if priors[-2].given:  # so the steps' priors hold with the covariates at 0
        scale = math.exp(-parameters[-2])
        for step in range(steps.shape[1]):
            total -= steps[SHAPE, step] * parameters[-2]
            total -= steps[PRIOR_RATE, step] * steps[SIZE, step] * scale
    return total


@vectorised
def _log_settings(
    linear: np.ndarray, risks: np.ndarray, failures: np.ndarray, survived: np.ndarray
) -> float:
    total = 0.0
    for setting in range(len(risks)):
        risks[setting] = simd.exp(linear[setting])
        total += failures[setting] * linear[setting] - risks[setting] * survived[setting]
    return total


@vectorised
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@inner
def _fill_weights(before: np.ndarray, turn: int, weights: np.ndarray) -> None:
    """Fill steps × terms of how much of each term's total lies under each step."""
    for step in range(len(weights)):
        for term in range(weights.shape[1]):
            own = before[step, term]
            weights[step, term] = own if 0 < step <= turn else before[-1, term] - own


@inner
def _fill_loads(lived: np.ndarray, turn: int, loads: np.ndarray) -> None:
    """Fill the same for the time that all units survived, from each cell's."""
    total = 0.0
    for step in range(len(loads) - 1, -1, -1):
        total += lived[step]
        loads[step] = total
    total = 0.0
    for step in range(1, turn + 1):
        total += lived[step - 1]
        loads[step] = total


@inner
def _fill_hazards(sizes: np.ndarray, turn: int, out: np.ndarray) -> None:
    out[turn] = sizes[0]
    for cell in range(turn + 1, len(sizes)):
        out[cell] = out[cell - 1] + sizes[cell]
    for cell in range(turn - 1, -1, -1):
        out[cell] = out[cell + 1] + sizes[cell + 1]


@inner
def _rescale(rng: np.random.Generator, hidden: np.ndarray, trading: tuple) -> None:
    """Move the steps' learned scale: first alone, and then together with all but the floor."""
    terms, steps, weights = trading
    shapes, sizes, load = 0.0, 0.0, 0.0
    for step in range(1, steps.shape[1]):
        shapes += steps[SHAPE, step]
        sizes += steps[PRIOR_RATE, step] * steps[SIZE, step]
        load += steps[LOAD, step] * steps[SIZE, step]
    for tries in range(3):
        old, move = hidden[LOG_SCALE], rng.standard_normal()
        gain = (old**2 - (old + move) ** 2) / (2 * SCALE_SD**2) + rng.standard_exponential()
        if tries < 2:
            gain -= shapes * move + sizes * (math.exp(-old - move) - math.exp(-old))
        else:
            gain -= log_terms(terms, 1.0) + load * math.expm1(move)
            for term in range(terms.shape[1]):
                floor = steps[SIZE, 0] * weights[0, term]
                terms[VALUE, term] = floor + max(terms[VALUE, term] - floor, 0.0) * math.exp(move)
            gain += log_terms(terms, 1.0)
        if gain > 0.0:
            hidden[LOG_SCALE] += move
            for step in range(1, steps.shape[1] if tries == 2 else 0):
                steps[LOG_SIZE, step] += move
                steps[SIZE, step] = math.exp(steps[LOG_SIZE, step])


@inner
def _turn(rng: np.random.Generator, fixed: tuple, lived: np.ndarray, trading: tuple) -> int:
    """Draw the turning point from all its places, given the steps' sizes. Spoils the weights."""
    before, log_turns = fixed[5], fixed[6]
    terms, steps, rising = trading
    # The falling and the rising steps are added up apart, so that nothing cancels.
    falling = terms[TRIAL]
    for term in range(terms.shape[1]):
        rising[-1, term], falling[term] = 0.0, steps[SIZE, 0] * before[-1, term]
    for step in range(len(rising) - 1, 0, -1):
        for term in range(terms.shape[1]):
            above = before[-1, term] - before[step, term]
            rising[step - 1, term] = rising[step, term] + steps[SIZE, step] * above
    best, chosen = -math.inf, 0
    for turn in range(len(rising)):
        for term in range(terms.shape[1]):
            falling[term] += steps[SIZE, turn] * before[turn, term]
            terms[VALUE, term] = falling[term] + rising[turn, term]
        _fill_loads(lived, turn, steps[LOAD])
        score = log_turns[turn] + log_terms(terms, 1.0) - _dot(steps[LOAD], steps[SIZE])
        score -= math.log(rng.standard_exponential())
        if score > best:
            best, chosen = score, turn
    return chosen


@kernel
def advance(
    rng: np.random.Generator,
    fixed: tuple,
    work: tuple,
    hidden: np.ndarray,
    ellipse: tuple,
    scratch: np.ndarray,
    first: int,
    last: int,
    thin: int,
    kept_points: np.ndarray,
    kept_parameters: np.ndarray,
    kept_hazard: np.ndarray,
    kept_turn: np.ndarray,
) -> None:
    """Run the sweeps from ``first`` up to ``last``, and keep every ``thin``-th."""
    _, _, at_risk, priors, _, before, log_turns = fixed
    parameters, settings, cells, trading = work
    _, steps, weights = trading
    state, hazard, lived, turn = (fixed, work), cells[0], cells[1], int(hidden[TURN])
    _fill_weights(before, turn, weights)
    for sweep in range(first, last):
        fill_values(trading)
        _fill_hazards(steps[SIZE], turn, hazard)
        for setting in range(len(at_risk)):
            settings[_SURVIVED, setting] = _dot(at_risk[setting], hazard)
        if scratch.shape[1]:
            slice_step(log_density, state, rng, ellipse, scratch, math.nan, 0)
        elif sweep == first:
            log_density(scratch[2], state)
        scale = math.exp(-parameters[-2] if priors[-2].given else -hidden[LOG_SCALE])
        for cell in range(len(lived)):
            lived[cell] = 0.0
        for setting in range(len(at_risk)):
            for cell in range(len(lived)):
                lived[cell] += settings[_RISK, setting] * at_risk[setting, cell]
        _fill_loads(lived, turn, steps[LOAD])
        for step in range(len(lived)):
            rate = steps[PRIOR_RATE, step] * (scale if step > 0 or priors[-2].given else 1.0)
            steps[PRICE, step] = rate + steps[LOAD, step]
        move_steps(rng, trading)
        if not priors[-2].given:
            _rescale(rng, hidden, trading)
        if len(log_turns):
            hidden[TURN] = turn = _turn(rng, fixed, lived, trading)
            _fill_weights(before, turn, weights)
        if (sweep + 1) % thin == 0:
            draw = sweep // thin
            copy(scratch[2], kept_points[draw])
            copy(parameters, kept_parameters[draw])
            _fill_hazards(steps[SIZE], turn, kept_hazard[draw])
            kept_turn[draw] = turn
