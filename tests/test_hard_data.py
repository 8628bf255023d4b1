"""Data that breaks other tools. The models' and decisions' own tests hold the other cases."""

import numpy as np
import pandas as pd
import pytest
from scipy import special
from support import assert_mean

import companion as cp

MOSTLY_CENSORED = pd.DataFrame({"time": [4, 4, 7, 7, 9] + [10] * 75, "event": [1] * 5 + [0] * 75})


def test_five_tied_failures_among_eighty_units_match_quadrature(seed):
    model = cp.WeibullPH(shape=cp.Gamma(2, 1), rate=cp.Gamma(1, 100))
    fit = model.fit(cp.read_lifetimes(MOSTLY_CENSORED), seed=seed)
    shapes, ages = np.linspace(1e-3, 15, 30_001), MOSTLY_CENSORED["time"].to_numpy(float)
    # The rate is conjugate, and is integrated out.
    density = special.softmax(
        (1 + 5) * np.log(shapes)
        + shapes * (np.log(ages[:5]).sum() - 1)
        - (1 + 5) * np.log(100 + (ages ** shapes[:, None]).sum(axis=1))
    )
    truth = shapes @ density
    assert_mean(fit.posterior["shape"], truth)


@pytest.mark.parametrize("frailty", ["none", "gamma", "dirichlet"])
def test_five_tied_failures_among_eighty_units_fit_with_the_default_priors(frailty, seed):
    fit = cp.WeibullPH(frailty).fit(cp.read_lifetimes(MOSTLY_CENSORED), seed=seed)
    assert np.isfinite(cp.age_replacement(fit.forecast(), 1, 10).cost)


def test_counts_with_no_failure_rest_on_the_prior(seed):
    rows = pd.DataFrame({"unit": [1, 2, 3], "start": 0, "stop": [5, 8, 9], "count": 0})
    with pytest.warns(cp.DataWarning, match="rests on the prior"):
        cp.PowerLawProcess().fit(cp.read_counts(rows), seed=seed)


def test_a_covariate_far_from_zero_has_the_same_effect_as_when_centred(seed):
    rng = np.random.default_rng(seed)
    load = rng.normal(0, 50, 60)
    frame = pd.DataFrame({"time": rng.weibull(2, 60) * np.exp(-load / 100)})

    def effect(offset, seed):
        lives = cp.read_lifetimes(frame.assign(load=load + offset), covariates="load")
        return cp.WeibullPH().fit(lives, seed=seed).posterior["effects"].to_numpy()[..., 0]

    assert_mean(effect(20_000, seed) - effect(0, seed + 1), 0)


def test_a_forecast_for_one_level_of_a_category(seed):
    frame = pd.DataFrame({"time": [3, 5, 4, 9, 12, 10], "site": ["coast"] * 3 + ["hill"] * 3})
    fit = cp.WeibullPH().fit(cp.read_lifetimes(frame, covariates="site"), seed=seed)
    coast, hill = (
        fit.forecast(covariates={"site": site}).cumulative_hazard([5]).ravel()
        for site in ("coast", "hill")
    )
    assert np.log(hill / coast) == pytest.approx(fit.posterior["effects"].to_numpy().ravel())
    with pytest.raises(cp.DataError, match=r"no such level\. Use one of 'coast', 'hill'"):
        fit.forecast(covariates={"site": "desert"})
