"""The samplers' random numbers, by the SplitMix64 generator: a hash of a counter.

A NumPy generator is several times slower to call from a kernel, and takes seconds to compile. It
only seeds the counter here.
"""

import math
from typing import TypeAlias

import numpy as np

from companion.kernels import elementary, inlined, inner, simd, vectorised

Stream: TypeAlias = np.ndarray  # of one element, the counter

_STEP = np.uint64(0x9E3779B97F4A7C15)


def new_stream(rng: np.random.Generator) -> Stream:
    """Start at a random place in the cycle of 2⁶⁴ numbers."""
    return rng.integers(2**64, size=1, dtype=np.uint64)


@elementary
def hashed(key: np.uint64, index: int) -> np.uint64:
    """Return a number that is unrelated to those of any other key or index."""
    key = key + np.uint64(index + 1) * _STEP
    key = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    key = (key ^ (key >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return key ^ (key >> np.uint64(31))


@elementary
def uniform_at(key: np.uint64, index: int) -> float:
    """Return such a number between 0 and 1, and never either."""
    return (simd.as_float(np.int64(hashed(key, index) >> np.uint64(12))) + 0.5) * 2.0**-52


@elementary
def normal_at(key: np.uint64, index: int) -> float:
    """Turn the uniforms at this index and the next into a normal, by Box and Muller's method."""
    radius = math.sqrt(-2.0 * simd.log(uniform_at(key, index)))
    return radius * simd.sin(math.pi * (uniform_at(key, index + 1) - 0.5))


@elementary
def take(stream: Stream, count: int) -> np.uint64:
    """Return a key whose first ``count`` indices are the caller's to use."""
    key = stream[0]
    stream[0] = key + np.uint64(count) * _STEP
    return key


@inlined
def uniform(stream: Stream) -> float:
    """Draw between 0 and 1."""
    return uniform_at(take(stream, 1), 0)


@inner
def exponential(stream: Stream) -> float:
    """Draw with mean 1."""
    return -math.log(uniform(stream))


@inner
def normal(stream: Stream) -> float:
    """Draw with mean 0 and variance 1."""
    return normal_at(take(stream, 2), 0)


@vectorised
def fill_normals(stream: Stream, out: np.ndarray) -> None:
    """Draw many at once."""
    key = take(stream, 2 * len(out))
    for index in range(len(out)):
        out[index] = normal_at(key, 2 * index)


@vectorised
def fill_exponentials(stream: Stream, out: np.ndarray) -> None:
    """Draw many at once."""
    key = take(stream, len(out))
    for index in range(len(out)):
        out[index] = -simd.log(uniform_at(key, index))


@elementary
def _try_gamma(x: float, luck: float, shape: float) -> float:
    """Use a normal and a uniform on Marsaglia and Tsang's method, for a shape of 1 or more.

    The result is negative if it is rejected, which happens at most one time in twenty.
    """
    level = shape - 1 / 3
    step = max(x / math.sqrt(9.0 * level), -1.0)
    rise = step * (3.0 + step * (3.0 + step))
    height = 0.5 * x * x + level * (3.0 * simd.log1p(step) - rise)
    return level * (1.0 + rise) if simd.log(luck) < height else -1.0


@inner
def gamma(stream: Stream, shape: float) -> float:
    """Draw from Gamma(shape, 1). A small shape's is a larger one's times a power of a uniform."""
    value, raised = -1.0, shape + 1.0 if shape < 1.0 else shape
    while value < 0.0 and raised < 1e25:  # beyond that it is its mean
        value = _try_gamma(normal(stream), uniform(stream), raised)
    value = raised if value < 0.0 else value
    return value * math.exp(-exponential(stream) / shape) if shape < 1.0 else value


@inner
def log_gamma(stream: Stream, shape: float) -> float:
    """Draw the log of such a variable, which itself underflows at small shapes."""
    if shape >= 1.0:
        return math.log(gamma(stream, shape))
    return math.log(gamma(stream, shape + 1.0)) - exponential(stream) / shape


@vectorised
def fill_gammas(stream: Stream, shapes: np.ndarray, out: np.ndarray) -> None:
    """Draw for each shape: all at once, and then one by one for those that were rejected."""
    fill_normals(stream, out)
    key = take(stream, 2 * len(shapes))
    for index in range(len(shapes)):  # in short loops, whose steps the processor can overlap
        shape = shapes[index] + 1.0 if shapes[index] < 1.0 else shapes[index]
        out[index] = _try_gamma(out[index], uniform_at(key, 2 * index), shape)
    for index in range(len(shapes)):
        shrink = simd.exp(simd.log(uniform_at(key, 2 * index + 1)) / shapes[index])
        out[index] *= shrink if shapes[index] < 1.0 and out[index] > 0.0 else 1.0
    for index in range(len(shapes)):
        if out[index] < 0.0:
            out[index] = gamma(stream, shapes[index])
