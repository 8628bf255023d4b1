"""Which units share a rate, with the rates integrated out.

Groups are numbered from 0 without holes. A group's row holds its size, events and load.
"""

import math

import numpy as np

from companion.kernels import kernel
from companion.kernels.gamma import draw_log_gamma, log_growth, log_marginal

SIZE, EVENTS, LOAD, LOG_RATE = range(4)


@kernel
def pool(label: np.ndarray, events: np.ndarray, load: np.ndarray, groups: np.ndarray) -> int:
    """Sum the units into their groups, and return the number of groups."""
    count = label.max() + 1
    groups[:count] = 0.0
    for unit in range(len(label)):
        groups[label[unit], SIZE] += 1.0
        groups[label[unit], EVENTS] += events[unit]
        groups[label[unit], LOAD] += load[unit]
    return count


@kernel
def pooled_log_marginal(groups: np.ndarray, count: int, shape: float, log_rate: float) -> float:
    """Integrate each group's rate against the base distribution."""
    rate = math.exp(log_rate)
    total = 0.0
    for group in range(count):
        total += log_marginal(shape, rate, log_rate, groups[group, EVENTS], groups[group, LOAD])
    return total


@kernel
def choose(rng: np.random.Generator, weights: np.ndarray, count: int) -> int:
    """Draw an index below ``count`` from cumulative weights."""
    point = rng.random() * weights[count - 1]
    for index in range(count - 1):
        if point < weights[index]:
            return index
    return count - 1


@kernel
def regroup(
    rng: np.random.Generator,
    label: np.ndarray,
    events: np.ndarray,
    load: np.ndarray,
    groups: np.ndarray,
    shape: float,
    log_rate: float,
    log_opening: np.ndarray,
) -> None:
    """Redraw each unit's group given all the others'.

    ``log_opening[k]`` is the prior weight of a new group beside k others, where an old group
    weighs its size. It is the log concentration, or its average if that is unknown.
    """
    rate = math.exp(log_rate)
    count = pool(label, events, load, groups)
    for group in range(count):
        groups[group, LOG_RATE] = log_rate + log_growth(rate, log_rate, groups[group, LOAD])
    weights = np.empty(len(label) + 1)
    for unit in range(len(label)):
        old = label[unit]
        label[unit] = -1
        groups[old, SIZE] -= 1.0
        if groups[old, SIZE] == 0.0:
            count -= 1
            for column in range(4):
                groups[old, column] = groups[count, column]
            for other in range(len(label)):
                if label[other] == count:
                    label[other] = old
        else:
            groups[old, EVENTS] -= events[unit]
            groups[old, LOAD] -= load[unit]
            if groups[old, LOAD] < 1e-4 * load[unit]:
                # The subtraction has cancelled the digits that matter, so add up afresh.
                groups[old, LOAD] = 0.0
                for other in range(len(label)):
                    if label[other] == old:
                        groups[old, LOAD] += load[other]
            groups[old, LOG_RATE] = log_rate + log_growth(rate, log_rate, groups[old, LOAD])

        top = log_opening[count] + log_marginal(shape, rate, log_rate, events[unit], load[unit])
        weights[count] = top
        groups[count, SIZE] = 1.0
        for group in range(count):
            weights[group] = log_marginal(
                shape + groups[group, EVENTS],
                rate + groups[group, LOAD],
                groups[group, LOG_RATE],
                events[unit],
                load[unit],
            )
            top = max(top, weights[group])
        total = 0.0
        for group in range(count + 1):
            total += groups[group, SIZE] * math.exp(weights[group] - top)
            weights[group] = total

        new = label[unit] = choose(rng, weights, count + 1)
        if new == count:
            count += 1
            groups[new, SIZE] = groups[new, EVENTS] = groups[new, LOAD] = 0.0
        groups[new, SIZE] += 1.0
        groups[new, EVENTS] += events[unit]
        groups[new, LOAD] += load[unit]
        groups[new, LOG_RATE] = log_rate + log_growth(rate, log_rate, groups[new, LOAD])


@kernel
def draw_rates(
    rng: np.random.Generator,
    label: np.ndarray,
    groups: np.ndarray,
    count: int,
    shape: float,
    log_rate: float,
    out: np.ndarray,
) -> None:
    """Draw each group's log rate from its gamma posterior, and hand it to the group's units."""
    rate = math.exp(log_rate)
    for group in range(count):
        posterior_log_rate = log_rate + log_growth(rate, log_rate, groups[group, LOAD])
        draw = draw_log_gamma(rng, shape + groups[group, EVENTS])
        groups[group, LOG_RATE] = draw - posterior_log_rate
    for unit in range(len(label)):
        out[unit] = groups[label[unit], LOG_RATE]
