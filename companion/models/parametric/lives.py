"""The likelihood and the forecast that follow from a form's two formulas."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from typing_extensions import override

from companion.forecasts.hazard import Hazard
from companion.inference.approximation import Approximation
from companion.inference.likelihood import BLOCK_CELLS, mean_of, summed_by_unit, total
from companion.models.parametric.space import Space
from companion.records.lifetimes import Lifetimes


class Form(NamedTuple):
    """The two formulas of :class:`ParametricLife`, which take the log age and then the shapes."""

    cumulative: Callable[..., np.ndarray]
    log_slope: Callable[..., np.ndarray]


def _split(parameters: np.ndarray, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return draws × rows of log scales, and shapes × draws × 1."""
    location, effects, shapes = np.split(parameters, [1, 1 + design.shape[1]], axis=1)
    return location + effects @ design.T, shapes.T[..., None]


def log_likelihoods(
    form: Form, parameters: np.ndarray, lives: Lifetimes, rows: np.ndarray
) -> np.ndarray:
    """Return draws × rows: each life survives from its entry to its time, and may then fail."""
    log_scale, shapes = _split(parameters, lives.covariates.design[rows])
    entry, time, upper = lives.entry[rows], lives.time[rows], lives.time_upper[rows]

    def at(formula: Callable[..., np.ndarray], ages: np.ndarray, some: np.ndarray) -> np.ndarray:
        return formula(np.log(ages[some]) - log_scale[:, some], *shapes)

    late, aged, exact = entry > 0, time > 0, time == upper
    window, logs = ~exact & np.isfinite(upper), np.zeros(log_scale.shape)
    with np.errstate(all="ignore"):
        logs[:, aged] = -at(form.cumulative, time, aged)
        logs[:, window] += np.log(-np.expm1(-logs[:, window] - at(form.cumulative, upper, window)))
        logs[:, exact] += at(form.log_slope, time, exact) - np.log(time[exact])
        logs[:, late] += at(form.cumulative, entry, late)
    return np.where(logs < np.inf, logs * lives.count[rows], -np.inf)  # an overflow has no chance


def log_likelihood(form: Form, parameters: np.ndarray, lives: Lifetimes) -> np.ndarray:
    """Add those up over all the lives, a block at a time."""
    rows, size = np.arange(len(lives)), max(1, BLOCK_CELLS // len(parameters))
    blocks = (rows[first : first + size] for first in range(0, len(rows), size))
    return total(log_likelihoods(form, parameters, lives, block) for block in blocks)


def log_posterior(form: Form, space: Space, lives: Lifetimes, points: np.ndarray) -> np.ndarray:
    """Return the log of prior × likelihood at each row of ``points``."""
    with np.errstate(all="ignore"):
        parameters = space.parameters(points)
        logs = space.log_prior(parameters) + log_likelihood(form, parameters, lives)
    return np.where(logs < np.inf, logs, -np.inf)


@dataclass(frozen=True, eq=False)
class LifeLikelihood:
    """The :class:`~companion.inference.likelihood.Likelihood` of a parametric model."""

    form: Form
    space: Space
    records: Lifetimes
    parameters: np.ndarray
    rng: np.random.Generator

    @property
    def units(self) -> pd.Index:
        """The labels of the units that can be left out."""
        return self.records.one_by_one().units

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""
        return self.of_new(self.records)

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean parameters."""
        return float(log_likelihood(self.form, mean_of(self.parameters, rows), self.records)[0])

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield each unit's log likelihood."""
        lives, values = self.records.one_by_one(), self.parameters
        return summed_by_unit(
            lives, len(values), lambda rows: log_likelihoods(self.form, values, lives, rows)
        )

    def of_new(self, records: Lifetimes) -> np.ndarray:
        """Return the joint log likelihood of new units under each draw."""
        return log_likelihood(self.form, self.parameters, records)

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Weigh proposals from a t distribution around the posterior."""
        around = Approximation.of_draws(self.space.points(self.parameters))
        points, log_proposal = around.propose(self.rng, size)
        return log_posterior(self.form, self.space, self.records, points) - log_proposal


@dataclass(frozen=True, eq=False, repr=False)
class Stretched(Hazard):
    """The form, at one unit's covariates."""

    form: Form
    parameters: np.ndarray
    design: np.ndarray
    log_exposure: float

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        log_scale, shapes = _split(self.parameters, self.design[None])
        return np.exp(self.log_exposure) * self.form.cumulative(np.log(times) - log_scale, *shapes)

    @override
    def final_rate(self) -> np.ndarray:
        # The hazard at two ages beyond all use shows whether it rises, falls or has settled.
        log_scale, shapes = _split(self.parameters, self.design[None])
        far = np.array([[1e4, 2e4]])
        with np.errstate(all="ignore"):
            early, late = (self.form.log_slope(far, *shapes) - far - log_scale).T
            growth, settled = late - early, np.exp(late + self.log_exposure)
        return np.select(
            [(growth < -1e-6) | (late == -np.inf), growth < 1e-6], [0, settled], np.inf
        )
