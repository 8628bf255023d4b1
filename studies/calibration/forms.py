"""Simulators of lives that covariates stretch: of one family, or of any of the ensemble's forms."""

from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr

from companion.inference.fit import Fit
from companion.models.accelerated import AcceleratedLife
from companion.models.ensemble import Ensemble
from companion.models.parametric.problem import Problem
from companion.records.lifetimes import Lifetimes
from studies.calibration import lives
from studies.calibration.variant import (
    ANCHOR,
    NEW_UNIT,
    Values,
    Variant,
    design,
    draw_covariates,
    draw_log_scale,
)

_AGE = 5.0  # of the forecast
_LEAST_FAILURES = 5  # with fewer, two effects can fit them all but exactly, which is slow to sample
_CHANCES = [1 / 6, 1 / 2, 1 / 6, 1 / 6]
# For each form, the median and the log sd of its shape, and then of its other parameters.
_PRIORS = [
    [(1.5, 1.0)],
    [(1.5, 1.0)],
    [(3, 0.6), (0.8, 0.35), (0.4, 1.3)],
    [(3, 0.6), (2, 0.6), (1.5, 0.6), (0.25, 1.0)],
]


def _anchored(problem: Problem) -> Problem:
    return problem._replace(space=replace(problem.space, scaling=ANCHOR))


class AnchoredAccelerated(AcceleratedLife):
    """Its default priors do not depend on the records."""

    def problem(self, records: Lifetimes) -> Problem:
        """Put them at the anchor."""
        return _anchored(super().problem(records))


class AnchoredEnsemble(Ensemble):
    """Its default priors do not depend on the records."""

    def _problems(self, records: Lifetimes) -> list[Problem]:
        return list(map(_anchored, super()._problems(records)))


class _StretchedLives(Variant):
    @abstractmethod
    def _draw_shapes(self, rng: np.random.Generator) -> Values: ...

    @abstractmethod
    def _standard(self, x: np.ndarray, values: Values) -> np.ndarray:
        """Return the cumulative hazard at draws × rows of x = log(age / scale)."""

    def simulate(self, rng: np.random.Generator) -> tuple[Lifetimes, Values] | None:
        """Draw the lives by bisecting their cumulative hazard."""
        truth, covariates = self._draw_shapes(rng), draw_covariates(rng, len(lives.UNIT))
        truth["location"], truth["effects"] = draw_log_scale(rng)
        stack = {name: np.array([value]) for name, value in truth.items()}
        cumulative = self._curve(stack, design(covariates))

        def inverse(hazard: np.ndarray) -> np.ndarray:
            logs = np.zeros(len(hazard))
            for step in 8 / 2 ** np.arange(45):
                logs += np.where(cumulative(np.exp(logs))[0] < hazard, step, -step)
            return np.exp(logs)

        records = lives.observe_lives(rng, covariates, lambda age: cumulative(age)[0], inverse)
        truth["forecast"] = self._curve(stack, design(NEW_UNIT)[None])(np.array(_AGE)).item()
        if records is None or records.failed.sum() < _LEAST_FAILURES:
            return None
        return records, truth

    def forecasts(self, fit: Fit) -> Values:
        """Return a new unit's cumulative hazard."""
        return {"forecast": fit.forecast(covariates=NEW_UNIT).cumulative_hazard([_AGE])[:, 0]}

    def log_likelihood(self, records: Lifetimes, values: Values) -> np.ndarray:
        """Take the hazard by a finite difference."""
        cumulative = self._curve(values, records.covariates.design)

        def rise(start: np.ndarray, stop: np.ndarray) -> np.ndarray:
            return cumulative(stop) - cumulative(start)

        return lives.lives_log_likelihood(
            records, rise, lambda age: rise(age * (1 - 1e-6), age) / (1e-6 * age)
        )

    def _curve(self, values: Values, rows: np.ndarray) -> lives.Curve:
        log_scale = values["location"][:, None] + values["effects"] @ rows.T
        return lambda age: self._standard(np.log(age) - log_scale, values)


@dataclass(frozen=True)
class LognormalLives(_StretchedLives):
    """One family stands for the three, which differ only in two formulas."""

    model: AcceleratedLife

    def _draw_shapes(self, rng: np.random.Generator) -> Values:
        return {"spread": rng.lognormal(0, 1.5)}

    def _standard(self, x: np.ndarray, values: Values) -> np.ndarray:
        return -log_ndtr(-x / values["spread"][:, None])


@dataclass(frozen=True)
class LivesOfAnyForm(_StretchedLives):
    """The form is drawn too."""

    model: Ensemble

    def _draw_shapes(self, rng: np.random.Generator) -> Values:
        form, shapes = rng.choice(4, p=_CHANCES), np.zeros(4)
        medians, sds = np.transpose(_PRIORS[form])
        shapes[: len(sds)] = medians * rng.lognormal(0, sds)
        return {"form": np.eye(4)[form], "shape": shapes[0], "others": shapes[1:]}

    def _standard(self, x: np.ndarray, values: Values) -> np.ndarray:
        shape, (other, second, third) = values["shape"][:, None], values["others"].T[..., None]
        weak = third / (1 + third)
        forms = [
            np.exp(shape * x),
            -log_ndtr(-x * shape * np.sqrt(6) / np.pi),
            (second * np.exp(other * x) + np.exp(shape * x)) / (1 + second),
            -np.logaddexp(
                np.log(weak) - np.exp(other * (x + second * (1 - weak))),
                np.log1p(-weak) - np.exp(shape * (x - second * weak)),
            ),
        ]
        return np.choose(values["form"].argmax(axis=1)[:, None], forms)
