import gc
import signal
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numba import njit

import companion as cp
from companion.inference import chains, waiting
from companion.inference.fit import draws_of
from companion.inference.mixing import least_mixed
from companion.inference.summary import Convergence


@pytest.fixture(scope="module")
def fit(tools, seed):
    return cp.WeibullPH("dirichlet").fit(tools, seed=seed)


def test_draws_depend_on_the_seed_alone(fit, tools, seed, monkeypatch):
    monkeypatch.setattr(chains, "_CHUNK_SECONDS", 0.001)
    for threads in (1, 3):
        assert fit.model.fit(tools, seed=seed, threads=threads).posterior.equals(fit.posterior)
    assert not fit.model.fit(tools, seed=seed + 1).posterior.equals(fit.posterior)


def test_an_unseeded_fit_can_be_repeated(tools):
    first = cp.WeibullPH().fit(tools)
    assert cp.WeibullPH().fit(tools, seed=first.seed).posterior.equals(first.posterior)


def test_layout_of_the_posterior(fit):
    assert fit.posterior["log_rate"].dims == ("chain", "draw", "unit")
    assert fit.posterior["unit"].values.tolist() == list(range(1, 25))
    distinct = np.apply_along_axis(lambda x: len(set(x)), 2, fit.posterior["log_rate"].to_numpy())
    assert (distinct == fit.posterior["groups"]).all()


def test_summary_agrees_with_arviz(fit):
    import arviz_stats

    theirs = arviz_stats.summary(fit.to_arviz(), var_names=["shape"], round_to="none").iloc[0]
    ours = fit.summary(probability=0.5).loc["shape"]
    for name in ("mean", "sd", "ess_bulk", "r_hat"):
        assert ours[name] == pytest.approx(theirs[name], rel=1e-3)
    assert ours["mcse"] == pytest.approx(theirs["mcse_mean"])
    assert ours["75%"] == np.quantile(fit.posterior["shape"], 0.75)


def test_one_chain_is_split_for_r_hat(tools, seed):
    assert cp.WeibullPH().fit(tools, chains=1, draws=4000, seed=seed).converged


def test_a_short_run_warns_and_marks_its_plans(tools, seed):
    with pytest.warns(cp.ConvergenceWarning, match="too few independent draws.*more draws"):
        short = cp.WeibullPH().fit(tools, draws=20, seed=seed)
    assert "not converged" in repr(cp.age_replacement(short.forecast(unit=1), 1, 2))


def test_one_stray_unit_in_one_chain_is_noticed(fit):
    posterior = fit.posterior.copy(deep=True)
    posterior["log_rate"][0, :, 20] += 40
    assert "unit 21" in Convergence(draws_of(replace(fit, posterior=posterior))).doubts()


def test_the_least_mixed_quantity_is_picked(seed):
    values = np.random.default_rng(seed).normal(size=(500, 4, 100))
    values[321, :, 50:] += 2
    assert 321 in least_mixed(values, 3)


def test_forecasts_follow_the_formula(fit):
    draws = fit.posterior.stack(sample=("chain", "draw"))
    linear = np.log([340, 0.0141, 0.021]) @ draws["effects"].to_numpy()
    expected = np.exp(draws["log_rate"].sel(unit=3) + linear) * 50 ** draws["shape"]
    for forecast in (
        fit.forecast(unit=3),
        fit.forecast(unit="3", covariates={"speed": 340, "feed": 0.0141, "depth": 0.021}),
    ):
        assert forecast.cumulative_hazard([50])[:, 0] == pytest.approx(expected.to_numpy())


def test_a_new_units_forecast_is_the_same_every_time(fit):
    setting = {"speed": 440, "feed": 0.01, "depth": 0.03}
    first, second = (fit.forecast(covariates=setting).cumulative_hazard([0, 30]) for _ in "12")
    assert (first == second).all() and (first[:, 0] == 0).all()


def test_forecast_for_a_level(seed):
    frame = pd.DataFrame({"time": [9, 11, 10, 30, 33, 28], "site": list("aaabbb")})
    fit = cp.WeibullPH().fit(cp.read_lifetimes(frame, covariates=["site"]), seed=seed)
    by_level = fit.forecast(covariates={"site": "b"}).survival([20])
    assert (by_level == fit.forecast(unit=4).survival([20])).all()
    with pytest.raises(cp.DataError, match="Use one of 'a', 'b'"):
        fit.forecast(covariates={"site": "c"})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"unit": 99}, "no unit 99. Its units are 1, 2"),
        ({}, "It uses 'speed', 'feed', 'depth'"),
        ({"covariates": {"speed": 0, "feed": 1, "depth": 1}}, "not finite"),
    ],
)
def test_bad_forecasts(fit, arguments, message):
    with pytest.raises(cp.DataError, match=message):
        fit.forecast(**arguments)


def test_a_failing_chain_stops_the_others():
    class Chain:
        def __init__(self, fails):
            self.fails = fails

        def shapes(self):
            return {"x": ()}

        def advance(self, sweeps, kept):
            if self.fails and sweeps.last:
                raise ArithmeticError
            threading.Event().wait(1e-3 * (sweeps.last - sweeps.first))

    with pytest.raises(ArithmeticError):
        pair, kept = [Chain(False), Chain(True)], {"x": np.empty((2, 1))}
        chains.Sampling(1, 2, 0, threads=2)._fill(pair, kept, 0, 10**12, 10**6)


ENDLESS = """
import companion as cp
from companion.inference.summary import Convergence
from companion.inference.fit import draws_of, fit_quietly, likelihood_of
from companion.inference.chains import Sampling
fill = Sampling._fill
Sampling._fill = lambda self, each, kept, filled, _, cost: fill(self, each, kept, 0, 10**9, cost)
cp.WeibullPH().fit(cp.read_lifetimes("data/machine_tools.csv", time="life"))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_long_run_shows_progress_and_obeys_ctrl_c(monkeypatch):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    with subprocess.Popen([sys.executable, "-c", ENDLESS], stderr=subprocess.PIPE) as process:
        try:
            assert b"Sampling" in process.stderr.read(12)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()


@pytest.mark.parametrize("progress", [True, False])
def test_a_first_fit_says_that_it_is_compiling(progress, monkeypatch, capsys):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    monkeypatch.setattr(waiting, "_NOTICE_DELAY_SECONDS", 0)
    part = njit(lambda: 1)
    whole = njit(lambda: part())
    for notices in (progress, False):
        with waiting.watching_the_compiler(progress):
            whole()
        assert ("Compiling" in capsys.readouterr().err) == notices
        assert gc.isenabled()
