"""The five posteriors in PyMC. This runs in the peers' environment, without the package."""

from types import SimpleNamespace as Data

import numpy as np
import pymc as pm
import pytensor.tensor as pt


def _power_law(data: Data) -> tuple:
    return (
        pm.LogNormal("shape", 0, data.log_shape_sd),
        pm.Normal("slopes", 0, data.effect_sd, shape=data.design.shape[1]),
        pm.Normal("level", data.level_mean, data.level_sd),
    )


def weibull(data: Data) -> None:
    """Regress log life on centred, scaled covariates."""
    shape, slopes, level = _power_law(data)
    log_hazard = level + shape * (np.log(data.life) + data.design @ slopes)
    pm.Potential("lives", (pt.log(shape) + log_hazard - pt.exp(log_hazard)).sum())


def dirichlet(data: Data) -> None:
    """Break a stick, and sum each section's label out given its total and its load."""
    shape, slopes, level = _power_law(data)
    variance, concentration = pm.Exponential("variance", 1), pm.Exponential("concentration", 1)
    # A Beta(1, M) break leaves exp(−E / M) of the stick, which avoids a funnel in M.
    breaks = pm.Exponential("breaks", 1, shape=int(data.pieces) - 1) / concentration
    log_weights = pt.concatenate([[0.0], -pt.cumsum(breaks)])
    log_weights += pt.concatenate([pt.log(-pt.expm1(-breaks)), [0.0]])
    pm.Deterministic("weights", pt.exp(log_weights))
    size, log_rates = 1 / variance, pm.Flat("log_rates", shape=int(data.pieces))
    rates = pm.Deterministic("rates", pt.exp(log_rates))
    log_norm = size * (pt.log(size) - level) - pt.gammaln(size)
    pm.Potential("base", (log_norm + size * (log_rates - rates * pt.exp(-level))).sum())

    linear, found = data.design @ slopes, data.count > 0
    load = data.miles * pt.exp(linear) * (data.until**shape - data.since**shape)
    rises = data.stop[found] ** shape - data.start[found] ** shape
    odds = log_weights + data.total[:, None] * log_rates - load[:, None] * rates
    # Each section's best possible fit keeps the sum in range, at less cost than a maximum.
    best = data.total * (np.log(np.maximum(data.total, 1)) - pt.log(load) - 1)
    mixed = best + pt.log(pt.exp(odds - best[:, None]).sum(axis=1))
    pm.Potential(
        "counts", ((data.total * linear + mixed).sum() + data.count[found] @ pt.log(rises))
    )


def gamma_process(data: Data) -> None:
    """Sample the baseline's rise in each cell, with the failures' cells summed out."""
    effects = pm.Deterministic("effects", data.axes @ pm.Flat("whitened", shape=len(data.axes)))
    pm.Potential("prior", pm.logp(pm.Normal.dist(0, data.effect_sd), effects).sum())
    # Gamma(a) is Gamma(a + 1) × Uniform^(1 / a). At small shapes its own log density is a long
    # slope that ends in a wall, on which NUTS diverges.
    small, shift = np.flatnonzero(data.masses < 1), data.origin @ effects
    shapes = data.masses + (data.masses < 1)
    logs = np.log(shapes) + pm.Flat("offsets", shape=len(shapes)) / np.sqrt(shapes)
    pm.Potential("process", (shapes * (logs - shift) - pt.exp(logs - shift)).sum())
    logs = logs[small].inc(-pm.Exponential("dips", 1, shape=len(small)) / data.masses[small])
    path = pt.concatenate([[0.0], pt.cumsum(pt.exp(logs))]) / data.confidence
    mean = data.miles * pt.exp(data.design @ effects) * (path[data.last] - path[data.first])
    found = np.flatnonzero(data.count)
    pm.Potential("counts", data.count[found] @ pt.log(mean[found]) - mean.sum())
    pm.Deterministic("baseline", path[data.shown + 1] * pt.exp(data.centre @ effects - shift))


def monotone(data: Data) -> None:
    """Fit a life table."""
    steps = pm.Gamma("steps", data.step_shape, data.step_rate, shape=len(data.failures))
    hazard = pm.Deterministic("hazard", pt.cumsum(steps))
    failing = data.failures * pt.log(-pt.expm1(-hazard))
    pm.Potential("lives", (failing - (data.at_risk - data.failures) * hazard).sum())


def track(data: Data) -> None:
    """Write each walk in the cosines that make its prior independent.

    Each coefficient is scaled by about its sd given the variances, so it is centred where the
    data decides it and non-centred where the prior does.
    """
    typical, sections = data.log_variance_mean, int(data.sections)
    variance = pm.LogNormal("walk_variance", typical, data.log_variance_sd, shape=(2, 2))
    noise = pm.LogNormal("noise_variance", typical, data.log_variance_sd)
    spread = pm.LogNormal("disturbance_variance", typical, data.log_disturbance_variance_sd) ** 0.5
    disturbance = pm.Deterministic("disturbance", 0.01 * pm.Flat("percent", shape=2))
    pm.Potential("disturbances", pm.logp(pm.Normal.dist(0, spread), disturbance).sum())

    angles = np.pi * np.arange(1, sections) / sections
    cosines = np.sqrt(2 / sections) * np.cos(np.outer(angles, np.arange(sections) + 0.5))
    prior = (2 - 2 * np.cos(angles)) / variance.reshape((4, 1)).repeat(2, axis=0)
    block = 2 * data.state + data.segment
    seen = [np.bincount(block, data.readings), np.bincount(block[data.sloped], data.leverage)]
    information = np.hstack(seen)[:, None] / sections / (data.squares / data.freedom)
    scale = (prior + information) ** -0.5
    coefficients = scale * pm.Flat("offsets", shape=(8, sections - 1))
    pm.Potential("walks", (pt.log(scale) + 0.5 * (pt.log(prior) - prior * coefficients**2)).sum())
    fields = pm.Flat("means", shape=(8, 1)) + coefficients @ cosines
    pm.Potential("levels", -0.5 * ((fields[:, 0] / data.level_sd) ** 2).sum())
    pm.Deterministic("fields", fields.reshape((2, 2, 2, sections)))

    place, flat = block * sections + data.section, fields.ravel()
    initial, rate = flat[place], flat[4 * sections + place]
    growth = pt.exp(pt.log1p(disturbance)[data.segment] * data.tampings)
    squares = (
        data.readings * (initial * growth + rate * data.mean_tonnage - data.mean_value) ** 2
    ).sum()
    squares += (data.leverage * (rate[data.sloped] - data.slope) ** 2).sum() + data.squares
    pm.Potential("values", -0.5 * (data.readings.sum() * pt.log(noise) + squares / noise))
