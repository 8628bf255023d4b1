"""The sampler for lives and counts, with a single rate or a rate per unit."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import Sweeps, inner, sampler, vectorised
from companion.kernels.ellipse import Ellipse, copy, slice_step
from companion.kernels.loads import (
    LINEAR,
    LOAD,
    fill_linear,
    fill_loads,
    log_windows,
    place_failures,
)
from companion.kernels.partition import LOG_RATE, Partition, draw_rates, pool, pooled_log_marginal
from companion.kernels.priors import base_distribution, unpack
from companion.kernels.stream import Stream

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


class State(NamedTuple):
    """A chain's own arrays."""

    parameters: np.ndarray
    spells: np.ndarray  # a table as in loads.py, with the times drawn for failures in windows
    partition: Partition
    log_rates: np.ndarray  # of the units


class Kept(NamedTuple):
    """Each has a row for each draw."""

    points: np.ndarray
    parameters: np.ndarray
    log_rates: np.ndarray


@sampler
def advance(
    rng: Stream, data: Data, state: State, ellipse: Ellipse, sweeps: Sweeps, kept: Kept
) -> None:
    """Move the parameters with the rates integrated out, then draw the rates."""
    height, hops = math.nan, 2 if data.frailty == NONE else 1
    for sweep in range(sweeps.first, sweeps.last):
        slicing = data.frailty != NONE or sweep % 2 == 0
        height = slice_step(log_density, data, state, rng, ellipse, height, hops, slicing)
        keep = (sweep + 1) % sweeps.thin == 0
        if data.frailty != NONE and (keep or data.has_windows):
            finish_sweep(rng, data, state, len(state.log_rates))
            height = math.nan if data.has_windows else height
        if keep:
            draw = sweep // sweeps.thin
            copy(ellipse.point, kept.points[draw])
            copy(state.parameters, kept.parameters[draw])
            copy(state.log_rates, kept.log_rates[draw])


@inner
def finish_sweep(rng: Stream, data: Data, state: State, count: int) -> None:
    """Draw the groups' rates, and then the times of the failures between inspections."""
    parameters, spells, partition, log_rates = state
    draw_rates(rng, partition.groups, 0, count, base_distribution(parameters))
    for unit in range(len(log_rates)):
        log_rates[unit] = partition.groups[LOG_RATE, partition.label[unit]]
    if data.has_windows:
        place_failures(rng, spells, data.spans, data.unit_of, parameters[0], log_rates)


@inner
def fill_units(point: np.ndarray, data: Data, state: State) -> float:
    """Refill the parameters and the loads, and return the log density that is free of the rates."""
    parameters, spells, load = state.parameters, state.spells, state.partition.load
    total = unpack(data.priors, point, parameters)
    fill_linear(data.design, parameters, spells[LINEAR])
    total += fill_loads(spells, parameters[0], data.from_new)
    if data.frailty != NONE:
        for unit in range(len(load)):
            load[unit] = 0.0
        for row in range(len(data.unit_of)):
            load[data.unit_of[row]] += spells[LOAD, row]
    return total


@inner
def log_density(point: np.ndarray, data: Data, state: State) -> float:
    """Return the log of prior × likelihood given the partition, and refill the loads."""
    parameters, spells, partition = state.parameters, state.spells, state.partition
    total = fill_units(point, data, state)
    if data.frailty == NONE:
        shape, log_rate = parameters[0], parameters[-2]
        total += partition.events[0] * log_rate - _sum(spells[LOAD]) * math.exp(log_rate)
        return total + (log_windows(spells, shape, log_rate) if data.has_windows else 0.0)
    count = pool(partition)
    return total + pooled_log_marginal(partition.groups, count, base_distribution(parameters))


@sampler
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
