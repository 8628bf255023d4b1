"""One sampler for lives and counts, with a single rate, a rate per unit or a rate per group.

``fixed`` has the frailty, whether ``fill_loads`` may take spells as from new, whether any failure
lies between inspections, each spell's unit and first span, the design, each unit's events, the
priors and ``log_opening``. ``work`` is what ``workspace`` makes.
"""

import math

import numpy as np

from companion.kernels import inner, kernel, vectorised
from companion.kernels import loads as spell
from companion.kernels.ellipse import colour, copy, log_student, slice_step
from companion.kernels.loads import fill_linear, fill_loads, log_windows, place_failures
from companion.kernels.partition import (
    FIELDS,
    LOG_RATE,
    draw_rates,
    pool,
    pooled_log_marginal,
    regroup,
)
from companion.kernels.priors import FIXED, base_distribution, unpack
from companion.kernels.split_merge import split_or_merge

NONE, PER_UNIT, PER_GROUP = range(3)


def workspace(table: np.ndarray, label: np.ndarray, parameters: int) -> tuple:
    """Return a chain's own arrays. Its state is the groups, and the failure times in the table."""
    units = len(label)
    groups = np.empty((FIELDS, units + 1))
    return table.copy(), label.copy(), np.empty(parameters), np.empty(units), groups


@inner
def log_density(point: np.ndarray, state: tuple) -> float:
    """Return the log of prior × likelihood given the partition, and refill the work arrays."""
    frailty, from_new, has_windows, units, _, design, events, priors, _ = state[0]
    table, label, parameters, load, groups = state[1]
    total = unpack(priors, point, parameters)
    fill_linear(design, parameters, table[spell.LINEAR])
    total += fill_loads(table, parameters[0], from_new)
    if frailty == NONE:
        total += _sum(events) * parameters[-2] - _sum(table[spell.LOAD]) * math.exp(parameters[-2])
        return total + (log_windows(table, parameters[0], parameters[-2]) if has_windows else 0.0)
    for unit in range(len(load)):
        load[unit] = 0.0
    for row in range(len(units)):
        load[units[row]] += table[spell.LOAD, row]
    shape, log_rate = base_distribution(parameters)
    return total + pooled_log_marginal(groups, pool(label, events, load, groups), shape, log_rate)


@vectorised
def _sum(values: np.ndarray) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@kernel
def log_posterior(fixed: tuple, work: tuple, points: np.ndarray, out: np.ndarray) -> None:
    """Fill ``log_density`` at each row of ``points``."""
    for row in range(len(points)):
        out[row] = log_density(points[row], (fixed, work))


@inner
def _log_base(point: np.ndarray, state: tuple, count: int) -> float:
    """Return the part of ``log_density`` that the base and the partition change."""
    priors, parameters, groups = state[0][7], state[1][2], state[1][4]
    total = unpack(priors, point, parameters)
    shape, log_rate = base_distribution(parameters)
    return total + pooled_log_marginal(groups, count, shape, log_rate)


@inner
def _nudge_base(
    rng: np.random.Generator, ellipse: tuple, point: np.ndarray, state: tuple, count: int
) -> None:
    """Take Metropolis steps in the learned base, which cost one term per group.

    The base's coordinates come last and the root is triangular, so the loads stay as they are.
    """
    centre, root, position = ellipse
    current = _log_base(point, state, count)
    for step in range(4):
        index = len(position) - 1 - step % 2
        before = position[index]
        position[index] += 1.5 * rng.standard_normal()
        colour(centre, root, position, point)
        proposed = _log_base(point, state, count)
        if current - rng.standard_exponential() < proposed < math.inf:
            current = proposed
        else:
            position[index] = before
    colour(centre, root, position, point)


@kernel
def advance(
    rng: np.random.Generator,
    fixed: tuple,
    work: tuple,
    dealing: tuple,
    ellipse: tuple,
    scratch: np.ndarray,
    first: int,
    last: int,
    thin: int,
    kept_points: np.ndarray,
    kept_parameters: np.ndarray,
    kept_log_rates: np.ndarray,
    kept_groups: np.ndarray,
) -> None:
    """Run the sweeps from ``first`` up to ``last``, and keep every ``thin``-th."""
    frailty, _, has_windows, units, spans, _, events, priors, log_opening = fixed
    table, label, parameters, load, groups = work
    state, point, height = (fixed, work), scratch[2], math.nan
    count, hops = 0, 2 if frailty == NONE else int(frailty == PER_UNIT)
    for unit in range(len(label)):
        count = max(count, label[unit] + 1)
    for sweep in range(first, last):
        height = slice_step(log_density, state, rng, ellipse, scratch, height, hops)
        keep = (sweep + 1) % thin == 0
        if frailty == PER_GROUP:
            before = _log_base(point, state, count) - log_student(ellipse[2])
            shape, log_rate = base_distribution(parameters)
            regroup(rng, label, events, load, groups, count, shape, log_rate, log_opening)
            tries = sweep % 2  # small groups dissolve well enough one unit at a time
            count = split_or_merge(
                rng, label, events, load, groups, shape, log_rate, log_opening, tries, dealing
            )
            if priors[-1].family != FIXED:
                _nudge_base(rng, ellipse, point, state, count)
            height += _log_base(point, state, count) - log_student(ellipse[2]) - before
        if frailty != NONE and (keep or has_windows):
            shape, log_rate = base_distribution(parameters)
            draw_rates(rng, groups, 0, count, shape, log_rate)
            for unit in range(len(label)):
                load[unit] = groups[LOG_RATE, label[unit]]  # the loads are done with
            if has_windows:
                place_failures(rng, table, spans, units, parameters[0], load)
                height = math.nan
        if keep:
            draw = sweep // thin
            kept_groups[draw] = count
            copy(point, kept_points[draw])
            copy(parameters, kept_parameters[draw])
            copy(load, kept_log_rates[draw])
