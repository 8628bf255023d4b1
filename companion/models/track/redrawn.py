"""A long line's fields, which are drawn again when asked for, since they would fill the memory.

Given a draw's levels, its fields follow from the random numbers alone. So it is enough to keep
where the chain's stream stood. xarray treats the result as it does an array in a file.
"""

from dataclasses import dataclass

import numpy as np
from xarray.backends import BackendArray
from xarray.core import indexing

from companion.inference.chains import Stored
from companion.kernels.track import Data, State, redraw


def redrawn(data: Data, segments: np.ndarray, kept: Stored, kind: int) -> object:
    """Return chain × draw × state × section of the initial quality (kind 0) or the rate (1)."""
    field = _Field(data, segments, kept["levels"], kept["streams"], kept["means"][:, :, kind], kind)
    return indexing.LazilyIndexedArray(field)


@dataclass(eq=False)
class _Field(BackendArray):
    data: Data
    segments: np.ndarray  # of the sections
    levels: np.ndarray
    streams: np.ndarray
    means: np.ndarray  # which a segment has throughout, in a state that it was never seen in
    kind: int

    def __post_init__(self) -> None:
        self.shape, self.dtype = (*self.streams.shape, 2, len(self.segments)), np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._part)

    def _part(self, key: tuple) -> np.ndarray:
        """Each of the four is a number, a slice or an array."""
        picked = [np.arange(size)[each] for size, each in zip(self.shape, key, strict=True)]
        chains, draws, states, sections = map(np.atleast_1d, picked)
        at, (blocks, rows, *_) = np.ix_(chains, draws), self.data.arrays
        levels = self.levels[at].reshape(-1, self.levels.shape[2])
        room = State.of(self.data.arrays, np.empty(levels.shape[1]))
        out = np.empty((len(levels), len(states), len(sections)), self.dtype)
        for column, asked in enumerate(states):
            state = asked if asked in blocks["state"] else 1 - asked
            for segment in np.unique(self.segments[sections]):
                own = np.flatnonzero(self.segments[sections] == segment)
                if (place := self.data.places[state, segment]) < 0:
                    out[:, column, own] = self.means[*at, state, segment].reshape(-1, 1)
                    continue
                start, stop = blocks["start"][place], blocks["stop"][place]
                found = np.empty((len(levels), stop - start), self.dtype)
                redraw(self.data, room, place, levels, self.streams[at].flatten(), found)
                out[:, column, own] = found[:, rows[state, sections[own]] - start + self.kind]
        return out.reshape([len(each) for each in picked if np.ndim(each)])
