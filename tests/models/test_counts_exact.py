"""Both count samplers against exact sums that share no code with them, on made-up counts."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from partitions import Enumeration, gamma_marginal
from scipy import special, stats
from support import assert_agrees, assert_mean, assert_share

import companion as cp

COLUMNS = ["unit", "start", "stop", "count", "miles", "z"]
# Late starts, a gap, and intervals that overlap between units.
SECTIONS = pd.DataFrame(
    [
        (0, 0.0, 1.0, 1, 1.0, 0.0),
        (0, 1.5, 2.0, 2, 1.0, 0.0),
        (1, 0.5, 2.0, 0, 2.0, 1.0),
        (2, 0.2, 0.7, 3, 0.5, 1.0),
        (2, 0.7, 1.5, 14, 0.5, 1.0),
        (3, 1.0, 1.5, 1, 1.5, 0.5),
        (4, 0.0, 2.0, 2, 1.0, -1.0),
        (5, 0.5, 1.0, 0, 0.7, 0.0),
    ],
    columns=COLUMNS,
)
OVERLAPS = pd.DataFrame(
    [
        (0, 0.5, 2.0, 2, 1.0, 0.0),
        (0, 2.0, 3.5, 1, 1.0, 0.0),
        (1, 1.0, 3.0, 3, 2.0, 1.0),
        (2, 1.5, 2.5, 0, 0.5, 0.5),
        (2, 2.5, 3.0, 1, 0.5, 0.5),
        (3, 4.0, 5.0, 2, 1.0, -1.0),
    ],
    columns=COLUMNS,
)
ENDS = np.array([0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5])


def read(frame, covariates=("z",)):
    return cp.read_counts(frame, exposure="miles", covariates=covariates)


def guess(age):
    return 0.5 * age**1.5


@pytest.mark.parametrize(
    ("frailty", "concentration"), [("none", 1e-30), ("gamma", 1e9), ("dirichlet", 0.8)]
)
def test_power_law_matches_every_partition(frailty, concentration, seed):
    shape, effect = np.meshgrid(np.exp(np.linspace(-2, 2, 61)), np.linspace(-4, 5, 61))
    prior = stats.gamma.pdf(shape, 4, scale=0.4) * shape * stats.norm.pdf(effect) * 36 / 3600

    def marginal(block):
        rows = SECTIONS[SECTIONS["unit"].isin(block)]
        means = [
            r.miles * np.exp(effect * r.z) * (r.stop**shape - r.start**shape)
            for r in rows.itertuples()
        ]
        factor = math.prod(
            m**n / math.factorial(n) for m, n in zip(means, rows["count"], strict=True)
        )
        return factor * gamma_marginal(0.7, 0.5, rows["count"].sum(), sum(means))

    exact = Enumeration(tuple(range(6)), marginal, prior, concentration)
    fit = cp.PowerLawProcess(
        frailty,
        shape=cp.Gamma(4, 2.5),
        effects=cp.Normal(0, 1),
        rate=cp.Gamma(0.7, 0.5),
        concentration=concentration if frailty == "dirichlet" else None,
    ).fit(read(SECTIONS), draws=5000, seed=seed)
    assert_mean(fit.posterior["shape"], exact.mean(shape))
    assert_mean(fit.posterior["effects"][..., 0], exact.mean(effect))
    assert_agrees(cp.log_evidence(fit), np.log(exact.evidence), slack=1e-3)
    if frailty == "dirichlet":
        for count, probability in enumerate(exact.groups, start=1):
            assert_share(fit.posterior["groups"] == count, probability)


def test_exact_ages_match_the_closed_form(seed):
    # With the rate integrated out, the likelihood is
    # shape^n Π t^(shape − 1) / (b + Σ end^shape)^(a + n).
    log = pd.DataFrame(
        {"unit": [1, 1, 1, 2, 3], "time": [0.5, 2, 2, 3, None], "end": [4, 4, 4, 3, 2]}
    )
    shape = np.linspace(0.001, 12, 6000)
    mass = shape**4 * 6 ** (shape - 1) * gamma_marginal(2, 3, 4, 4**shape + 3**shape + 2**shape)
    mass *= stats.expon.pdf(shape) * (shape[1] - shape[0])
    model = cp.PowerLawProcess(shape=cp.Gamma(1, 1), rate=cp.Gamma(2, 3))
    fit = model.fit(cp.read_events(log, end="end"), seed=seed)
    assert_mean(fit.posterior["shape"], np.average(shape, weights=mass))
    # The two failures at age 2 are not told apart.
    assert_agrees(cp.log_evidence(fit), np.log(mass.sum() / 2), slack=1e-3)


def over_all_placements(mass, confidence, effect, prior):
    """Sum over every cell that each failure could lie in. The arguments may be grids.

    Returns the posterior on the grid, and the mean of the baseline at each end.
    """
    rows = list(OVERLAPS.itertuples())
    inside = [[k for k in range(9) if row.start <= ENDS[k] < row.stop] for row in rows]
    risk = [row.miles * np.exp(effect * row.z) for row in rows]
    watched = [
        sum(r for r, cells in zip(risk, inside, strict=True) if k in cells) for k in range(9)
    ]
    prior = prior * math.prod(r**row.count for r, row in zip(risk, rows, strict=True))
    choices = [cells for cells, row in zip(inside, rows, strict=True) for _ in range(row.count)]
    tallies = [np.bincount(placed, minlength=9) for placed in itertools.product(*choices)]
    posterior, rises = 0.0, np.zeros(9)
    for tally, ways in zip(*np.unique(tallies, axis=0, return_counts=True), strict=True):
        terms = (gamma_marginal(mass[k], confidence, tally[k], watched[k]) for k in range(9))
        weight = ways * prior * math.prod(terms)
        posterior = posterior + weight
        rises += [
            np.sum(weight * (mass[k] + tally[k]) / (confidence + watched[k])) for k in range(9)
        ]
    return posterior / np.sum(posterior), np.cumsum(rises) / np.sum(posterior)


@pytest.mark.parametrize("confidence", [3, 0.3, 2e-4])
def test_gamma_process_matches_every_placement(confidence, seed):
    # At the least confidence, the cells' prior shapes are about 1e-4.
    effect = np.linspace(-5, 5, 101)
    mass = confidence * np.diff(guess(ENDS))
    posterior, baseline = over_all_placements(mass, confidence, effect, stats.norm.pdf(effect))
    model = cp.GammaProcess(guess=guess, confidence=confidence, effects=cp.Normal(0, 1))
    fit = model.fit(read(OVERLAPS), draws=5000, seed=seed)
    assert_mean(fit.posterior["effects"][..., 0], posterior @ effect)
    path = fit.forecast(covariates={"z": 0}).cumulative_hazard(ENDS[1:]).reshape(4, -1, 9)
    for cell in (1, 2, 3, 4, 5, 6, 8):  # those that were watched
        rise = path[..., cell] - path[..., cell - 1]
        assert_mean(rise, baseline[cell] - baseline[cell - 1], slack=1e-3)


def test_a_confidence_with_a_prior_matches_every_placement(seed):
    confidence, effect = np.meshgrid(np.exp(np.linspace(-6, 3, 37)), np.linspace(-5, 5, 41))
    prior = stats.gamma.pdf(confidence, 2) * confidence * stats.norm.pdf(effect)
    mass = [confidence * rise for rise in np.diff(guess(ENDS))]
    posterior, _ = over_all_placements(mass, confidence, effect, prior)
    model = cp.GammaProcess(guess=guess, confidence=cp.Gamma(2, 1), effects=cp.Normal(0, 1))
    fit = model.fit(read(OVERLAPS), draws=5000, seed=seed)
    assert_mean(fit.posterior["log_confidence"], (posterior * np.log(confidence)).sum())
    assert_mean(fit.posterior["effects"][..., 0], (posterior * effect).sum())


def test_a_learned_guess_and_confidence_match_every_placement(seed):
    # The documented defaults.
    typical = np.exp(np.average(np.log(OVERLAPS["stop"]), weights=OVERLAPS["count"]))
    crude = 9 * typical / (OVERLAPS["miles"] @ (OVERLAPS["stop"] - OVERLAPS["start"]))
    log_shape, level, log_variance = np.meshgrid(
        np.linspace(-6, 2, 25), np.linspace(-3, 8, 34), np.linspace(-13, 3, 17)
    )
    prior = stats.norm.pdf(log_shape, 0, 1.5) * stats.norm.pdf(level, np.log(crude), 3)
    prior *= stats.norm.pdf(log_variance, np.log(0.01), 2)
    powers = (ENDS / typical)[:, None, None, None] ** np.exp(log_shape)
    mass, log_confidence = np.diff(powers, axis=0) / np.exp(log_variance), -log_variance - level
    posterior, _ = over_all_placements(mass, np.exp(log_confidence), 0, prior)
    fit = cp.GammaProcess().fit(read(OVERLAPS, None), draws=5000, seed=seed)
    assert_mean(np.log(fit.posterior["shape"]), (posterior * log_shape).sum())
    assert_mean(fit.posterior["log_confidence"], (posterior * log_confidence).sum())


@pytest.mark.parametrize("confidence", [0.5, 40])
def test_without_overlap_the_gamma_process_is_conjugate_at_every_age(confidence, seed):
    apart = pd.DataFrame(
        [(0, 1, 2, 3, 2.0, 0), (1, 1, 2, 1, 1.0, 0), (2, 3, 5, 6, 0.5, 0)], columns=COLUMNS
    )
    fit = cp.GammaProcess(guess=guess, confidence=confidence).fit(
        read(apart, None), draws=5000, seed=seed
    )
    forecast = fit.forecast()

    def assert_rise(low, high, cell=None, count=0, watched=0):
        shape = confidence * (guess(high) - guess(low))
        whole = shape if cell is None else confidence * (guess(cell[1]) - guess(cell[0]))
        rise = np.diff(forecast.cumulative_hazard([low, high])).reshape(4, -1)
        for power in (1, 2):  # a gamma variable times an independent beta share
            moment = special.poch(whole + count, power) / (confidence + watched) ** power
            assert_mean(
                rise**power, moment * special.poch(shape, power) / special.poch(whole, power)
            )

    assert_rise(1, 2, count=4, watched=3)
    assert_rise(3.3, 4.1, cell=(3, 5), count=6, watched=0.5)
    for unwatched in [(0, 0.7), (2.1, 2.9), (5, 5.2), (6, 31)]:
        assert_rise(*unwatched)
