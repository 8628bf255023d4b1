"""Simulators of H(t) = rate × t^shape × exp(effects · z), for lives and for counts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from companion.inference.fit import Fit
from companion.models.power_law import PowerLawProcess
from companion.models.scaling import Scaling
from companion.models.weibull import WeibullPH
from companion.records.counts import Counts
from companion.records.lifetimes import Lifetimes
from studies.calibration import counts, lives
from studies.calibration.rates import Rates, draw_rates
from studies.calibration.variant import (
    ANCHOR,
    NEW_UNIT,
    Values,
    Variant,
    design,
    draw_covariates,
    draw_effects,
    draw_shape,
)

_UNTESTED = np.array([False, True])
_AGE = 5.0  # of the forecasts


class AnchoredWeibull(WeibullPH):
    """Its default priors do not depend on the records."""

    def _scaling(self, records: Any) -> Scaling:
        return ANCHOR


class UntestedWeibull(WeibullPH):
    """The same, with the prior that a covariate gets if the failures do not bound its effect."""

    def _scaling(self, records: Any) -> Scaling:
        return replace(ANCHOR, untested=_UNTESTED)


class AnchoredPowerLaw(PowerLawProcess):
    """Its default priors do not depend on the records."""

    def _scaling(self, records: Any) -> Scaling:
        return ANCHOR


@dataclass(frozen=True)
class WeibullLives(Variant):
    """Two lives of each unit."""

    model: WeibullPH

    def simulate(self, rng: np.random.Generator) -> tuple[Lifetimes, Values] | None:
        """Draw the lives by inverting their cumulative hazard."""
        shape = draw_shape(rng, self.model.shape)
        on_hazard = _UNTESTED & isinstance(self.model, UntestedWeibull)
        effects = draw_effects(rng, self.model.effects, stretch=np.where(on_hazard, 1, shape))
        rates = draw_rates(rng, self.model, lives.UNITS, shape, effects)
        covariates = draw_covariates(rng, len(lives.UNIT))
        level = rates.of_units[lives.UNIT] + design(covariates) @ effects
        records = lives.observe_lives(
            rng,
            covariates,
            cumulative=lambda age: np.exp(level + shape * np.log(age)),
            inverse=lambda hazard: np.exp((np.log(hazard) - level) / shape),
        )
        if records is None:
            return None
        truth = _truth(self.model, shape, effects, rates)
        if self.model.frailty != "none":
            truth["forecast, fleet"] = rates.mixed_hazard(_log_growth(shape, effects))
        return records, truth

    def forecasts(self, fit: Fit) -> Values:
        """Add lives that each take a fresh rate."""
        fleet = fit.forecast(covariates=NEW_UNIT).cumulative_hazard([_AGE])[:, 0]
        return _forecasts(fit) | {"forecast, fleet": fleet}

    def log_likelihood(self, records: Lifetimes, values: Values) -> np.ndarray:
        """Take each unit's rate as given."""
        return lives.lives_log_likelihood(records, *_curves(records, values))


@dataclass(frozen=True)
class PowerLawCounts(Variant):
    """Repairs that are counted at inspections, or logged at their ``exact`` ages."""

    model: PowerLawProcess
    exact: bool = False

    def simulate(self, rng: np.random.Generator) -> tuple[Counts, Values] | None:
        """Draw the counts, and then spread each interval's failures as its hazard is."""
        shape, effects = draw_shape(rng, self.model.shape), draw_effects(rng, self.model.effects)
        rates = draw_rates(rng, self.model, counts.UNITS, shape, effects)
        rows = counts.draw_intervals(rng)
        level = rates.of_units[rows["unit"]] + design(rows) @ effects
        before = (rows["start"] / rows["stop"]) ** shape
        means = rows["size"] * np.exp(level + shape * np.log(rows["stop"])) * (1 - before)
        if (found := counts.draw_counts(rng, means)) is None:
            return None
        truth = _truth(self.model, shape, effects, rates)
        if not self.exact:
            return counts.as_counts(rows, found), truth
        failed = np.repeat(np.arange(len(found)), found)
        ages = rows["stop"][failed] * rng.uniform(before[failed], 1) ** (1 / shape)
        return None if ages.min() < 1e-4 else (counts.as_events(rows, failed, ages), truth)

    def forecasts(self, fit: Fit) -> Values:
        """Leave out the fleet's mean count, which averages over the groups not yet seen."""
        return _forecasts(fit)

    def log_likelihood(self, records: Counts, values: Values) -> np.ndarray:
        """Take each unit's rate as given."""
        rise, hazard = _curves(records, values)
        means = records.exposure * rise(records.start, records.stop)
        each = hazard(records.stop) if self.exact else means
        return counts.counts_log_likelihood(records, means, each)


def _log_growth(shape: float, effects: np.ndarray) -> float:
    """Return the log of the forecasts' cumulative hazard at a rate of 1."""
    return shape * np.log(_AGE) + design(NEW_UNIT) @ effects


def _truth(model: Any, shape: float, effects: np.ndarray, rates: Rates) -> Values:
    growth = _log_growth(shape, effects)
    truth = {"shape": shape, "effects": effects, **rates.parameters}
    truth["forecast, new unit"] = np.exp(rates.of_new_unit + growth)
    if model.frailty != "none":
        truth["forecast, known unit"] = np.exp(rates.of_units[1] + growth)
    return truth


def _forecasts(fit: Fit) -> Values:
    forecasts = {"forecast, new unit": fit.forecast(covariates=NEW_UNIT, keeps_rate=True)}
    if fit.model.frailty != "none":
        forecasts["forecast, known unit"] = fit.forecast(unit=1, covariates=NEW_UNIT)
    return {name: each.cumulative_hazard([_AGE])[:, 0] for name, each in forecasts.items()}


def _curves(records: Any, values: Values) -> tuple[lives.Rise, lives.Curve]:
    """Return the rise of the cumulative hazard, and the hazard, as draws × rows."""
    shape, log_rate = values["shape"][:, None], values["log_rate"]
    level = log_rate[:, None] if log_rate.ndim == 1 else log_rate[:, records.unit]
    level = level + values["effects"] @ records.covariates.design.T

    def rise(start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        log_share = np.log1p(-((start / stop) ** shape))
        return np.where(start < stop, np.exp(level + shape * np.log(stop) + log_share), 0)

    return rise, lambda age: shape * np.exp(level + (shape - 1) * np.log(age))
