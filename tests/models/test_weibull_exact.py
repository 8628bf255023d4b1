"""The sampler and its likelihoods against enumeration and quadrature, on eight made-up lives."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from partitions import Enumeration, by_groups_of_like_units, gamma_marginal, partition_weight
from scipy import stats
from support import assert_agrees, assert_mean, assert_share

import companion as cp

# Exact, right-, left- and interval-censored, with two late entries.
LIVES = pd.DataFrame(
    {
        "time": [0.4, 0.55, 0.7, 2.1, 2.6, 1.8, 0.0, 1.5],
        "upper": [0.4, 0.55, 0.7, 2.1, np.inf, np.inf, 0.6, 2.4],
        "entry": [0, 0, 0.2, 0, 1.0, 0, 0, 0],
        "z": [1.0, 0, 1, 0, 1, 0.5, 0, 2],
    }
)
ALL = tuple(range(8))
SHAPE, EFFECT = np.meshgrid(np.exp(np.linspace(-2.5, 2.6, 44)), np.linspace(-5, 5, 44))
AREA = (5.1 / 43) * (10 / 43)
PRIOR = stats.gamma.pdf(SHAPE, 4, scale=0.5) * SHAPE * stats.norm.pdf(EFFECT, 0.2, 0.8) * AREA
GIVEN = {"shape": cp.Gamma(4, 2), "effects": cp.Normal(0.2, 0.8), "rate": cp.Gamma(0.8, 1.2)}


def read(rows=ALL, covariates=("z",)):
    frame = LIVES.iloc[list(rows)]
    return cp.read_lifetimes(frame, time_upper="upper", entry="entry", covariates=covariates)


def marginal(block, shape=SHAPE, effect=EFFECT, base=(0.8, 1.2)):
    factor, events, load, windows = 1.0, 0, 0.0, []
    for time, upper, entry, z in LIVES.iloc[list(block)].to_numpy():
        risk = np.exp(effect * z)
        load = load + risk * (time**shape - entry**shape)
        if upper == time:
            events, factor = events + 1, factor * shape * time ** (shape - 1) * risk
        elif upper < np.inf:
            windows.append(risk * (upper**shape - time**shape))
    return factor * gamma_marginal(*base, events, load, windows)


def evidence(frailty, rows):
    if frailty == "dirichlet":
        return Enumeration(rows, marginal, PRIOR, 1.5).evidence
    return grid_mass(frailty, rows).sum()


def grid_mass(frailty, rows):
    return PRIOR * (marginal(rows) if frailty == "none" else math.prod(marginal([r]) for r in rows))


def model(frailty):
    return cp.WeibullPH(frailty, **GIVEN, concentration=1.5 if frailty == "dirichlet" else None)


def assert_same_partitions(fit, exact):
    groups, rates = fit.posterior["groups"], fit.posterior["log_rate"].to_numpy()
    for count, probability in enumerate(exact.groups, start=1):
        assert_share(groups == count, probability)
    for first, second in zip(*np.triu_indices(8, 1), strict=True):
        assert_share(rates[..., first] == rates[..., second], exact.together[first, second])
    assert_mean(fit.posterior["concentration"], exact.concentration, slack=1e-9)
    assert_agrees(cp.log_evidence(fit), np.log(exact.evidence), slack=1e-3)


@pytest.mark.parametrize(
    ("prior", "reference"),
    [
        (1.5, 1.5),
        (cp.Gamma(2, 1), stats.gamma(2)),
        (cp.InverseGamma(6, 8), stats.invgamma(6, scale=8)),
        (cp.Normal(1, 2), stats.truncnorm(-0.5, np.inf, 1, 2)),
    ],
)
def test_dirichlet_matches_every_partition(prior, reference, seed):
    exact = Enumeration(ALL, marginal, PRIOR, reference)
    fit = replace(model("dirichlet"), concentration=prior).fit(read(), draws=5000, seed=seed)
    assert_same_partitions(fit, exact)
    assert_mean(fit.posterior["shape"], exact.mean(SHAPE))
    assert_mean(fit.posterior["effects"][..., 0], exact.mean(EFFECT))


def test_large_groups_match_every_partition_of_like_lives(seed):
    # So many that groups move as atoms. The first two kinds fall in one bin, though unlike.
    times, sizes = np.array([0.30, 0.36, 1.9]), np.array([9, 9, 14])
    shapes, groups = np.exp(np.linspace(-1, 2, 31)), np.arange(1, 25)

    def given(shape):
        def of_groups(held):
            factor = np.exp(held @ np.log(shape * times ** (shape - 1)))
            return factor * gamma_marginal(0.8, 0.5, held.sum(axis=1), held @ times**shape)

        prior = stats.gamma.pdf(shape, 40, scale=0.05) * shape
        return prior * by_groups_of_like_units(sizes, of_groups, len(groups))

    mass = np.array([given(shape) for shape in shapes])
    mass *= [partition_weight(1.5, sizes.sum(), count) for count in groups]
    mass /= mass.sum()
    lives = cp.read_lifetimes(pd.DataFrame({"time": times.repeat(sizes)}))
    priors = {"shape": cp.Gamma(40, 20), "rate": cp.Gamma(0.8, 0.5), "concentration": 1.5}
    fit = cp.WeibullPH("dirichlet", **priors).fit(lives, draws=20_000, seed=seed)
    for count, probability in zip(groups, mass.sum(axis=0), strict=True):
        assert_share(fit.posterior["groups"] == count, probability)
    for power in (1, 2):
        assert_mean(fit.posterior["shape"] ** power, mass.sum(axis=1) @ shapes**power)


def test_learned_base_matches_every_partition(seed):
    # The documented defaults, for a shape of 2. The typical age is the failures' geometric mean.
    ends = np.array([0.4, 0.55, 0.7, 2.1, 2.6, 1.8, 0.3, 1.95])
    typical = stats.gmean(ends[[0, 1, 2, 3, 6, 7]])
    centre = np.log(6 / ((ends - LIVES["entry"]).sum() / typical)) - 2 * np.log(typical)
    log_mean, variance = np.meshgrid(np.linspace(-7, 13, 81), np.exp(np.linspace(-10, 3, 53)))
    prior = stats.norm.pdf(log_mean, centre, 3) * np.exp(-variance) * variance / 16
    base = (1 / variance, np.exp(-log_mean) / variance)
    exact = Enumeration(ALL, lambda block: marginal(block, 2, 0, base), prior, stats.gamma(1))
    fit = cp.WeibullPH("dirichlet", shape=2).fit(read(covariates=None), draws=5000, seed=seed)
    assert_same_partitions(fit, exact)
    assert_mean(fit.posterior["log_mean_rate"], exact.mean(log_mean))
    assert_mean(fit.posterior["frailty_variance"], exact.mean(variance))


@pytest.mark.parametrize("frailty", ["none", "gamma"])
def test_parametric_models_match_quadrature(frailty, seed):
    mass = grid_mass(frailty, ALL)
    fit = model(frailty).fit(read(), draws=5000, seed=seed)
    for draws, grid in [
        (fit.posterior["shape"], SHAPE),
        (fit.posterior["effects"][..., 0], EFFECT),
    ]:
        for power in (1, 2):
            assert_mean(draws**power, np.average(grid**power, weights=mass))
    assert_agrees(cp.log_evidence(fit), np.log(mass.sum()), slack=1e-3)


@pytest.mark.parametrize("frailty", ["none", "gamma", "dirichlet"])
def test_predictions_are_ratios_of_exact_evidences(frailty, seed):
    whole = np.log(evidence(frailty, ALL))
    fit = model(frailty).fit(read(ALL[:5]), draws=5000, seed=seed)
    expected = whole - np.log(evidence(frailty, ALL[:5]))
    assert_agrees(cp.held_out_density(fit, read(ALL[5:])), expected, slack=1e-3)

    fit = model(frailty).fit(read(), draws=5000, seed=seed)
    pointwise = fit.to_arviz()["log_likelihood"]["records"]
    for unit in (1, 2, 6):
        expected = whole - np.log(evidence(frailty, ALL[:unit] + ALL[unit + 1 :]))
        assert_mean(np.exp(-pointwise[..., unit]), np.exp(-expected))


@pytest.mark.parametrize("frailty", ["none", "gamma", "dirichlet"])
@pytest.mark.parametrize("keeps_rate", [False, True])
def test_new_unit_survival_is_the_exact_predictive(frailty, keeps_rate, seed):
    # Row 5 is a unit that survived to 1.8, so its predictive probability is that survival.
    others = (0, 1, 2, 3, 4, 6)
    expected = evidence(frailty, tuple(sorted((*others, 5)))) / evidence(frailty, others)
    fit = model(frailty).fit(read(others), draws=5000, seed=seed)
    forecast = fit.forecast(covariates={"z": 0.5}, keeps_rate=keeps_rate)
    assert_mean(forecast.survival([1.8]).reshape(4, -1), expected)


@pytest.mark.parametrize("frailty", ["gamma", "dirichlet"])
def test_lives_with_one_label_share_a_rate(frailty, seed):
    members = [(0, 6, 7), (1, 4), (2, 3, 5)]
    frame = LIVES.assign(machine=list("abccbcaa"))
    lives = cp.read_lifetimes(
        frame, time_upper="upper", entry="entry", unit="machine", covariates=["z"]
    )
    exact = Enumeration(
        (0, 1, 2),
        lambda block: marginal(sum((members[unit] for unit in block), ())),
        PRIOR,
        1.5 if frailty == "dirichlet" else 1e9,
    )
    fit = model(frailty).fit(lives, draws=5000, seed=seed)
    assert_mean(fit.posterior["shape"], exact.mean(SHAPE))
    assert_agrees(cp.log_evidence(fit), np.log(exact.evidence), slack=1e-3)


def test_effect_bayes_factor_matches_quadrature(seed):
    shape = SHAPE[0]
    without = stats.gamma.pdf(shape, 4, scale=0.5) * shape * marginal(ALL, shape, 0) * 5.1 / 43
    factors = cp.effect_bayes_factors(model("none").fit(read(), seed=seed))
    assert_agrees(factors.loc["z"], np.log10(evidence("none", ALL) / without.sum()), slack=1e-3)


@pytest.mark.parametrize(
    ("prior", "reference"),
    [
        (cp.Gamma(3, 4), stats.gamma(3, scale=0.25)),
        (cp.InverseGamma(5, 2), stats.invgamma(5, 0, 2)),
    ],
)
def test_positive_priors_on_an_effect(prior, reference, seed):
    effect = np.linspace(0.001, 5, 2000)
    mass = reference.pdf(effect) * marginal(ALL, 2, effect) * (effect[1] - effect[0])
    fit = cp.WeibullPH(shape=2, effects=prior, rate=GIVEN["rate"]).fit(read(), seed=seed)
    assert_mean(fit.posterior["effects"][..., 0], np.average(effect, weights=mass))
    assert_agrees(cp.log_evidence(fit), np.log(mass.sum()), slack=1e-3)
