"""The shared sampler, on a density with a narrow spur that its first bell misses."""

import numpy as np
from scipy import stats
from support import assert_mean

from companion.inference.any_density import sample_density
from companion.inference.approximation import Approximation
from companion.inference.chains import Sampling
from companion.inference.proposal import Proposal, Target

SPUR, WIDTHS, SHARE = np.array([2.5, 0]), np.array([0.05, 2]), 0.1


def log_density(points):
    body, spur = stats.norm.logpdf(points), stats.norm.logpdf(points, SPUR, WIDTHS)
    return np.logaddexp(np.log(1 - SHARE) + body.sum(axis=1), np.log(SHARE) + spur.sum(axis=1))


TARGET = Target(log_density, np.zeros((1, 2)))


def test_a_spur_gets_its_share_of_the_draws(seed):
    points = sample_density([TARGET], Sampling(1000, 4, seed, progress=False), 1).points
    assert_mean(points[..., 0], SHARE * SPUR[0])
    assert_mean(points[..., 1] ** 2, 1 - SHARE + SHARE * WIDTHS[1] ** 2)


def test_a_place_where_a_chain_stuck_is_patched(seed):
    rng, stuck = np.random.default_rng(seed), SPUR[None]
    narrow = Approximation(np.zeros(2), 0.5 * np.eye(2))
    blind = Proposal(log_density, [narrow], np.ones(1))
    assert blind.mended(rng, np.zeros((1, 2))) is blind
    mended = blind.mended(rng, stuck)
    assert mended is not blind and mended.mended(rng, stuck) is mended  # it is no longer sticky
