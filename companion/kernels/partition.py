"""Which units share a rate."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import LANES, inner, simd, vectorised
from companion.kernels.gamma import log_growth, log_rising, total_log_marginal
from companion.kernels.priors import Base
from companion.kernels.stream import Stream, log_gamma, uniform

SIZE, EVENTS, LOAD, LOG_RATE, RATE, RISING, SPARE = range(7)
_TABULATED = 256  # counts of events, whose ``log_rising`` is worked out once in a sweep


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
        return cls(label.copy(), events, np.empty(units), np.zeros((SPARE + 1, units + LANES)))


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
def choose(luck: float, weights: np.ndarray, count: int) -> int:
    """Pick an index below ``count`` from cumulative weights, by a uniform draw."""
    point, index = luck * weights[count - 1], 0
    for other in range(count - 1):
        index += weights[other] <= point
    return index


@inner
def draw_rates(rng: Stream, groups: np.ndarray, first: int, last: int, base: Base) -> None:
    """Draw some groups' rates from their gamma posteriors."""
    shape, log_rate = base
    rate = math.exp(log_rate)
    for group in range(first, last):
        posterior_log_rate = log_rate + log_growth(rate, log_rate, groups[LOAD, group])
        draw = log_gamma(rng, shape + groups[EVENTS, group]) - posterior_log_rate
        groups[LOG_RATE, group], groups[RATE, group] = draw, math.exp(min(draw, 700.0))


@vectorised
def _exponentiate(logs: np.ndarray, top: float, count: int) -> None:
    for index in range(count + -count % LANES):
        logs[index] = simd.exp(logs[index] - top)


@inner
def regroup(
    rng: Stream, partition: Partition, count: int, base: Base, log_opening: np.ndarray
) -> None:
    """Redraw each unit's group, given the others' and the groups' rates. Then ``pool`` again.

    ``log_opening[k]`` is the prior weight of a new group beside k others, where an old group
    weighs its size. It is the log concentration, or its average if that is unknown.
    """
    (label, events, load, groups), (shape, log_rate) = partition, base
    draw_rates(rng, groups, 0, count, base)
    sizes, log_rates, rates, weights = groups[SIZE], groups[LOG_RATE], groups[RATE], groups[SPARE]
    rate, risings = math.exp(log_rate), groups[RISING]
    risings[0] = 0.0
    for index in range(1, min(len(risings), _TABULATED)):
        risings[index] = risings[index - 1] + simd.log(shape + (index - 1))
    for unit in range(len(label)):
        old = label[unit]
        sizes[old] -= 1.0
        if sizes[old] == 0.0:
            count -= 1
            sizes[old], log_rates[old], rates[old] = sizes[count], log_rates[count], rates[count]
            for other in range(len(label)):
                label[other] = old if label[other] == count else label[other]
        own, growth = events[unit], log_growth(rate, log_rate, load[unit])
        known = own < min(len(risings), _TABULATED)
        top = log_opening[count] - shape * growth - own * (log_rate + growth)
        top += risings[int(own)] if known else log_rising(shape, own)
        weights[count], sizes[count] = top, 1.0
        for group in range(count):
            weights[group] = own * log_rates[group] - load[unit] * rates[group]
            top = max(top, weights[group])
        _exponentiate(weights, top, count + 1)
        total = 0.0
        for group in range(count + 1):
            total += sizes[group] * weights[group]
            weights[group] = total
        new = label[unit] = choose(uniform(rng), weights, count + 1)
        if new == count:
            count += 1
            sizes[new], groups[EVENTS, new], groups[LOAD, new] = 0.0, events[unit], load[unit]
            draw_rates(rng, groups, new, count, base)
        sizes[new] += 1.0
