"""Prior distributions, in the user's units."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from companion import checks
from companion.checks import finite, listed, positive


@dataclass(frozen=True)
class Normal:
    """A normal prior. On a parameter that must be positive it is cut off at zero.

    Parameters
    ----------
    mean, sd : float
        The mean and the standard deviation (not the variance).

    Examples
    --------
    >>> cp.Normal(1, 2)
    Normal(mean=1, sd=2)
    """

    mean: float
    sd: float

    def __post_init__(self) -> None:
        finite("A Normal prior's mean", self.mean)
        positive("A Normal prior's sd", self.sd)


@dataclass(frozen=True)
class Gamma:
    """A gamma prior with mean ``shape / rate``.

    Parameters
    ----------
    shape, rate : float
        Both positive.

    Examples
    --------
    >>> cp.Gamma(2, 0.5)
    Gamma(shape=2, rate=0.5)
    """

    shape: float
    rate: float

    def __post_init__(self) -> None:
        positive("A Gamma prior's shape", self.shape)
        positive("A Gamma prior's rate", self.rate)


@dataclass(frozen=True)
class InverseGamma:
    """The prior of x when 1/x is ``Gamma(shape, scale)``.

    Parameters
    ----------
    shape, scale : float
        Both positive.

    Examples
    --------
    >>> cp.InverseGamma(3, 2)
    InverseGamma(shape=3, scale=2)
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        positive("An InverseGamma prior's shape", self.shape)
        positive("An InverseGamma prior's scale", self.scale)


@dataclass(frozen=True)
class LogNormal:
    """A default prior, under which a parameter's log is normal. Users give the three above."""

    log_mean: float
    log_sd: float


def between(low: float, high: float, probability: float = 0.9) -> Gamma:
    """State a prior as a range, as in "the shape is between 2 and 4".

    Parameters
    ----------
    low, high : float
        Both positive.
    probability : float
        How sure you are. The rest is split evenly between the two sides.

    Returns
    -------
    Gamma

    Examples
    --------
    >>> prior = cp.between(2, 4)
    >>> round(prior.shape / prior.rate, 1)
    2.9
    """
    from scipy.optimize import brentq
    from scipy.special import gammaincinv

    _check_range(low, high)
    tail = (1 - checks.probability("probability", probability)) / 2

    def excess(log_shape: float) -> float:
        ends = gammaincinv(math.exp(log_shape), [tail, 1 - tail])
        return ends[0] / ends[1] - low / high

    shape = math.exp(brentq(excess, -6, 60))
    return Gamma(float(f"{shape:.6g}"), float(f"{gammaincinv(shape, 1 - tail) / high:.6g}"))


@dataclass(frozen=True)
class LivesBetween:
    """What is known of lives, as in "nine in ten last 3,000 to 6,000 hours".

    As a model's ``lives``, it weighs as much as the smallest sample that shows it: here 18 lives
    in the range, and one on each side. It is about units with the records' average covariates.

    Parameters
    ----------
    low : float
    high : float, optional
        Without it, the statement is "nine in ten last at least ``low``".
    share : float

    Examples
    --------
    >>> cp.WeibullPH(lives=cp.LivesBetween(3000, 6000))
    WeibullPH(lives=LivesBetween(low=3000, high=6000, share=0.9))
    """

    low: float
    high: float | None = None
    share: float = 0.9

    def __post_init__(self) -> None:
        _check_range(self.low, self.high)
        checks.probability("share", self.share)


Ends = Sequence[float] | Mapping[str, Sequence[float]] | None


def stated(shape_between: Ends, lives_between: Ends) -> dict[str, Any]:
    """Turn a chapter's ranges, which may be by part, into a model's keywords."""

    def made(ends: Any, kind: Callable[..., object]) -> object:
        return {x: kind(*ends[x]) for x in ends} if isinstance(ends, Mapping) else kind(*ends)

    given = {"shape": (shape_between, between), "lives": (lives_between, LivesBetween)}
    return {name: made(ends, kind) for name, (ends, kind) in given.items() if ends}


def _check_range(low: float, high: float | None) -> None:
    positive("A range's low end", low)
    if high is not None and not positive("A range's high end", high) > low:
        raise ValueError(f"A range's high end must be above its low end, not {low:g} to {high:g}.")


Distribution = Normal | Gamma | InverseGamma
Prior = Distribution | float
EffectPriors = Prior | Mapping[str, Prior] | None


def check_prior(name: str, prior: object, *, signed: bool = False) -> None:
    """Check that ``prior`` is a distribution, a valid fixed value, or left out."""
    if prior is None or isinstance(prior, Distribution):
        return
    try:
        (finite if signed else positive)(name, prior)
    except ValueError as error:
        raise ValueError(f"{error} A Normal, Gamma or InverseGamma prior also works.") from None


class _PriorsByName(Mapping[str, Prior]):
    """A mapping that keeps a model immutable, hashable and fit to send to a worker."""

    def __init__(self, priors: Mapping[str, Prior]) -> None:
        self._priors = dict(priors)

    def __getitem__(self, name: str) -> Prior:
        return self._priors[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._priors)

    def __len__(self) -> int:
        return len(self._priors)

    def __hash__(self) -> int:
        return hash(frozenset(self._priors.items()))

    def __repr__(self) -> str:
        return repr(self._priors)


def checked_effects(effects: EffectPriors) -> EffectPriors:
    """Check one prior for all effects, or a mapping from covariate to prior, and freeze it."""
    if not isinstance(effects, Mapping):
        check_prior("effects (one prior for all, or a dict by covariate)", effects, signed=True)
        return effects
    for name, prior in effects.items():
        check_prior(f"effects[{name!r}]", prior, signed=True)
    return _PriorsByName(effects)


def effect_priors(effects: EffectPriors, names: Sequence[str]) -> list[Prior | None]:
    """Return each covariate's prior, or None for the default."""
    if not isinstance(effects, Mapping):
        return [effects] * len(names)
    if unknown := [name for name in effects if name not in names]:
        raise ValueError(
            f"effects has a prior for {listed(unknown)}, but the covariates are {listed(names)}."
        )
    return [effects.get(name) for name in names]


def log_density(prior: Normal, values: np.ndarray) -> np.ndarray:
    """Return the log density of a parameter that may have either sign."""
    return -0.5 * ((values - prior.mean) / prior.sd) ** 2 - math.log(prior.sd * math.tau**0.5)


def log_density_of_log(prior: Distribution | LogNormal, logs: np.ndarray) -> np.ndarray:
    """Return the log density of the log of a positive parameter."""
    match prior:
        case Normal(mean, sd):
            from scipy.special import log_ndtr

            return log_density(prior, np.exp(logs)) + logs - log_ndtr(mean / sd)
        case Gamma(shape, rate):
            return shape * (logs + math.log(rate)) - rate * np.exp(logs) - math.lgamma(shape)
        case InverseGamma(shape, scale):
            return log_density_of_log(Gamma(shape, scale), -logs)
    return log_density(Normal(prior.log_mean, prior.log_sd), logs)


def draw_log_gammas(rng: np.random.Generator, shapes: np.ndarray) -> np.ndarray:
    """Draw logs of Gamma(shape, 1) variables, which themselves underflow at small shapes."""
    return np.log(rng.standard_gamma(shapes + 1)) - rng.standard_exponential(shapes.shape) / shapes


def draw_logs(rng: np.random.Generator, prior: Prior, size: int) -> np.ndarray:
    """Draw the logs of a positive parameter."""
    match prior:
        case Normal(mean, sd):
            from scipy.stats import truncnorm

            return np.log(truncnorm.rvs(-mean / sd, np.inf, mean, sd, size, random_state=rng))
        case Gamma(shape, rate):
            return draw_log_gammas(rng, np.full(size, float(shape))) - np.log(rate)
        case InverseGamma(shape, scale):
            return -draw_logs(rng, Gamma(shape, scale), size)
    return np.full(size, np.log(prior))


def draw_signed(rng: np.random.Generator, prior: Prior, size: int) -> np.ndarray:
    """Draw a parameter that may have either sign."""
    if isinstance(prior, Normal):
        return rng.normal(prior.mean, prior.sd, size)
    if isinstance(prior, Distribution):
        return np.exp(draw_logs(rng, prior, size))
    return np.full(size, float(prior))
