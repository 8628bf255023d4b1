"""A form with its priors and its lives: what to sample, and how to score the draws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.inference.any_density import log_evidence_weights
from companion.inference.likelihood import summed_by_unit
from companion.inference.proposal import Target
from companion.models.parametric.lives import Form, Spans, log_likelihood, log_likelihoods
from companion.models.parametric.space import Space
from companion.models.prior_table import check_possible
from companion.records.base import take
from companion.records.lifetimes import Lifetimes


class Problem(NamedTuple):
    """``log_weight`` is the form's prior chance among its rivals."""

    form: Form
    space: Space
    spans: Spans
    log_weight: float = 0.0

    @np.errstate(all="ignore")
    def log_posterior(self, points: np.ndarray) -> np.ndarray:
        """Return the log of prior × likelihood at each row of ``points``."""
        parameters = self.space.parameters(points)
        logs = self.space.log_prior(parameters) + log_likelihood(self.form, parameters, self.spans)
        return np.where(logs < np.inf, logs + self.log_weight, -np.inf)

    def target(self) -> Target:
        """Return what the sampler takes."""
        check_possible(self.log_posterior, self.space.start)
        return Target(self.log_posterior, self.space.starts(self.log_posterior))


class Part(NamedTuple):
    """The draws that have one form: their places among all the draws, and their parameters."""

    form: Form
    places: np.ndarray
    parameters: np.ndarray


def joined(parts: Sequence[Part], values: Sequence[np.ndarray]) -> np.ndarray:
    """Put each part's values in its draws' places."""
    if len(parts) == 1:
        return values[0]
    whole = np.empty((sum(len(part.places) for part in parts), *values[0].shape[1:]))
    for part, each in zip(parts, values, strict=True):
        whole[part.places] = each
    return whole


@dataclass(frozen=True, eq=False)
class LifeLikelihood:
    """The :class:`~companion.inference.likelihood.Likelihood` of one form, or of several."""

    problems: Sequence[Problem]
    parts: Sequence[Part]
    records: Lifetimes
    rng: np.random.Generator

    @property
    def units(self) -> pd.Index:
        """The labels of the units that can be left out."""
        return self.records.one_by_one().units

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""
        return self.of_new(self.records)

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean parameters of the likeliest form."""
        form, places, parameters = max(self.parts, key=lambda x: np.isin(x.places, rows).sum())
        mean = parameters[np.isin(places, rows)].mean(axis=0, keepdims=True)
        return float(log_likelihood(form, mean, Spans.of(self.records))[0])

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield each unit's log likelihood."""
        lives, parts = self.records.one_by_one(), self.parts

        def of_rows(rows: np.ndarray) -> np.ndarray:
            spans = Spans.of(take(lives, rows))
            return joined(parts, [log_likelihoods(x.form, x.parameters, spans) for x in parts])

        return summed_by_unit(lives, sum(len(part.places) for part in parts), of_rows)

    def of_new(self, records: Lifetimes) -> np.ndarray:
        """Return the joint log likelihood of new units under each draw."""
        spans = Spans.of(records).merged()
        return joined(self.parts, [log_likelihood(x.form, x.parameters, spans) for x in self.parts])

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Weigh proposals from around the posterior."""
        return log_evidence_weights([each.target() for each in self.problems], self.rng, size)
