"""The fit's own diagnostics are ArviZ's."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from companion.inference.mixing import mixing


@pytest.mark.parametrize("draws", [100, 1000])
@pytest.mark.parametrize("memory", [-0.5, 0, 0.7, 0.99])
def test_against_arviz(memory, draws, seed):
    paths = lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=(4, 4, draws)))
    paths[1], paths[2], paths[3, 0] = np.exp(paths[1]), paths[2].round(), 3 * paths[3, 0] + 1
    r_hat, bulk, tail = mixing(paths)
    assert r_hat == pytest.approx(array_stats.rhat(paths), rel=1e-6)
    # A chain that never forgets has no natural last lag, and the two programs differ by one.
    close = {"rel": 1e-4, "abs": 1.0}
    assert bulk == pytest.approx(array_stats.ess(paths), **close)
    assert tail == pytest.approx(array_stats.ess(paths, method="tail", prob=(0.05, 0.95)), **close)


def test_a_constant_has_mixed_and_stuck_chains_have_not():
    stuck = np.arange(4.0)[:, None] + np.zeros(100)
    r_hat, bulk, tail = mixing(np.array([np.full((4, 100), 0.1), stuck]))
    assert (r_hat.tolist(), bulk[0], tail[0]) == ([1, np.inf], 400, 400) and bulk[1] < 10
