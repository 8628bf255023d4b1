"""The kernels that take short cuts, against their formulas written plainly."""

import numpy as np
import pytest
from numba import njit
from scipy.special import gammaln, logsumexp

import companion as cp
from companion.kernels.gamma import total_log_marginal
from companion.kernels.mixture import Mixture
from companion.models.frailty.fleet import DiscreteMixture


@njit
def marginal(shapes, log_rate, events, load):
    return total_log_marginal(shapes, log_rate, events, load, len(shapes))


@pytest.mark.parametrize("size", [1e-310, 1e-120, 1e-3, 1, 1e4])
def test_gamma_marginals_of_few_and_many_events(size, seed):
    rng, events = np.random.default_rng(seed), np.arange(40.0)
    shapes, load = size * rng.uniform(0.5, 2, 40), rng.exponential(size=40)
    rising = np.log(shapes) + gammaln(shapes + events.clip(min=1)) - gammaln(shapes + 1)
    terms = rising * (events > 0) + 0.7 * shapes - (shapes + events) * np.log(np.exp(0.7) + load)
    assert marginal(shapes, 0.7, events, load) == pytest.approx(terms.sum(), rel=1e-10)


@pytest.mark.parametrize("log_rates", [[-1, -1, 2], [-39, 0, 0.5], [-45, 0, 3], [-5000, -900, 0]])
def test_a_mixture_of_near_and_far_rates(log_rates):
    weights, ages = np.array([0.2, 0.5, 0.3]), np.geomspace(1e-12, 1e30, 85)
    mixture = Mixture(np.array([0, 3]), np.array(log_rates, float), weights)
    found = DiscreteMixture(np.array([2.0]), np.zeros(1), mixture).cumulative_hazard(ages)[0]
    hazards = np.exp(np.add.outer(2 * np.log(ages), log_rates))
    failed = -np.expm1(-hazards) @ weights
    late = -logsumexp(-hazards, axis=1, b=weights)
    expected = np.where(failed < 0.5, -np.log1p(-failed.clip(max=0.5)), late)
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


def test_many_draws_of_a_weibull(seed):
    shapes, scales = np.random.default_rng(seed).uniform(0.2, 9, (2, 501, 1))
    ages = np.array([0, 1e-9, 1, 7.5, 1e20, 1e300])
    found = cp.Forecast.weibull(shapes[:, 0], scales[:, 0]).cumulative_hazard(ages)
    with np.errstate(over="ignore"):
        expected = (ages / scales) ** shapes
    assert found.clip(max=1e300) == pytest.approx(expected.clip(max=1e300), rel=1e-11, abs=0)
