"""A long line's fields, which are drawn again when asked for, since they would fill the memory.

Given a draw's levels, its fields follow from the random numbers alone. So it is enough to keep
where the chain's stream stood. xarray treats the result as it does an array in a file.
"""

from dataclasses import dataclass, field

import numpy as np
from xarray.backends import BackendArray
from xarray.core import indexing

from companion.inference.chains import Stored
from companion.kernels.track import Data, State, redraw

_RECENT = 4  # blocks that are kept at least: both states of two neighbouring segments
_RECENT_BYTES = 40_000_000  # enough for a piece of both fields, as Draws.parts cuts them


def redrawn(data: Data, segments: np.ndarray, kept: Stored) -> list:
    """Return chain × draw × state × section of the initial quality, and of the rate."""
    blocks = _Blocks(data, kept["levels"], kept["streams"])
    fields = (_Field(blocks, segments, kept["means"][:, :, kind], kind) for kind in (0, 1))
    return [indexing.LazilyIndexedArray(each) for each in fields]


@dataclass(eq=False)
class _Blocks:
    data: Data
    levels: np.ndarray
    streams: np.ndarray
    recent: list[tuple[tuple, np.ndarray]] = field(default_factory=list)

    def drawn(self, place: int, chains: np.ndarray, draws: np.ndarray) -> np.ndarray:
        """Return those draws × the rows of one block."""
        key = place, chains.tobytes(), draws.tobytes()
        if (found := dict(self.recent).get(key)) is None:
            block, at = self.data.arrays.blocks[place], np.ix_(chains, draws)
            levels = self.levels[at].reshape(-1, self.levels.shape[2])
            found = np.empty((len(levels), block["stop"] - block["start"]), np.float32)
            room = State.of(self.data.arrays, np.empty(levels.shape[1]))
            redraw(self.data, room, place, levels, self.streams[at].flatten(), found)
            recent = [(key, found), *self.recent]
            fitting = np.cumsum([x.nbytes for _, x in recent]).searchsorted(_RECENT_BYTES)
            self.recent = recent[: np.clip(fitting, _RECENT, 100)]
        return found


@dataclass(eq=False)
class _Field(BackendArray):
    blocks: _Blocks
    segments: np.ndarray  # of the sections
    means: np.ndarray  # which a segment has throughout, in a state that it was never seen in
    kind: int

    def __post_init__(self) -> None:
        self.shape, self.dtype = (*self.means.shape[:3], len(self.segments)), np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._part)

    def _part(self, key: tuple) -> np.ndarray:
        """Each of the four is a number, a slice or an array."""
        picked = [np.arange(size)[each] for size, each in zip(self.shape, key, strict=True)]
        chains, draws, states, sections = map(np.atleast_1d, picked)
        (blocks, rows, *_), segments = self.blocks.data.arrays, self.segments[sections]
        out = np.empty((len(chains) * len(draws), len(states), len(sections)), self.dtype)
        for column, asked in enumerate(states):
            state = asked if asked in blocks["state"] else 1 - asked
            for segment in np.unique(segments):
                own = np.flatnonzero(segments == segment)
                if (place := self.blocks.data.places[state, segment]) < 0:
                    found = self.means[*np.ix_(chains, draws), state, segment].reshape(-1, 1)
                else:
                    within = rows[state, sections[own]] - blocks["start"][place] + self.kind
                    found = self.blocks.drawn(place, chains, draws)[:, within]
                out[:, column, own] = found
        return out.reshape([len(each) for each in picked if np.ndim(each)])
