"""A simulator of lives whose hazard moves by gamma steps."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from companion.inference.fit import Fit
from companion.models.monotone.model import MonotoneHazard
from companion.models.scaling import Scaling
from companion.records.lifetimes import Lifetimes
from studies.calibration import lives
from studies.calibration.variant import (
    ANCHOR,
    NEW_UNIT,
    Values,
    Variant,
    design,
    draw,
    draw_covariates,
    draw_effects,
)

GRID = np.array([0.0, 1.5, 4, 6, 10, 16])

_WIDTHS, _MIDDLES = np.diff(GRID), (GRID[:-1] + GRID[1:]) / 2
_CRUDE_RATE = 0.1
_POWERS = {"increasing": 5.0, "decreasing": 1.0, "bathtub": 1.0}  # of age, in which steps are even
_AGE = 5.0  # of the forecast


class AnchoredMonotone(MonotoneHazard):
    """Its default priors do not depend on the records."""

    def _scaling(self, lives: Lifetimes) -> Scaling:
        return replace(ANCHOR, log_time=-np.log(_CRUDE_RATE), log_crude_rate=0.0)

    def _clock(self, lives: Lifetimes) -> tuple[float, float]:
        return GRID[-1], _POWERS[self.trend]


@dataclass(frozen=True)
class MonotoneLives(Variant):
    """Lives on a fixed grid. Given increments are a list, with a prior for each."""

    model: Any

    def simulate(self, rng: np.random.Generator) -> tuple[Lifetimes, Values] | None:
        """Draw the lives by inverting their cumulative hazard."""
        effects, (hazard, lowest) = draw_effects(rng, self.model.effects), self._hazard(rng)
        covariates = draw_covariates(rng, len(lives.UNIT))
        risk = np.exp((design(covariates) - self._origin) @ effects)
        at_ends = np.cumsum([0, *hazard * _WIDTHS])
        records = lives.observe_lives(
            rng,
            covariates,
            cumulative=lambda age: risk * np.interp(age, GRID, at_ends),
            inverse=lambda total: np.interp(total / risk, at_ends, GRID),
        )
        new_risk = np.exp((design(NEW_UNIT) - self._origin) @ effects)
        forecast = new_risk * np.interp(_AGE, GRID, at_ends)
        truth = {"effects": effects, "hazard": hazard, "forecast": forecast}
        if self.model.trend == "bathtub":
            truth["turning_point"] = _MIDDLES[lowest]
        return None if records is None else (records, truth)

    def forecasts(self, fit: Fit) -> Values:
        """Forecast a new unit, at an age that the records may not have reached."""
        forecast = fit.forecast(covariates=NEW_UNIT).quiet()
        return {"forecast": forecast.cumulative_hazard([_AGE])[:, 0]}

    def log_likelihood(self, records: Lifetimes, values: Values) -> np.ndarray:
        """Take the steps as given."""
        risk = np.exp(values["effects"] @ (records.covariates.design - self._origin).T)
        hazard = values["hazard"]
        return lives.lives_log_likelihood(
            records,
            rise=lambda start, stop: risk * (hazard @ (_lived(stop) - _lived(start))),
            hazard=lambda age: risk * hazard[:, GRID[1:-1].searchsorted(age)],
        )

    @property
    def _origin(self) -> np.ndarray:
        """The covariates at which the prior holds."""
        return ANCHOR.centre * (self.model.increments is None)

    def _hazard(self, rng: np.random.Generator) -> tuple[np.ndarray, int]:
        """Draw the hazard on each interval, and say where it is lowest."""
        trend, cells = self.model.trend, len(_WIDTHS)
        anywhere = int(rng.choice(cells, p=_WIDTHS / GRID[-1]))
        lowest = {"increasing": 0, "decreasing": cells - 1, "bathtub": anywhere}[trend]
        if self.model.increments is None:
            floor = rng.gamma(0.5, _CRUDE_RATE / 0.5)
            expected_sum = _CRUDE_RATE * rng.lognormal(0, 2)
            power, places = _POWERS[trend], _MIDDLES / GRID[-1]
            shares = np.maximum(np.diff(places**power), 0.02 * np.diff(places))
            steps = rng.gamma(5 * shares, power * expected_sum / 5)
        else:
            sizes = np.array([draw(rng, prior) for prior in self.model.increments])
            floor, steps = (
                (sizes[-1], sizes[:-1]) if trend == "decreasing" else (sizes[0], sizes[1:])
            )
        above = [steps[min(cell, lowest) : max(cell, lowest)].sum() for cell in range(cells)]
        return floor + np.array(above), lowest


def _lived(ages: np.ndarray) -> np.ndarray:
    """Return intervals × ages of the time spent in each."""
    return (ages[:, None] - GRID[:-1]).clip(0, _WIDTHS).T
