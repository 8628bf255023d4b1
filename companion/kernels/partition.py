"""Which units share a rate.

Groups are numbered from 0 without holes. ``groups`` has a row for each of the fields below.
"""

import math

import numpy as np

from companion.kernels import inner, simd
from companion.kernels.gamma import draw_log_gamma, log_growth, log_marginal, total_log_marginal

SIZE, EVENTS, LOAD, LOG_RATE, RATE, SPARE = range(6)
FIELDS = 6


@inner
def pool(label: np.ndarray, events: np.ndarray, load: np.ndarray, groups: np.ndarray) -> int:
    """Sum the units into their groups, and return the number of groups."""
    count = 0
    for unit in range(len(label)):
        count = max(count, label[unit] + 1)
    for group in range(count):
        groups[SIZE, group] = groups[EVENTS, group] = groups[LOAD, group] = 0.0
    for unit in range(len(label)):
        groups[SIZE, label[unit]] += 1.0
        groups[EVENTS, label[unit]] += events[unit]
        groups[LOAD, label[unit]] += load[unit]
    return count


@inner
def pooled_log_marginal(groups: np.ndarray, count: int, shape: float, log_rate: float) -> float:
    """Integrate each group's rate against the base distribution."""
    for group in range(count):
        groups[SPARE, group] = shape
    return total_log_marginal(groups[SPARE], log_rate, groups[EVENTS], groups[LOAD], count)


@inner
def choose(rng: np.random.Generator, weights: np.ndarray, count: int) -> int:
    """Draw an index below ``count`` from cumulative weights."""
    point, index = rng.random() * weights[count - 1], 0
    for other in range(count - 1):
        index += weights[other] <= point
    return index


@inner
def draw_rates(
    rng: np.random.Generator,
    groups: np.ndarray,
    first: int,
    last: int,
    shape: float,
    log_rate: float,
) -> None:
    """Draw some groups' rates from their gamma posteriors."""
    rate = math.exp(log_rate)
    for group in range(first, last):
        posterior_log_rate = log_rate + log_growth(rate, log_rate, groups[LOAD, group])
        draw = draw_log_gamma(rng, shape + groups[EVENTS, group]) - posterior_log_rate
        groups[LOG_RATE, group], groups[RATE, group] = draw, math.exp(min(draw, 700.0))


@inner
def regroup(
    rng: np.random.Generator,
    label: np.ndarray,
    events: np.ndarray,
    load: np.ndarray,
    groups: np.ndarray,
    count: int,
    shape: float,
    log_rate: float,
    log_opening: np.ndarray,
) -> None:
    """Redraw each unit's group, given the others' and the groups' rates. Then ``pool`` again.

    ``log_opening[k]`` is the prior weight of a new group beside k others, where an old group
    weighs its size. It is the log concentration, or its average if that is unknown.
    """
    draw_rates(rng, groups, 0, count, shape, log_rate)
    sizes, log_rates, rates, weights = groups[SIZE], groups[LOG_RATE], groups[RATE], groups[SPARE]
    rate = math.exp(log_rate)
    for unit in range(len(label)):
        old = label[unit]
        sizes[old] -= 1.0
        if sizes[old] == 0.0:
            count -= 1
            sizes[old], log_rates[old], rates[old] = sizes[count], log_rates[count], rates[count]
            for other in range(len(label)):
                label[other] = old if label[other] == count else label[other]
        top = log_opening[count] + log_marginal(shape, rate, log_rate, events[unit], load[unit])
        weights[count], sizes[count] = top, 1.0
        for group in range(count):
            weights[group] = events[unit] * log_rates[group] - load[unit] * rates[group]
            top = max(top, weights[group])
        total = 0.0
        for group in range(count + 1):
            total += sizes[group] * simd.exp(weights[group] - top)
            weights[group] = total
        new = label[unit] = choose(rng, weights, count + 1)
        if new == count:
            count += 1
            sizes[new], groups[EVENTS, new], groups[LOAD, new] = 0.0, events[unit], load[unit]
            draw_rates(rng, groups, new, count, shape, log_rate)
        sizes[new] += 1.0
