"""A large fleet's like lives are merged for the sampler, which must change nothing that counts."""

import numpy as np
import pandas as pd
import pytest
from support import assert_mean

import companion as cp
from companion.kernels.predictive import unit_log_likelihoods
from companion.models.frailty.merging import merged


def simulated(seed, size, shape=2.0):
    rng = np.random.default_rng(seed)
    life, watched = rng.weibull(shape, size), rng.uniform(0.3, 2, size)
    return pd.DataFrame({"time": np.minimum(life, watched), "event": life < watched})


@pytest.mark.parametrize("shape", [0.4, 2, 30])
def test_the_likelihood_keeps_its_value(shape, seed):
    rng, frame = np.random.default_rng(seed), simulated(seed, 40_000, shape)
    frame = frame.assign(make=rng.choice(["a", "b"], len(frame)), n=rng.integers(1, 9, len(frame)))
    frame["entry"] = frame["time"] / 2 * (frame.index % 100 == 0)
    frame["upper"] = (frame["time"] * (1 + (frame.index % 101 == 0))).where(frame["event"])
    columns = {"time_upper": "upper", "entry": "entry", "count": "n", "covariates": ["make"]}
    whole = cp.WeibullPH()._problem(cp.read_lifetimes(frame.drop(columns="event"), **columns))
    few = merged(whole, shape)
    assert len(few.spells) < len(whole.spells) / 4

    def log_likelihoods(problem):
        rates = np.full((3, len(problem.events)), whole.scaling.log_crude_rate)
        parameters = np.array([[x * shape, 0.2, 0, 1] for x in (0.8, 1, 1.2)])
        each = unit_log_likelihoods(problem.units, parameters, rates).sum(axis=1)
        return each - problem.spells["constant"].sum()

    assert log_likelihoods(few) == pytest.approx(log_likelihoods(whole), rel=2e-8)


def test_a_measured_covariate_leaves_the_lives_as_they_are(seed):
    frame = simulated(seed, 5000).assign(load=np.arange(5000) / 7)
    problem = cp.WeibullPH()._problem(cp.read_lifetimes(frame, covariates=["load"]))
    assert merged(problem, 2.0) is problem


def test_thirty_thousand_lives_match_quadrature(seed):
    frame = simulated(seed, 30_000)
    model = cp.WeibullPH(shape=cp.Gamma(2, 1), rate=cp.Gamma(3, 2))
    fit = model.fit(cp.read_lifetimes(frame), seed=seed)
    shapes, logs = np.linspace(1.85, 2.15, 301), np.log(frame["time"].to_numpy())
    failures, loads = frame["event"].sum(), np.array([np.exp(x * logs).sum() for x in shapes])
    density = (1 + failures) * np.log(shapes) + shapes * (logs @ frame["event"] - 1)
    density -= (3 + failures) * np.log(2 + loads)  # the rate is integrated out
    weights = np.exp(density - density.max())
    mean, drawn = np.average(shapes, weights=weights), fit.posterior["shape"].values
    assert_mean(drawn, mean)
    assert_mean((drawn - mean) ** 2, np.average((shapes - mean) ** 2, weights=weights))
    rate = np.average((3 + failures) / (2 + loads), weights=weights)
    assert_mean(np.exp(fit.posterior["log_rate"].values), rate)
