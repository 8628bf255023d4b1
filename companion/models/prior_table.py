"""The user's priors and the defaults, as the table that the kernels read."""

import math
from collections.abc import Sequence

import numpy as np

from companion.inference.approximation import Approximation, LogDensity
from companion.kernels.priors import FIXED, GAMMA, INVERSE_GAMMA, LOG_NORMAL, NORMAL, PRIOR
from companion.models.scaling import Scaling
from companion.priors import Gamma, InverseGamma, Normal, Prior

LOG_SHAPE_SD = 1.5
EFFECT_SD = 2.5
LOG_RATE_SD = 3.0

Row = tuple[int, float, float, float]  # the family, its two constants and its log norm


def prior_table(
    scaling: Scaling,
    shape: Prior | None,
    effects: Sequence[Prior | None],
    rate: Prior | None,
    last: Row,
    *,
    accelerated: bool,
) -> np.ndarray:
    """Return a row for the shape, each effect, the mean rate and a ``last`` parameter.

    If ``accelerated``, a default prior is on effect / shape: the effect on the log of a life. But
    where the failures do not bound an effect, so wide a prior would promise endless lives. It is
    then on the log hazard, over the covariate's whole range.
    """
    rows = [(_positive(shape, 0.0, LOG_SHAPE_SD), scaling.log_time, shape)]
    for prior, centre, spread in zip(effects, scaling.centre, scaling.spread, strict=True):
        rows.append((_effect(prior, spread), centre / spread, prior))
    rows.append((_positive(rate, scaling.log_crude_rate, LOG_RATE_SD), 0.0, rate))
    rows.append((last, 0.0, None))
    table = np.array(
        [(*constants, offset, prior is not None, False) for constants, offset, prior in rows], PRIOR
    )
    table["accelerated"][1:-2] = (table["family"][1:-2] == NORMAL) & accelerated
    table["accelerated"][1:-2] &= ~scaling.untested
    return table


def approximate(log_density: LogDensity, table: np.ndarray, scaling: Scaling) -> Approximation:
    """Find the posterior's peak, starting from a constant hazard with no effects."""
    start = np.zeros(len(table))
    start[-2] = scaling.log_crude_rate
    start = start[table["family"] != FIXED]
    check_possible(log_density, start)
    return Approximation.at_mode(log_density, start)


def check_possible(log_density: LogDensity, start: np.ndarray) -> None:
    """Refuse priors that leave a sampler nowhere to start."""
    if not np.isfinite(log_density(start[None])[0]):
        raise ValueError(
            "The records are all but impossible under the given priors. Check that the priors "
            "are in the records' units, or leave them out."
        )


def coordinates(table: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """Return the sampler's free coordinates for rows of parameters: the inverse of ``unpack``."""
    points = np.where(table["accelerated"], parameters / parameters[:, :1], parameters)
    as_is = np.append(False, np.append(table["family"][1:-2] == NORMAL, [True, False]))
    free = table["family"] != FIXED
    points[:, free & ~as_is] = np.log(points[:, free & ~as_is])
    return np.ascontiguousarray(points[:, free])


def row(prior: Prior, scale: float = 1.0) -> Row:
    """Describe ``scale`` times a positive parameter."""
    match prior:
        case Normal(mean, sd):
            from scipy.special import log_ndtr

            return NORMAL, mean * scale, sd * scale, _log_norm(sd * scale) - log_ndtr(mean / sd)
        case Gamma(shape, rate):
            return GAMMA, shape, rate / scale, shape * math.log(rate / scale) - math.lgamma(shape)
        case InverseGamma(shape, size):
            log_norm = shape * math.log(size * scale) - math.lgamma(shape)
            return INVERSE_GAMMA, shape, size * scale, log_norm
    return FIXED, prior * scale, 0.0, 0.0


def log_normal(log_centre: float, log_sd: float) -> Row:
    """Describe a parameter whose log is normal."""
    return LOG_NORMAL, log_centre, log_sd, _log_norm(log_sd)


def _log_norm(sd: float) -> float:
    return -math.log(sd * math.sqrt(2 * math.pi))


def _positive(prior: Prior | None, log_centre: float, log_sd: float) -> Row:
    return log_normal(log_centre, log_sd) if prior is None else row(prior)


def _effect(prior: Prior | None, spread: float) -> Row:
    if prior is None:
        return NORMAL, 0.0, EFFECT_SD, _log_norm(EFFECT_SD)
    if isinstance(prior, Normal):
        return NORMAL, prior.mean * spread, prior.sd * spread, _log_norm(prior.sd * spread)
    return row(prior, spread)
