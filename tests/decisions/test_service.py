"""The interval between services, against closed forms and a plain simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special
from support import assert_mean

import companion as cp

SHAPE, SCALE, PLANNED, FAILURE = 3.0, 100.0, 1.0, 5.0
NOISE = 0.01  # 400 runs of 300 events leave a few parts in a thousand


@pytest.fixture(scope="module")
def known(plant):
    """Return a maker of forecasts whose draws are all alike, from the two restorations."""
    model = cp.VirtualAge(shape=SHAPE, repair_restoration=0, planned_restoration=1)
    fitted, ones = model.fit(plant.of_part("Seal"), seed=1).forecast(), np.ones(400)
    return lambda repair, service: replace(
        fitted,
        shape=SHAPE * ones,
        log_rate=-SHAPE * np.log(SCALE) * ones,
        kept_by_repair=(1 - repair) * ones,
        kept_by_service=(1 - service) * ones,
    )


@pytest.mark.parametrize("service", [1, 0.4])
def test_under_minimal_repair_the_age_settles_where_a_service_undoes_an_interval(service, known):
    def cost(interval):
        before = interval / service / SCALE
        return (PLANNED + FAILURE * before**SHAPE * (1 - (1 - service) ** SHAPE)) / interval

    best = optimize.minimize_scalar(cost, bounds=(1, 300))
    plan = cp.service_interval(known(0, service), PLANNED, FAILURE)
    assert (plan.optimum, plan.cost) == pytest.approx((best.x, best.fun), rel=NOISE)
    assert plan.run_to_failure_cost == np.inf


def test_if_every_work_renews_it_is_block_replacement(known):
    ours = cp.service_interval(known(1, 1), PLANNED, FAILURE)
    block = cp.block_replacement(
        cp.Forecast.weibull(SHAPE, SCALE), PLANNED, FAILURE, repair="renewal"
    )
    assert ours.cost == pytest.approx(block.cost, rel=NOISE)
    assert block.regret(ours.optimum).expected < NOISE * block.cost


def test_partial_works_cost_what_a_simulation_pays(known, seed):
    plan, rng = cp.service_interval(known(0.3, 0.6), PLANNED, FAILURE), np.random.default_rng(seed)
    age, paid = np.zeros(4000), []
    for _ in range(60):
        left, failures = np.full(len(age), plan.optimum), np.zeros(len(age))
        while left.any():
            wait = (
                SCALE * ((age / SCALE) ** SHAPE + rng.exponential(size=len(age))) ** (1 / SHAPE)
                - age
            )
            fails = (wait < left) & (left > 0)
            age = np.where(fails, 0.7 * (age + wait), age + left)
            left, failures = np.where(fails, left - wait, 0), failures + fails
        age *= 0.4
        paid.append((PLANNED + FAILURE * failures) / plan.optimum)
    assert_mean(np.mean(paid[10:], axis=0), plan.cost, slack=NOISE * plan.cost)


def test_a_service_that_does_nothing_is_never_planned(known):
    plan = cp.service_interval(known(1, 0), PLANNED, FAILURE)
    assert plan.optimum == np.inf and "No service repays" in plan.notes[0]
    assert plan.cost == pytest.approx(FAILURE / (SCALE * special.gamma(1 + 1 / SHAPE)), rel=NOISE)


def test_a_mistake_is_named(known):
    with pytest.raises(TypeError, match="VirtualAge"):
        cp.service_interval(cp.Forecast.weibull(2, 100), 1, 5)
    with pytest.raises(ValueError, match="planned_cost"):
        cp.service_interval(known(0, 1), 0, 5)
