"""One sampler for lives and counts, with a single rate, a rate per unit or a rate per group."""

import math

import numpy as np

from companion.kernels import kernel
from companion.kernels.ellipse import colour, draw_axis, log_student, turn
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

NONE, PER_UNIT, PER_GROUP = range(3)


@kernel
def log_likelihood(
    frailty: int,
    spells: np.ndarray,
    design: np.ndarray,
    events: np.ndarray,
    label: np.ndarray,
    parameters: np.ndarray,
    load: np.ndarray,
    log_factor: np.ndarray,
    window: np.ndarray,
    groups: np.ndarray,
) -> float:
    """Return the log likelihood given the partition, and refill the last four arrays."""
    tally(spells, design, parameters, load, log_factor, window)
    count = pool(label, events, load, groups)
    if frailty != NONE:
        shape, log_rate = base_distribution(parameters)
        return log_factor.sum() + pooled_log_marginal(groups, count, shape, log_rate)
    rate = math.exp(parameters[-2])
    total = log_factor.sum() + groups[0, EVENTS] * parameters[-2] - groups[0, LOAD] * rate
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
    out = np.empty(len(points))
    for row in range(len(points)):
        value = unpack(priors, points[row], parameters) + log_likelihood(
            frailty, spells, design, events, label, parameters, load, log_factor, window, groups
        )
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
    centre: np.ndarray,
    root: np.ndarray,
    position: np.ndarray,
    label: np.ndarray,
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
    axis, trial, point = np.empty_like(centre), np.empty_like(centre), np.empty_like(centre)
    has_latent_times = False
    for row in range(len(observed)):
        has_latent_times |= observed[row].events != spells[row].events

    height = math.nan  # of the density over its approximation; NaN once it is out of date
    for sweep in range(first, last):
        draw_axis(rng, position, axis)
        depth = rng.standard_exponential()
        angle = 2.0 * math.pi * rng.random()
        low, high = angle - 2.0 * math.pi, angle
        while True:
            staying = math.isnan(height) or high - low < 1e-12
            turn(position, axis, 0.0 if staying else angle, trial)
            colour(centre, root, trial, point)
            value = unpack(priors, point, parameters) - log_student(trial)
            value += log_likelihood(
                frailty, spells, design, events, label, parameters, load, log_factor, window, groups
            )
            if math.isnan(height):
                height = -math.inf if math.isnan(value) else value
            elif staying or height - depth < value < math.inf:
                height = value
                break
            else:
                low, high = (angle, high) if angle < 0.0 else (low, angle)
                angle = low + (high - low) * rng.random()
        for index in range(len(position)):
            position[index] = trial[index]

        keep = (sweep + 1) % thin == 0
        count = 1
        if frailty != NONE:
            if frailty == PER_GROUP:
                shape, log_rate = base_distribution(parameters)
                regroup(rng, label, events, load, groups, shape, log_rate, log_opening)
                height = math.nan
            count = pool(label, events, load, groups)
            if frailty == PER_GROUP and priors[-1].family != FIXED:
                _nudge_base(rng, priors, centre, root, position, parameters, groups, count)
                colour(centre, root, position, point)
            if keep or has_latent_times:
                shape, log_rate = base_distribution(parameters)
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
