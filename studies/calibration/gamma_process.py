"""A simulator of counts whose baseline is a gamma process."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from companion.inference.fit import Fit
from companion.models.gamma_process.model import GammaProcess
from companion.models.scaling import Scaling
from companion.records.counts import Counts
from studies.calibration import counts
from studies.calibration.variant import (
    ANCHOR,
    NEW_UNIT,
    Values,
    Variant,
    design,
    draw,
    draw_default_log_rate,
    draw_effects,
    draw_shape,
)

_BETWEEN, _BEYOND = 5.4, counts.LAST_AGE + 2.0
_WHOLE_AGES = np.arange(counts.LAST_AGE + 1.0)
_AGES = np.union1d(_WHOLE_AGES, [_BETWEEN, _BEYOND])


class AnchoredGammaProcess(GammaProcess):
    """Its default priors do not depend on the records."""

    def _scaling(self, records: Any) -> Scaling:
        return ANCHOR


def curved_guess(age: np.ndarray) -> np.ndarray:
    """Return a cumulative count that is no power law."""
    return 0.2 * age + 0.015 * age**2


@dataclass(frozen=True)
class GammaProcessCounts(Variant):
    """Repairs that are counted at inspections. A default confidence needs a default guess."""

    model: GammaProcess

    def simulate(self, rng: np.random.Generator) -> tuple[Counts, Values] | None:
        """Draw the baseline's rise between all the ages that matter, and then the counts."""
        model = self.model
        effects = draw_effects(rng, model.effects)
        truth: Values = {"effects": effects}
        if model.guess is None:
            shape = draw_shape(rng, None)
            log_rate = draw_default_log_rate(rng, shape, effects)
            truth |= {"shape": shape, "log_rate": log_rate}
            log_guess = log_rate + shape * np.log(_AGES)
        else:
            log_guess = np.log(model.guess(_AGES))
        if model.confidence is None:
            log_relative_variance = rng.normal(np.log(0.01), 2)
            log_confidence = -log_relative_variance - log_rate - shape * ANCHOR.log_time
        else:
            log_confidence = np.log(draw(rng, model.confidence))
        if not isinstance(model.confidence, float):
            truth["log_confidence"] = log_confidence
        rises = rng.standard_gamma(np.diff(np.exp(log_confidence + log_guess)))
        path = np.exp(np.log(np.cumsum([0, *rises])) - log_confidence + design(NEW_UNIT) @ effects)
        truth |= {name: values[0] for name, values in _named(path[None]).items()}

        rows = counts.draw_intervals(rng)
        risk = rows["size"] * np.exp((design(rows) - design(NEW_UNIT)) @ effects)
        means = risk * (truth["_path"][rows["stop"]] - truth["_path"][rows["start"]])
        found = counts.draw_counts(rng, means)
        return None if found is None else (counts.as_counts(rows, found), truth)

    def forecasts(self, fit: Fit) -> Values:
        """Forecast at an inspection, between two, and past them all."""
        return _named(fit.forecast(covariates=NEW_UNIT).cumulative_hazard(_AGES))

    def log_likelihood(self, records: Counts, values: Values) -> np.ndarray:
        """Take the baseline as given."""
        start, stop = (values["_path"][:, x.astype(int)] for x in (records.start, records.stop))
        risk = np.exp(values["effects"] @ (records.covariates.design - design(NEW_UNIT)).T)
        means = records.exposure * risk * (stop - start)
        return counts.counts_log_likelihood(records, means, means)


def _named(paths: np.ndarray) -> Values:
    ages = {"forecast, whole age": 8, "forecast, between": _BETWEEN, "forecast, beyond": _BEYOND}
    named = {name: paths[:, _AGES.searchsorted(age)] for name, age in ages.items()}
    return named | {"_path": paths[:, _AGES.searchsorted(_WHOLE_AGES)]}
