"""Posterior draws of how each section of track degrades: all that a track decision sees."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from companion.checks import listed
from companion.forecasts.hazard import checked_times

if TYPE_CHECKING:
    import xarray as xr

Works = Sequence[float] | Mapping[Hashable, Sequence[float]]
DRAWN = ("initial", "rate", "disturbance", "noise_sd")


@dataclass(frozen=True, eq=False)
class Deferred:
    """A posterior's variable with its chains end to end, of which only some draws may be needed."""

    variable: "xr.Variable"
    columns: np.ndarray | slice = field(default_factory=lambda: slice(None))  # one for each section

    def __len__(self) -> int:
        return self.variable.shape[0] * self.variable.shape[1]

    def __getitem__(self, rows: np.ndarray) -> np.ndarray:
        chains, draws = np.divmod(rows, self.variable.shape[1])  # which must be rising
        parts = [self.variable[chain, draws[chains == chain]].values for chain in np.unique(chains)]
        return np.concatenate(parts)[..., self.columns]

    def at(self, places: np.ndarray) -> "Deferred":
        """Keep some of the sections."""
        if isinstance(self.columns, slice):
            return Deferred(self.variable[..., places])
        return Deferred(self.variable, self.columns[places])

    def whole(self) -> np.ndarray:
        """Return all the draws."""
        return self.variable.values.reshape(-1, *self.variable.shape[2:])[..., self.columns]


class _Array:
    """A field that may be given as :class:`Deferred`, and is an array whenever it is asked for."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, forecast: "TrackForecast | None", _: object = None) -> np.ndarray:
        if forecast is None:  # a dataclass is asking for the default, and there is none
            raise AttributeError(self._name)
        if isinstance(given := vars(forecast)[self._name], Deferred):
            given = vars(forecast)[self._name] = given.whole()
        return given

    def __set__(self, forecast: "TrackForecast", given: np.ndarray | Deferred) -> None:
        vars(forecast)[self._name] = given


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrackForecast:
    """What ``forecast()`` returns for a fit of :class:`TrackGeometry`.

    Attributes
    ----------
    sections : pandas.DataFrame
        Each section's state at its latest inspection: ``renewed``, ``tampings`` and ``tonnage``.
    initial : numpy.ndarray
    rate : numpy.ndarray
        Draws × (old, renewed) × sections.
    disturbance : numpy.ndarray
    noise_sd : numpy.ndarray
        Draws × sections.
    notes : tuple of str
    """

    sections: pd.DataFrame
    initial: _Array = _Array()
    rate: _Array = _Array()
    disturbance: _Array = _Array()
    noise_sd: _Array = _Array()
    notes: tuple[str, ...] = ()

    def values(
        self, tonnage: ArrayLike, *, tampings: Works = (), renewals: Works = ()
    ) -> np.ndarray:
        """Forecast each section's standard deviation under a plan of work, without the noise.

        Parameters
        ----------
        tonnage : array
            Further traffic, counted from the latest inspection.
        tampings, renewals : list or dict
            The further traffic at which each work is done: one list for all sections, or a dict
            from section to list. A value at a work's own tonnage is the one just after it.

        Returns
        -------
        numpy.ndarray
            Draws × sections × tonnages.

        Examples
        --------
        >>> rows = {"section": 1, "value": [1.0, 1.21, 1.39, 1.6], "tonnage": [0, 10, 20, 30]}
        >>> model = cp.TrackGeometry(noise_variance=1e-4, disturbance_variance=0)
        >>> forecast = model.fit(cp.read_inspections(pd.DataFrame(rows)), seed=1).forecast()
        >>> forecast.values([10, 30], tampings=[20]).mean(axis=0).round(1)
        array([[1.8, 1.2]])
        """
        ahead = checked_times(tonnage, "tonnage")
        plans = [
            self._by_section(name, x)
            for name, x in (("tampings", tampings), ("renewals", renewals))
        ]
        out = np.empty((len(self.initial), len(self.sections), len(ahead)))
        for index, (now, tamped, renewed) in enumerate(
            zip(self.sections.itertuples(), *plans, strict=True)
        ):
            renewal = _last_before(renewed, ahead)
            work, is_new = np.maximum(renewal, _last_before(tamped, ahead)), renewal >= 0
            count = tamped.searchsorted(ahead, "right") - tamped.searchsorted(renewal, "right")
            count = count + np.where(is_new, 0, now.tampings)
            state = (is_new | now.renewed).astype(int)
            growth = (1 + self.disturbance[:, [index]]) ** count
            worn = np.where(work >= 0, ahead - work, ahead + now.tonnage)
            out[:, index] = (
                self.initial[:, state, index] * growth + self.rate[:, state, index] * worn
            )
        return out

    def _by_section(self, name: str, works: Works) -> list[np.ndarray]:
        if not isinstance(works, Mapping):
            return [np.sort(checked_times(works, name))] * len(self.sections)
        marked(self, name, list(works))
        return [np.sort(checked_times(works.get(label, ()), name)) for label in self.sections.index]

    def __repr__(self) -> str:
        return f"TrackForecast({len(vars(self)['initial'])} draws of {len(self.sections)} sections)"


def thinned(forecast: TrackForecast, draws: int) -> TrackForecast:
    """Pick evenly spaced draws, without ever holding the others."""
    given = vars(forecast)
    rows = np.unique(np.linspace(0, len(given["initial"]) - 1, draws).astype(int))
    picked: dict = {name: np.ascontiguousarray(given[name][rows], float) for name in DRAWN}
    return replace(forecast, **picked)


def narrowed(forecast: TrackForecast, places: np.ndarray) -> TrackForecast:
    """Pick sections in the same way."""
    given = {name: vars(forecast)[name] for name in DRAWN}
    picked: dict = {
        name: x.at(places) if isinstance(x, Deferred) else x[..., places]
        for name, x in given.items()
    }
    return replace(forecast, sections=forecast.sections.iloc[places], **picked)


def marked(forecast: TrackForecast, name: str, labels: Sequence[Hashable]) -> np.ndarray:
    """Mark the sections with these labels, which the user gave as ``name``."""
    sections = forecast.sections.index
    if unknown := [label for label in labels if label not in sections]:
        raise ValueError(f"{name} names {listed(unknown)}. The sections are {listed(sections)}.")
    return sections.isin(labels)


def _last_before(works: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """Return the tonnage of the latest work up to each point, or −1 for none."""
    return np.append(-1.0, works)[works.searchsorted(ahead, "right")]
