"""What the model promises its user."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from support import ROOT, assert_mean

import companion as cp

FRAILTIES = ["none", "gamma", "dirichlet"]
TOOLS = pd.read_csv(ROOT / "data/machine_tools.csv")


def fit_tools(frailty, seed, frame=TOOLS, covariates=("speed",), **columns):
    lives = cp.read_lifetimes(frame, time="life", covariates=covariates, **columns)
    return cp.WeibullPH(frailty).fit(lives, seed=seed)


@pytest.mark.parametrize("frailty", FRAILTIES)
def test_default_fit_of_the_tools_converges(frailty, tools, seed):
    summary = cp.WeibullPH(frailty).fit(tools, seed=seed).summary(full=True)
    assert summary["r_hat"].max() < 1.01
    assert summary[["ess_bulk", "ess_tail"]].min(axis=None) > 1000


@pytest.mark.parametrize("frailty", FRAILTIES)
def test_units_of_measure_do_not_change_the_plan(frailty, seed):
    def plan(factor, offset):
        frame = TOOLS.assign(life=TOOLS["life"] * factor, speed=TOOLS["speed"] / 2 + offset)
        forecast = fit_tools(frailty, seed, frame).forecast(covariates={"speed": 200 + offset})
        result = cp.age_replacement(forecast, 1, 3)
        return np.array(
            [result.optimum / factor, result.cost * factor, result.optimum_error / factor]
        )

    minutes = plan(1, 0)
    for factor, offset in [(1 / 60, 0), (3e6, 20_000)]:
        assert plan(factor, offset)[:2] == pytest.approx(
            minutes[:2], rel=7 * minutes[2] / minutes[0]
        )


@pytest.mark.parametrize("frailty", FRAILTIES)
def test_a_count_means_repeated_rows(frailty, seed):
    frame = TOOLS.head(6).assign(n=[1, 3, 1, 2, 1, 1], event=[1, 1, 0, 0, 1, 1])
    grouped = fit_tools(frailty, seed, frame, count="n")
    repeated = fit_tools(frailty, seed + 1, frame.loc[frame.index.repeat(frame.pop("n"))])
    assert_mean(grouped.posterior["shape"] - repeated.posterior["shape"], 0)
    assert grouped.to_arviz()["log_likelihood"].sizes["unit"] == 9


def test_entry_at_zero_is_no_entry(seed):
    late = fit_tools("gamma", seed, TOOLS.assign(since=0), entry="since")
    assert late.posterior.equals(fit_tools("gamma", seed).posterior)


def test_numbers_fix_parameters(tools, seed):
    model = cp.WeibullPH(shape=3, rate=1e-5, effects={"log(speed)": 0, "log(feed)": 0.25})
    summary = model.fit(tools, seed=seed).summary()
    fixed = summary.drop("effects[log(depth)]")
    assert fixed["mean"].tolist() == pytest.approx([3, 0, 0.25, np.log(1e-5)])
    assert (fixed["sd"] == 0).all() and summary.notna().all(axis=None)


@pytest.mark.parametrize("frailty", FRAILTIES)
def test_one_life_with_everything_else_fixed_is_conjugate(frailty, seed):
    lives = cp.read_lifetimes(pd.DataFrame({"time": [3.0]}))
    fit = cp.WeibullPH(frailty, shape=2, rate=cp.Gamma(2, 5)).fit(lives, seed=seed)
    assert_mean(fit.forecast(unit=1).cumulative_hazard([1]).reshape(4, -1), 3 / (5 + 9))


@pytest.mark.parametrize("frailty", FRAILTIES)
def test_no_failures_says_that_the_prior_speaks(frailty, seed):
    with pytest.warns(cp.DataWarning, match="rests on the prior"):
        fit = fit_tools(frailty, seed, TOOLS.assign(event=0), covariates=None)
    plan = cp.age_replacement(fit.forecast(), 1, 5)
    assert any("rests on the prior" in note for note in plan.notes)
    assert not np.isnan([plan.optimum, plan.cost]).any()


def test_well_separated_groups_are_found(seed):
    rng = np.random.default_rng(seed)
    scales = np.repeat([10.0, 100.0], 30)
    lives = cp.read_lifetimes(pd.DataFrame({"time": scales * rng.weibull(4, 60)}))
    rates = cp.WeibullPH("dirichlet").fit(lives, seed=seed).posterior["log_rate"].to_numpy()
    same = (rates[:, ::10, :, None] == rates[:, ::10, None, :]).mean(axis=(0, 1))
    assert same[:30, 30:].mean() < 0.1 and min(same[:30, :30].mean(), same[30:, 30:].mean()) > 0.3


@pytest.mark.parametrize("frailty", FRAILTIES)
@pytest.mark.parametrize("keeps_rate", [False, True])
def test_prior_forecast_is_the_prior_predictive(frailty, keeps_rate, seed):
    model = cp.WeibullPH(frailty, shape=2, rate=cp.Gamma(0.7, 50), effects=0.5)
    forecast = model.prior_forecast({"load": 2}, seed=seed, keeps_rate=keeps_rate)
    assert_mean(forecast.survival([5])[:, 0], (1 + 25 * np.e / 50) ** -0.7, slack=1e-12)
    assert_mean(forecast.expected_failures([5])[:, 0], 25 * np.e * 0.7 / 50, slack=1e-12)


def test_prior_forecast_draws_the_shape_and_effects(seed):
    model = cp.WeibullPH(shape=cp.InverseGamma(5, 8), rate=1, effects=cp.Normal(1, 2))
    logs = np.log(model.prior_forecast({"z": 3}, seed=seed).cumulative_hazard([1, np.e]))
    assert_mean(logs[:, 0], 3)
    assert_mean((logs[:, 0] - 3) ** 2, 36)
    assert_mean(logs[:, 1] - logs[:, 0], 2)


def test_prior_forecast_needs_every_prior():
    with pytest.raises(ValueError, match="needs priors"):
        cp.WeibullPH(shape=2, rate=1).prior_forecast({"z": 1})


def test_models_are_immutable_values():
    effects = {"speed": cp.Normal(0, 1)}
    model = cp.WeibullPH(effects=effects)
    effects.clear()
    assert {pickle.loads(pickle.dumps(model))} == {cp.WeibullPH(effects={"speed": cp.Normal(0, 1)})}
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.shape = 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"frailty": "beta"}, "frailty must be one of"),
        ({"shape": 0}, "shape must be a positive"),
        ({"rate": "vague"}, "rate must be a positive"),
        ({"effects": [1, 2]}, "dict by covariate"),
        ({"frailty": "gamma", "rate": 2}, "must be a Gamma"),
        ({"concentration": 1}, "only to frailty"),
    ],
)
def test_bad_priors(arguments, message):
    with pytest.raises(ValueError, match=message):
        cp.WeibullPH(**arguments)


def test_bad_fits(tools):
    with pytest.raises(ValueError, match=r"prior for 'speed'.*'log\(speed\)'"):
        cp.WeibullPH(effects={"speed": 1}).fit(tools)
    with pytest.raises(TypeError, match="read_lifetimes"):
        cp.WeibullPH().fit(TOOLS)
    with pytest.raises(ValueError, match="draws must be a whole number"):
        cp.WeibullPH().fit(tools, draws=0)
    with pytest.raises(ValueError, match="impossible under the given priors"):
        cp.WeibullPH(shape=5000).fit(tools)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"x": 4}, "'x' is constant"),
        ({"x": "steel"}, "'x' is constant: every row is steel"),
        ({"x": TOOLS["feed"], "y": TOOLS["feed"]}, "'x' and 'y' are identical"),
    ],
)
def test_covariates_that_say_nothing_are_named(columns, message, seed):
    with pytest.raises(cp.DataError, match=message):
        fit_tools("none", seed, TOOLS.assign(**columns), covariates=list(columns))


def test_collinear_covariates_warn(seed):
    with pytest.warns(cp.DataWarning, match="'y' is a linear combination"):
        fit_tools("none", seed, TOOLS.assign(y=2 * TOOLS["speed"] + 1), ["speed", "y"])


def test_lives_all_of_one_age_warn():
    with pytest.warns(cp.DataWarning, match="only the prior limits the shape"):
        cp.WeibullPH(shape=cp.Gamma(8, 4)).fit(cp.read_lifetimes(pd.DataFrame({"time": [5] * 6})))


def test_a_setting_outside_the_records_is_flagged(seed):
    fit = fit_tools("none", seed)
    inside, outside = (fit.forecast(covariates={"speed": x}).notes for x in (635, 700))
    (added,) = set(outside) - set(inside)
    assert "outside the records (305 to 635)" in added and "outside" not in " ".join(inside)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", [cp.WeibullPH(), cp.AcceleratedLife("weibull")])
def test_early_failures_alone_get_a_firm_never_and_no_call_for_a_prior(model, seed):
    ages = [*np.geomspace(0.1, 400, 20), 2000]
    frame = pd.DataFrame({"time": ages, "event": [1] * 20 + [0], "n": [1] * 20 + [8000]})
    fit = model.fit(cp.read_lifetimes(frame, count="n"), seed=seed)
    plan = cp.age_replacement(fit.forecast(), 1, 5)
    assert plan.optimum == np.inf
    notes = " ".join(plan.notes)
    assert "The choice is sure" in notes and "wear is too slight" in notes and "Gamma" not in notes


def test_with_no_young_units_the_plan_asks_for_a_prior_and_then_works(seed):
    # Made-up lives with shape 3 and scale 100, each watched for 30 from a late entry.
    entry = np.linspace(60, 100, 40)
    ends = 100 * ((entry / 100) ** 3 - np.log((np.arange(40) * 17 % 40 + 0.5) / 40)) ** (1 / 3)
    frame = pd.DataFrame({"time": np.minimum(ends, entry + 30), "event": ends < entry + 30})
    lives = cp.read_lifetimes(frame.assign(entry=entry), entry="entry")
    with pytest.warns(cp.ConvergenceWarning, match="Do not rely on this plan"):
        plan = cp.age_replacement(cp.WeibullPH().fit(lives, seed=seed).forecast(), 1, 5)
    assert not any("wear is too slight" in note for note in plan.notes)
    firmer = cp.WeibullPH(shape=cp.Gamma(30, 10)).fit(lives, seed=seed)
    plan = cp.age_replacement(firmer.forecast(), 1, 5)
    assert 35 < plan.optimum < 70 and "No unit was watched before age 60" in plan.notes[0]
