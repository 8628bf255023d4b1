"""Move failures between the cells that their rows span, under a gamma process.

``cells`` has a row for each field below, and a spare column at the end.
"""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import INDEX, inlined, inner
from companion.kernels.gamma import log_rising
from companion.kernels.stream import Stream, exponential, uniform

# Of a cell: its prior shape, the rows' weight in it, its failures, its posterior shape, and the
# baseline's rise in it. The last is the sum of one of those over the cells before it.
MASS, RISK, EVENTS, SHAPE, RISE, BEFORE = range(6)
_GUIDES = 2  # for each cell


class Failures(NamedTuple):
    """Those that may lie in several cells, from ``first`` up to ``last``, and the rest."""

    first: np.ndarray
    last: np.ndarray
    fixed: np.ndarray  # the number of the rest in each cell


class Placing(NamedTuple):
    """Where the failures are, and room to move them."""

    at: np.ndarray  # the cell of each
    guide: np.ndarray  # the cells that hold evenly spaced points of the sum
    low: np.ndarray  # for each cell, the range that suits all its failures
    high: np.ndarray
    moved: np.ndarray  # and where they went

    @classmethod
    def of(cls, at: np.ndarray, cells: int) -> "Placing":
        """Start from these places."""
        guide, (low, high) = np.empty(_GUIDES * cells + 2, INDEX), np.empty((2, cells), INDEX)
        return cls(at, guide, low, high, np.empty(cells, np.int64))


@inner
def sum_up(cells: np.ndarray, field: int, is_watched: np.ndarray) -> None:
    """Fill the sums before each cell. One that no row watched is left out: it may be vast."""
    total = 0.0
    for cell in range(len(is_watched)):
        total += cells[field, cell] if is_watched[cell] else 0.0
        cells[BEFORE, cell + 1] = total


@inner
def _fill_guide(before: np.ndarray, guide: np.ndarray) -> float:
    """Return the number of guides for each unit of the sum."""
    scale, cell = (len(guide) - 2) / before[-1], 0
    for point in range(len(guide)):
        guide[point] = 0
    if not 0.0 < scale < math.inf:
        return 0.0
    for end in range(1, len(before) - 1):
        guide[INDEX(before[end] * scale + 1)] = end
    for point in range(len(guide)):
        guide[point] = cell = max(cell, guide[point])
    return scale


@inlined
def _draw_cell(
    rng: Stream, before: np.ndarray, guide: np.ndarray, scale: float, first: int, last: int
) -> int:
    """Draw from a range of cells by their parts of the sum. The guide is seldom a cell short."""
    target = before[first] + uniform(rng) * (before[last] - before[first])
    cell = max(first, guide[INDEX(target * scale if scale else 0.0)])
    for _ in range(2):  # with no branch, which could not be predicted
        cell = INDEX(cell + ((cell + 1 < last) & (before[cell + 1] <= target)))
    while (cell + 1 < last) & (before[cell + 1] <= target):
        cell = INDEX(cell + 1)
    return min(cell, INDEX(last - 1))  # type: ignore[return-value]


@inner
def place_each(rng: Stream, failures: Failures, cells: np.ndarray, placing: Placing) -> None:
    """Redraw each failure's cell, given the rises, which have been summed up."""
    (first, last, fixed), before, events = failures, cells[BEFORE], cells[EVENTS]
    scale = _fill_guide(before, placing.guide)
    for cell in range(len(fixed)):
        events[cell] = fixed[cell]
    for failure in range(len(first)):
        cell = _draw_cell(rng, before, placing.guide, scale, first[failure], last[failure])
        placing.at[failure] = cell
        events[cell] += 1.0


@inner
def move_clusters(
    rng: Stream, failures: Failures, cells: np.ndarray, placing: Placing, rate: float
) -> None:
    """Offer each cell's failures, all together, an empty cell that suits them all.

    With tiny prior shapes, no failure would leave its cluster alone. Clusters take their turn in
    the order of their first failures, which the moves do not change. The rises are integrated
    out, and it is the masses that have been summed up.
    """
    (first, last, fixed), (at, guide, low, high, moved) = failures, placing
    scale = _fill_guide(cells[BEFORE], guide)
    for cell in range(len(moved)):
        low[cell], high[cell], moved[cell] = 0, len(moved), cell if fixed[cell] else -1
    for failure in range(len(at)):
        cell = at[failure]
        low[cell], high[cell] = max(low[cell], first[failure]), min(high[cell], last[failure])
    for failure in range(len(at)):
        old = at[failure]
        if moved[old] < 0:
            moved[old], new = old, _draw_cell(rng, cells[BEFORE], guide, scale, low[old], high[old])
            if cells[EVENTS, new] == 0.0 and cells[MASS, new] > 0.0:
                size = cells[EVENTS, old]
                gain = size * math.log((rate + cells[RISK, old]) / (rate + cells[RISK, new]))
                gain += log_rising(cells[MASS, new] + 1.0, size - 1.0)
                gain -= log_rising(cells[MASS, old] + 1.0, size - 1.0)
                if gain > -exponential(rng):
                    moved[old], cells[EVENTS, new], cells[EVENTS, old] = new, size, 0.0
        at[failure] = moved[old]
