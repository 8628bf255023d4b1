"""Draws of a hazard that is constant on each interval, and the lives' likelihood under them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from companion.forecast import Forecast
from companion.inference.likelihood import mean_of, no_evidence, summed_by_unit, total
from companion.models.monotone.grid import cell_of
from companion.records.lifetimes import Lifetimes


@dataclass(frozen=True, eq=False, repr=False)
class Steps(Forecast):
    """Past the last end, the hazard stays at its last value."""

    ends: np.ndarray
    rates: np.ndarray  # draws × intervals

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        cell = cell_of(self.ends, times)
        at_ends = np.pad(np.cumsum(self.rates * np.diff(self.ends), axis=1), ((0, 0), (1, 0)))
        return at_ends[:, cell] + self.rates[:, cell] * (times - self.ends[cell])

    def _final_rate(self) -> np.ndarray:
        return self.rates[:, -1]

    def _corners(self) -> np.ndarray:
        return self.ends[1:]


@dataclass(frozen=True, eq=False)
class StepLikelihood:
    """The :class:`~companion.inference.likelihood.Likelihood` of a monotone hazard."""

    records: Lifetimes
    baseline: Steps  # at the covariates' centre
    effects: np.ndarray
    centre: np.ndarray

    @property
    def units(self) -> pd.Index:
        """The labels of the units that can be left out."""
        return self.records._one_by_one().units

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""
        return self.of_new(self.records)

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean hazard and effects."""
        rates, effects = (mean_of(x, rows) for x in (self.baseline.rates, self.effects))
        plug_in = replace(self, baseline=replace(self.baseline, rates=rates), effects=effects)
        return float(plug_in.of_draws()[0])

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield each unit's log likelihood."""
        return self._blocks(self.records._one_by_one())

    def of_new(self, records: Lifetimes) -> np.ndarray:
        """Return the joint log likelihood of new units under each draw."""
        return total(self._blocks(records))

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Refuse: the steps are too many, and too skewed, for importance sampling."""
        raise no_evidence("MonotoneHazard")

    def _blocks(self, lives: Lifetimes) -> Iterator[np.ndarray]:
        def of_rows(rows: np.ndarray) -> np.ndarray:
            time, upper, failed = lives.time[rows], lives.time_upper[rows], lives.failed[rows]
            risk = np.exp(self.effects @ (lives.covariates.design[rows] - self.centre).T)
            ages = (lives.entry[rows], time, np.where(failed, upper, time))
            entered, seen, ended = (risk * self.baseline._hazard(age) for age in ages)
            rate = risk * self.baseline.rates[:, cell_of(self.baseline.ends, time)]
            failing = np.where(time == upper, rate, -np.expm1(seen - ended))
            with np.errstate(divide="ignore"):
                return lives.count[rows] * (np.log(np.where(failed, failing, 1)) + entered - seen)

        return summed_by_unit(lives, len(self.effects), of_rows)
