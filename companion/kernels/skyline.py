"""Triangular factors of symmetric matrices whose rows each start near the diagonal.

Row i holds its columns from ``first[i]`` to i, and entry (i, j) is ``values[offset[i] + j]``.
A band with a few full rows at its end costs time and memory in proportion to its size.
"""

import math

import numpy as np

from companion.kernels import inner
from companion.kernels.stream import Stream, fill_normals


@inner
def factor(
    first: np.ndarray,
    offset: np.ndarray,
    values: np.ndarray,
    side: np.ndarray,
    start: int,
    stop: int,
) -> float:
    """Factor one block of rows as U D⁻¹ Uᵀ, and turn ``side`` into D U⁻¹ ``side``, both in place.

    U is lower triangular, and its diagonal D is stored as the reciprocal. Returns the log of the
    integral of exp(sideᵀ x − xᵀ U D⁻¹ Uᵀ x / 2), up to a constant.
    """
    total, product = 0.0, 1.0
    near = far = near_side = far_side = link = 0.0  # of the last two rows: 1 / D, the side, and U
    for row in range(start, stop):
        base, pivot, rest = offset[row], values[offset[row] + row], side[row]
        if first[row] == row - 2:  # the usual band, without the loops
            two_back = values[base + row - 2]
            link = values[base + row - 1] = values[base + row - 1] - two_back * link * far
            pivot = pivot - two_back * two_back * far - link * link * near
            rest = rest - two_back * far * far_side - link * near * near_side
        else:
            link = 0.0
            for column in range(first[row], row):
                link, other = values[base + column], offset[column]
                for both in range(max(first[row], first[column]), column):
                    link -= values[base + both] * values[other + both] * values[offset[both] + both]
                values[base + column] = link
                pivot -= link * link * values[other + column]
                rest -= link * values[other + column] * side[column]
        far, far_side, near, near_side = near, near_side, 1.0 / pivot, rest
        values[base + row], side[row] = near, rest
        total += rest * rest * near
        product *= near  # one log for many rows
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
    return 0.5 * (total + math.log(product))


@inner
def draw(
    rng: Stream,
    first: np.ndarray,
    offset: np.ndarray,
    values: np.ndarray,
    side: np.ndarray,
    noise: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Turn what ``factor`` left in ``side`` into a draw from that Gaussian."""
    fill_normals(rng, noise[start:stop])
    for row in range(stop - 1, start - 1, -1):
        inverse = values[offset[row] + row]
        side[row] = side[row] * inverse + noise[row] * math.sqrt(inverse)
        for column in range(first[row], row):
            side[column] -= values[offset[row] + column] * side[row]
