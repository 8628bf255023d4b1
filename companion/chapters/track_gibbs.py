"""The Gibbs sampler in the appendix of Andrade and Teixeira (2013), corrected, for one area.

Roman numerals are the appendix's. The segments must be equally long, and each must have readings of
old track and of renewed.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.race import Runners, Sample

PRIOR = cp.InverseGamma(0.5, 0.0005)  # of every variance; the paper prints no constants
SECTIONS = 32  # of each segment: a cut-down case, in which both have old track and renewed
QUANTITIES = [
    "Old initial quality (mm)",
    "Renewed initial quality (mm)",
    "Old rate (mm per 100 MGT)",
    "Renewed rate (mm per 100 MGT)",
    "Disturbance",
    "Sd of the noise (mm)",
    "Old rate's mean step along the line",
]
_CHAINS, _WARM_UP, _SWEEPS = 2, 1000, 4000
_STEP = 0.003  # of a proposed disturbance


class Readings(NamedTuple):
    """The inspections as arrays."""

    y: np.ndarray
    tonnage: np.ndarray  # in 100 MGT, the unit of the paper's rates
    tampings: np.ndarray
    segment: np.ndarray
    cell: np.ndarray  # each reading's place in a flattened field
    shape: tuple[int, ...]  # of a field: (old, renewed) × segments × sections

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "Readings":
        """Take rows whose segments and sections are numbered from 1."""
        at = (rows[["renewed", "segment", "section"]].to_numpy(int) - [0, 1, 1]).T
        shape = tuple(at.max(axis=1) + 1)
        y, tonnage, tampings = rows[["value", "tonnage", "tampings"]].to_numpy(float).T.copy()
        return cls(y, tonnage, tampings, at[1], np.ravel_multi_index(at, shape), shape)

    def summed(self, values: np.ndarray) -> np.ndarray:
        """Add up each section's values, for old and for renewed track."""
        return np.bincount(self.cell, values, np.prod(self.shape)).reshape(self.shape)


def draw_variance(rng: np.random.Generator, terms: int, squares: np.ndarray) -> np.ndarray:
    """Draw the variance of some normal terms, given their sum of squares."""
    gamma = rng.gamma(PRIOR.shape + terms / 2, size=np.shape(squares))
    return (PRIOR.scale + squares / 2) / gamma


def update_field(
    rng: np.random.Generator,
    field: np.ndarray,
    variance: np.ndarray,
    xx: np.ndarray,
    xy: np.ndarray,
) -> None:
    """Update a field and its walk's variance in place.

    A field is each segment's mean plus the sections' terms ε. ``xx`` and ``xy`` are each section's
    sums for a regression through 0, over the noise's variance.
    """
    # iv, vi, viii, x: each section given its neighbours. No two odd sections adjoin, so they can
    # be drawn side by side, and so can the even ones.
    adjoins = np.eye(field.shape[2], k=1) + np.eye(field.shape[2], k=-1)
    precision = xx + adjoins.sum(axis=0) / variance
    noise = rng.standard_normal(field.shape) / np.sqrt(precision)
    for first in (0, 1):
        drawn = (xy + field @ adjoins / variance) / precision + noise
        field[..., first::2] = drawn[..., first::2]

    # xii to xv, with their factor −1 / (2σ²): the segment's mean, given terms that add up to 0.
    terms = field - field.mean(axis=2, keepdims=True)
    precision = xx.sum(axis=2, keepdims=True)
    mean = (xy - xx * terms).sum(axis=2, keepdims=True) / precision
    field[:] = terms + rng.normal(mean, precision**-0.5)

    # v, vii, ix, xi, corrected: a walk over K sections has K − 1 independent steps.
    steps = np.diff(field)
    variance[:] = draw_variance(rng, steps[0].size, (steps**2).sum(axis=(1, 2), keepdims=True))


def chain(rng: np.random.Generator, data: Readings, sweeps: int) -> np.ndarray:
    """Return each sweep's row of ``QUANTITIES``. Means and terms start at 0, variances at 10."""
    initial, rate, delta = np.zeros(data.shape), np.zeros(data.shape), np.zeros(data.shape[1])
    variances, noise, kept = np.full((2, 2, 1, 1), 10.0), np.array(10.0), []
    for _ in range(sweeps):
        growth = (1 + delta[data.segment]) ** data.tampings
        for field, variance, x, other, z in [
            (initial, variances[0], growth, rate, data.tonnage),
            (rate, variances[1], data.tonnage, initial, growth),
        ]:
            rest = data.y - other.take(data.cell) * z
            xx, xy = data.summed(x * x) / noise, data.summed(x * rest) / noise
            update_field(rng, field, variance, xx, xy)

        # iii, and then ii, which has no standard form and so takes a Metropolis step.
        spread = draw_variance(rng, len(delta), delta @ delta)
        both = np.array([delta, delta + _STEP * rng.standard_normal(len(delta))])
        squares = np.array([_squares(data, initial, rate, each) for each in both])
        now, proposed = -(both**2 / spread + squares / noise) / 2
        accepted = np.log(rng.random(len(delta))) < proposed - now
        delta = np.where(accepted, both[1], both[0])

        # i
        noise = draw_variance(rng, len(data.y), np.where(accepted, squares[1], squares[0]).sum())
        kept.append(_quantities(initial[:, 0], rate[:, 0], delta[0], noise))
    return np.array(kept)


def _squares(
    data: Readings, initial: np.ndarray, rate: np.ndarray, delta: np.ndarray
) -> np.ndarray:
    """Return each segment's sum of squared residuals from equation 1."""
    start = initial.take(data.cell) * (1 + delta[data.segment]) ** data.tampings
    return np.bincount(data.segment, (data.y - start - rate.take(data.cell) * data.tonnage) ** 2)


def runners(seed: int) -> Runners:
    """Return both samplers, for the first sections of the simulated line."""
    rows = pd.read_csv(cp.data_file("track_inspections_simulated.csv"))
    rows = rows[rows["section"] <= SECTIONS].assign(tonnage=rows["tonnage"] / 100)

    def theirs() -> Sample:
        generators, data = np.random.default_rng(seed).spawn(_CHAINS), Readings.of(rows)
        kept = np.array([chain(rng, data, _WARM_UP + _SWEEPS)[_WARM_UP:] for rng in generators])
        return dict(zip(QUANTITIES, kept.transpose(2, 0, 1), strict=True))

    def ours() -> Sample:
        model = cp.TrackGeometry(
            noise_variance=PRIOR, spatial_variance=PRIOR, disturbance_variance=PRIOR
        )
        fit = model.fit(cp.read_inspections(rows), seed=seed, threads=1, progress=False)
        first = fit.posterior.isel(segment=0, area=0, unit=slice(SECTIONS))
        names = ("initial", "rate", "disturbance", "noise_variance")
        kept = _quantities(*(first[name].to_numpy() for name in names))
        return dict(zip(QUANTITIES, kept, strict=True))

    return theirs, ours


def _quantities(
    initial: np.ndarray, rate: np.ndarray, delta: np.ndarray, noise: np.ndarray
) -> list[np.ndarray]:
    """Summarise one segment. The fields' last two axes are (old, renewed) and the sections."""
    means = [field[..., state, :].mean(axis=-1) for field in (initial, rate) for state in (0, 1)]
    return [*means, delta, np.sqrt(noise), np.abs(np.diff(rate[..., 0, :])).mean(axis=-1)]
