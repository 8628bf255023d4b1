"""Likelihoods of counts given draws of the baseline, for comparing models."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from companion.inference.likelihood import mean_of, no_evidence, summed_by_unit, total
from companion.models.gamma_process.baseline import Baseline
from companion.models.power_law import count_spells
from companion.records.cells import Cells
from companion.records.counts import Counts


@dataclass(frozen=True, eq=False)
class CountLikelihood:
    """The :class:`~companion.inference.likelihood.Likelihood` of a gamma process."""

    records: Counts
    baseline: Baseline  # at the covariates' centre
    effects: np.ndarray
    centre: np.ndarray

    @property
    def units(self) -> pd.Index:
        """The labels of the units that can be left out."""
        return self.records.units

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""
        return total(self.left_out())

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean baseline and effects."""
        path, effects = (mean_of(x, rows) for x in (self.baseline.at_ends, self.effects))
        return float(total(self._blocks(self.records, lambda _: path, effects))[0])

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield each unit's log likelihood."""
        return self._blocks(self.records, lambda _: self.baseline.at_ends, self.effects)

    def of_new(self, records: Counts) -> np.ndarray:
        """Return the joint log likelihood of new units under each draw."""
        blocks = self._blocks(records, self.baseline.cumulative_hazard, self.effects)
        return total(blocks)

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Refuse: the failures' unknown cells cannot be summed out."""
        raise no_evidence("GammaProcess")

    def _blocks(
        self, records: Counts, path_at: Callable[[np.ndarray], np.ndarray], effects: np.ndarray
    ) -> Iterator[np.ndarray]:
        from scipy.special import xlogy

        cells, spells = Cells.of(records), count_spells(records)
        path, constant = path_at(cells.ends[1:]), spells["constant"]
        if records.exact:  # as a density, to compare with models that use the exact ages
            constant -= records.count * np.log(cells.ends[cells.last] - cells.ends[cells.earliest])

        def at(ends: np.ndarray) -> np.ndarray:
            return np.where(ends > 0, path[:, ends - 1], 0.0)

        def of_rows(rows: np.ndarray) -> np.ndarray:
            linear = effects @ (records.covariates.design[rows] - self.centre).T
            count, at_stop = records.count[rows], at(cells.last[rows])
            found = xlogy(count, np.maximum(at_stop - at(cells.earliest[rows]), 0))
            expected = np.exp(linear) * (at_stop - at(cells.first[rows]))
            return found + count * linear + constant[rows] - records.exposure[rows] * expected

        return summed_by_unit(records, len(path), of_rows)
