"""The forecast that follows from a form's two formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from typing_extensions import override

from companion.forecasts.hazard import Hazard
from companion.models.parametric.problem import Part, joined

_FAR = (1e4, 100.0, 10.0)  # log ages; the first at which a formula still gives numbers is used


@dataclass(frozen=True, eq=False, repr=False)
class Stretched(Hazard):
    """Each draw's form, stretched in time by one unit's covariates. ``parts`` is by form's name."""

    parts: Mapping[str, Part]
    design: np.ndarray
    log_exposure: float

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        curves = []
        for form, _, parameters in self._parts:
            log_scale, shapes = form.split(parameters, self.design[None])
            curves.append(form.cumulative(np.log(times) - log_scale, **shapes))
        return np.exp(self.log_exposure) * joined(self._parts, curves)

    @override
    def final_rate(self) -> np.ndarray:
        rates = [_final_rate(part, self.design) for part in self._parts]
        return np.exp(self.log_exposure) * joined(self._parts, rates)

    @override
    def forms(self) -> dict[str, np.ndarray]:
        return {name: part.places for name, part in self.parts.items() if name}

    @property
    def _parts(self) -> Sequence[Part]:
        return list(self.parts.values())


@np.errstate(all="ignore")
def _final_rate(part: Part, design: np.ndarray) -> np.ndarray:
    """The hazard at two ages beyond all use shows whether it rises, falls or has settled."""
    log_scale, shapes = part.form.split(part.parameters, design[None])
    rates = np.full(len(log_scale), np.nan)
    for far in _FAR:
        ages = np.array([[far, 2 * far]])
        early, late = (part.form.log_slope(ages, **shapes) - ages - log_scale).T
        falls, growth = (late == -np.inf) | (late < early - 1e-6), late - early
        rises = (late == np.inf) | (growth > 1e-6)
        found = np.select([falls, rises, np.isfinite(growth)], [0, np.inf, np.exp(late)], np.nan)
        rates = np.where(np.isnan(rates), found, rates)
    if np.isnan(rates).any():
        raise ValueError("_log_slope gives no number at a log age of 20. Work in logs throughout.")
    return rates
