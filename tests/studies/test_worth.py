"""The study's truths and its rival are right, and its stored plans are today's."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, assert_mean

import companion as cp
from companion.chapters.posterior_worth import design, forms, study
from companion.chapters.posterior_worth.plug_in import best_fit, better_fit_age, plug_in_age
from studies import worth

STORED = json.loads((ROOT / "tests/references/plug_in_reliability.json").read_text())


@pytest.mark.parametrize("fleet", STORED["simulated fleets"])
def test_the_plug_in_is_that_of_the_reliability_package(fleet):
    times = fleet["failures"] + fleet["working"]
    rows = {"time": times, "event": np.arange(len(times)) < len(fleet["failures"])}
    lives = cp.read_lifetimes(pd.DataFrame(rows))
    assert best_fit(lives) == pytest.approx((fleet["shape"], fleet["scale"]), rel=1e-4)
    step = 3 * fleet["scale"] / 10_000  # of the grid that it searches
    assert plug_in_age(lives, 1, 5) == pytest.approx(fleet["age"], abs=step)


@pytest.mark.parametrize("name", [name for name in forms.TRUTHS if name != "no wear"])
def test_a_truths_cost_is_that_of_its_lives(name, seed):
    truth = forms.TRUTHS[name]
    lives = truth.lives(np.random.default_rng(seed), 100_000)
    for age in (40, np.inf):
        assert_mean(np.where(lives < age, 5, 1) - truth.cost(age, 5) * np.minimum(lives, age), 0)
    assert truth.regret(truth.best_age(5), 5) == 0 < truth.regret(np.inf, 5)


def test_the_stored_plans_are_those_of_the_design():
    stored = pd.read_csv(study.STORED)
    assert len(stored) == design.FLEETS * len(design.SCENARIOS) * len(design.FAILURE_COSTS)
    fresh, first = worth.run(fleets=1), stored.query("fleet == 0")
    assert fresh["plug-in"].tolist() == pytest.approx(first["plug-in"].tolist(), rel=1e-4)
    assert fresh["posterior"].tolist() == pytest.approx(first["posterior"].tolist(), rel=1e-4)


@pytest.mark.parametrize("failures", [30, 8])
def test_the_better_fit_is_scipys_likelier_form_at_its_best_age(failures):
    for truth in (stats.lognorm(0.6, scale=100), stats.weibull_min(2.5, scale=100)):
        times = truth.ppf((np.arange(30).clip(max=failures) + 0.5) / 30)
        rows = {"time": times, "event": np.arange(30) < failures}
        seen = stats.CensoredData.right_censored(times, ~rows["event"])
        fits = [form(*form.fit(seen, floc=0)) for form in (stats.lognorm, stats.weibull_min)]
        best = max(
            fits, key=lambda x: np.where(rows["event"], x.logpdf(times), x.logsf(times)).sum()
        )
        assert failures < 30 or best.dist.name == truth.dist.name  # so that each form is tried
        found = better_fit_age(cp.read_lifetimes(pd.DataFrame(rows)), 1, 25)
        assert found == pytest.approx(design.Truth(best.sf).best_age(25), rel=3e-3)


def test_the_stored_plans_for_many_forms_are_those_of_the_design():
    stored = pd.read_csv(forms.STORED).set_index(["truth", "size", "fleet"]).sort_index()
    cases = len(forms.TRUTHS) * len(forms.SIZES) * forms.FLEETS
    assert len(stored) == cases * len(design.FAILURE_COSTS)
    for case in [("bathtub", "24 units", 0), ("gamma", "24 units, 80% censored", 1)]:
        fresh = pd.DataFrame(worth.plans_for_form(*case))[stored.columns]
        # The search stops well within Monte Carlo error. Other draws would move an age by percents.
        assert fresh.to_numpy() == pytest.approx(stored.loc[case].to_numpy(), rel=1e-3)
