"""A simulator of assets that repairs and services make younger."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from companion.inference.fit import Fit
from companion.models.parametric.space import Space
from companion.models.virtual_age import VirtualAge
from companion.records.covariates import Covariates
from companion.records.history import FAILURE, PLANNED, RUNNING, History
from studies.calibration.variant import (
    ANCHOR,
    COVARIATES,
    NEW_UNIT,
    Values,
    Variant,
    design,
    draw_covariates,
    draw_log_scale,
    draw_shape,
)

_ASSETS, _LAST_AGE = 6, 12.0
_LEAST_FAILURES, _MOST_SPELLS = 3, 80
_SHORTEST = 1e-4
_AGE = 5.0  # of the forecast
_RESTORATIONS = {FAILURE: "repair_restoration", PLANNED: "planned_restoration"}


class AnchoredVirtualAge(VirtualAge):
    """Its default priors do not depend on the records."""

    def _space(self, records: History) -> Space:
        return replace(super()._space(records), scaling=ANCHOR)


@dataclass(frozen=True)
class Serviced(Variant):
    """Each asset is watched from new, since the model only approximates the works before a log."""

    model: VirtualAge

    def simulate(self, rng: np.random.Generator) -> tuple[History, Values] | None:
        """Run each asset through two services. Refuse very few failures, or very many."""
        shape, (location, on_scale) = draw_shape(rng, None), draw_log_scale(rng)
        truth = {"shape": shape, "effects": -shape * on_scale, "log_rate": -shape * location}
        truth |= {name: 1 / (1 + rng.lognormal(0, 1.75)) for name in _RESTORATIONS.values()}
        assets = pd.DataFrame(draw_covariates(rng, _ASSETS))
        assets["exposure"] = rng.uniform(0.5, 2, _ASSETS)
        levels = truth["log_rate"] + design(assets) @ truth["effects"] + np.log(assets["exposure"])
        rows = []
        for asset, level in enumerate(levels):
            now, age, ends = 0.0, 0.0, [*np.sort(rng.uniform(0, _LAST_AGE, 2)), _LAST_AGE]
            while ends:
                borne = np.log(rng.standard_exponential()) - level
                wait = np.exp(np.logaddexp(shape * np.log(age), borne) / shape) - age
                if now + wait < ends[0]:
                    stop, ended = now + wait, FAILURE
                else:
                    stop, ended = ends.pop(0), PLANNED if ends else RUNNING
                rows.append((asset, now, stop, ended))
                if len(rows) > _MOST_SPELLS or stop - now < _SHORTEST:
                    return None
                now, age = stop, (age + stop - now) * _kept(truth, ended)
        truth["forecast"] = np.exp(
            truth["log_rate"] + design(NEW_UNIT) @ truth["effects"] + shape * np.log(_AGE)
        )
        enough = sum(row[-1] == FAILURE for row in rows) >= _LEAST_FAILURES
        return (_history(rows, assets), truth) if enough else None

    def forecasts(self, fit: Fit) -> Values:
        """Return a new asset's cumulative hazard."""
        return {"forecast": fit.forecast(covariates=NEW_UNIT).cumulative_hazard([_AGE])[:, 0]}

    def log_likelihood(self, records: History, values: Values) -> np.ndarray:
        """Follow the spells one at a time."""
        levels = values["log_rate"] + records.covariates.design @ values["effects"].T
        levels += np.log(records.exposure)[:, None]
        shape, total, age = values["shape"], np.zeros(levels.shape[1]), np.zeros(levels.shape[1])
        spells = zip(levels, records.stop - records.start, records.ended, strict=True)
        for level, span, ended in spells:
            log_total = level + shape * np.log(age + span)
            total -= np.exp(log_total) * (1 - (age / (age + span)) ** shape)
            total += (ended == FAILURE) * (log_total + np.log(shape / (age + span)))
            age = (age + span) * _kept(values, ended)
        return total


def _kept(values: Values, ended: str) -> float:
    """Return the share of the age that passes to the next spell, which may be another asset's."""
    return 0.0 if ended == RUNNING else 1 - values[_RESTORATIONS[ended]]


def _history(rows: list[tuple], assets: pd.DataFrame) -> History:
    """Build it directly, as the reader would round the ages to days."""
    unit, start, stop, ended = map(np.array, zip(*rows, strict=True))
    own = assets.iloc[unit].reset_index(drop=True)
    return History(
        "the simulation",
        unit,
        Covariates.rebuilt(own[COVARIATES], COVARIATES),
        part=np.full(len(unit), "all", object),
        start=start,
        stop=stop,
        ended=ended.astype(object),
        fitted=start,
        exposure=own["exposure"].to_numpy(),
        cost=np.zeros(len(unit)),
        first_day=start,
        last_day=stop,
    )
