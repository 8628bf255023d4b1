"""Which units share a rate."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import inner, simd
from companion.kernels.gamma import draw_log_gamma, log_growth, log_marginal, total_log_marginal
from companion.kernels.priors import Base

SIZE, EVENTS, LOAD, LOG_RATE, RATE, SPARE = range(6)


class Partition(NamedTuple):
    """Each unit's group, events and load. Groups are numbered from 0 without holes."""

    label: np.ndarray
    events: np.ndarray
    load: np.ndarray
    groups: np.ndarray  # a row for each of the fields above, and a column for each group

    @classmethod
    def of(cls, label: np.ndarray, events: np.ndarray) -> "Partition":
        """Start from these groups."""
        units = len(label)
        return cls(label.copy(), events, np.empty(units), np.empty((SPARE + 1, units + 1)))


@inner
def pool(partition: Partition) -> int:
    """Sum the units into their groups, and return the number of groups."""
    label, events, load, groups = partition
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
def pooled_log_marginal(groups: np.ndarray, count: int, base: Base) -> float:
    """Integrate each group's rate against the base distribution."""
    for group in range(count):
        groups[SPARE, group] = base.shape
    return total_log_marginal(groups[SPARE], base.log_rate, groups[EVENTS], groups[LOAD], count)


@inner
def choose(rng: np.random.Generator, weights: np.ndarray, count: int) -> int:
    """Draw an index below ``count`` from cumulative weights."""
    point, index = rng.random() * weights[count - 1], 0
    for other in range(count - 1):
        index += weights[other] <= point
    return index


@inner
def draw_rates(
    rng: np.random.Generator, groups: np.ndarray, first: int, last: int, base: Base
) -> None:
    """Draw some groups' rates from their gamma posteriors."""
    shape, log_rate = base
    rate = math.exp(log_rate)
    for group in range(first, last):
        posterior_log_rate = log_rate + log_growth(rate, log_rate, groups[LOAD, group])
        draw = draw_log_gamma(rng, shape + groups[EVENTS, group]) - posterior_log_rate
        groups[LOG_RATE, group], groups[RATE, group] = draw, math.exp(min(draw, 700.0))


@inner
def regroup(
    rng: np.random.Generator, partition: Partition, count: int, base: Base, log_opening: np.ndarray
) -> None:
    """Redraw each unit's group, given the others' and the groups' rates. Then ``pool`` again.

    ``log_opening[k]`` is the prior weight of a new group beside k others, where an old group
    weighs its size. It is the log concentration, or its average if that is unknown.
    """
    (label, events, load, groups), (shape, log_rate) = partition, base
    draw_rates(rng, groups, 0, count, base)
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
            draw_rates(rng, groups, new, count, base)
        sizes[new] += 1.0
