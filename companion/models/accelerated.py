"""Weibull, lognormal and log-logistic lives, which covariates speed up or slow down."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np
from scipy.special import log_expit, log_ndtr

from companion.checks import one_of
from companion.models.parametric.model import ParametricLife
from companion.priors import LogNormal, Normal, Prior, log_density

# Each family's standard noise: its cumulative hazard, and its log hazard.
_NOISES: dict[str, tuple[Callable, Callable]] = {
    "weibull": (np.exp, lambda x: x),
    "lognormal": (lambda x: -log_ndtr(-x), lambda x: log_density(Normal(0, 1), x) - log_ndtr(-x)),
    "loglogistic": (lambda x: -log_expit(-x), log_expit),
}


@dataclass(frozen=True, repr=False)
class AcceleratedLife(ParametricLife):
    """Lives with log life = location + effects · z + spread × noise.

    A positive effect *lengthens* life, unlike one of :class:`WeibullPH`. A prior that is given
    applies in the records' units, a plain number fixes the value, and one left out is scale-free.

    Parameters
    ----------
    family : {"weibull", "lognormal", "loglogistic"}
        The last two have long tails: their hazard falls at great ages.
    location : Normal or float, optional
        With all covariates at 0. It is the log of the median life, or of a Weibull's scale.
    effects : prior or dict, optional
        One prior for every effect, or a dict from covariate name to prior.
    spread : prior, optional
        For a Weibull, one over its shape.
    lives : LivesBetween, optional
        What is known of the lives beyond the records.

    Notes
    -----
    ``fit.posterior`` has ``spread``, ``effects`` (if there are covariates) and ``location``.

    Covariates may change in time. Give a unit a row for each spell, with its ``entry`` at the age
    at which the last one stopped. The unit then keeps the wear that it has, and ages at the
    new pace.

    Examples
    --------
    >>> fit = cp.AcceleratedLife("lognormal").fit(tools, seed=1)
    >>> bool(fit.posterior["effects"].sel(covariate="log(speed)").mean() < 0)
    True
    """

    family: str = "weibull"
    _: KW_ONLY
    spread: Prior | None = None

    _shapes: ClassVar = {"spread": LogNormal(0, 1.5)}  # which is WeibullPH's prior of the shape

    def __post_init__(self) -> None:
        one_of("family", self.family, list(_NOISES))
        super().__post_init__()

    def _cumulative(self, log_age: np.ndarray, spread: np.ndarray) -> np.ndarray:
        cumulative, _ = _NOISES[self.family]
        return cumulative(log_age / spread)

    def _log_slope(self, log_age: np.ndarray, spread: np.ndarray) -> np.ndarray:
        _, log_hazard = _NOISES[self.family]
        return log_hazard(log_age / spread) - np.log(spread)
