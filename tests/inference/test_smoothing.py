import numpy as np
import pytest
from arviz_stats.base import array_stats

from companion.inference.smoothing import left_out_densities


@pytest.mark.parametrize(
    ("draws", "efficiency"), [(40, 1), (225, 1), (1000, 0.1), (4000, 0.3), (4000, 1.4)]
)
def test_light_and_heavy_tails_agree_with_arviz(draws, efficiency, seed):
    values = -(np.random.default_rng(seed).normal(size=(draws, 70)) ** 2) * np.geomspace(
        1e-3, 9, 70
    )
    for column, found in zip(values.T, left_out_densities(values, efficiency), strict=True):
        log_weights, pareto_k = array_stats.psislw(column, r_eff=efficiency)
        assert found == pytest.approx([np.logaddexp.reduce(log_weights + column), float(pareto_k)])


@pytest.mark.parametrize("draws", [10, 1000])
def test_a_tail_that_cannot_be_fitted_keeps_plain_weights(draws):
    values = np.full((draws, 3), -3.0)
    values[0, 1:] = -2000, -np.inf
    expected = [[-3, 0], [np.log(draws) - 2000, np.inf], [-np.inf, np.inf]]
    assert left_out_densities(values, 1) == pytest.approx(np.array(expected))
