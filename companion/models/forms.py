"""The forms of life that an Ensemble averages over. The book's Methods page explains the priors.

In each, ``shape`` is the Weibull shape of the main way of failing.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import log_expit, log_ndtr

from companion.models.parametric.model import ParametricLife
from companion.priors import LogNormal, Normal, Prior, log_density

_ANY_SHAPE = LogNormal(math.log(1.5), 1.0)  # 95% from 0.2 to 11: teething, chance or wear
_WEAR_SHAPE = LogNormal(math.log(3), 0.6)  # 95% from 0.9 to 10
_WEIBULL_SD = math.pi / math.sqrt(6)  # of log life, at shape 1


@dataclass(frozen=True, repr=False, kw_only=True)
class OneCause(ParametricLife):
    """A Weibull."""

    shape: Prior | None = None

    _shapes: ClassVar = {"shape": _ANY_SHAPE}

    def _cumulative(self, log_age: np.ndarray, shape: np.ndarray) -> np.ndarray:
        return np.exp(shape * log_age)

    def _log_slope(self, log_age: np.ndarray, shape: np.ndarray) -> np.ndarray:
        return np.log(shape) + shape * log_age


@dataclass(frozen=True, repr=False, kw_only=True)
class LongTail(ParametricLife):
    """A lognormal, whose log lives scatter as much as those of a Weibull of this shape."""

    shape: Prior | None = None

    _shapes: ClassVar = {"shape": _ANY_SHAPE}

    def _cumulative(self, log_age: np.ndarray, shape: np.ndarray) -> np.ndarray:
        return -log_ndtr(-shape / _WEIBULL_SD * log_age)

    def _log_slope(self, log_age: np.ndarray, shape: np.ndarray) -> np.ndarray:
        pace = shape / _WEIBULL_SD
        return np.log(pace) + log_density(Normal(0, 1), pace * log_age) - log_ndtr(-pace * log_age)


@dataclass(frozen=True, repr=False, kw_only=True)
class ChanceAndWear(ParametricLife):
    """Two Weibull hazards added. At the characteristic life, their totals are ``odds`` to 1."""

    shape: Prior | None = None

    _shapes: ClassVar = {
        "shape": _WEAR_SHAPE,
        "early_shape": LogNormal(math.log(0.8), 0.35),  # 95% from 0.4 to 1.6
        "odds": LogNormal(math.log(0.4), 1.3),  # chance has from 3% to 84% of the hazard
    }

    def _cumulative(
        self, log_age: np.ndarray, shape: np.ndarray, early_shape: np.ndarray, odds: np.ndarray
    ) -> np.ndarray:
        return (odds * np.exp(early_shape * log_age) + np.exp(shape * log_age)) / (1 + odds)

    def _log_slope(
        self, log_age: np.ndarray, shape: np.ndarray, early_shape: np.ndarray, odds: np.ndarray
    ) -> np.ndarray:
        early = np.log(odds * early_shape) + early_shape * log_age
        return np.logaddexp(early, np.log(shape) + shape * log_age) - np.log1p(odds)


@dataclass(frozen=True, repr=False, kw_only=True)
class WeakAndStrong(ParametricLife):
    """Two Weibull populations. A unit is weak at these ``odds``, and its log life ``gap`` less."""

    shape: Prior | None = None

    _shapes: ClassVar = {
        "shape": _WEAR_SHAPE,
        "weak_shape": LogNormal(math.log(2), 0.6),  # 95% from 0.6 to 6
        "gap": LogNormal(math.log(1.5), 0.6),  # the strong last 1.6 to 130 times as long
        "odds": LogNormal(math.log(0.25), 1.0),  # from 3% to 64% are weak
    }

    def _cumulative(self, log_age: np.ndarray, **shapes: np.ndarray) -> np.ndarray:
        weak, strong = map(np.exp, _log_hazards(log_age, **shapes))
        odds = shapes["odds"]
        failed = -(odds * np.expm1(-weak) + np.expm1(-strong)) / (1 + odds)
        late = np.log1p(odds) - np.logaddexp(np.log(odds) - weak, -strong)
        return np.where(failed < 0.5, -np.log1p(-failed.clip(max=0.5)), late)  # each where exact

    def _log_slope(self, log_age: np.ndarray, **shapes: np.ndarray) -> np.ndarray:
        weak, strong = _log_hazards(log_age, **shapes)
        lead = np.exp(strong.clip(max=700)) - np.exp(weak.clip(max=700))
        log_odds = np.log(shapes["odds"]) + lead  # among the survivors
        return np.logaddexp(
            log_expit(log_odds) + np.log(shapes["weak_shape"]) + weak,
            log_expit(-log_odds) + np.log(shapes["shape"]) + strong,
        )


def _log_hazards(
    log_age: np.ndarray,
    shape: np.ndarray,
    weak_shape: np.ndarray,
    gap: np.ndarray,
    odds: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the log cumulative hazards of the weak and the strong, about their mean log scale."""
    return weak_shape * (log_age + gap / (1 + odds)), shape * (log_age - gap * odds / (1 + odds))
