"""The rail-replacement paper's data augmentation, written plainly, to set beside our sampler."""

import math
from collections.abc import Callable, Sequence

import numpy as np

import companion as cp
from companion.chapters.grinding_rejection import LogDensity, draw
from companion.chapters.race import Runners, Sample
from companion.chapters.rails import stand_in

EFFECT_VARIANCE = 20.0  # the paper says only that this prior is diffuse
AGES = (200.0, 400.0, 600.0, 800.0)
_CHAINS, _WARM_UP, _SWEEPS = 4, 200, 2000


def paper_guess(age: np.ndarray) -> np.ndarray:
    """Return the paper's guess of the defects on unground rail."""
    return 0.0005 * age**1.5


def paper_model(confidence: float = 25) -> cp.GammaProcess:
    """Return the package's model with the paper's priors."""
    effects = cp.Normal(0, math.sqrt(EFFECT_VARIANCE))
    return cp.GammaProcess(guess=paper_guess, confidence=confidence, effects=effects)


def gibbs(
    counts: cp.Counts,
    guess: Callable[[np.ndarray], np.ndarray],
    confidence: float,
    ages: Sequence[float] | np.ndarray,
    sweeps: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Return draws of the one covariate's effect, and of the baseline at the ages (§2.3.3).

    An age inside an interval is one more cut, as in §2.3.1.1. The paper's sections have no
    lengths, which is an exposure of 1.
    """
    ends = np.unique(np.hstack([0, counts.start, counts.stop, ages]))
    first, last, asked = (ends.searchsorted(x) for x in (counts.start, counts.stop, ages))
    z = counts.covariates.design[:, 0] if counts.covariates.names else np.zeros(len(counts))
    levels, cells = np.unique(z), np.arange(len(ends) - 1)
    covers = (first[:, None] <= cells) & (cells < last[:, None])
    watched = (levels[:, None] == z) * counts.exposure @ covers  # by level and cell
    low, high = np.repeat(first, counts.count), np.repeat(last, counts.count)  # for each failure

    path, effect, effects, paths = guess(ends), 0.0, [], []
    shapes = confidence * np.diff(path)
    for _ in range(sweeps):
        # Equation 2.32: each failure picks a cell of its interval, in proportion to the rises.
        cell = (path.searchsorted(rng.uniform(path[low], path[high])) - 1).clip(low, high - 1)
        found = np.bincount(cell, minlength=len(cells))
        # Equation 2.31: each rise is gamma, given the failures now in its cell.
        rises = rng.gamma(shapes + found, 1 / (confidence + np.exp(effect * levels) @ watched))
        path = np.append(0, np.cumsum(rises))
        # The effect's conditional is log-concave, so adaptive rejection draws it.
        effect = draw(rng, _conditional(counts.count @ z, levels, watched @ rises), effect)
        effects.append(effect)
        paths.append(path[asked])
    return np.array(effects), np.array(paths)


def _conditional(total: float, levels: np.ndarray, loads: np.ndarray) -> LogDensity:
    """The effect b has the likelihood exp(b × total − Σ loads × exp(b × levels))."""

    def density(b: float) -> tuple[float, float]:
        means = loads * np.exp(b * levels)
        height = b * total - means.sum() - b**2 / 2 / EFFECT_VARIANCE
        return float(height), float(total - means @ levels - b / EFFECT_VARIANCE)

    return density


def runners(seed: int) -> Runners:
    """Fit the whole simulated railway under the paper's priors, by its sampler and by ours."""
    counts, confidence = stand_in(covariates=["grinding"]), 25

    def named(effects: np.ndarray, baseline: np.ndarray) -> Sample:
        by_age = {f"Baseline at {age:g} MGT": baseline[..., k] for k, age in enumerate(AGES)}
        return {"Grinding effect": effects} | by_age

    def theirs() -> Sample:
        chains = [
            gibbs(counts, paper_guess, confidence, AGES, _WARM_UP + _SWEEPS, rng)
            for rng in np.random.default_rng(seed).spawn(_CHAINS)
        ]
        return named(*(np.array(part)[:, _WARM_UP:] for part in zip(*chains, strict=True)))

    def ours() -> Sample:
        fit = paper_model(confidence).fit(counts, chains=_CHAINS, seed=seed, threads=1)
        baseline = fit.forecast(covariates={"grinding": 0}).cumulative_hazard(AGES)
        effects = fit.posterior["effects"].to_numpy()[..., 0]
        return named(effects, baseline.reshape(*effects.shape, -1))

    return theirs, ours
