"""The study's truths and its rival are right, and its stored plans are today's."""

import json

import numpy as np
import pandas as pd
import pytest
from support import ROOT, assert_mean

import companion as cp
from companion.chapters.posterior_worth import design, study
from companion.chapters.posterior_worth.plug_in import best_fit, plug_in_age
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


@pytest.mark.parametrize("truth", [design.WEAR, design.TWO_BATCHES, design.SUDDEN_WEAR])
def test_a_truths_cost_is_that_of_its_lives(truth, seed):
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
