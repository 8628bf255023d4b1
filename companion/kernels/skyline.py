"""Cholesky factors of symmetric matrices whose rows each start near the diagonal.

Row i holds its columns from ``first[i]`` to i, and entry (i, j) is ``values[offset[i] + j]``.
A band with a few full rows at its end costs time and memory in proportion to its size.
"""

import math

import numpy as np

from companion.kernels import inner


@inner
def factor(
    first: np.ndarray,
    offset: np.ndarray,
    values: np.ndarray,
    side: np.ndarray,
    start: int,
    stop: int,
) -> float:
    """Factor one block of rows as L Lᵀ, and turn ``side`` into L⁻¹ ``side``, both in place.

    Returns the log of the integral of exp(sideᵀ x − xᵀ L Lᵀ x / 2), up to a constant. The diagonal
    of L is stored as its reciprocal.
    """
    total, product = 0.0, 1.0
    for row in range(start, stop):
        base, pivot, rest = offset[row], values[offset[row] + row], side[row]
        for column in range(first[row], row):
            value, other = values[base + column], offset[column]
            for both in range(max(first[row], first[column]), column):
                value -= values[base + both] * values[other + both]
            value *= values[other + column]
            values[base + column] = value
            pivot -= value * value
            rest -= value * side[column]
        inverse = values[base + row] = 1.0 / math.sqrt(pivot)
        side[row] = rest * inverse
        total += 0.5 * side[row] ** 2
        product *= inverse  # one log for many rows
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@inner
def draw(
    rng: np.random.Generator,
    first: np.ndarray,
    offset: np.ndarray,
    values: np.ndarray,
    side: np.ndarray,
) -> None:
    """Turn what ``factor`` left in ``side`` into a draw from that Gaussian."""
    for row in range(len(side) - 1, -1, -1):
        side[row] = (side[row] + rng.standard_normal()) * values[offset[row] + row]
        for column in range(first[row], row):
            side[column] -= values[offset[row] + column] * side[row]
