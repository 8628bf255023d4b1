"""Likelihoods of inspections, for comparing spatial structures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from companion.inference.likelihood import BLOCK_CELLS, no_evidence, total
from companion.records.inspections import Inspections
from companion.track_forecast import TrackForecast


@dataclass(frozen=True, eq=False)
class TrackLikelihood:
    """The :class:`~companion.inference.likelihood.Likelihood` of the track model.

    What is left out is one inspection, since a forecast is of sections that are already known.
    """

    records: Inspections
    draws: TrackForecast

    @property
    def units(self) -> pd.Index:
        """The rows' numbers."""
        return pd.RangeIndex(1, len(self.records) + 1)

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""
        return self.of_new(self.records)

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean fields, disturbances and noise."""
        names = ("initial", "rate", "disturbance", "noise_sd")
        means: dict = {x: getattr(self.draws, x)[rows].mean(0, float, keepdims=True) for x in names}
        return float(replace(self, draws=replace(self.draws, **means)).of_draws()[0])

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield each inspection's log likelihood."""
        return self._blocks(self.records)

    def of_new(self, records: Inspections) -> np.ndarray:
        """Return the joint log likelihood of further inspections of the same sections."""
        self.draws._marked("The new records", list(records.units))
        return total(self._blocks(records))

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Refuse: it would hang on the width of the all but flat priors."""
        raise no_evidence("TrackGeometry")

    def _blocks(self, records: Inspections) -> Iterator[np.ndarray]:
        draws, codes = self.draws, self.draws.sections.index.get_indexer(records.unit)
        blocks = 1 + len(records) * len(draws.initial) // BLOCK_CELLS
        for rows in np.array_split(np.arange(len(records)), blocks):
            section, state = codes[rows], records.renewed[rows].astype(int)
            growth = np.exp(np.log1p(draws.disturbance[:, section]) * records.tampings[rows])
            mean = draws.initial[:, state, section] * growth
            mean += draws.rate[:, state, section] * records.tonnage[rows]
            sd = draws.noise_sd[:, section]
            yield -0.5 * ((records.value[rows] - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))
