"""The Gibbs sampler of the machine-tool paper's section 2.3, in plain NumPy.

Each sweep moves every tool between groups (MacEachern), draws the groups' rates, draws each
effect and the shape in turn given those rates, and draws the concentration (Escobar and West).
The effects and the shape are drawn by slice sampling, where the paper cites Dellaportas and
Smith's methods. The conditionals are the same.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

import companion as cp
from companion.chapters import machine_tools as paper
from companion.chapters.race import Runners, Sample

A, B = 0.1, 0.1  # the base distribution's shape and rate
MEANS, VARIANCES = (0, 0, 0, 1), (20, 20, 20, 10)  # of the three effects, then the shape
NAMES = ("Speed effect", "Feed effect", "Depth effect", "Shape", "Groups")


def chain(
    tools: cp.Lifetimes, prior: cp.Gamma, sweeps: int, rng: np.random.Generator
) -> np.ndarray:
    """Return sweep × NAMES, from a start with all tools apart. The concentration has the prior."""
    logs = np.column_stack([tools.covariates.design, np.log(tools.time)])
    theta, groups, concentration = np.array(MEANS, float), np.arange(len(logs)), float(len(logs))
    kept = np.empty((sweeps, len(NAMES)))
    for sweep in range(sweeps):
        exposure = np.exp(logs @ theta)  # a tool's cumulative hazard, over its rate
        groups = regroup(groups, exposure, concentration, rng)
        rates = rng.gamma(A + np.bincount(groups)) / (B + np.bincount(groups, exposure))
        for k in range(len(theta)):
            rest = rates[groups] * np.exp(logs @ theta - logs[:, k] * theta[k])
            theta[k] = slice_step(partial(log_conditional, k, logs[:, k], rest), theta[k], rng)
        concentration = draw_concentration(concentration, len(rates), len(logs), prior, rng)
        kept[sweep] = *theta, len(rates)
    return kept


def regroup(
    groups: np.ndarray, exposure: np.ndarray, concentration: float, rng: np.random.Generator
) -> np.ndarray:
    """Move each tool to a group or to a new one, with the groups' rates integrated out."""
    groups, n = groups.copy(), len(groups)
    for tool, chance in enumerate(rng.random(n)):
        groups[tool] = n  # in no group
        sizes, totals = np.bincount(groups)[:n], B + np.bincount(groups, exposure)[:n]
        shapes, after = A + sizes, totals + exposure[tool]
        pull = sizes.astype(float)
        pull[sizes.argmin()] = concentration  # the first empty place stands for a new group
        weights = (pull * shapes / after * (totals / after) ** shapes).cumsum()
        groups[tool] = weights.searchsorted(chance * weights[-1])
    return np.unique(groups, return_inverse=True)[1]


def log_conditional(k: int, column: np.ndarray, rest: np.ndarray, value: float) -> float:
    """Return the log density of parameter k, given the rest of each tool's cumulative hazard."""
    density = value * column.sum() - rest @ np.exp(value * column)
    density -= (value - MEANS[k]) ** 2 / (2 * VARIANCES[k])
    if NAMES[k] != "Shape":
        return density
    return density + len(column) * math.log(value) if value > 0 else -math.inf


def slice_step(density: Callable[[float], float], at: float, rng: np.random.Generator) -> float:
    """Draw evenly from where the log density is above a random level."""
    level, low = density(at) - rng.exponential(), at - rng.random()
    high = low + 1
    while density(low) > level:
        low -= 1
    while density(high) > level:
        high += 1
    while density(new := rng.uniform(low, high)) < level:
        low, high = (new, high) if new < at else (low, new)
    return new


def draw_concentration(
    now: float, groups: int, tools: int, prior: cp.Gamma, rng: np.random.Generator
) -> float:
    """Given a beta variable, the concentration is a mixture of two gamma distributions."""
    shape, rate = prior.shape + groups - 1, prior.rate - math.log(rng.beta(now + 1, tools))
    return rng.gamma(shape + (rng.random() < shape / (shape + tools * rate))) / rate


def runners(seed: int) -> Runners:
    """Race on a case that the paper's sampler can finish in seconds, and that has several groups.

    The logs are centred, and the concentration has a variance of 100.
    """
    tools = paper.table_1("center(log({}))", minutes_per_unit=paper.typical_life())
    prior = cp.Gamma(5.76, 0.24)

    def theirs() -> Sample:
        chains = [chain(tools, prior, 1100, rng) for rng in np.random.default_rng(seed).spawn(4)]
        return dict(zip(NAMES, np.moveaxis(np.array(chains)[:, 100:], 2, 0), strict=True))

    def ours() -> Sample:
        fit = replace(paper.DIRICHLET, concentration=prior).fit(tools, seed=seed, threads=1)
        draws = [*paper.parameters(fit).values(), fit.posterior["groups"].to_numpy()]
        return dict(zip(NAMES, draws, strict=True))

    return theirs, ours
