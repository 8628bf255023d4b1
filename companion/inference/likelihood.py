"""What a model must compute for its fits to be compared."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Protocol, TypeVar

import numpy as np
import pandas as pd

from companion.inference.draws import Draws
from companion.records.base import Records

if TYPE_CHECKING:
    import xarray as xr

R_contra = TypeVar("R_contra", bound=Records, contravariant=True)

BLOCK_CELLS = 2_000_000  # the most values to hold at once


class Likelihood(Protocol[R_contra]):
    """Log likelihoods under a fit's draws, with the chains end to end, in the user's units."""

    @property
    def units(self) -> pd.Index:
        """The labels of the units that can be left out."""

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean of some of the draws."""

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield draws × units, a block of units at a time, with their own rates integrated out."""

    def of_new(self, records: R_contra) -> np.ndarray:
        """Return the joint log likelihood of new units under each draw."""

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Return the logs of independent, unbiased estimates of the marginal likelihood."""


def pointwise(likelihood: Likelihood, draws: Draws) -> "xr.Dataset":
    """Return each unit's log likelihood under each draw, as ArviZ takes it."""
    import xarray as xr

    values, first = np.empty((*draws.shape, len(likelihood.units))), 0
    for block in likelihood.left_out():  # filled in place, so that it is never held twice
        values[..., first : first + block.shape[1]] = block.reshape(*draws.shape, -1)
        first += block.shape[1]
    return xr.Dataset(
        {"records": (("chain", "draw", "unit"), values)},
        coords={"unit": likelihood.units, **draws.posterior[["chain", "draw"]].coords},
    )


def summed_by_unit(
    records: Records, draws: int, of_rows: Callable[[np.ndarray], np.ndarray]
) -> Iterator[np.ndarray]:
    """Add up draws × rows of log likelihoods within each unit, a block of units at a time."""
    codes = records.units.get_indexer(records.unit)
    order = np.argsort(codes, kind="stable")
    starts = np.append(np.flatnonzero(np.diff(codes[order], prepend=-1)), len(order))
    width = max(1, BLOCK_CELLS * len(records.units) // (draws * len(records)))
    for first in range(0, len(records.units), width):
        bounds = starts[first : first + width + 1]
        values = of_rows(order[bounds[0] : bounds[-1]])
        yield np.add.reduceat(values, bounds[:-1] - bounds[0], axis=1)


def total(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """Add up blocks of draws × units, for each draw."""
    return np.sum([block.sum(axis=1) for block in blocks], axis=0)


def mean_of(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Average some draws into one. Each run of them is summed in place, so none is copied."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
    sums = [values[run[0] : run[-1] + 1].sum(axis=0, dtype=float) for run in runs]
    return np.sum(sums, axis=0)[None] / len(rows)


def no_evidence(model: str) -> ValueError:
    """Make the error of a model that has no marginal likelihood."""
    return ValueError(f"There is no Bayes factor for a {model}. Use compare or loo instead.")
