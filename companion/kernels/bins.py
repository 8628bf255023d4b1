"""Put units with like records together, so that a mixture's likelihood has few terms."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import LANES, inner, simd, vectorised

# A table has a column for each unit or bin. The last three fields are work space.
COUNT, EVENTS, LOAD, PEAK, SUM, TRIAL = range(6)


def new_table(units: int) -> np.ndarray:
    """Return a table that is padded with columns that count for nothing."""
    return np.zeros((TRIAL + 1, units + -units % LANES))


class Index(NamedTuple):
    """A hash table, from the key of a bin to its column."""

    keys: np.ndarray
    columns: np.ndarray

    @classmethod
    def of(cls, units: int) -> "Index":
        """Make room for a bin for each unit."""
        size = 2 ** (2 * units).bit_length()
        return cls(np.empty(size, np.int64), np.empty(size, np.int64))


@vectorised
def _fill_keys(units: np.ndarray, width: float) -> None:
    """Cut by the log of the events, and then by the crude log rate over its standard error."""
    events, load, bands, places = units[EVENTS], units[LOAD], units[SUM], units[TRIAL]
    for unit in range(len(events)):
        bands[unit] = band = np.floor(simd.log(events[unit] + 1.0) / width)
        crude = simd.log((events[unit] + 0.5) / (load[unit] + 1e-200))
        places[unit] = np.floor(crude * simd.exp(0.5 * width * band) / width)


@inner
def fill_bins(units: np.ndarray, width: float, index: Index, bins: np.ndarray) -> int:
    """Fill each bin's count, mean events and mean load. Return the columns used, with padding."""
    (keys, columns), used = index, 0
    _fill_keys(units, width)
    for slot in range(len(columns)):
        columns[slot] = -1
    for unit in range(units.shape[1]):
        if units[COUNT, unit] and abs(units[TRIAL, unit]) < math.inf:
            key = 1031 * int(units[TRIAL, unit]) + 61 * int(units[SUM, unit])
            slot = key & (len(keys) - 1)
            while columns[slot] >= 0 and keys[slot] != key:
                slot = (slot + 1) & (len(keys) - 1)
            if columns[slot] < 0:
                keys[slot], columns[slot] = key, used
                bins[COUNT, used] = bins[EVENTS, used] = bins[LOAD, used] = 0.0
                used += 1
            for field in range(LOAD + 1):
                bins[field, columns[slot]] += units[field, unit]
    for column in range(used):
        bins[EVENTS, column] /= bins[COUNT, column]
        bins[LOAD, column] /= bins[COUNT, column]
    while used % LANES:
        bins[COUNT, used] = 0.0
        used += 1
    return used
