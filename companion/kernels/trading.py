"""Metropolis moves of gamma steps, under terms that each depend on a weighted sum of them."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import inlined, inner, simd, vectorised
from companion.kernels.stream import (
    Stream,
    exponential,
    fill_exponentials,
    log_gamma,
    normal,
    uniform,
)

COUNT, IS_WINDOW, RISK, VALUE, PART, TRIAL, TRIAL_PART = range(7)  # of a term; see _part
# Of a step. Its price is its prior's rate just now, plus its load: the time survived under it.
SHAPE, PRIOR_RATE, LOAD, PRICE, SIZE, LOG_SIZE = range(6)
# Of an offer: its two steps, the logs of their shares, the shares, and the loss that it may make.
_ONE, _OTHER, _LOG_SHARE, _OTHER_LOG_SHARE, _SLACK, _SHARE, _OTHER_SHARE = range(7)
_UNSWAPPED = 0.2  # the least share of offers that stand as they are
_NEAR = 8  # steps
_MANY_FAILURES = 3000.0  # with these, half of the trades are small, since few large ones succeed


class Trading(NamedTuple):
    """The terms and the steps each have a row for each of their fields above."""

    terms: np.ndarray
    steps: np.ndarray
    weights: np.ndarray  # steps × terms
    offers: np.ndarray  # fields × the trades of a sweep
    reach: np.ndarray  # for each cell, the first and last term that may depend on its hazard


@vectorised
def fill_values(trading: Trading) -> None:
    """Fill each term's weighted sum of the steps."""
    terms, steps, weights, _, _ = trading
    values = terms[VALUE]
    for term in range(len(values)):
        values[term] = 0.0
    for step in range(len(weights)):
        size, own = steps[SIZE, step], weights[step]
        for term in range(len(values)):
            values[term] += size * own[term]


@inlined
def _part(count: float, is_window: float, risk: float, value: float) -> float:
    """Return a term's part of the log likelihood."""
    chance = simd.any_event(risk * value)
    part = count * simd.log(chance if is_window else value)
    return part if count > 0.0 else 0.0


@vectorised
def log_terms(terms: np.ndarray, factor: float) -> float:
    """Fill and add up the parts, with every value multiplied by a factor."""
    total = 0.0
    for at in range(terms.shape[1]):
        value = factor * terms[VALUE, at]
        terms[PART, at] = _part(terms[COUNT, at], terms[IS_WINDOW, at], terms[RISK, at], value)
        total += terms[PART, at]
    return total


@inlined
def _try(
    trading: Trading, one: int, rise: float, other: int, other_rise: float, first: int, last: int
) -> float:
    """Fill some trial values after two steps change, and return the rise in their parts."""
    terms, weights, total = trading.terms, trading.weights, 0.0
    for at in range(np.uint64(first), np.uint64(last)):  # unsigned, so there is no test for < 0
        value = terms[VALUE, at] + rise * weights[one, at] + other_rise * weights[other, at]
        part = _part(terms[COUNT, at], terms[IS_WINDOW, at], terms[RISK, at], value)
        terms[TRIAL, at], terms[TRIAL_PART, at] = value, part
        total += part - terms[PART, at]
    return total


@inner
def move_steps(rng: Stream, trading: Trading, turn: int) -> None:
    """Trade between pairs of steps, and then scale them all."""
    terms, steps = trading.terms, trading.steps
    count, failures = steps.shape[1], 1.0
    log_terms(terms, 1.0)
    for term in range(terms.shape[1]):
        failures += terms[COUNT, term]
    if count > 1:
        _draw_offers(rng, steps[SHAPE], trading.offers)
        _trade(rng, trading, turn, failures / (failures + _MANY_FAILURES))

    shapes, cost = 0.0, 0.0
    for step in range(count):
        shapes += steps[SHAPE, step]
        cost += steps[PRICE, step] * steps[SIZE, step]
    move, height = 0.0, -math.inf
    for tries in range(4):  # the first finds the height at the start
        trial = move + 2.4 * normal(rng) / math.sqrt(failures - 1.0 + shapes) * (tries > 0)
        factor = math.exp(trial)
        proposed = log_terms(terms, factor) + shapes * trial - cost * factor
        if proposed > height - exponential(rng):
            move, height = trial, proposed
    for step in range(count):
        steps[LOG_SIZE, step] += move
        steps[SIZE, step] = simd.exp(steps[LOG_SIZE, step])
    fill_values(trading)


@inner
def _draw_offers(rng: Stream, shapes: np.ndarray, offers: np.ndarray) -> None:
    """Pair the steps, and draw the shares that their priors would give each pair."""
    count, x, y, slack = len(shapes), offers[_LOG_SHARE], offers[_OTHER_LOG_SHARE], offers[_SLACK]
    for field in range(_LOG_SHARE, _SLACK + 1):
        fill_exponentials(rng, offers[field])
    step = int(count * uniform(rng))
    for trade in range(len(x)):
        # Near pairs move a jump, and far ones move a plateau.
        other = step + 1 + (trade & 1) * int((count - 1) * uniform(rng) ** 2)
        other -= count * (other >= count)
        one, other = min(step, other), max(step, other)
        offers[_ONE, trade], offers[_OTHER, trade] = one, other
        offers[_SHARE, trade] = by_powers = shapes[one] + shapes[other] < 1.5
        if by_powers:
            x[trade], y[trade] = -x[trade] / shapes[one], -y[trade] / shapes[other]
        else:
            x[trade], y[trade] = log_gamma(rng, shapes[one]), log_gamma(rng, shapes[other])
        step = (step + (trade & 1)) * (step + (trade & 1) < count)
    _normalise(x, y, offers[_SHARE], slack)
    for trade in range(len(x)):
        offers[_SHARE, trade] = simd.exp(x[trade])
    for trade in range(len(x)):
        offers[_OTHER_SHARE, trade] = simd.exp(y[trade])


@vectorised
def _normalise(x: np.ndarray, y: np.ndarray, by_powers: np.ndarray, slack: np.ndarray) -> None:
    """Jöhnk's way to draw a beta, for small shapes, keeps only pairs that add to under 1."""
    for at in range(len(x)):
        log_both = max(x[at], y[at]) + simd.log(1.0 + simd.exp(-abs(x[at] - y[at])))
        x[at], y[at] = x[at] - log_both, y[at] - log_both
        slack[at] = -math.inf if by_powers[at] * log_both > 0.0 else slack[at]


@inner
def _trade(rng: Stream, trading: Trading, turn: int, small: float) -> None:
    """Share each pair's worth anew: as offered, or with a chance of ``small`` by a small change.

    A step's worth is its size × its price. Apart from the terms, each is Gamma(shape, 1). Near
    steps share their size instead, which changes only the few terms that lie between them.
    """
    terms, steps, _, offers, reach = trading
    sizes, log_sizes, prices = steps[SIZE], steps[LOG_SIZE], steps[PRICE]
    for trade in range(offers.shape[1]):
        one, other = int(offers[_ONE, trade]), int(offers[_OTHER, trade])
        if other - one <= _NEAR and (turn == 0 or one > turn or (one > 0 and other <= turn)):
            tilt, log_tilt, first, last = 1.0, 0.0, reach[one, 0], reach[other - 1, 1]
        else:
            tilt, first, last = prices[other] / prices[one], 0, terms.shape[1]
            log_tilt = math.log(tilt)
        old, old_other = log_sizes[one], log_sizes[other] + log_tilt
        total, gain = sizes[one] + sizes[other] * tilt, offers[_SLACK, trade]
        log_total = simd.log(total)
        if total < 1e-200:
            log_total = max(old, old_other) + math.log1p(math.exp(-abs(old - old_other)))
        luck = uniform(rng)
        # Like steps may as well swap their offer, if it would leave the larger one the larger.
        stays = (old > old_other) == (offers[_SHARE, trade] > 0.5)
        swap = stays & (luck > _UNSWAPPED) & (steps[SHAPE, one] == steps[SHAPE, other])
        share, other_share = offers[_SHARE + swap, trade], offers[_OTHER_SHARE - swap, trade]
        new = log_total + offers[_LOG_SHARE + swap, trade]
        new_other = log_total + offers[_OTHER_LOG_SHARE - swap, trade]
        if luck < small:
            share = sizes[one] / total + 0.3 * normal(rng) * uniform(rng) ** 2
            other_share = 1.0 - share
            if not (0.0 < share < 1.0 and total > 1e-200):
                continue
            new, new_other = log_total + math.log(share), log_total + math.log(other_share)
            gain = exponential(rng) + (steps[SHAPE, one] - 1.0) * (new - old)
            gain += (steps[SHAPE, other] - 1.0) * (new_other - old_other)
        size, other_size = total * share, total * other_share / tilt
        rise, other_rise = size - sizes[one], other_size - sizes[other]
        gain -= prices[one] * rise + prices[other] * other_rise
        if gain + _try(trading, one, rise, other, other_rise, first, last) > 0.0:
            sizes[one], log_sizes[one] = size, new
            sizes[other], log_sizes[other] = other_size, new_other - log_tilt
            for at in range(first, last):
                terms[VALUE, at], terms[PART, at] = terms[TRIAL, at], terms[TRIAL_PART, at]
