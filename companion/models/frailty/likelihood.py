"""Likelihoods under a frailty fit, for comparing models."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic

import numpy as np
import pandas as pd

from companion.inference.approximation import Approximation
from companion.inference.draws import Draws
from companion.inference.likelihood import BLOCK_CELLS, mean_of, total
from companion.kernels.frailty import NONE, PER_GROUP, PER_UNIT
from companion.kernels.predictive import (
    Groups,
    Units,
    integrated_log_likelihoods,
    sequential_log_likelihood,
    unit_log_likelihoods,
)
from companion.kernels.priors import unpack_rows
from companion.models.frailty.concentration import draw_concentration
from companion.models.frailty.fleet import groups_of, no_groups
from companion.models.frailty.problem import Problem
from companion.models.hazard import Failures
from companion.models.prior_table import coordinates
from companion.records.questions import one_by_one

_HELD_OUT_REPEATS = 4


@dataclass(frozen=True, eq=False)
class _Scaled:
    """Draws in the sampler's units.

    ``log_rates`` are the fit's own, too large to copy, and need ``shift`` added. They have one
    column if all units share a rate.
    """

    parameters: np.ndarray
    log_rates: np.ndarray
    shift: np.ndarray
    concentration: np.ndarray
    groups: Groups


@dataclass(frozen=True, eq=False)
class FrailtyLikelihood(Generic[Failures]):
    """The :class:`~companion.inference.likelihood.Likelihood` of a frailty model."""

    records: Failures
    draws: Draws
    problem: Problem
    base: tuple[np.ndarray, np.ndarray]  # draws of its log mean and relative variance
    spells_of: Callable[[Failures], np.ndarray]

    @cached_property
    def units(self) -> pd.Index:
        """The labels of the units that can be left out."""
        return one_by_one(self.records).units

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood given every unit's rate, under each draw."""
        return total(_given_rates(self.problem, self._scaled))

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean shape, effects and log rates."""
        names = ("parameters", "log_rates", "shift")
        means: dict = {name: mean_of(getattr(self._scaled, name), rows) for name in names}
        return float(total(_given_rates(self.problem, replace(self._scaled, **means)))[0])

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield each unit's log likelihood given the other units' rates."""
        return _integrated(self._rescaled(one_by_one(self.records)), self._scaled)

    def of_new(self, records: Failures) -> np.ndarray:
        """Return the joint log likelihood of new units under each draw."""
        problem = self._rescaled(records if self.problem.frailty == NONE else one_by_one(records))
        rng = self.draws.generator("held out")
        repeats = _HELD_OUT_REPEATS if problem.frailty == PER_GROUP else 1
        estimates = [_joint(rng, problem, self._scaled) for _ in range(repeats)]
        return np.logaddexp.reduce(estimates, axis=0) - np.log(repeats)

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Weigh proposals from a t distribution around the posterior. All rates are integrated."""
        rng, priors = self.draws.generator("evidence"), self.problem.priors
        around = Approximation.of_draws(coordinates(priors, self._scaled.parameters))
        points, log_proposal = around.propose(rng, size)
        parameters, log_prior = unpack_rows(priors, points)
        concentration = draw_concentration(rng, self.problem.concentration, 1, np.ones(size))
        proposed = _Scaled(
            parameters, parameters[:, -2:-1], np.zeros(size), concentration, no_groups(size)
        )
        with np.errstate(invalid="ignore"):
            weights = _joint(rng, self.problem, proposed) + log_prior - log_proposal
        # A proposal far enough out to overflow has no likelihood to speak of.
        return np.where(weights < np.inf, weights, -np.inf)

    def _rescaled(self, records: Failures) -> Problem:
        """Put other records in this fit's units."""
        spells, design = self.problem.scaling.apply(
            self.spells_of(records), records.covariates.design
        )
        return replace(self.problem, spells=spells, design=design)

    @cached_property
    def _scaled(self) -> _Scaled:
        draws, scaling = self.draws, self.problem.scaling
        shape, effects = draws["shape"], draws.effects
        log_mean, variance = self.base
        shift = scaling.shift(shape, effects)
        parameters = np.column_stack([shape, effects * scaling.spread, log_mean + shift, variance])
        log_rates = draws["log_rate"].reshape(len(shape), -1)
        concentration, groups = np.ones(len(shape)), no_groups(len(shape))
        if self.problem.frailty == PER_GROUP:
            concentration, groups = draws["concentration"], groups_of(log_rates, shift)
        return _Scaled(parameters, log_rates, shift, concentration, groups)


def _blocks(
    problem: Problem, log_rates: np.ndarray, shift: np.ndarray
) -> Iterator[tuple[Units, np.ndarray]]:
    """Yield the kernels' data and log rates for a few units at a time, to bound the memory."""
    units, width = len(problem.events), max(1, BLOCK_CELLS // len(log_rates))
    for first in range(0, units, width):
        last = min(units, first + width)
        rows = slice(*np.searchsorted(problem.spells["unit"], [first, last]))
        spells = problem.spells[rows].copy()
        spells["unit"] -= first
        rates = np.broadcast_to(log_rates, (len(log_rates), units))[:, first:last]
        part = Units(spells, problem.design[rows], problem.events[first:last])
        yield part, np.add(rates, shift[:, None], order="C")


def _given_rates(problem: Problem, draws: _Scaled) -> Iterator[np.ndarray]:
    for units, rates in _blocks(problem, draws.log_rates, draws.shift):
        yield unit_log_likelihoods(units, draws.parameters, rates)


def _integrated(problem: Problem, draws: _Scaled) -> Iterator[np.ndarray]:
    if problem.frailty == NONE:
        yield from _given_rates(problem, draws)
        return
    # A unit's own rate only serves to take it out of its group.
    own = draws.log_rates[:, :1] if problem.frailty == PER_UNIT else draws.log_rates
    for units, rates in _blocks(problem, own, draws.shift):
        yield integrated_log_likelihoods(
            units, draws.parameters, rates, draws.concentration, draws.groups
        )


def _joint(rng: np.random.Generator, problem: Problem, draws: _Scaled) -> np.ndarray:
    if problem.frailty != PER_GROUP:
        return total(_integrated(problem, draws))
    return sequential_log_likelihood(
        rng, problem.units, draws.parameters, draws.concentration, draws.groups
    )
