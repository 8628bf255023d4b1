"""A parametric model's priors, and the sampler's coordinates for its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from companion.inference.approximation import LogDensity
from companion.models.prior_table import EFFECT_SD, LOG_RATE_SD
from companion.models.scaling import Scaling
from companion.priors import Distribution, LogNormal, Normal, Prior, log_density, log_density_of_log

# On log life, over a covariate's range. It is WeibullPH's prior for such an effect at shape 2.5.
_UNTESTED_SD = 1.0
_TRIALS = 300


@dataclass(frozen=True, eq=False)
class Space:
    """Parameters are rows of the location, the effects and the shapes, in the user's units.

    A point has a coordinate for each that is not fixed: the location at the typical age and
    covariates, the effects per spread of their covariates, and the logs of what must be positive.
    """

    scaling: Scaling
    location: Normal | float | None
    effects: Sequence[Prior | None]
    shapes: Sequence[Prior | LogNormal]

    @property
    def start(self) -> np.ndarray:
        """A point with the crude mean life, no effects, and shapes of 1 or their defaults."""
        point = np.array([x.log_mean if isinstance(x, LogNormal) else 0.0 for x in self._priors])
        point[0] = -self.scaling.log_crude_rate
        return point[self._free]

    def starts(self, log_density: LogDensity) -> np.ndarray:
        """Several shapes may give several peaks, so start in each third of the last one's prior."""
        if len(self.shapes) < 2 or not len(self.start):
            return self.start[None]
        widths = np.array([x.log_sd if isinstance(x, LogNormal) else 0.0 for x in self._priors])
        widths[0] = 0.7
        steps = np.random.default_rng(0).standard_normal((_TRIALS, len(self.start)))
        trials = self.start + widths[self._free] * steps[steps[:, -1].argsort()]
        return np.array([each[log_density(each).argmax()] for each in np.split(trials, 3)])

    def parameters(self, points: np.ndarray) -> np.ndarray:
        """Turn rows of points into rows of parameters."""
        fixed = [0.0 if free else x for x, free in zip(self._priors, self._free, strict=True)]
        values = np.tile(np.array(fixed, float), (len(points), 1))
        logged, scales = self._logged[self._free], self._scales[self._free]
        values[:, self._free] = np.where(logged, np.exp(points * logged), points) / scales
        values[:, 0] -= self._shift(values) * self._free[0]
        return values

    def log_prior(self, parameters: np.ndarray) -> np.ndarray:
        """Return the prior's log density at the points of these parameters."""
        total = np.zeros(len(parameters))
        for index, (prior, values) in enumerate(zip(self._priors, parameters.T, strict=True)):
            if index == 0 and self.location is None:
                values = values + self._shift(parameters)
            if isinstance(prior, Normal) and not self._logged[index]:
                total += log_density(prior, values) - np.log(self._scales[index])
            elif isinstance(prior, Distribution | LogNormal):
                total += log_density_of_log(prior, np.log(values))
        return total

    def _shift(self, parameters: np.ndarray) -> np.ndarray:
        effects = parameters[:, 1 : 1 + len(self.effects)]
        return effects @ self.scaling.centre - self.scaling.log_time

    @cached_property
    def _priors(self) -> list[Prior | LogNormal]:
        scaling = self.scaling
        location = Normal(-scaling.log_crude_rate, LOG_RATE_SD)
        sds = np.where(scaling.untested, _UNTESTED_SD, EFFECT_SD) / scaling.spread
        pairs = zip(
            [self.location, *self.effects], [location, *(Normal(0, x) for x in sds)], strict=True
        )
        return [*(default if given is None else given for given, default in pairs), *self.shapes]

    @cached_property
    def _free(self) -> np.ndarray:
        return np.array([isinstance(x, Distribution | LogNormal) for x in self._priors])

    @cached_property
    def _logged(self) -> np.ndarray:
        is_signed = [isinstance(x, Normal) for x in self._priors[: 1 + len(self.effects)]]
        return self._free & ~np.array(is_signed + [False] * len(self.shapes))

    @cached_property
    def _scales(self) -> np.ndarray:
        return np.hstack([1.0, self.scaling.spread, np.ones(len(self.shapes))])
