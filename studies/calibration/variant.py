"""What a simulator gives the study, and the priors that the simulators share."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from companion.inference.fit import Fit
from companion.models.scaling import Scaling
from companion.priors import Gamma, InverseGamma, Normal, Prior

Values = dict[str, Any]

COVARIATES = ["load", "coated"]
NEW_UNIT = {"load": 0.8, "coated": 1.0}

# Default priors take their place from the records, but calibration needs a prior that is known
# before them. This stands in. Nothing in it is 0 or 1, so that a slip in a change of units shows.
ANCHOR = Scaling(
    log_time=np.log(6.0),
    centre=np.array([0.3, 0.5]),
    spread=np.array([2.0, 1.5]),
    log_crude_rate=-0.3,
)


class Variant(ABC):
    """A model, and a simulator of its prior and its records."""

    model: Any

    def fitted_model(self) -> Any:
        """Return the model to fit: the one that is simulated, unless an error is planted."""
        return self.model

    @abstractmethod
    def simulate(self, rng: np.random.Generator) -> tuple[Any, Values] | None:
        """Return records, and the true parameters and forecasts behind them.

        A value whose name begins with an underscore serves the likelihood, and is not ranked.

        Return None for records that are unfit. That leaves every posterior as it was, provided
        that only the records decide it, and never the parameters.
        """

    @abstractmethod
    def forecasts(self, fit: Fit) -> Values:
        """Return the draws of each true value that ``fit.posterior`` does not have."""

    @abstractmethod
    def log_likelihood(self, records: Any, values: Values) -> np.ndarray:
        """Return it for each of a stack of values. It shows a fit that ignores the records."""


def draw(rng: np.random.Generator, prior: Prior, size: Any = None) -> Any:
    """Draw from a prior that the user could give."""
    match prior:
        case Normal(mean, sd):
            return rng.normal(mean, sd, size)
        case Gamma(shape, rate):
            return rng.gamma(shape, 1 / rate, size)
        case InverseGamma(shape, scale):
            return scale / rng.gamma(shape, 1, size)
    return prior if size is None else np.full(size, prior)


def draw_effects(
    rng: np.random.Generator, prior: Any, stretch: float | np.ndarray = 1.0
) -> np.ndarray:
    """Draw the effects. A default prior on log life is ``stretch`` = shape times as wide."""
    if prior is None:
        return stretch * rng.normal(0, 2.5 / ANCHOR.spread)
    return draw(rng, prior, len(COVARIATES))


def draw_shape(rng: np.random.Generator, prior: Prior | None) -> float:
    """Draw a power law's shape."""
    return rng.lognormal(0, 1.5) if prior is None else draw(rng, prior)


def draw_default_log_rate(rng: np.random.Generator, shape: float, effects: np.ndarray) -> float:
    """Draw the log rate, whose default prior holds at the anchor's age and covariates."""
    at_anchor = rng.normal(ANCHOR.log_crude_rate, 3)
    return at_anchor - shape * ANCHOR.log_time - effects @ ANCHOR.centre


def draw_log_scale(rng: np.random.Generator) -> tuple[float, np.ndarray]:
    """Draw the location of log life, and the effects on it, from their default priors."""
    effects = draw_effects(rng, None)
    at_anchor = rng.normal(-ANCHOR.log_crude_rate, 3)
    return at_anchor + ANCHOR.log_time - effects @ ANCHOR.centre, effects


def draw_covariates(rng: np.random.Generator, rows: int) -> dict[str, np.ndarray]:
    """Draw a measurement and an indicator."""
    return {"load": rng.normal(0.3, 0.7, rows), "coated": rng.permutation(rows) % 2.0}


def design(covariates: Any) -> np.ndarray:
    """Return the covariates side by side."""
    return np.stack([covariates[name] for name in COVARIATES], axis=-1)
