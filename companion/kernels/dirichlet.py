"""The sampler for lives and counts whose units share rates in groups."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import Sweeps, atoms, bins, frailty, inner, sampler
from companion.kernels.atoms import Mixture, draw_labels, fill_fits, log_base, move_atoms
from companion.kernels.ellipse import Ellipse, colour, copy, slice_step
from companion.kernels.frailty import Data, fill_units, finish_sweep
from companion.kernels.partition import (
    EVENTS,
    LOG_RATE,
    RATE,
    SIZE,
    SPARE,
    draw_rates,
    pool,
    pooled_log_marginal,
    regroup,
)
from companion.kernels.priors import FIXED, base_distribution, unpack
from companion.kernels.stream import Stream, exponential, gamma, normal, uniform

MEAN, LOG_SD = range(2)  # of the units' log rates
_SMALL, _LARGE = range(2)


class Tuning(NamedTuple):
    """What all the chains share, beside the data."""

    data: Data
    log_opening: np.ndarray  # see regroup
    follow: np.ndarray  # the MEAN and LOG_SD, each as a constant and a slope in each coordinate
    tries: int  # of moves of the atoms, in a sweep
    width: float  # of a bin


class State(NamedTuple):
    """A chain's own arrays."""

    units: frailty.State
    exact: Mixture  # of the units
    binned: Mixture
    lookup: bins.Index
    counts: np.ndarray  # of the _SMALL groups and the _LARGE ones
    old_label: np.ndarray
    old_position: np.ndarray

    @classmethod
    def of(cls, units: frailty.State, coordinates: int) -> "State":
        """Start from the partition in ``units``."""
        size = len(units.log_rates)
        exact, binned = Mixture.of(bins.new_table(size)), Mixture.of(bins.new_table(size))
        exact.table[bins.EVENTS, :size] = units.partition.events
        old = np.empty(size, np.int64), np.empty(coordinates)
        return cls(units, exact, binned, bins.Index.of(size), np.zeros(2, np.int64), *old)


class Kept(NamedTuple):
    """Each has a row for each draw."""

    points: np.ndarray
    parameters: np.ndarray
    log_rates: np.ndarray
    groups: np.ndarray
    moments: np.ndarray  # the MEAN and LOG_SD


@sampler
def advance(
    rng: Stream, shared: Tuning, state: State, ellipse: Ellipse, sweeps: Sweeps, kept: Kept
) -> None:
    """Move the parameters and the large groups, then each unit, then the base."""
    data, units, counts = shared.data, state.units, state.counts
    partition, parameters, table = units.partition, units.parameters, state.exact.atoms
    colour(ellipse.centre, ellipse.root, ellipse.position, ellipse.point)
    for sweep in range(sweeps.first, sweeps.last):
        if sweep == sweeps.first or data.has_windows:
            fill_units(ellipse.point, data, units)
        copy(ellipse.position, state.old_position)
        copy(partition.label, state.old_label)
        # With no atoms, all rates are integrated out, which suits units that have many events.
        _make_atoms(rng, state, atoms.LEAST if sweep % 8 else math.inf)
        small, order = counts[_SMALL], int(2 * uniform(rng))
        for step in range(2):  # in either order, so that the whole is reversible
            if step == order:
                mean, sd = _moments_at(shared.follow, ellipse.point)
                for atom in range(counts[_LARGE]):
                    table[atoms.STANDARD, atom] = (table[atoms.LOG_RATE, atom] - mean) / sd
                slice_step(log_density, shared, state, rng, ellipse, math.nan, 0, True)
            elif counts[_LARGE]:
                _move_atoms_in_bins(rng, shared, state)
        if counts[_LARGE]:
            draw_labels(rng, state.exact, counts[_LARGE], small, partition.label)
        count = pool(partition)
        filled = count == small + counts[_LARGE]
        for group in range(count):
            filled &= partition.groups[SIZE, group] > 0.0
        if not filled:  # an atom drew no unit, which is rare, so all those moves are undone
            copy(state.old_position, ellipse.position)
            copy(state.old_label, partition.label)
            colour(ellipse.centre, ellipse.root, ellipse.position, ellipse.point)
            fill_units(ellipse.point, data, units)
            count = pool(partition)
        regroup(rng, partition, count, base_distribution(parameters), shared.log_opening)
        count = pool(partition)
        if data.priors[-1].family != FIXED:
            _nudge_base(rng, ellipse, data.priors, parameters, partition.groups, count)
        keep = (sweep + 1) % sweeps.thin == 0
        if keep or data.has_windows:
            finish_sweep(rng, data, units, count)
        if keep:
            draw = sweep // sweeps.thin
            kept.groups[draw] = count
            _fill_moments(partition.groups, count, kept.moments[draw])
            copy(ellipse.point, kept.points[draw])
            copy(parameters, kept.parameters[draw])
            copy(units.log_rates, kept.log_rates[draw])


@inner
def _make_atoms(rng: Stream, state: State, least: float) -> None:
    """Turn the large groups into atoms. Their units get one label, just past the small groups'."""
    partition, table, small, large = state.units.partition, state.exact.atoms, 0, 0
    label, groups, count = partition.label, partition.groups, pool(partition)
    weights, renamed = groups[SPARE], groups[RATE]
    for group in range(count):
        weights[group] = gamma(rng, groups[SIZE, group])
        large += weights[group] > least
    if large > atoms.MOST:
        least, large = math.inf, 0
    for group in range(count):
        if weights[group] > least:
            draw_rates(rng, groups, group, group + 1, base_distribution(state.units.parameters))
            table[atoms.WEIGHT, group - small] = weights[group]
            table[atoms.LOG_RATE, group - small] = groups[LOG_RATE, group]
            renamed[group] = count - large
        else:
            renamed[group], small = small, small + 1
    for unit in range(len(label)):
        label[unit] = int(renamed[label[unit]])
        state.exact.table[bins.COUNT, unit] = label[unit] == small
    state.counts[_SMALL], state.counts[_LARGE] = small, large


@inner
def _move_atoms_in_bins(rng: Stream, shared: Tuning, state: State) -> None:
    """Take many cheap steps on bins of like units, and put their outcome to the exact test."""
    exact, counts, load = state.exact, state.counts, state.units.partition.load
    copy(load, exact.table[bins.LOAD, : len(load)])
    table, rough, fits, _ = state.binned
    binned = Mixture(
        table, rough, fits, bins.fill_bins(exact.table, shared.width, state.lookup, rough)
    )
    for field in range(atoms.LOG_RATE + 1):
        copy(exact.atoms[field], table[field])
    base, log_opening = (
        base_distribution(state.units.parameters),
        shared.log_opening[counts[_SMALL] :],
    )
    count, rise = move_atoms(rng, binned, counts[_LARGE], base, log_opening, shared.tries)
    bar = fill_fits(exact, counts[_LARGE]) + rise - exponential(rng)
    if fill_fits(Mixture(table, exact.table, exact.fits, exact.size), count) > bar:
        counts[_LARGE] = count
        for field in range(atoms.LOG_RATE + 1):
            copy(table[field], exact.atoms[field])
    else:
        fill_fits(exact, counts[_LARGE])


@inner
def log_density(point: np.ndarray, shared: Tuning, state: State) -> float:
    """Return the log posterior, with the atoms' log rates following the parameters.

    A steeper hazard needs more spread between the rates to give the same lives, for one thing.
    """
    units, mixture, counts = state.units, state.exact, state.counts
    total, partition = fill_units(point, shared.data, units), units.partition
    base, table, large = base_distribution(units.parameters), mixture.atoms, counts[_LARGE]
    pool(partition)
    total += pooled_log_marginal(partition.groups, counts[_SMALL], base)
    if not large:
        return total
    mean, sd = _moments_at(shared.follow, point)
    for atom in range(large):
        table[atoms.LOG_RATE, atom] = mean + sd * table[atoms.STANDARD, atom]
        total += log_base(base, table[atoms.LOG_RATE, atom])
    copy(partition.load, mixture.table[bins.LOAD, : len(partition.load)])
    return total + large * (math.log(sd) - math.lgamma(base.shape)) + fill_fits(mixture, large)


@inner
def _moments_at(follow: np.ndarray, point: np.ndarray) -> tuple[float, float]:
    mean, log_sd = follow[MEAN, 0], follow[LOG_SD, 0]
    for index in range(len(point)):
        mean += follow[MEAN, 1 + index] * point[index]
        log_sd += follow[LOG_SD, 1 + index] * point[index]
    return mean, math.exp(log_sd)


@inner
def _fill_moments(groups: np.ndarray, count: int, out: np.ndarray) -> None:
    """Weigh the groups by their events: the log rate of one that has none may be anything."""
    events, total, squares = 1e-9, 0.0, 0.0
    for group in range(count):
        events += groups[EVENTS, group]
        total += groups[EVENTS, group] * groups[LOG_RATE, group]
        squares += groups[EVENTS, group] * groups[LOG_RATE, group] ** 2
    out[MEAN] = total / events
    out[LOG_SD] = 0.5 * math.log(0.05 + max(squares / events - out[MEAN] ** 2, 0.0))


@inner
def _nudge_base(
    rng: Stream,
    ellipse: Ellipse,
    priors: np.ndarray,
    parameters: np.ndarray,
    groups: np.ndarray,
    count: int,
) -> None:
    """Take Metropolis steps in the learned base, which cost one term per group.

    The base's coordinates come last and the root is triangular, so the loads stay as they are.
    """
    position, current = ellipse.position, -math.inf
    for step in range(7):  # the first finds the height at the start
        index = len(position) - 1 - step % 2
        before = position[index]
        position[index] += 1.5 * normal(rng) * (step > 0)
        colour(ellipse.centre, ellipse.root, position, ellipse.point)
        proposed = unpack(priors, ellipse.point, parameters)
        proposed += pooled_log_marginal(groups, count, base_distribution(parameters))
        if current - exponential(rng) < proposed < math.inf:
            current = proposed
        else:
            position[index] = before
    colour(ellipse.centre, ellipse.root, position, ellipse.point)
    unpack(priors, ellipse.point, parameters)
