"""Real data, against figures that other programs computed."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from support import assert_agrees, assert_mean, outside_data

import companion as cp
from companion.chapters import machine_tools as paper
from companion.datasets import public_data
from companion.inference.diagnostics import estimate
from companion.inference.fit import likelihood_of


@pytest.mark.parametrize("name", paper.MODELS)
def test_tools_under_the_papers_priors(name, tools, seed):
    # Importance sampling, a collapsed Gibbs sampler and PyMC agree on these to about 1%.
    references = {"shape": (6.53, 0.99), "speed": (6.71, 1.48)}
    references |= {"feed": (1.33, 0.60), "depth": (2.31, 0.80)}
    fit = paper.MODELS[name].fit(tools, draws=5000, seed=seed)
    for parameter, draws in paper.parameters(fit).items():
        mean, sd = references[parameter]
        assert_mean(draws, mean, slack=0.02 * sd)
        assert_agrees(estimate(draws, "sd"), sd, slack=0.02 * sd)
    deviance = cp.dic(fit)
    assert_agrees(deviance.mean_deviance, 149.5, slack=0.05)
    assert_agrees(deviance.effective_parameters, 4.6, slack=0.05)
    plan = cp.age_replacement(fit.forecast(unit=1), 100, 200, criterion="one_cycle")
    assert_agrees((plan.optimum, plan.optimum_error), 45.0, slack=0.05)
    if name == "dirichlet":
        assert (fit.posterior["groups"] == 1).mean() > 0.99


def assert_central(draws, estimate):
    """A maximum-likelihood estimate lies well inside a posterior with weak priors."""
    assert abs(np.median(draws) - estimate) < 0.75 * np.std(draws)


def log_life_form(fit):
    """Return R's parameters: the intercept of log life, and 1 / shape."""
    shape = fit.posterior["shape"].to_numpy()
    return -fit.posterior["log_rate"].to_numpy() / shape, 1 / shape


# The estimates below are in the saved test output of R's survival package.


def test_capacitors_sit_around_survreg(seed):
    terms = ["temperature", "voltage"]
    lives = cp.read_lifetimes(public_data("capacitor"), event="status", covariates=terms)
    fit = cp.WeibullPH().fit(lives, seed=seed)
    intercept, scale = log_life_form(fit)
    assert_central(intercept, 13.407)
    assert_central(scale, 0.36381)
    for term, slope in zip(terms, [-0.028905, -0.0059108], strict=True):
        assert_central(-fit.posterior["effects"].sel(covariate=term).to_numpy() * scale, slope)
    assert likelihood_of(fit).of_draws().max() == pytest.approx(-244.2, abs=0.3)


def test_grouped_interval_censored_cracks_sit_around_survreg(seed):
    path = outside_data("turbine_cracks.csv")
    lives = cp.read_lifetimes(path, time="lower", time_upper="upper", count="count")
    fit = cp.WeibullPH().fit(lives, seed=seed)
    intercept, scale = log_life_form(fit)
    for draws, value, error in [(intercept, 7.6880, 0.0744), (np.log(scale), -0.3953, 0.0987)]:
        assert_central(draws, value)
        assert draws.std() == pytest.approx(error, rel=0.15)
    assert likelihood_of(fit).of_draws().max() == pytest.approx(-309.6, abs=0.06)


@pytest.mark.parametrize(
    ("voltage", "scale", "shape"),
    [(26, 955.747, 0.54519), (30, 77.5816, 1.05881), (34, 12.2222, 0.77082), (38, 1.00093, 1.363)],
)
def test_insulating_fluid_sits_around_survreg(voltage, scale, shape, seed):
    lives = cp.read_lifetimes(public_data("ifluid").query(f"voltage == {voltage}"))
    fit = cp.WeibullPH().fit(lives, seed=seed)
    assert_central(log_life_form(fit)[0], np.log(scale))
    assert_central(fit.posterior["shape"].to_numpy(), shape)


def test_heavy_censoring_with_ties_sits_around_the_likelihoods_peak(seed):
    frame = pd.DataFrame({"time": [10, 10, 30, 60, 100], "event": [1, 1, 1, 1, 0]})
    frame["n"] = [1, 1, 2, 1, 75]
    fit = cp.WeibullPH().fit(cp.read_lifetimes(frame, count="n"), seed=seed)
    log_failures = (frame["n"] * frame["event"]) @ np.log(frame["time"])

    def profile(k):
        return 5 * np.log(frame["n"] @ frame["time"] ** k / k) - k * log_failures

    peak = optimize.minimize_scalar(profile, bounds=(0.05, 10)).x
    assert_central(fit.posterior["shape"].to_numpy(), peak)
