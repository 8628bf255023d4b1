import numpy as np
import pytest
from scipy import integrate, optimize, special, stats
from support import assert_agrees

import companion as cp


def minimum(cost, low, high):
    result = optimize.minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-10})
    return result.x, result.fun


def long_run(age, shape, scale, planned, failure):
    hazard = (age / scale) ** shape
    served = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    return (planned - (failure - planned) * np.expm1(-hazard)) / served


def assert_plan(plan, optimum, cost):
    assert plan.optimum == pytest.approx(optimum, rel=1e-4)
    assert plan.cost == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize(
    ("shape", "failure"), [(1.3, 10), (2, 2), (3, 5), (8, 1.2), (200, 3), (2, 1e9)]
)
def test_long_run_matches_the_closed_form(shape, failure):
    plan = cp.age_replacement(cp.Forecast.weibull(shape, 7), 1, failure)
    assert_plan(
        plan, *minimum(lambda t: long_run(t, shape, 7, 1, failure), 0, 7 * 6 ** (1 / shape))
    )
    assert plan.run_to_failure_cost == pytest.approx(failure / 7 / special.gamma(1 + 1 / shape))
    curve = long_run(plan.curve.index.to_numpy(), shape, 7, 1, failure)
    assert plan.curve["cost"].to_numpy() == pytest.approx(curve, rel=1e-5)


@pytest.mark.parametrize("shape", [1.01, 1.5, 3, 12])
def test_one_cycle_matches_the_closed_form(shape):
    # The slope of the cost vanishes where age × hazard = planned / (failure − planned).
    hazard = 1 / (4 * shape)
    age, power = 7 * hazard ** (1 / shape), 1 - 1 / shape
    cost = 5 / 7 * special.gamma(power) * special.gammainc(power, hazard) + np.exp(-hazard) / age
    plan = cp.age_replacement(cp.Forecast.weibull(shape, 7), 1, 5, criterion="one_cycle")
    assert_plan(plan, age, cost)


def test_what_is_unknown_is_averaged_outside_the_ratio():
    shapes, scales = np.array([2.0, 3, 6]), np.array([5.0, 20, 9])
    plan = cp.age_replacement(cp.Forecast.weibull(shapes, scales), 1, 5)
    assert_plan(plan, *minimum(lambda t: long_run(t, shapes, scales, 1, 5).mean(), 1, 20))


def test_what_varies_between_new_units_is_averaged_inside_it(seed):
    def inside(age):
        def survival(t):
            return (1 + t**4 / 300) ** -1.5

        return (5 - 4 * survival(age)) / integrate.quad(survival, 0, age)[0]

    fleet = cp.WeibullPH("gamma", shape=4, rate=cp.Gamma(1.5, 300))
    assert_plan(cp.age_replacement(fleet.prior_forecast(draws=1), 1, 5), *minimum(inside, 1, 5))

    scales = stats.gamma.ppf((np.arange(20_000) + 0.5) / 20_000, 1.5, scale=1 / 300) ** -0.25
    age, cost = minimum(lambda t: long_run(t, 4, scales, 1, 5).mean(), 1, 5)
    plan = cp.age_replacement(fleet.prior_forecast(seed=seed, keeps_rate=True), 1, 5)
    # Ten batches give a rough error, so allow half as much again.
    assert_agrees((plan.optimum, 1.5 * plan.optimum_error), age)
    assert_agrees((plan.cost, 1.5 * plan.cost_error), cost)


@pytest.mark.parametrize("weak", [1, 8])
def test_the_search_is_global(weak):
    scales = np.repeat([1.0, 30.0], [weak, 60])
    ages = np.geomspace(0.1, 100, 4000)
    costs = long_run(ages[:, None], 12, scales, 1, 40).mean(axis=1)
    assert ((costs[1:-1] < costs[:-2] - 1e-12) & (costs[1:-1] < costs[2:])).sum() >= 2
    plan = cp.age_replacement(cp.Forecast.weibull(12, np.tile(scales, 10)), 1, 40)
    assert plan.optimum == pytest.approx(ages[costs.argmin()], rel=2e-3)


@pytest.mark.parametrize("shape", [0.1, 0.5, 1])
def test_no_wear_means_running_to_failure(shape):
    plan = cp.age_replacement(cp.Forecast.weibull(shape, 7), 1, 50)
    assert plan.optimum == np.inf
    assert plan.cost == pytest.approx(50 / (7 * special.gamma(1 + 1 / shape)))


@pytest.mark.parametrize("criterion", ["long_run", "one_cycle"])
@pytest.mark.parametrize("planned", [5, 6])
def test_a_dear_planned_replacement_never_pays(planned, criterion):
    plan = cp.age_replacement(cp.Forecast.weibull(3, 7), planned, 5, criterion=criterion)
    assert plan.optimum == np.inf and "at least as much as a failure" in plan.notes[0]


@pytest.mark.parametrize("shape", [0.7, 1])
def test_one_cycle_is_infinite_without_wear(shape):
    plan = cp.age_replacement(cp.Forecast.weibull(shape, 7), 1, 5, criterion="one_cycle")
    assert (plan.optimum, plan.cost) == (np.inf, np.inf) and "long_run" in plan.notes[0]
    with pytest.raises(ValueError, match="50% of these draws"):
        cp.age_replacement(cp.Forecast.weibull([shape, 3], 7), 1, 5, criterion="one_cycle")


@pytest.mark.parametrize("criterion", ["long_run", "one_cycle"])
@pytest.mark.parametrize("factor", [1e-9, 1 / 60, 1e7])
def test_the_unit_of_time_does_not_matter(factor, criterion):
    base, scaled = (
        cp.age_replacement(cp.Forecast.weibull([2, 9], 7 * k), 1, 5, criterion=criterion)
        for k in (1, factor)
    )
    assert_plan(scaled, base.optimum * factor, base.cost / factor)


def test_an_optimum_beyond_the_records_is_flagged(tools, seed):
    slow = (
        cp.WeibullPH()
        .fit(tools, seed=seed)
        .forecast(covariates={"speed": 100, "feed": 0.01, "depth": 0.03})
    )
    assert "beyond the greatest age in the records, 70" in cp.age_replacement(slow, 1, 2).notes[-1]


@pytest.mark.parametrize("decide", [cp.age_replacement, cp.block_replacement])
@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf, "100", None])
def test_costs_must_be_positive(decide, bad):
    forecast = cp.Forecast.weibull(2, 1)
    with pytest.raises(ValueError, match="planned_cost must be a positive"):
        decide(forecast, bad, 1)
    with pytest.raises(ValueError, match="failure_cost must be a positive"):
        decide(forecast, 1, bad)


def test_other_bad_arguments():
    with pytest.raises(TypeError, match=r"fit\.forecast"):
        cp.age_replacement(cp.WeibullPH(), 1, 2)
    with pytest.raises(ValueError, match="criterion must be one of"):
        cp.age_replacement(cp.Forecast.weibull(2, 1), 1, 2, criterion="best")
    with pytest.raises(ValueError, match="scale must be positive"):
        cp.Forecast.weibull(2, -1)
    with pytest.raises(ValueError, match="finite and 0 or more"):
        cp.Forecast.weibull(2, 1).cumulative_hazard([-1])
