import numpy as np
import pandas as pd
import pytest
from scipy import special
from support import assert_agrees

import companion as cp

TIMES = np.linspace(0.2, 3, 30)
EXPONENTIAL = cp.WeibullPH(shape=1, rate=cp.Gamma(2, 3))


def read(times):
    return cp.read_lifetimes(pd.DataFrame({"time": times}))


def log_evidence(times):
    n = len(times)
    return 2 * np.log(3) + special.gammaln(2 + n) - (2 + n) * np.log(3 + times.sum())


@pytest.fixture(scope="module")
def fit(seed):
    return EXPONENTIAL.fit(read(TIMES), draws=5000, seed=seed)


def test_dic_matches_the_conjugate_form(fit):
    shape, rate = 2 + len(TIMES), 3 + TIMES.sum()
    log_rate = special.digamma(shape) - np.log(rate)
    mean = -2 * (len(TIMES) * log_rate - TIMES.sum() * shape / rate)
    effective = 2 * TIMES.sum() * (shape / rate - np.exp(log_rate))
    result = cp.dic(fit)
    assert_agrees(result.mean_deviance, mean)
    assert_agrees(result.effective_parameters, effective)
    assert_agrees(result.dic, mean + effective)


def test_loo_matches_the_conjugate_form(fit):
    exact = [log_evidence(TIMES) - log_evidence(np.delete(TIMES, i)) for i in range(len(TIMES))]
    spread = fit.to_arviz()["log_likelihood"]["records"].std(("chain", "draw")).to_numpy()
    error = spread / np.sqrt(fit.summary().loc["log_rate", "ess_tail"])
    for ours, truth in zip(
        zip(cp.loo(fit).pointwise["elpd"], error, strict=True), exact, strict=True
    ):
        assert_agrees(ours, truth)


def test_loo_agrees_with_arviz(fit):
    import arviz_stats

    theirs, ours = arviz_stats.loo(fit.to_arviz()), cp.loo(fit)
    assert (ours.elpd, ours.se) == pytest.approx((theirs.elpd, theirs.se))


def test_loo_warns_of_a_unit_that_sways_the_fit(seed):
    with pytest.warns(cp.ConvergenceWarning, match="units 4 are unreliable"):
        cp.loo(EXPONENTIAL.fit(read([1, 2, 1, 5000]), draws=4000, seed=seed))


def test_loo_with_nothing_unknown_is_the_likelihood(seed):
    assert cp.loo(cp.WeibullPH(shape=1, rate=1).fit(read([1, 2]), seed=seed)).elpd == pytest.approx(
        -3
    )


def test_bayes_factor_matches_the_conjugate_form(fit, seed):
    known = cp.WeibullPH(shape=1, rate=1).fit(read(TIMES), seed=seed)
    assert_agrees(cp.bayes_factor(fit, known), (log_evidence(TIMES) + TIMES.sum()) / np.log(10))


def test_random_splits_score_the_held_out_units(seed):
    times = np.array([0.5, 1, 4])
    exact = [log_evidence(times) - log_evidence(np.delete(times, i)) for i in range(3)]
    scores = cp.random_splits({"m": EXPONENTIAL}, read(times), held_out=1, splits=6, seed=seed)
    # The log density's sd over draws is at most 1, and there are over 1,600 effective draws.
    assert (np.abs(scores.to_numpy() - exact).min(axis=1) < 5 / 40).all()


def test_held_out_units_take_the_fits_levels(seed):
    frame = pd.DataFrame({"time": [9, 11, 30, 33, 60, 66], "site": list("aabbcc")})
    fit = cp.WeibullPH().fit(cp.read_lifetimes(frame, covariates=["site"]), seed=seed)
    working = pd.DataFrame({"time": [30, 60], "event": 0, "site": ["b", "c"]})
    alone = cp.held_out_density(fit, cp.read_lifetimes(working[:1], covariates=["site"]))
    assert alone.value == pytest.approx(np.log(fit.forecast(unit=3).survival([30]).mean()))
    density = cp.held_out_density(fit, cp.read_lifetimes(working, covariates=["site"]))
    both = fit.forecast(unit=3).survival([30]) * fit.forecast(unit=5).survival([60])
    assert density.value == pytest.approx(np.log(both.mean()))


def test_compare_ranks_wear_above_no_wear(tools, seed):
    fits = {"wear": cp.WeibullPH(), "none": cp.WeibullPH(shape=1)}
    table = cp.compare({name: model.fit(tools, seed=seed) for name, model in fits.items()})
    assert table.loc["none", "behind"] > 2 * table.loc["none", "behind_se"] > 0
    assert table["dic"].idxmin() == "wear"


def test_fits_of_different_records_are_not_compared(fit, seed):
    other = EXPONENTIAL.fit(read(TIMES * 60), seed=seed)
    for compare in (
        lambda: cp.compare({"a": fit, "b": other}),
        lambda: cp.bayes_factor(fit, other),
    ):
        with pytest.raises(ValueError, match="different records"):
            compare()
