"""Draws of a hazard that is constant on each interval, and the lives' likelihood under them."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from typing_extensions import override

from companion.checks import DataWarning
from companion.forecasts.hazard import Hazard
from companion.inference.likelihood import mean_of, no_evidence, summed_by_unit, total
from companion.models.monotone.grid import cell_of
from companion.records.lifetimes import Lifetimes


@dataclass(frozen=True, eq=False, repr=False)
class Steps(Hazard):
    """Past the last end, the hazard stays at its last value."""

    ends: np.ndarray
    rates: np.ndarray  # draws × intervals
    warns: bool = True  # of ages beyond the records, where the model has no form to go by

    def _checked(self, times: ArrayLike) -> np.ndarray:
        ages = super()._checked(times)
        if self.warns and ages.max(initial=0) > self.observed_until * (1 + 1e-9):
            warnings.warn(
                f"Age {ages.max():g} is past the last observation, at {self.observed_until:g}. "
                "The records say nothing of the hazard there.",
                DataWarning,
                stacklevel=3,
            )
        return ages

    @override
    def quiet(self) -> Self:
        return replace(self, warns=False) if self.warns else self

    def _hazard(self, times: np.ndarray) -> np.ndarray:
        cell = cell_of(self.ends, times)
        at_ends = np.pad(np.cumsum(self.rates * np.diff(self.ends), axis=1), ((0, 0), (1, 0)))
        return at_ends[:, cell] + self.rates[:, cell] * (times - self.ends[cell])

    @override
    def final_rate(self) -> np.ndarray:
        return self.rates[:, -1]

    @override
    def corners(self) -> np.ndarray:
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
        return self.records.one_by_one().units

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
        return self._blocks(self.records.one_by_one())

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
            entered, seen, ended = (risk * self.baseline.cumulative_hazard(age) for age in ages)
            rate = risk * self.baseline.rates[:, cell_of(self.baseline.ends, time)]
            failing = np.where(time == upper, rate, -np.expm1(seen - ended))
            with np.errstate(divide="ignore"):
                return lives.count[rows] * (np.log(np.where(failed, failing, 1)) + entered - seen)

        return summed_by_unit(lives, len(self.effects), of_rows)
