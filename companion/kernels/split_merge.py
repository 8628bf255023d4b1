"""Split one group in two, or merge two, in a single move.

Moving one unit at a time, a large group takes as many sweeps to grow or dissolve as it has units.
Here two anchor units are drawn, and the rest of their groups are dealt between them in turn.
"""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import inner
from companion.kernels.gamma import log_growth, log_marginal
from companion.kernels.partition import EVENTS, LOAD, LOG_RATE, SIZE, Partition, pool
from companion.kernels.priors import Base


class Dealing(NamedTuple):
    """Room to deal units between two sides."""

    members: np.ndarray  # in the order of dealing
    side_of: np.ndarray  # each of them
    sides: np.ndarray  # for each, a group's first four fields

    @classmethod
    def of(cls, units: int) -> "Dealing":
        """Make room for this many units."""
        return cls(np.empty(units, np.int64), np.empty(units, np.int64), np.empty((2, 4)))


@inner
def _join(side: np.ndarray, events: float, load: float, rate: float, log_rate: float) -> None:
    side[SIZE] += 1.0
    side[EVENTS] += events
    side[LOAD] += load
    side[LOG_RATE] = log_rate + log_growth(rate, log_rate, side[LOAD])


@inner
def _log_weight(groups: np.ndarray, at: int, shape: float, rate: float, log_rate: float) -> float:
    fit = log_marginal(shape, rate, log_rate, groups[EVENTS, at], groups[LOAD, at])
    return math.lgamma(groups[SIZE, at]) + fit


@inner
def split_or_merge(
    rng: np.random.Generator,
    partition: Partition,
    base: Base,
    log_opening: np.ndarray,
    tries: int,
    dealing: Dealing,
) -> int:
    """Make Metropolis–Hastings proposals, as ``regroup`` does, and return the number of groups."""
    (label, events, load, groups), (shape, log_rate) = partition, base
    units, rate = len(label), math.exp(log_rate)
    count = pool(partition)
    members, side_of, sides = dealing
    for _ in range(tries if units > 1 else 0):
        one = int(rng.random() * units)
        other = (one + 1 + int(rng.random() * (units - 1))) % units
        first_group, second_group = label[one], label[other]
        splitting = first_group == second_group
        for field in (SIZE, EVENTS, LOAD):  # the two together, just past the last group
            groups[field, count] = groups[field, first_group]
            groups[field, count] += 0.0 if splitting else groups[field, second_group]
        opening = log_opening[count if splitting else count - 1]
        merged = _log_weight(groups, count, shape, rate, log_rate)
        slack = rng.standard_exponential()
        if not splitting:
            # The chance of dealing the present split is at most 1, so this alone can refuse.
            apart = opening + _log_weight(groups, first_group, shape, rate, log_rate)
            if apart + _log_weight(groups, second_group, shape, rate, log_rate) > merged + slack:
                continue

        size = 0
        for unit in range(units):
            if (label[unit] == first_group or label[unit] == second_group) and one != unit != other:
                place = int(rng.random() * (size + 1))  # shuffles as it collects
                members[size] = members[place]
                members[place] = unit
                size += 1
        dealt = opening  # the log of the split's posterior weight over its chance of being dealt
        for side in range(2):
            anchor = other if side else one
            sides[side, SIZE] = sides[side, EVENTS] = sides[side, LOAD] = 0.0
            dealt += log_marginal(shape, rate, log_rate, events[anchor], load[anchor])
            _join(sides[side], events[anchor], load[anchor], rate, log_rate)
        for index in range(size):
            unit = members[index]
            left = _log_fit(sides[0], shape, rate, events[unit], load[unit])
            right = _log_fit(sides[1], shape, rate, events[unit], load[unit])
            top = max(left, right)
            left, right = (
                sides[0, SIZE] * math.exp(left - top),
                sides[1, SIZE] * math.exp(right - top),
            )
            dealt += top + math.log(left + right)
            if splitting:
                side_of[index] = int(rng.random() * (left + right) < right)
            else:
                side_of[index] = int(label[unit] == second_group)
            _join(sides[side_of[index]], events[unit], load[unit], rate, log_rate)

        if splitting and dealt + slack > merged:
            label[other] = count
            for index in range(size):
                if side_of[index]:
                    label[members[index]] = count
            count = pool(partition)
        elif not splitting and merged + slack > dealt:
            for unit in range(units):
                if label[unit] == second_group:
                    label[unit] = first_group
                if label[unit] == count - 1:
                    label[unit] = second_group
            count = pool(partition)
    return count


@inner
def _log_fit(side: np.ndarray, shape: float, rate: float, events: float, load: float) -> float:
    return log_marginal(shape + side[EVENTS], rate + side[LOAD], side[LOG_RATE], events, load)
