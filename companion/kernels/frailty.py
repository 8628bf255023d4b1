"""One sampler for lives and counts, with a single rate, a rate per unit or a rate per group."""

import math

import numpy as np

from companion.kernels import kernel
from companion.kernels.ellipse import colour, log_student, slice_step
from companion.kernels.gamma import log_any_event
from companion.kernels.partition import (
    EVENTS,
    LOAD,
    draw_rates,
    pool,
    pooled_log_marginal,
    regroup,
)
from companion.kernels.priors import FIXED, base_distribution, unpack
from companion.kernels.spells import place_failures, tally
from companion.kernels.split_merge import split_or_merge

NONE, PER_UNIT, PER_GROUP = range(3)


@kernel
def log_density(point: np.ndarray, state: tuple) -> float:
    """Return the log of prior × likelihood given the partition, and refill the work arrays."""
    frailty, spells, design, events, label, priors = state[0]
    parameters, load, log_factor, window, groups = state[1]
    total = unpack(priors, point, parameters)
    tally(spells, design, parameters, load, log_factor, window)
    count = pool(label, events, load, groups)
    if frailty != NONE:
        shape, log_rate = base_distribution(parameters)
        return total + log_factor.sum() + pooled_log_marginal(groups, count, shape, log_rate)
    rate = math.exp(parameters[-2])
    total += log_factor.sum() + groups[0, EVENTS] * parameters[-2] - groups[0, LOAD] * rate
    for row in range(len(spells)):
        if spells[row].log_upper > spells[row].log_stop:
            total += spells[row].weight * log_any_event(rate * window[row])
    return total


@kernel
def log_posterior(
    frailty: int,
    spells: np.ndarray,
    design: np.ndarray,
    events: np.ndarray,
    label: np.ndarray,
    priors: np.ndarray,
    points: np.ndarray,
) -> np.ndarray:
    """Return the log of prior × likelihood, given the partition, at each row of ``points``."""
    parameters = np.empty(len(priors))
    load, log_factor = np.empty(len(events)), np.empty(len(events))
    window, groups = np.empty(len(spells)), np.empty((len(events), 4))
    work = parameters, load, log_factor, window, groups
    state = (frailty, spells, design, events, label, priors), work
    out = np.empty(len(points))
    for row in range(len(points)):
        value = log_density(points[row], state)
        out[row] = value if value < math.inf else -math.inf
    return out


@kernel
def _nudge_base(
    rng: np.random.Generator,
    priors: np.ndarray,
    centre: np.ndarray,
    root: np.ndarray,
    position: np.ndarray,
    parameters: np.ndarray,
    groups: np.ndarray,
    count: int,
) -> None:
    """Take Metropolis steps in the learned base, which cost one term per group.

    The base's coordinates come last and ``root`` is triangular, so the loads stay as they are.
    """
    point = np.empty(len(position))
    current = -math.inf
    for step in range(5):
        index = len(position) - 1 - step % 2
        before = position[index]
        if step > 0:
            position[index] += 1.5 * rng.standard_normal()
        colour(centre, root, position, point)
        proposed = unpack(priors, point, parameters)
        shape, log_rate = base_distribution(parameters)
        proposed += pooled_log_marginal(groups, count, shape, log_rate)
        if current - rng.standard_exponential() < proposed < math.inf:
            current = proposed
        else:
            position[index] = before
    colour(centre, root, position, point)
    unpack(priors, point, parameters)


@kernel
def advance(
    rng: np.random.Generator,
    frailty: int,
    observed: np.ndarray,
    spells: np.ndarray,
    design: np.ndarray,
    events: np.ndarray,
    priors: np.ndarray,
    log_opening: np.ndarray,
    label: np.ndarray,
    centre: np.ndarray,
    root: np.ndarray,
    position: np.ndarray,
    first: int,
    last: int,
    thin: int,
    kept_points: np.ndarray,
    kept_parameters: np.ndarray,
    kept_log_rates: np.ndarray,
    kept_groups: np.ndarray,
) -> None:
    """Run the sweeps from ``first`` up to ``last``, and keep every ``thin``-th.

    The chain's state is ``position``, ``label`` and the failure times drawn into ``spells``.
    """
    units = len(events)
    parameters = np.empty(len(priors))
    load, log_factor, log_rates = np.empty(units), np.empty(units), np.empty(units)
    window, groups = np.empty(len(spells)), np.empty((units + 1, 4))
    work = parameters, load, log_factor, window, groups
    state = (frailty, spells, design, events, label, priors), work
    point, scratch = np.empty_like(centre), np.empty((2, len(centre)))
    tries = min(1 + units // 30, 10)  # small groups dissolve well enough one unit at a time
    has_latent_times = False
    for row in range(len(observed)):
        has_latent_times |= observed[row].events != spells[row].events

    height = math.nan
    for sweep in range(first, last):
        height = slice_step(log_density, state, rng, centre, root, position, point, scratch, height)
        keep = (sweep + 1) % thin == 0
        count = 1
        if frailty != NONE:
            if frailty == PER_GROUP:
                shape, log_rate = base_distribution(parameters)
                regroup(rng, label, events, load, groups, shape, log_rate, log_opening)
                split_or_merge(
                    rng, label, events, load, groups, shape, log_rate, log_opening, tries
                )
            count = pool(label, events, load, groups)
            if frailty == PER_GROUP and priors[-1].family != FIXED:
                _nudge_base(rng, priors, centre, root, position, parameters, groups, count)
                colour(centre, root, position, point)
            shape, log_rate = base_distribution(parameters)
            if frailty == PER_GROUP:  # as in log_density, whose loads still hold
                height = unpack(priors, point, parameters) + log_factor.sum()
                height += pooled_log_marginal(groups, count, shape, log_rate)
                height -= log_student(position)
            if keep or has_latent_times:
                draw_rates(rng, label, groups, count, shape, log_rate, log_rates)
            if has_latent_times:
                place_failures(rng, observed, spells, design, parameters, log_rates)
                height = math.nan
        if keep:
            draw = sweep // thin
            kept_groups[draw] = float(count)
            for index in range(len(point)):
                kept_points[draw, index] = point[index]
            for index in range(len(parameters)):
                kept_parameters[draw, index] = parameters[index]
            for unit in range(kept_log_rates.shape[1]):
                kept_log_rates[draw, unit] = log_rates[unit]
