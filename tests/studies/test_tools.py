"""The search's fast posterior is the sampler's, and its stored tables are current."""

import numpy as np
import pytest
from support import assert_agrees

import companion as cp
from companion.chapters import machine_tools as paper
from companion.chapters import tools_lead, tools_search
from companion.chapters.ledger import Ledger
from companion.inference.diagnostics import estimate
from studies.tools import search
from studies.tools.posterior import Analysis


@pytest.mark.parametrize(("unit", "minutes"), [(1, 1), (10_000, 1), (100_000, 60)])
def test_the_fast_posterior_is_the_samplers(seed, unit, minutes):
    tools = paper.table_1(fpm_per_unit=unit, minutes_per_unit=minutes, mended=True)
    fit = paper.PARAMETRIC.fit(tools, seed=seed)
    *moments, deviance, age = Analysis(search.table("both"), (unit, 1, 1, minutes)).summary()
    sampled = [estimate(x, of) for x in paper.parameters(fit).values() for of in ("mean", "sd")]
    for ours, fast in zip(sampled, moments, strict=True):
        assert_agrees(ours, fast, slack=0.02)
    assert_agrees(cp.dic(fit).mean_deviance, deviance - 2 * len(tools) * np.log(minutes), slack=0.1)
    plan = cp.age_replacement(fit.forecast(unit=1), 100, 200, criterion="one_cycle")
    assert_agrees((plan.optimum, plan.optimum_error), age / minutes, slack=0.1 / minutes)


def test_the_stored_readings_are_current():
    for _, row in tools_search.stored("readings").iloc[::400].iterrows():
        mended, *units, gamma, normal = row[list(search.CHOICES)]
        found = Analysis(search.table(mended), units, search.RATES[gamma], search.SPREADS[normal])
        assert found.summary() == pytest.approx(row[search.RESULTS].to_numpy(float), abs=0.03)


def test_the_distance_counts_the_ledgers_tolerances():
    claims, target = Ledger("machine-tools").claims, tools_search.printed()
    edge = target + [claims[name].tolerance for name in tools_search.CLAIMS]
    assert tools_search.distances(edge, target) == pytest.approx(1, abs=0.03)


def test_the_second_ledger_has_every_claim():
    second = tools_lead.ledger()
    assert list(second.rows().index) == list(second.claims)
