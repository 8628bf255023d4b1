"""A hazard that is a floor plus steps, which fall up to a turning point and rise after it.

Step 0 is the floor, and step b lies between cells b − 1 and b. Nothing is drawn per failure: the
likelihood is a few terms, each a function of a weighted sum of the steps. A term is either a
cell's exact failures, or like failures in one window between inspections.
"""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import Sweeps, inner, sampler, simd, vectorised
from companion.kernels.ellipse import Ellipse, copy, slice_step
from companion.kernels.loads import fill_linear
from companion.kernels.priors import unpack
from companion.kernels.stream import Stream, exponential, normal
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
    Trading,
    fill_values,
    log_terms,
    move_steps,
)

SCALE_SD = 2.0  # of the log of the steps' learned scale


class Data(NamedTuple):
    """What all the chains share. A setting is a distinct row of covariates."""

    design: np.ndarray  # covariates × settings
    failures: np.ndarray  # each setting's exact ones
    at_risk: np.ndarray  # settings × cells of time
    priors: np.ndarray
    setting_of: np.ndarray  # each term, or −1 for exact failures
    before: np.ndarray  # cells' ends × terms of the running weight
    log_turns: np.ndarray  # the log prior of each turning point, or empty if that is fixed


class State(NamedTuple):
    """A chain's own arrays."""

    parameters: np.ndarray
    turn: np.ndarray  # of one element, so that it can be changed
    log_scale: np.ndarray  # likewise
    trading: Trading
    linear: np.ndarray  # of each setting
    risk: np.ndarray  # its exponential
    survived: np.ndarray  # each setting's cumulative hazard at a risk of 1
    hazard: np.ndarray  # in each cell
    lived: np.ndarray  # the time at risk in each cell, weighted by risk


class Kept(NamedTuple):
    """Each has a row for each draw."""

    points: np.ndarray
    parameters: np.ndarray
    hazard: np.ndarray
    turn: np.ndarray


@inner
def log_density(point: np.ndarray, data: Data, state: State) -> float:
    """Return the effects' log posterior given the steps, and refill the risks."""
    priors, parameters, setting_of = data.priors, state.parameters, data.setting_of
    terms, steps = state.trading.terms, state.trading.steps
    total = unpack(priors, point, parameters)
    fill_linear(data.design, parameters, state.linear)
    total += _log_settings(state.linear, state.risk, data.failures, state.survived)
    for term in range(len(setting_of)):
        terms[RISK, term] = 1.0 if setting_of[term] < 0 else state.risk[setting_of[term]]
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
def _rescale(rng: Stream, log_scale: np.ndarray, trading: Trading) -> None:
    """Move the steps' learned scale: first alone, and then together with all but the floor."""
    terms, steps, weights, _, _ = trading
    shapes, sizes, load = 0.0, 0.0, 0.0
    for step in range(1, steps.shape[1]):
        shapes += steps[SHAPE, step]
        sizes += steps[PRIOR_RATE, step] * steps[SIZE, step]
        load += steps[LOAD, step] * steps[SIZE, step]
    for tries in range(3):
        old, move = log_scale[0], normal(rng)
        gain = (old**2 - (old + move) ** 2) / (2 * SCALE_SD**2) + exponential(rng)
        if tries < 2:
            gain -= shapes * move + sizes * (math.exp(-old - move) - math.exp(-old))
        else:
            gain -= log_terms(terms, 1.0) + load * math.expm1(move)
            for term in range(terms.shape[1]):
                floor = steps[SIZE, 0] * weights[0, term]
                terms[VALUE, term] = floor + max(terms[VALUE, term] - floor, 0.0) * math.exp(move)
            gain += log_terms(terms, 1.0)
        if gain > 0.0:
            log_scale[0] += move
            for step in range(1, steps.shape[1] if tries == 2 else 0):
                steps[LOG_SIZE, step] += move
                steps[SIZE, step] = math.exp(steps[LOG_SIZE, step])


@inner
def _turn(rng: Stream, data: Data, lived: np.ndarray, trading: Trading) -> int:
    """Draw the turning point from all its places, given the steps' sizes. Spoils the weights."""
    before, log_turns = data.before, data.log_turns
    terms, steps, rising, _, _ = trading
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
        score -= math.log(exponential(rng))
        if score > best:
            best, chosen = score, turn
    return chosen


@sampler
def advance(
    rng: Stream, data: Data, state: State, ellipse: Ellipse, sweeps: Sweeps, kept: Kept
) -> None:
    """Move the effects, then the steps and their scale, then the turning point."""
    at_risk, lived, trading, turn = data.at_risk, state.lived, state.trading, state.turn[0]
    steps, is_given = trading.steps, data.priors[-2].given
    _fill_weights(data.before, turn, trading.weights)
    for sweep in range(sweeps.first, sweeps.last):
        fill_values(trading)
        _fill_hazards(steps[SIZE], turn, state.hazard)
        for setting in range(len(at_risk)):
            state.survived[setting] = _dot(at_risk[setting], state.hazard)
        if len(ellipse.point):
            slice_step(log_density, data, state, rng, ellipse, math.nan, 0, True)
        elif sweep == sweeps.first:
            log_density(ellipse.point, data, state)
        scale = math.exp(-state.parameters[-2] if is_given else -state.log_scale[0])
        for cell in range(len(lived)):
            lived[cell] = 0.0
        for setting in range(len(at_risk)):
            for cell in range(len(lived)):
                lived[cell] += state.risk[setting] * at_risk[setting, cell]
        _fill_loads(lived, turn, steps[LOAD])
        for step in range(len(lived)):
            rate = steps[PRIOR_RATE, step] * (scale if step > 0 or is_given else 1.0)
            steps[PRICE, step] = rate + steps[LOAD, step]
        move_steps(rng, trading, turn)
        if not is_given:
            _rescale(rng, state.log_scale, trading)
        if len(data.log_turns):
            state.turn[0] = turn = _turn(rng, data, lived, trading)
            _fill_weights(data.before, turn, trading.weights)
        if (sweep + 1) % sweeps.thin == 0:
            draw = sweep // sweeps.thin
            copy(ellipse.point, kept.points[draw])
            copy(state.parameters, kept.parameters[draw])
            _fill_hazards(steps[SIZE], turn, kept.hazard[draw])
            kept.turn[draw] = turn
