"""The samplers' own random numbers have the distributions that SciPy gives."""

import numpy as np
import pytest
from numba import njit
from scipy import stats
from support import assert_mean

from companion.kernels import stream

SIZE = 400_000


@njit
def drawn(rng, shape):
    out = np.empty((8, SIZE))
    for at in range(SIZE):
        out[0, at], out[1, at] = stream.uniform(rng), stream.exponential(rng)
        out[2, at], out[3, at] = stream.normal(rng), stream.gamma(rng, shape)
        out[4, at] = stream.log_gamma(rng, shape)
    stream.fill_exponentials(rng, out[5])
    stream.fill_normals(rng, out[6])
    stream.fill_gammas(rng, np.full(SIZE, shape), out[7])
    return out


@pytest.mark.parametrize("shape", [0.05, 0.7, 1.0, 3.5, 1e4, 1e14])
def test_each_is_of_its_law_and_unrelated_to_the_last(shape, seed):
    gamma = stats.gamma(shape) if shape < 1e10 else stats.norm(shape, shape**0.5)
    laws = [stats.uniform, stats.expon, stats.norm, gamma, gamma, stats.expon, stats.norm, gamma]
    rows = drawn(stream.new_stream(np.random.default_rng(seed)), shape)
    rows[4] = np.exp(rows[4])
    for law, values in zip(laws, rows, strict=True):
        levels = law.cdf(values)
        assert stats.kstest(levels, "uniform").pvalue > 1e-7
        assert_mean(np.abs(levels - 0.5) > 0.499, 0.002)
        assert_mean(levels[1::2] * levels[::2], 0.25)


def test_the_hash_is_splitmix64():
    first_two = njit(lambda: (stream.hashed(np.uint64(0), 0), stream.hashed(np.uint64(0), 1)))()
    assert first_two == (0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4)
