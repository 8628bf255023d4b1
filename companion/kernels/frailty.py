"""One sampler for lives and counts, with a single rate, a rate per unit or a rate per group."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import Sweeps, inner, kernel, vectorised
from companion.kernels.ellipse import Ellipse, colour, copy, log_student, slice_step
from companion.kernels.loads import (
    LINEAR,
    LOAD,
    fill_linear,
    fill_loads,
    log_windows,
    place_failures,
)
from companion.kernels.partition import (
    LOG_RATE,
    Partition,
    draw_rates,
    pool,
    pooled_log_marginal,
    regroup,
)
from companion.kernels.priors import FIXED, base_distribution, unpack
from companion.kernels.split_merge import Dealing, split_or_merge

NONE, PER_UNIT, PER_GROUP = range(3)


class Data(NamedTuple):
    """What all the chains share."""

    frailty: int
    from_new: bool  # see fill_loads
    has_windows: bool  # whether any failure lies between inspections
    unit_of: np.ndarray  # each spell
    spans: np.ndarray  # of each spell, up to its window
    design: np.ndarray
    priors: np.ndarray
    log_opening: np.ndarray  # see regroup


class State(NamedTuple):
    """A chain's own arrays."""

    parameters: np.ndarray
    spells: np.ndarray  # a table as in loads.py, with the times drawn for failures in windows
    partition: Partition
    log_rates: np.ndarray  # of the units
    dealing: Dealing


class Kept(NamedTuple):
    """Each has a row for each draw."""

    points: np.ndarray
    parameters: np.ndarray
    log_rates: np.ndarray
    groups: np.ndarray


@kernel
def advance(
    rng: np.random.Generator, data: Data, state: State, ellipse: Ellipse, sweeps: Sweeps, kept: Kept
) -> None:
    """Move the parameters with the rates integrated out, then the groups, then draw the rates."""
    partition, parameters, height = state.partition, state.parameters, math.nan
    count, hops = 0, 2 if data.frailty == NONE else int(data.frailty == PER_UNIT)
    for group in partition.label:
        count = max(count, group + 1)
    for sweep in range(sweeps.first, sweeps.last):
        height = slice_step(log_density, data, state, rng, ellipse, height, hops)
        keep = (sweep + 1) % sweeps.thin == 0
        if data.frailty == PER_GROUP:
            before = _log_base(ellipse, data.priors, parameters, partition, count)
            before -= log_student(ellipse.position)
            base = base_distribution(parameters)
            regroup(rng, partition, count, base, data.log_opening)
            tries = sweep % 2  # small groups dissolve well enough one unit at a time
            count = split_or_merge(rng, partition, base, data.log_opening, tries, state.dealing)
            if data.priors[-1].family != FIXED:
                _nudge_base(rng, ellipse, data.priors, parameters, partition, count)
            after = _log_base(ellipse, data.priors, parameters, partition, count)
            height += after - log_student(ellipse.position) - before
        if data.frailty != NONE and (keep or data.has_windows):
            draw_rates(rng, partition.groups, 0, count, base_distribution(parameters))
            for unit in range(len(partition.label)):
                state.log_rates[unit] = partition.groups[LOG_RATE, partition.label[unit]]
            if data.has_windows:
                shape = parameters[0]
                place_failures(rng, state.spells, data.spans, data.unit_of, shape, state.log_rates)
                height = math.nan
        if keep:
            draw = sweep // sweeps.thin
            kept.groups[draw] = count
            copy(ellipse.point, kept.points[draw])
            copy(parameters, kept.parameters[draw])
            copy(state.log_rates, kept.log_rates[draw])


@inner
def log_density(point: np.ndarray, data: Data, state: State) -> float:
    """Return the log of prior × likelihood given the partition, and refill the loads."""
    parameters, spells, partition = state.parameters, state.spells, state.partition
    total = unpack(data.priors, point, parameters)
    shape, log_rate = parameters[0], parameters[-2]
    fill_linear(data.design, parameters, spells[LINEAR])
    total += fill_loads(spells, shape, data.from_new)
    if data.frailty == NONE:
        total += _sum(partition.events) * log_rate - _sum(spells[LOAD]) * math.exp(log_rate)
        return total + (log_windows(spells, shape, log_rate) if data.has_windows else 0.0)
    for unit in range(len(partition.load)):
        partition.load[unit] = 0.0
    for row in range(len(data.unit_of)):
        partition.load[data.unit_of[row]] += spells[LOAD, row]
    count = pool(partition)
    return total + pooled_log_marginal(partition.groups, count, base_distribution(parameters))


@kernel
def log_posterior(data: Data, state: State, points: np.ndarray, out: np.ndarray) -> None:
    """Fill ``log_density`` at each row of ``points``."""
    for row in range(len(points)):
        out[row] = log_density(points[row], data, state)


@vectorised
def _sum(values: np.ndarray) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@inner
def _log_base(
    ellipse: Ellipse, priors: np.ndarray, parameters: np.ndarray, partition: Partition, count: int
) -> float:
    """Return the part of ``log_density`` that the base and the partition change."""
    total = unpack(priors, ellipse.point, parameters)
    return total + pooled_log_marginal(partition.groups, count, base_distribution(parameters))


@inner
def _nudge_base(
    rng: np.random.Generator,
    ellipse: Ellipse,
    priors: np.ndarray,
    parameters: np.ndarray,
    partition: Partition,
    count: int,
) -> None:
    """Take Metropolis steps in the learned base, which cost one term per group.

    The base's coordinates come last and the root is triangular, so the loads stay as they are.
    """
    position, current = ellipse.position, _log_base(ellipse, priors, parameters, partition, count)
    for step in range(4):
        index = len(position) - 1 - step % 2
        before = position[index]
        position[index] += 1.5 * rng.standard_normal()
        colour(ellipse.centre, ellipse.root, position, ellipse.point)
        proposed = _log_base(ellipse, priors, parameters, partition, count)
        if current - rng.standard_exponential() < proposed < math.inf:
            current = proposed
        else:
            position[index] = before
    colour(ellipse.centre, ellipse.root, position, ellipse.point)
