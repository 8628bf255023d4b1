"""Posterior draws of a cumulative hazard: all that a replacement decision sees."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import override

LOG_REACH = 512.0  # times from e^-512 to e^512 of the typical life stand for 0 to infinity
_MANY_DRAWS = 100
MOSTLY_UNSEEN = 0.25  # the share of a plan's risk at unwatched ages that earns a caution


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forecast(ABC):
    """The failures to expect of one unit, from age zero.

    Each draw is one possible truth about the fleet. Whatever varies from one new unit to the next
    is averaged inside the draw.

    Attributes
    ----------
    observed_from : float
    observed_until : float
        The ages that the records cover. Outside them, the forecast rests on the model's form.
    notes : tuple of str
        Cautions, which pass on to any plan.

    Examples
    --------
    >>> cp.Forecast.weibull(shape=2, scale=100).cumulative_hazard([50, 100])
    array([[0.25, 1.  ]])
    """

    observed_from: float = 0.0
    observed_until: float = math.inf
    notes: tuple[str, ...] = ()

    @staticmethod
    def weibull(shape: ArrayLike, scale: ArrayLike) -> "Forecast":
        """Make the forecast H(t) = (t / scale)^shape.

        Parameters
        ----------
        shape, scale : float or array
            Known values, or equally likely draws from elsewhere.

        Returns
        -------
        Forecast

        Examples
        --------
        >>> cp.Forecast.weibull(shape=[1, 2], scale=10).cumulative_hazard([20])
        array([[2.],
               [4.]])
        """
        shapes, scales = _positive_draws("shape", shape), _positive_draws("scale", scale)
        if len({len(shapes), len(scales)} - {1}) > 1:
            raise ValueError(f"shape has {len(shapes)} draws and scale has {len(scales)}.")
        shapes, scales = np.broadcast_arrays(shapes, scales)
        return PowerLaw(shapes, -shapes * np.log(scales))

    def cumulative_hazard(self, times: ArrayLike) -> np.ndarray:
        """Return the cumulative hazard; for counts, the expected count per unit of exposure.

        Parameters
        ----------
        times : array
            Ages, in the records' unit.

        Returns
        -------
        numpy.ndarray
            Draws × times.

        Examples
        --------
        >>> cp.Forecast.weibull(2, 10).cumulative_hazard([0, 10, 30])
        array([[0., 1., 9.]])
        """
        with np.errstate(over="ignore", divide="ignore"):
            return self._hazard(self._checked(times))

    def survival(self, times: ArrayLike) -> np.ndarray:
        """Return the chance of no failure by each age: exp(−cumulative hazard).

        Parameters
        ----------
        times : array

        Returns
        -------
        numpy.ndarray
            Draws × times. The mean over the draws is the predictive probability.

        Examples
        --------
        >>> cp.Forecast.weibull(2, 10).survival([0, 10]).round(3)
        array([[1.   , 0.368]])
        """
        return np.exp(-self.cumulative_hazard(times))

    def expected_failures(self, times: ArrayLike) -> np.ndarray:
        """Return the expected number of failures if each is repaired to as bad as old.

        This is the cumulative hazard, except for a new unit under a frailty: survival favours
        the sound units, while repair keeps the weak ones in service.

        Parameters
        ----------
        times : array

        Returns
        -------
        numpy.ndarray
            Draws × times.

        Examples
        --------
        >>> cp.Forecast.weibull(2, 10).expected_failures([30])
        array([[9.]])
        """
        with np.errstate(over="ignore", divide="ignore"):
            return self._failures(self._checked(times))

    def _checked(self, times: ArrayLike) -> np.ndarray:
        return checked_times(times, "times")

    @abstractmethod
    def _hazard(self, times: np.ndarray) -> np.ndarray: ...

    def _failures(self, times: np.ndarray) -> np.ndarray:
        return self._hazard(times)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Hazard(Forecast):
    """What every forecast is, with what a decision's search asks of it. Users need none of that."""

    @abstractmethod
    def final_rate(self) -> np.ndarray:
        """Return each draw's failures per unit of time under minimal repair, in the limit."""

    def quiet(self) -> Self:
        """Return the forecast for a search over all ages, which gives its own cautions."""
        return self

    def _rough_survival(self, times: np.ndarray) -> np.ndarray:
        """Return the survival, or something near it that is cheaper, to lay a search out by."""
        return self.quiet().survival(times)

    def plus(self, other: "Hazard") -> "Hazard | None":
        """Return one forecast of both units' expected failures, if that is no dearer than one."""
        return None

    def forms(self) -> dict[str, np.ndarray]:
        """Return the draws that have each form, if the model has several."""
        return {}

    def modes(self) -> Mapping[str, "Hazard"]:
        """Return the forecasts of the ways of failing, if they were told apart."""
        return {}

    def corners(self) -> np.ndarray:
        """Return the ages at which the curve has a corner, for a search to visit."""
        return np.empty(0)

    def caution_at(self, age: float, name: str) -> str | None:
        """Say so if a decision about this age does not rest on the records."""
        if age > self.observed_until:
            return (
                f"The {name} lies beyond the greatest age in the records, "
                f"{self.observed_until:,.5g}, so the plan rests on the model's form and its priors."
            )
        unseen, by_then = np.median(self.cumulative_hazard([self.observed_from, age]), axis=0)
        if unseen > MOSTLY_UNSEEN * by_then:
            return (
                f"No unit was watched before age {self.observed_from:,.5g}, so much of the risk up "
                f"to the {name} is extrapolated. Add young units, or give a prior for the shape."
            )
        return None

    @cached_property
    def typical_life(self) -> float:
        """The age by which half of all units have failed. Searches are laid out around it."""
        low, high = -170.0, 170.0
        for _ in range(9):
            ages = np.linspace(low, high, 5)
            passed = int((self._rough_survival(np.exp(ages[1:-1])).mean(axis=0) > 0.5).sum())
            low, high = ages[passed], ages[passed + 1]
        shares = self._rough_survival(np.exp([high, low])).mean(axis=0)
        return math.exp(np.interp(0.5, shares, [high, low]))

    def __repr__(self) -> str:
        return f"Forecast({len(self.final_rate())} draws, median life {self.typical_life:.4g})"


@dataclass(frozen=True, eq=False, repr=False)
class _Own(Hazard):
    """A user's own subclass of Forecast, which gives ``_hazard`` and ``_final_rate``."""

    own: Forecast

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        return self.own.cumulative_hazard(times)

    def _failures(self, times: np.ndarray) -> np.ndarray:
        return self.own.expected_failures(times)

    @override
    def final_rate(self) -> np.ndarray:
        return self.own._final_rate()  # type: ignore[attr-defined]  # noqa: SLF001


def searchable(forecast: Forecast) -> Hazard:
    """Return any forecast as one that a decision can search."""
    if isinstance(forecast, Hazard):
        return forecast
    ages = forecast.observed_from, forecast.observed_until
    return _Own(forecast, observed_from=ages[0], observed_until=ages[1], notes=forecast.notes)


@dataclass(frozen=True, eq=False, repr=False)
class PowerLaw(Hazard):
    """H(t) = rate × t^shape in each draw."""

    shape: np.ndarray
    log_rate: np.ndarray

    def _log_failures(self, times: np.ndarray) -> np.ndarray:
        return self.log_rate[:, None] + self.shape[:, None] * np.log(times)

    def _failures(self, times: np.ndarray) -> np.ndarray:
        if len(self.shape) < _MANY_DRAWS:
            return np.exp(self._log_failures(times))
        from companion.kernels.powers import fill_powers  # late, as it loads Numba

        out = np.empty((len(times), len(self.shape)))
        fill_powers(np.array(self.log_rate), np.array(self.shape), np.log(times), out)
        return out.T

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        return self._failures(times)

    @override
    def plus(self, other: Hazard) -> "PowerLaw | None":
        if isinstance(other, PowerLaw) and np.array_equal(self.shape, other.shape):
            return PowerLaw(self.shape, np.logaddexp(self.log_rate, other.log_rate))
        return None

    @override
    def final_rate(self) -> np.ndarray:
        steady = np.exp(np.where(self.shape == 1, self.log_rate, -np.inf))
        return np.where(self.shape > 1, np.inf, steady)


def _numbers(name: str, values: ArrayLike) -> np.ndarray:
    try:
        numbers = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or a list of them, not {values!r}.") from None
    if numbers.ndim > 1:
        raise ValueError(f"{name} must be a flat list, not an array of shape {numbers.shape}.")
    return numbers


def checked_times(times: ArrayLike, name: str) -> np.ndarray:
    """Return ages or tonnages as a flat array."""
    ages = _numbers(name, times)
    if (bad := ~(np.isfinite(ages) & (ages >= 0))).any():
        raise ValueError(f"{name} must be finite and 0 or more, not {ages[bad][0]}.")
    return ages


def _positive_draws(name: str, values: ArrayLike) -> np.ndarray:
    draws = _numbers(name, values)
    if not (draws.size and (np.isfinite(draws) & (draws > 0)).all()):
        raise ValueError(f"{name} must be positive and finite, not {values!r}.")
    return draws
