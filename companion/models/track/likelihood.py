"""Likelihoods of inspections, for comparing spatial structures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from companion.forecasts.track import DRAWN, TrackForecast, marked, narrowed
from companion.inference.likelihood import BLOCK_CELLS, no_evidence, total
from companion.models.track.sampler import is_long
from companion.records.inspections import Inspections

_RUN = ["state", "section", "tampings"]
_LOG_NORM = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True, eq=False)
class TrackLikelihood:
    """The :class:`~companion.inference.likelihood.Likelihood` of the track model.

    What is left out is one inspection, since a forecast is of sections that are already known.
    """

    records: Inspections
    draws: TrackForecast

    @property
    def units(self) -> pd.Index:
        """The rows' numbers. A long line's go by section, so that each is drawn again only once."""
        rows = pd.RangeIndex(1, len(self.records) + 1)
        if not is_long(len(self.draws.sections), self._size):
            return rows
        return rows[self._rows(self.records)["section"].argsort(kind="stable")]

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""
        return self._summed(self._own_runs)

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean fields, disturbances and noise."""
        runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
        sums = [(self._summed_up_to(run[0]), self._summed_up_to(run[-1] + 1)) for run in runs]
        means: dict = {
            x: np.sum([b[x] - a[x] for a, b in sums], 0)[None] / len(rows) for x in DRAWN
        }
        return float(replace(self, draws=replace(self.draws, **means)).of_draws()[0])

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield each inspection's log likelihood."""
        for part in self._parts(self._rows(self.records).iloc[self.units - 1]):
            miss, _, sd = self._misses(part)
            yield -0.5 * (miss / sd) ** 2 - np.log(sd) - _LOG_NORM

    def of_new(self, records: Inspections) -> np.ndarray:
        """Return the joint log likelihood of further inspections of the same sections."""
        marked(self.draws, "The new records", list(records.units))
        return self._summed(_runs(self._rows(records)))

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Refuse: it would hang on the width of the all but flat priors."""
        raise no_evidence("TrackGeometry")

    def _summed(self, runs: pd.DataFrame) -> np.ndarray:
        """Score each run by its mean, then by how its inspections spread around its line."""

        def of_runs(part: pd.DataFrame) -> np.ndarray:
            miss, rate, sd = self._misses(part)
            count, vv, vt, tt = part[["count", "vv", "vt", "tt"]].to_numpy().T
            squares = count * miss**2 + vv + rate * (rate * tt - 2 * vt)
            return -0.5 * squares / sd**2 - count * (np.log(sd) + _LOG_NORM)

        return total(map(of_runs, self._parts(runs)))

    def _summed_up_to(self, draw: int) -> dict[str, np.ndarray]:
        """Add up the draws before one. The sums are kept, as a long line's are slow to fetch."""
        sums, given = self._sums, vars(self.draws)
        start = max(each for each in sums if each <= draw)
        found, height = dict(sums[start]), max(1, BLOCK_CELLS // len(self.draws.sections))
        for first, name in product(range(start, draw, height), DRAWN):
            rows = np.arange(first, min(first + height, draw))
            found[name] = found[name] + given[name][rows].sum(axis=0, dtype=float)
        return sums.setdefault(draw, found)

    @property
    def _size(self) -> int:
        return len(vars(self.draws)["initial"])

    @cached_property
    def _sums(self) -> dict[int, dict[str, np.ndarray]]:
        return {0: dict.fromkeys(DRAWN, np.zeros(1))}

    @cached_property
    def _own_runs(self) -> pd.DataFrame:
        return _runs(self._rows(self.records))

    def _rows(self, records: Inspections) -> pd.DataFrame:
        columns = {name: getattr(records, name) for name in ("tampings", "tonnage", "value")}
        section = self.draws.sections.index.get_indexer(records.unit)
        return pd.DataFrame({"state": records.renewed.astype(int), "section": section, **columns})

    def _parts(self, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
        height = max(1, BLOCK_CELLS // self._size)
        return (rows[top : top + height] for top in range(0, len(rows), height))

    def _misses(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return draws × rows of the expected less the observed value, the rate and the noise."""
        places, section = np.unique(rows["section"], return_inverse=True)
        state, tampings, tonnage, value = (
            rows[name].to_numpy() for name in ("state", "tampings", "tonnage", "value")
        )
        draws = narrowed(self.draws, places)
        rate = draws.rate[:, state, section]
        miss = np.exp(np.log1p(draws.disturbance[:, section]) * tampings)
        miss *= draws.initial[:, state, section]
        miss += rate * tonnage - value
        return miss, rate, draws.noise_sd[:, section]


def _runs(rows: pd.DataFrame) -> pd.DataFrame:
    """Reduce a section's inspections between two works to their means and centred products."""
    measured = ["value", "tonnage"]
    v, t = (rows[measured] - rows.groupby(_RUN)[measured].transform("mean")).to_numpy().T
    groups = rows.assign(count=1.0, vv=v * v, vt=v * t, tt=t * t).groupby(_RUN)
    return groups[measured].mean().join(groups[["count", "vv", "vt", "tt"]].sum()).reset_index()
