"""Metropolis moves of gamma steps, under terms that each depend on a weighted sum of them."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import inlined, inner, simd, vectorised
from companion.kernels.gamma import draw_log_gamma

COUNT, IS_WINDOW, RISK, VALUE, TRIAL = range(5)  # of a term
# Of a step. Its price is its prior's rate just now, plus its load: the time survived under it.
SHAPE, PRIOR_RATE, LOAD, PRICE, LOG_PRICE, SIZE, LOG_SIZE = range(7)
_MANY_FAILURES = 3000.0  # with these, half of the trades are small, since few large ones succeed


class Trading(NamedTuple):
    """The terms and the steps each have a row for each of their fields above."""

    terms: np.ndarray
    steps: np.ndarray
    weights: np.ndarray  # steps × terms


@vectorised
def fill_values(trading: Trading) -> None:
    """Fill each term's weighted sum of the steps."""
    terms, steps, weights = trading
    values = terms[VALUE]
    for term in range(len(values)):
        values[term] = 0.0
    for step in range(len(weights)):
        size, own = steps[SIZE, step], weights[step]
        for term in range(len(values)):
            values[term] += size * own[term]


@vectorised
def log_terms(terms: np.ndarray, factor: float) -> float:
    """Return the log likelihood of the failures, with every value multiplied by a factor."""
    total = 0.0
    for term in range(terms.shape[1]):
        value = factor * terms[VALUE, term]
        chance = simd.any_event(terms[RISK, term] * value)
        part = terms[COUNT, term] * simd.log(chance if terms[IS_WINDOW, term] else value)
        total += part if terms[COUNT, term] > 0.0 else 0.0
    return total


@inlined
def _try(trading: Trading, one: int, rise: float, other: int, other_rise: float) -> float:
    """Fill the trial values after two steps change, and return their terms' log likelihood."""
    terms, weights = trading.terms, trading.weights
    total = 0.0
    for term in range(terms.shape[1]):
        value = terms[VALUE, term] + rise * weights[one, term] + other_rise * weights[other, term]
        terms[TRIAL, term] = value
        chance = simd.any_event(terms[RISK, term] * value)
        part = terms[COUNT, term] * simd.log(chance if terms[IS_WINDOW, term] else value)
        total += part if terms[COUNT, term] > 0.0 else 0.0
    return total


@inner
def move_steps(rng: np.random.Generator, trading: Trading) -> None:
    """Trade size between pairs of steps, and then scale them all."""
    terms, steps = trading.terms, trading.steps
    count, height, failures = steps.shape[1], log_terms(terms, 1.0), 1.0
    for term in range(terms.shape[1]):
        failures += terms[COUNT, term]
    for step in range(count):
        steps[LOG_PRICE, step] = simd.log(steps[PRICE, step])
    small = failures / (failures + _MANY_FAILURES)
    for one in range(count if count > 1 else 0):
        # Near pairs move a jump, and far ones move a plateau.
        luck = rng.random()
        for apart in (1, 1 + int((count - 1) * rng.random() ** 2)):
            other = one + apart - count * (one + apart >= count)
            height = _trade(rng, trading, one, other, luck < small, height)

    shapes, cost = 0.0, 0.0
    for step in range(count):
        shapes += steps[SHAPE, step]
        cost += steps[PRICE, step] * steps[SIZE, step]
    move, height = 0.0, height - cost
    for _ in range(4):
        trial = move + 2.4 * rng.standard_normal() / math.sqrt(failures - 1.0 + shapes)
        factor = math.exp(trial)
        proposed = log_terms(terms, factor) + shapes * trial - cost * factor
        if proposed > height - rng.standard_exponential():
            move, height = trial, proposed
    for step in range(count):
        steps[LOG_SIZE, step] += move
        steps[SIZE, step] = simd.exp(steps[LOG_SIZE, step])
    fill_values(trading)


@inner
def _trade(
    rng: np.random.Generator, trading: Trading, one: int, other: int, small: bool, height: float
) -> float:
    """Share two steps' worth anew: as their priors would, or by a small change.

    A step's worth is its size × its rate and load. Apart from the terms, each is Gamma(shape, 1).
    """
    terms, steps = trading.terms, trading.steps
    first, second = steps[SHAPE, one], steps[SHAPE, other]
    worth, other_worth = (
        steps[SIZE, one] * steps[PRICE, one],
        steps[SIZE, other] * steps[PRICE, other],
    )
    total, gain = worth + other_worth, 0.0
    old = steps[LOG_SIZE, one] + steps[LOG_PRICE, one]
    old_other = steps[LOG_SIZE, other] + steps[LOG_PRICE, other]
    if small:
        change = total * rng.standard_normal() * 0.3 * rng.random() ** 2
        worth, other_worth = worth + change, other_worth - change
        if not (worth > 1e-200 and other_worth > 1e-200):
            return height
        new, new_other = simd.log(worth), simd.log(other_worth)
        gain += (first - 1.0) * (new - old) + (second - 1.0) * (new_other - old_other)
    else:
        # Jöhnk's way to draw a beta, for small shapes, keeps only pairs that add to under 1.
        by_powers = first + second < 1.5
        if by_powers:
            x, y = -rng.standard_exponential() / first, -rng.standard_exponential() / second
        else:
            x, y = draw_log_gamma(rng, first), draw_log_gamma(rng, second)
        ratio = simd.exp(-abs(x - y))
        log_both = max(x, y) + simd.log(1.0 + ratio)
        if by_powers and log_both > 0.0:
            return height
        greater = total / (1.0 + ratio)
        worth, other_worth = (greater, greater * ratio) if x > y else (greater * ratio, greater)
        log_total = simd.log(total)
        if total < 1e-200:
            log_total = max(old, old_other) + math.log1p(math.exp(-abs(old - old_other)))
        new, new_other = log_total + x - log_both, log_total + y - log_both
    size, other_size = worth / steps[PRICE, one], other_worth / steps[PRICE, other]
    proposed = _try(trading, one, size - steps[SIZE, one], other, other_size - steps[SIZE, other])
    # Drawn even for a gain: many are 0 but for rounding, which differs between processors.
    if not proposed + gain > height - rng.standard_exponential():
        return height
    steps[SIZE, one], steps[LOG_SIZE, one] = size, new - steps[LOG_PRICE, one]
    steps[SIZE, other], steps[LOG_SIZE, other] = other_size, new_other - steps[LOG_PRICE, other]
    for term in range(terms.shape[1]):
        terms[VALUE, term] = terms[TRIAL, term]
    return proposed
