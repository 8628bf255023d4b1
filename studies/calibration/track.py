"""A simulator of track inspections.

A field's level, and its slope under a second-order walk, have a prior too flat to simulate from.
They are drawn from normals far wider than their posteriors, over which those are flat too. The
default priors of the noise and spatial variances depend on the records, so those must be given.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from companion.inference.fit import Fit
from companion.priors import InverseGamma
from companion.records.inspections import Inspections, read_inspections
from studies.calibration.variant import Values, Variant, draw

_AREAS = 2
_LEVELS = {"initial": 10.0, "rate": 1.0}
_TAMPINGS = np.array([0, 0, 1, 2])  # at each inspection of a section, both old and renewed
_TAMPED_AT, _AHEAD = 2.0, 5.0  # of the forecast


@dataclass(frozen=True)
class TrackInspections(Variant):
    """Segments in two areas, each inspected at the same ``places`` along the line."""

    model: Any
    segments: int
    places: tuple[int, ...]

    def simulate(self, rng: np.random.Generator) -> tuple[Inspections, Values] | None:
        """Draw the fields, and then read them with noise."""
        truth = self._parameters(rng)
        sections = np.arange(self.segments * len(self.places))
        renewed, unit, tampings = (x.ravel() for x in np.meshgrid([0, 1], sections, _TAMPINGS))
        segment, place = np.divmod(unit, len(self.places))
        rows = {
            "area": segment % _AREAS,
            "segment": segment,
            "section": np.array(self.places)[place],
            "renewed": renewed,
            "tampings": tampings,
            "tonnage": rng.uniform(0, 10, len(unit)),
        }
        mean, variance = _readings({name: x[None] for name, x in truth.items()}, rows, unit)
        value = rng.normal(mean[0], np.sqrt(variance[0]))
        if value.min() < 0:
            return None
        growth = (1 + truth["disturbance"][0]) ** (_TAMPINGS[-1] + 1)
        worn = truth["rate"][1, 0] * (_AHEAD - _TAMPED_AT)
        truth["forecast"] = truth["initial"][1, 0] * growth + worn
        return read_inspections(pd.DataFrame({**rows, "value": value})), truth

    def forecasts(self, fit: Fit) -> Values:
        """Forecast the first section after one more tamping."""
        forecast = fit.forecast(unit=fit.records.units[0])
        return {"forecast": forecast.values([_AHEAD], tampings=[_TAMPED_AT])[:, 0, 0]}

    def log_likelihood(self, records: Inspections, values: Values) -> np.ndarray:
        """Take the fields as given."""
        mean, variance = _readings(values, vars(records), records.units.get_indexer(records.unit))
        return -0.5 * (np.log(variance) + (records.value - mean) ** 2 / variance).sum(axis=1)

    def _parameters(self, rng: np.random.Generator) -> Values:
        prior, disturbance = self.model.disturbance_variance, np.array([-1.0])
        while disturbance.min() <= -1:  # the model's prior stops there
            variance = rng.lognormal(np.log(0.05**2), 1.5) if prior is None else draw(rng, prior)
            disturbance = rng.normal(0, np.sqrt(variance), self.segments)
        truth = {
            "noise_variance": draw(rng, self.model.noise_variance, _AREAS),
            "disturbance_variance": np.array(variance),
            "disturbance": disturbance,
        }
        for (name, level), prior in zip(_LEVELS.items(), self.model.spatial_variance, strict=True):
            variances = truth[f"{name}_variance"] = draw(rng, prior, 2)
            fields = np.array([self._fields(rng, level, variance) for variance in variances])
            truth[name] = fields[..., np.array(self.places) - 1].reshape(2, -1)
        return truth

    def _fields(self, rng: np.random.Generator, level: float, variance: float) -> np.ndarray:
        """Draw segments × places, with the places that are never inspected."""
        fields = rng.normal(0, np.sqrt(variance), (self.segments, max(self.places)))
        if self.model.spatial == "rw2":
            fields = fields.cumsum(axis=1) + rng.normal(0, 0.07 * level, (self.segments, 1))
        if self.model.spatial != "none":
            fields = fields.cumsum(axis=1)
            fields -= fields.mean(axis=1, keepdims=True)
        return fields + rng.normal(level, 0.2 * level, (self.segments, 1))


@dataclass(frozen=True)
class WrongDegreesOfFreedom(TrackInspections):
    """A planted error: the spatial variances' update counts n steps in a walk through n sections.

    There are n − 1. The extra one divides the variance's density by its root, once per segment, so
    a sound sampler makes just that error if its inverse-gamma shape is higher by a half for each.
    """

    def fitted_model(self) -> Any:
        """Return the model with the error."""
        priors = self.model.spatial_variance
        wrong = [InverseGamma(prior.shape + self.segments / 2, prior.scale) for prior in priors]
        return replace(self.model, spatial_variance=wrong)


def _readings(values: Values, rows: Any, unit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return draws × rows of the inspections' mean and variance."""
    state = rows["renewed"].astype(int)
    growth = (1 + values["disturbance"][:, rows["segment"]]) ** rows["tampings"]
    initial, rate = values["initial"][:, state, unit], values["rate"][:, state, unit]
    return initial * growth + rate * rows["tonnage"], values["noise_variance"][:, rows["area"]]
