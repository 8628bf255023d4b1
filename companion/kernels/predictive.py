"""Likelihoods of whole units, with their rates given or integrated out."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import kernel
from companion.kernels.gamma import log_any_event, log_growth, log_marginal
from companion.kernels.partition import choose
from companion.kernels.priors import base_distribution
from companion.kernels.spells import tally


class Units(NamedTuple):
    """Spells sorted by unit, their covariates, and each unit's events."""

    spells: np.ndarray
    design: np.ndarray
    events: np.ndarray


class Groups(NamedTuple):
    """Each draw's distinct log rates, in rising order, as ``bounds[draw]:bounds[draw + 1]``."""

    bounds: np.ndarray
    log_rates: np.ndarray
    sizes: np.ndarray


@kernel
def _gather(spells: np.ndarray, window: np.ndarray, row: int, out: np.ndarray) -> tuple[int, int]:
    """Collect the windows of the unit whose spells start at ``row``, with their weights.

    Returns their number, and the next unit's first row.
    """
    unit, count = spells[row].unit, 0
    while row < len(spells) and spells[row].unit == unit:
        if spells[row].log_upper > spells[row].log_stop:
            out[count, 0], out[count, 1] = window[row], spells[row].weight
            count += 1
        row += 1
    return count, row


@kernel
def _given_rate(
    log_rate: float, events: float, load: float, windows: np.ndarray, count: int
) -> float:
    rate = math.exp(log_rate)
    total = events * log_rate - (rate * load if load > 0.0 else 0.0)
    for index in range(count):
        total += windows[index, 1] * log_any_event(rate * windows[index, 0])
    return total


@kernel
def _over_gamma(
    shape: float, log_rate: float, events: float, load: float, windows: np.ndarray, count: int
) -> float:
    """Integrate a unit's rate against a gamma distribution. Windows must have weight 1."""
    rate = math.exp(log_rate)
    total = log_marginal(shape, rate, log_rate, events, load)
    if count == 0:
        return total
    shape += events
    log_rate += log_growth(rate, log_rate, load)
    if count == 1:
        return total + log_any_event(shape * log_growth(rate + load, log_rate, windows[0, 0]))
    # Several windows have no stable closed form. In the log of the rate over its mean the
    # integrand is concave with its peak at or above 0, so march out until it has died away.
    step = 0.4 / math.sqrt(shape + count)
    if shape < 1e4:
        log_norm = shape * (math.log(shape) - 1.0) - math.lgamma(shape)
    else:
        log_norm = 0.5 * math.log(shape / (2.0 * math.pi)) - 1.0 / (12.0 * shape)
    log_mean = math.log(shape) - log_rate
    area = -math.inf
    for direction in (1.0, -1.0):
        for node in range(100_000):
            offset = direction * step * (node + 0.5)
            value = shape * (offset - math.expm1(offset))
            value += _given_rate(log_mean + offset, 0.0, 0.0, windows, count)
            area = np.logaddexp(area, value)
            if not value > area - 30.0:
                break
    return total + log_norm + area + math.log(step)


@kernel
def unit_log_likelihoods(
    units: Units,
    parameters: np.ndarray,
    log_rates: np.ndarray,
) -> np.ndarray:
    """Return draws × units of the log likelihood given each unit's rate."""
    spells, design, events = units
    load, log_factor = np.empty(len(events)), np.empty(len(events))
    window, windows = np.empty(len(spells)), np.empty((len(spells), 2))
    out = np.empty((len(parameters), len(events)))
    for draw in range(len(parameters)):
        tally(spells, design, parameters[draw], load, log_factor, window)
        row = 0
        for unit in range(len(events)):
            count, row = _gather(spells, window, row, windows)
            out[draw, unit] = log_factor[unit] + _given_rate(
                log_rates[draw, unit], events[unit], load[unit], windows, count
            )
    return out


@kernel
def integrated_log_likelihoods(
    units: Units,
    parameters: np.ndarray,
    log_rates: np.ndarray,
    concentration: np.ndarray,
    seen: Groups,
) -> np.ndarray:
    """Return draws × units of the log likelihood given only the other units' rates.

    With no groups, this integrates against the base alone.
    """
    (spells, design, events), (bounds, atoms, sizes) = units, seen
    load, log_factor = np.empty(len(events)), np.empty(len(events))
    window, windows = np.empty(len(spells)), np.empty((len(spells), 2))
    out = np.empty((len(parameters), len(events)))
    for draw in range(len(parameters)):
        tally(spells, design, parameters[draw], load, log_factor, window)
        shape, log_rate = base_distribution(parameters[draw])
        row = 0
        for unit in range(len(events)):
            count, row = _gather(spells, window, row, windows)
            weight = concentration[draw]
            total = math.log(weight)
            total += _over_gamma(shape, log_rate, events[unit], load[unit], windows, count)
            for group in range(bounds[draw], bounds[draw + 1]):
                others = sizes[group] - (atoms[group] == log_rates[draw, unit])
                if others > 0:
                    value = _given_rate(atoms[group], events[unit], load[unit], windows, count)
                    total = np.logaddexp(total, math.log(others) + value)
                    weight += others
            out[draw, unit] = log_factor[unit] + total - math.log(weight)
    return out


@kernel
def sequential_log_likelihood(
    rng: np.random.Generator,
    units: Units,
    parameters: np.ndarray,
    concentration: np.ndarray,
    seen: Groups,
) -> np.ndarray:
    """Return, per draw, the log of an unbiased estimate of all the units' joint likelihood.

    Units take their groups one at a time, each given those before it: sequential importance
    sampling. They may also join the groups that were ``seen``.
    """
    (spells, design, events), (bounds, atoms, sizes) = units, seen
    load, log_factor = np.empty(len(events)), np.empty(len(events))
    window, windows = np.empty(len(spells)), np.empty((len(spells), 2))
    most = len(events) + 1 + np.max(bounds[1:] - bounds[:-1])
    size, shapes, log_rates = np.empty(most), np.empty(most), np.empty(most)
    fits, weights = np.empty(most), np.empty(most)
    out = np.empty(len(parameters))
    for draw in range(len(parameters)):
        tally(spells, design, parameters[draw], load, log_factor, window)
        known = groups = bounds[draw + 1] - bounds[draw]
        mass = concentration[draw]
        for group in range(known):
            size[group], log_rates[group] = sizes[bounds[draw] + group], atoms[bounds[draw] + group]
            mass += size[group]
        total, row = log_factor.sum(), 0
        for unit in range(len(events)):
            count, row = _gather(spells, window, row, windows)
            size[groups] = concentration[draw]
            shapes[groups], log_rates[groups] = base_distribution(parameters[draw])
            top = -math.inf
            for group in range(groups + 1):
                log_rate = log_rates[group]
                if group < known:
                    fits[group] = _given_rate(log_rate, events[unit], load[unit], windows, count)
                else:
                    fits[group] = _over_gamma(
                        shapes[group], log_rate, events[unit], load[unit], windows, count
                    )
                weights[group] = math.log(size[group]) + fits[group]
                top = max(top, weights[group])
            running = 0.0
            for group in range(groups + 1):
                running += math.exp(weights[group] - top)
                weights[group] = running
            total += top + math.log(running / mass)
            mass += 1.0
            group = choose(rng.random(), weights, groups + 1)
            if group == groups:
                size[group] = 0.0
                groups += 1
            size[group] += 1.0
            if group >= known:
                shapes[group], log_rates[group], estimate = _absorb(
                    rng, shapes[group], log_rates[group], events[unit], load[unit], windows, count
                )
                total += estimate - fits[group]
        out[draw] = total if total < math.inf else -math.inf
    return out


@kernel
def _absorb(
    rng: np.random.Generator,
    shape: float,
    log_rate: float,
    events: float,
    load: float,
    windows: np.ndarray,
    count: int,
) -> tuple[float, float, float]:
    """Update a group's gamma distribution by a unit, drawing where in its windows it failed.

    Also returns the log of the estimate of the unit's likelihood that goes with those draws.
    """
    rate = math.exp(log_rate)
    estimate = log_marginal(shape, rate, log_rate, events, load)
    shape += events
    log_rate += log_growth(rate, log_rate, load)
    for index in range(count):
        chance = -math.expm1(-shape * log_growth(math.exp(log_rate), log_rate, windows[index, 0]))
        estimate += math.log(chance)
        log_rate -= math.log1p(-chance * rng.random()) / shape
        shape += 1.0
    return shape, log_rate, estimate
