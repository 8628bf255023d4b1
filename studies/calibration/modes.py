"""A simulator of lives that end at the first of two Weibull ways of failing."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from companion.checks import DataWarning
from companion.inference.fit import Fit
from companion.records.lifetimes import Lifetimes, read_lifetimes
from studies.calibration.variant import (
    COVARIATES,
    NEW_UNIT,
    Values,
    Variant,
    design,
    draw,
    draw_covariates,
)

_MODES = np.array(["leak", "wear"])
_ROWS = 20
_AGE = 5.0  # of the forecast


@dataclass(frozen=True)
class CompetingLives(Variant):
    """Failures have exact ages, since the model only approximates one between inspections."""

    model: Any

    def simulate(self, rng: np.random.Generator) -> tuple[Lifetimes, Values] | None:
        """Draw an age for each mode, and keep the least. Refuse records that lack a mode."""
        each, covariates = self.model.model, draw_covariates(rng, _ROWS)
        shape, log_rate = draw(rng, each.shape, 2), np.log(draw(rng, each.rate, 2))
        effects = draw(rng, each.effects, (2, len(COVARIATES)))
        entry = rng.uniform(0, 4, _ROWS) * (rng.random(_ROWS) < 0.3)
        end, rates = entry + rng.uniform(3, 12, _ROWS), log_rate + design(covariates) @ effects.T
        borne = rng.standard_exponential((_ROWS, 2)) / np.exp(rates)
        ages = (entry[:, None] ** shape + borne) ** (1 / shape)
        time = np.minimum(ages.min(axis=1), end)
        mode = np.where(time < end, _MODES[ages.argmin(axis=1)], "")
        if not np.isin(_MODES, mode).all():
            return None
        frame = pd.DataFrame({"entry": entry, "time": time, "mode": mode, **covariates})
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            records = read_lifetimes(frame, entry="entry", mode="mode", covariates=COVARIATES)
        forecast = np.exp(log_rate + effects @ design(NEW_UNIT)) @ _AGE**shape
        truth = {"shape": shape, "effects": effects, "log_rate": log_rate, "forecast": forecast}
        return records, truth

    def forecasts(self, fit: Fit) -> Values:
        """Return a new unit's cumulative hazard, of both modes."""
        return {"forecast": fit.forecast(covariates=NEW_UNIT).cumulative_hazard([_AGE])[:, 0]}

    def log_likelihood(self, records: Lifetimes, values: Values) -> np.ndarray:
        """Sum over draws × modes × rows."""
        shape, time = values["shape"][..., None], records.time
        level = values["log_rate"][..., None] + values["effects"] @ records.covariates.design.T
        failing = (level + np.log(shape * time ** (shape - 1))) * (records.mode == _MODES[:, None])
        return (failing - np.exp(level) * (time**shape - records.entry**shape)).sum(axis=(1, 2))
