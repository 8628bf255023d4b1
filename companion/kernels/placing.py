"""Move failures between the cells that their rows span, under a gamma process.

``cells`` has a row for each field below, and a spare column at the end.
"""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import inner
from companion.kernels.gamma import log_rising
from companion.kernels.tree import NODES, cover, draw_cell, new_tree, set_leaf, sum_up

# Of a cell: its prior shape, the rows' weight in it, its failures, and 1 / its posterior rate.
MASS, RISK, EVENTS, PULL = range(4)
_TINY = 0.5  # clusters are moved only if most prior shapes are below this


class Placing(NamedTuple):
    """Where the failures are, and room to move them."""

    at: np.ndarray  # the cell of each failure whose row spans several
    tree: np.ndarray
    nodes: np.ndarray
    low: np.ndarray  # for each cell, the range that suits all its failures
    high: np.ndarray
    moved: np.ndarray  # and where they went

    @classmethod
    def of(cls, at: np.ndarray, cells: int) -> "Placing":
        """Start from these places."""
        return cls(at, new_tree(cells), np.empty(NODES, np.int64), *np.empty((3, cells), np.int64))


@inner
def _weight(cells: np.ndarray, cell: int) -> float:
    return (cells[MASS, cell] + cells[EVENTS, cell]) * cells[PULL, cell]


@inner
def move_each(
    rng: np.random.Generator, rows: np.ndarray, cells: np.ndarray, placing: Placing
) -> None:
    """Redraw each failure's cell given all the others'. A cell attracts by the failures it has."""
    at, tree, nodes = placing.at, placing.tree, placing.nodes
    if not len(at):
        return
    for cell in range(cells.shape[1] - 1):
        tree[len(tree) // 2 + cell] = _weight(cells, cell)
    sum_up(tree)
    failure = 0
    for index in range(len(rows)):
        row = rows[index]
        if row.last - row.earliest > 1 and row.count > 0:
            count = cover(tree, row.earliest, row.last, nodes)
            for _ in range(row.count):
                cell = at[failure]
                cells[EVENTS, cell] -= 1.0
                set_leaf(tree, cell, _weight(cells, cell))
                cell = at[failure] = draw_cell(tree, nodes, count, rng.random())
                cells[EVENTS, cell] += 1.0
                set_leaf(tree, cell, _weight(cells, cell))
                failure += 1


@inner
def move_clusters(
    rng: np.random.Generator, rows: np.ndarray, cells: np.ndarray, placing: Placing
) -> None:
    """Offer each cell's failures, all together, an empty cell that suits them all.

    With tiny prior shapes, no failure would leave its cluster alone. Clusters take their turn in
    the order of their first failures, which the moves do not change.
    """
    at, tree, nodes, low, high, moved = placing
    sparse = 0
    for cell in range(len(moved)):
        low[cell], high[cell], moved[cell] = 0, len(moved), -1
        tree[len(tree) // 2 + cell] = cells[MASS, cell]
        sparse += cells[MASS, cell] < _TINY
    if 2 * sparse < len(moved) or not len(at):
        return
    sum_up(tree)
    failure = 0
    for index in range(len(rows)):
        row = rows[index]
        for _ in range(row.count if row.last - row.earliest > 1 else min(row.count, 1)):
            cell = row.earliest
            if row.last - row.earliest > 1:
                cell = at[failure]
                failure += 1
            low[cell], high[cell] = max(low[cell], row.earliest), min(high[cell], row.last)
    for failure in range(len(at)):
        old = at[failure]
        if moved[old] < 0:
            moved[old] = new = old
            if high[old] - low[old] > 1:
                new = draw_cell(tree, nodes, cover(tree, low[old], high[old], nodes), rng.random())
            if cells[EVENTS, new] == 0.0:
                size = cells[EVENTS, old]
                gain = size * math.log(cells[PULL, new] / cells[PULL, old])
                gain += log_rising(cells[MASS, new] + 1.0, size - 1.0)
                gain -= log_rising(cells[MASS, old] + 1.0, size - 1.0)
                if gain > -rng.standard_exponential():
                    moved[old], cells[EVENTS, new], cells[EVENTS, old] = new, size, 0.0
        at[failure] = moved[old]
