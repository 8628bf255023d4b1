import matplotlib
import numpy as np
import pandas as pd
import pytest

import companion as cp


def test_a_plan_marks_its_optimum_on_the_given_axes():
    before = dict(matplotlib.rcParams)
    plan = cp.age_replacement(cp.Forecast.weibull(3, 100), 1, 5)
    (ax,) = cp.plots.panels()
    assert plan.plot(ax, label="$1 or $5") is ax
    assert ax.lines[1].get_xydata().tolist() == [[plan.optimum, plan.cost]]
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("criterion", ["long_run", "one_cycle"])
def test_a_plan_of_no_work_says_so(criterion):
    ax = cp.age_replacement(cp.Forecast.weibull(1, 9), 1, 5, criterion=criterion).plot()
    assert ax.get_legend_handles_labels()[1][0] == "No best time"


def test_the_fitted_curve_follows_kaplan_meier_with_late_entry_and_a_covariate(seed):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=3000)
    frame = pd.DataFrame({"time": rng.weibull(2, 3000) * np.exp(-z / 4), "z": z, "entry": 0.4})
    lives = cp.read_lifetimes(frame[frame["time"] > 0.4], entry="entry", covariates=["z"])
    fitted, steps = cp.plots.survival_check(cp.WeibullPH().fit(lives, seed=seed)).lines
    gap = np.interp(steps.get_xdata(), *fitted.get_data()) - steps.get_ydata()
    # By the Dvoretzky–Kiefer–Wolfowitz bound, a larger gap has a chance under 1e-5.
    assert np.abs(gap).max() < 2.5 / np.sqrt(len(lives))


def test_each_kind_of_life_is_drawn(seed):
    frame = pd.DataFrame({"time": [1, 2, 3], "upper": [1, 4, None], "site": list("aba")})
    lives = cp.read_lifetimes(frame, time_upper="upper", covariates=["site"])
    labels = cp.plots.lifetimes(lives, against="site").get_legend_handles_labels()[1]
    assert sorted(labels) == ["Failed", "Failed in between", "Still working"]
    ax = cp.plots.survival_check(cp.WeibullPH().fit(lives, seed=seed))
    assert "Turnbull" in ax.get_legend_handles_labels()[1][1]


def test_many_units_rates_are_drawn_as_a_selection_from_best_to_worst(seed):
    lives = cp.read_lifetimes(pd.DataFrame({"time": np.geomspace(1, 1000, 500)}))
    fit = cp.WeibullPH("gamma", shape=1, rate=cp.Gamma(1, 100)).fit(lives, seed=seed)
    ax = cp.plots.rates(fit)
    assert (len(ax.patches), ax.get_xlabel()) == (200, "200 of 500 units, by rising rate")
    best = fit.posterior["log_rate"].mean(("chain", "draw")).idxmin().item()
    assert ax.get_xticklabels()[0].get_text() == f"{best:g}"
