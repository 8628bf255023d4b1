"""The band has the false-alarm rate that it claims."""

import itertools

import numpy as np
import pytest
from scipy.stats import binom, multinomial
from support import assert_share

from studies.calibration.bands import band, p_value
from studies.calibration.study import rank


def test_p_values_match_an_enumeration():
    size, bins = 9, 4
    every = np.array([x for x in itertools.product(range(10), repeat=bins) if sum(x) == size])
    below, edges = every.cumsum(axis=1)[:, :-1], np.arange(1, bins) / bins
    tails = np.minimum(binom.cdf(below, size, edges), binom.sf(below - 1, size, edges)).min(axis=1)
    chances = multinomial.pmf(every, size, [1 / bins] * bins)
    exact = [chances[tails <= tail * (1 + 1e-9)].sum() for tail in tails]
    assert [p_value(counts) for counts in every] == pytest.approx(exact)


def test_the_band_agrees_with_the_p_value_and_holds_uniform_ranks(seed):
    counts = np.random.default_rng(seed).multinomial(500, [0.05] * 20, size=20_000)
    (low, high), below = band(500, 20, 0.1), counts.cumsum(axis=1)[:, :-1]
    outside = ((below < low) | (below > high)).any(axis=1)
    assert_share(outside, 0.1)
    assert outside[:100].tolist() == [p_value(each) <= 0.1 for each in counts[:100]]


def test_ties_are_broken_evenly(seed):
    rng = np.random.default_rng(seed)
    ranks = np.array([rank(rng, np.array([1, 0, 1, 1, 2])) for _ in range(2000)])
    for place in (1, 2, 3):
        assert_share(ranks == place, 1 / 3)
