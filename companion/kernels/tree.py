"""A binary tree of sums over cells, to draw from a range in logarithmic time.

Node 1 is the root, and the leaves fill the second half. Nothing is ever subtracted, so tiny
weights keep their digits beside large ones.
"""

import numpy as np

from companion.kernels import inner

NODES = 130  # the most that ``cover`` lists


def new_tree(cells: int) -> np.ndarray:
    """Return a tree of zeros."""
    leaves = 1
    while leaves < cells:
        leaves *= 2
    return np.zeros(2 * leaves)


@inner
def sum_up(tree: np.ndarray) -> None:
    """Refill every inner node from the leaves."""
    for node in range(len(tree) // 2 - 1, 0, -1):
        tree[node] = tree[2 * node] + tree[2 * node + 1]


@inner
def set_leaf(tree: np.ndarray, cell: int, weight: float) -> None:
    """Change one weight, and the sums above it."""
    node = len(tree) // 2 + cell
    tree[node] = weight
    while node > 1:
        weight += tree[node ^ 1]
        node //= 2
        tree[node] = weight


@inner
def cover(tree: np.ndarray, first: int, last: int, nodes: np.ndarray) -> int:
    """List the few nodes that make up the cells from ``first`` up to ``last``, and count them."""
    low, high, count = first + len(tree) // 2, last + len(tree) // 2, 0
    while low < high:
        nodes[count] = low
        count += low & 1
        nodes[count] = high - 1
        count += high & 1
        low, high = (low + 1) // 2, high // 2
    return count


@inner
def draw_cell(tree: np.ndarray, nodes: np.ndarray, count: int, uniform: float) -> int:
    """Draw a cell under the listed nodes, in proportion to its weight."""
    total = 0.0
    for index in range(count):
        total += tree[nodes[index]]
    # With no branch on the random point, which the processor could not predict.
    target, below, passed, chosen = uniform * total, 0.0, 0.0, 0
    for index in range(count - 1):
        below += tree[nodes[index]]
        chosen += below <= target
        passed = max(passed, below * (below <= target))
    node, point = nodes[chosen], target - passed
    while node < len(tree) // 2:
        right = (point >= tree[2 * node]) & (tree[2 * node + 1] > 0.0)
        point -= right * tree[2 * node]
        node = 2 * node + right
    return node - len(tree) // 2
