"""Elliptical slice sampling around a Student t approximation of a posterior.

The state is a position in whitened coordinates. The approximation sets the speed, never the
answer: the slice is taken under the ratio of the true density to it.
"""

import math

import numpy as np

from companion.kernels import kernel

DEGREES = 8.0


@kernel
def squared_length(position: np.ndarray) -> float:
    """Return the squared distance from the approximation's centre."""
    total = 0.0
    for value in position:
        total += value * value
    return total


@kernel
def log_student(position: np.ndarray) -> float:
    """Return the approximation's log density, up to a constant."""
    return -0.5 * (DEGREES + len(position)) * math.log1p(squared_length(position) / DEGREES)


@kernel
def draw_axis(rng: np.random.Generator, position: np.ndarray, axis: np.ndarray) -> None:
    """Draw the ellipse's second axis, writing the t as a scale mixture of normals."""
    mixing = rng.standard_gamma(0.5 * (DEGREES + len(position)))
    sd = math.sqrt(0.5 * (DEGREES + squared_length(position)) / mixing)
    for index in range(len(axis)):
        axis[index] = sd * rng.standard_normal()


@kernel
def turn(position: np.ndarray, axis: np.ndarray, angle: float, out: np.ndarray) -> None:
    """Fill ``out`` with the point at this angle on the ellipse."""
    cosine, sine = math.cos(angle), math.sin(angle)
    for index in range(len(out)):
        out[index] = cosine * position[index] + sine * axis[index]


@kernel
def colour(centre: np.ndarray, root: np.ndarray, position: np.ndarray, out: np.ndarray) -> None:
    """Undo the whitening. ``root`` is the lower Cholesky factor of the covariance."""
    for row in range(len(out)):
        value = centre[row]
        for column in range(row + 1):
            value += root[row, column] * position[column]
        out[row] = value
