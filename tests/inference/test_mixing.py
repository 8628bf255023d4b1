"""The fit's own diagnostics are ArviZ's."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from companion.inference.mixing import mixing, relative_efficiency


@pytest.mark.parametrize("draws", [100, 1000])
@pytest.mark.parametrize("memory", [-0.5, 0, 0.7, 0.99, 1])
def test_against_arviz(memory, draws, seed):
    paths = lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=(4, 4, draws)))
    paths[1], paths[2], paths[3, 0] = np.exp(paths[1]), paths[2].round(), 3 * paths[3, 0] + 1
    r_hat, bulk, tail = mixing(paths)
    assert r_hat == pytest.approx(array_stats.rhat(paths), rel=1e-6)
    assert bulk == pytest.approx(array_stats.ess(paths), rel=1e-5)
    assert tail == pytest.approx(array_stats.ess(paths, method="tail", prob=(0.05, 0.95)), rel=1e-5)


def test_the_efficiency_is_the_mean_over_all_quantities(seed):
    paths = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=(30, 4, 1000)))
    paths[0] = 1
    expected = array_stats.ess(paths, method="mean").mean() / 4000
    assert relative_efficiency([paths[:1], paths[1:]]) == pytest.approx(expected)
    assert relative_efficiency([paths[:, :1]]) == 1


def test_a_constant_has_mixed_and_stuck_chains_have_not():
    stuck = np.arange(4.0)[:, None] + np.zeros(100)
    r_hat, bulk, tail = mixing(np.array([np.full((4, 100), 0.1), stuck]))
    assert (r_hat.tolist(), bulk[0], tail[0]) == ([1, np.inf], 400, 400) and bulk[1] < 10
