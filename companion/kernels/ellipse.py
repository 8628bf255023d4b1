"""Elliptical slice sampling around a Student t approximation of a posterior.

The state is a position in whitened coordinates. The approximation sets the speed, never the
answer: the slice is taken under the ratio of the true density to it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit

from companion.kernels import inner
from companion.kernels.stream import Stream, exponential, gamma, normal, uniform

DEGREES = 8.0
_HOP = 0.65 * math.pi


class Ellipse(NamedTuple):
    """The approximation, a chain's place in it, and room for a step."""

    centre: np.ndarray
    root: np.ndarray  # the lower Cholesky factor of the covariance
    position: np.ndarray
    axis: np.ndarray  # if it is shorter than the position, the last coordinates stay as they are
    trial: np.ndarray
    point: np.ndarray  # in the model's coordinates, where the density was last asked for


@inner
def squared_length(position: np.ndarray) -> float:
    """Return the squared distance from the approximation's centre."""
    total = 0.0
    for value in position:
        total += value * value
    return total


@inner
def log_student(position: np.ndarray) -> float:
    """Return the approximation's log density, up to a constant."""
    return -0.5 * (DEGREES + len(position)) * math.log1p(squared_length(position) / DEGREES)


@inner
def draw_axis(rng: Stream, position: np.ndarray, axis: np.ndarray) -> None:
    """Draw the ellipse's second axis, writing the t as a scale mixture of normals."""
    mixing = gamma(rng, 0.5 * (DEGREES + len(position)))
    sd = math.sqrt(0.5 * (DEGREES + squared_length(position)) / mixing)
    for index in range(len(axis)):
        axis[index] = sd * normal(rng)


@inner
def turn(position: np.ndarray, axis: np.ndarray, angle: float, out: np.ndarray) -> None:
    """Fill ``out`` with the point at this angle on the ellipse."""
    cosine, sine = math.cos(angle), math.sin(angle)
    for index in range(len(out)):
        out[index] = cosine * position[index] + sine * axis[index]


@inner
def colour(centre: np.ndarray, root: np.ndarray, position: np.ndarray, out: np.ndarray) -> None:
    """Undo the whitening."""
    for row in range(len(out)):
        value = centre[row]
        for column in range(row + 1):
            value += root[row, column] * position[column]
        out[row] = value


@inner
def copy(source: np.ndarray, out: np.ndarray) -> None:
    """Fill ``out`` from the start of ``source``. A slice assignment takes seconds to compile."""
    for index in range(len(out)):
        out[index] = source[index]


# Inlined, because a kernel that is handed a function is otherwise never cached.
@njit(inline="always")
def slice_step(
    log_density: Callable,
    data: tuple,
    state: tuple,
    rng: Stream,
    ellipse: Ellipse,
    height: float,
    hops: int,
    slicing: bool,
) -> float:
    """Move the position under ``log_density(point, data, state)``, which last runs at its point.

    ``height`` is the log of the density over its approximation at the position, or NaN if that is
    out of date. The new height is returned. First come some ``hops``: Metropolis steps to a little
    past a quarter turn, which cost one evaluation each and forget the position if they succeed.
    Then, if ``slicing``, comes a slice, which moves even where the approximation is poor.
    """
    axis, moved = ellipse.axis, False
    position, trial = ellipse.position[: len(axis)], ellipse.trial[: len(axis)]
    copy(ellipse.position, ellipse.trial)
    for hop in range(hops + 1):
        returning = hop == hops and not slicing  # to the position, after a hop that failed
        if returning and moved:
            break
        draw_axis(rng, position, axis)
        depth = exponential(rng)
        angle = _HOP if hop < hops else 2.0 * math.pi * uniform(rng)
        low, high = angle - 2.0 * math.pi, angle
        searching, moved = True, False
        while searching:
            staying = returning or math.isnan(height) or high - low < 1e-12
            turn(position, axis, 0.0 if staying else angle, trial)
            colour(ellipse.centre, ellipse.root, ellipse.trial, ellipse.point)
            value = log_density(ellipse.point, data, state) - log_student(trial)
            if math.isnan(height):
                height = -math.inf if math.isnan(value) else value
            elif staying or height - depth < value < math.inf:
                height, searching, moved = value, False, True
                copy(trial, position)
            else:
                low, high = (angle, high) if angle < 0.0 else (low, angle)
                angle, searching = low + (high - low) * uniform(rng), hop == hops
    return height
