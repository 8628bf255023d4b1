from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize, special
from support import assert_mean

import companion as cp
from companion.decisions.renewal import Renewals
from companion.forecasts.hazard import Hazard


@dataclass(frozen=True, eq=False, repr=False)
class Erlang(Hazard):
    """Two exponential stages of mean 1, whose renewal function has a closed form."""

    def _hazard(self, times):
        return (times - np.log1p(times))[None]

    def final_rate(self):
        return np.ones(1)


def erlang_renewals(t):
    return t / 2 + np.expm1(-2 * t) / 4


def simulated_renewals(draw_lives, times):
    ends = np.cumsum(draw_lives((100_000, 70)), axis=1)
    assert ends[:, -1].min() > max(times)
    return [(ends <= time).sum(axis=1) for time in times]


def test_renewal_function_matches_closed_forms():
    times = np.geomspace(0.01, 3000, 60)
    assert Renewals(Erlang())(times)[0] == pytest.approx(erlang_renewals(times), rel=1e-4)
    assert Renewals(cp.Forecast.weibull(1, 4))(times)[0] == pytest.approx(times / 4, rel=1e-4)


@pytest.mark.parametrize("shape", [0.5, 1.5, 3, 8, 25])
def test_renewal_function_matches_simulation(shape, seed):
    rng, times = np.random.default_rng(seed), np.array([0.9, 1.4, 2.0, 3.1, 7.0])
    counts = simulated_renewals(lambda size: rng.weibull(shape, size), times)
    for count, ours in zip(counts, Renewals(cp.Forecast.weibull(shape, 1))(times)[0], strict=True):
        assert_mean(count, ours, slack=1e-4)


def test_renewals_with_a_fresh_rate_for_each_life_match_simulation(seed):
    rng, times = np.random.default_rng(seed), np.array([0.8, 2.0, 6.0])
    counts = simulated_renewals(
        lambda size: rng.weibull(5, size) * rng.gamma(0.8, 1, size) ** -0.2, times
    )
    forecast = cp.WeibullPH("gamma", shape=5, rate=cp.Gamma(0.8, 1)).prior_forecast(draws=1)
    for count, ours in zip(counts, Renewals(forecast)(times)[0], strict=True):
        assert_mean(count, ours)


def test_renewal_plan_matches_the_closed_form():
    best = optimize.minimize_scalar(lambda t: (1 + 9 * erlang_renewals(t)) / t, bounds=(0.1, 9))
    plan = cp.block_replacement([Erlang()] * 3, 1, 9, repair="renewal")
    assert (plan.optimum, plan.cost) == pytest.approx((best.x, 3 * best.fun), rel=1e-4)
    assert plan.run_to_failure_cost == pytest.approx(3 * 9 / 2)


def test_the_search_reaches_past_the_short_lived_units_failures():
    group = [cp.Forecast.weibull(10, 1), *[cp.Forecast.weibull(10, 40)] * 5]
    plan = cp.block_replacement(group, 1, 3, repair="renewal")
    # That late, the short-lived unit's renewal function has all but reached its asymptote.
    mean, square = special.gamma(1.1), special.gamma(1.2)
    t = np.linspace(20, 36, 2000)
    failures = t / mean + square / mean**2 / 2 - 1 - 5 * np.expm1(-((t / 40) ** 10))
    assert plan.cost == pytest.approx(((6 + 3 * failures) / t).min(), rel=1e-3)
    assert 25 < plan.optimum < 33


@pytest.mark.parametrize(("shape", "planned"), [(1.02, 1), (2, 1), (5, 40)])
def test_minimal_repair_matches_the_closed_form(shape, planned):
    scales = np.array([3.0, 7, 20])
    plan = cp.block_replacement([cp.Forecast.weibull(shape, s) for s in scales], planned, 4)
    best = (3 * planned / (4 * (shape - 1) * (scales**-shape).sum())) ** (1 / shape)
    assert plan.optimum == pytest.approx(best, rel=1e-5)
    assert plan.cost == pytest.approx(3 * planned * shape / (shape - 1) / best)


@pytest.mark.parametrize(
    ("repair", "shape", "cost"),
    [("minimal", 1, 2), ("minimal", 0.99, 0), ("renewal", 1, 2), ("renewal", 0.5, 1)],
)
def test_no_wear_means_no_planned_work(repair, shape, cost):
    plan = cp.block_replacement(cp.Forecast.weibull(shape, 5), 1, 10, repair=repair)
    assert (plan.optimum, plan.cost) == (np.inf, pytest.approx(cost))


def test_renewal_with_a_dear_planned_replacement_never_pays():
    plan = cp.block_replacement(cp.Forecast.weibull(4, 5), 3, 2, repair="renewal")
    assert plan.optimum == np.inf and "at least as much" in plan.notes[0]


@pytest.mark.parametrize("repair", ["minimal", "renewal"])
@pytest.mark.parametrize("factor", [1 / 60, 1e7])
def test_the_unit_of_time_does_not_matter(repair, factor):
    base, scaled = (
        cp.block_replacement(
            [cp.Forecast.weibull([3, 4], 5 * k), cp.Forecast.weibull(6, 9 * k)], 1, 5, repair=repair
        )
        for k in (1, factor)
    )
    expected = base.optimum * factor, base.cost / factor
    assert (scaled.optimum, scaled.cost) == pytest.approx(expected, rel=1e-5)


def test_bad_groups():
    with pytest.raises(ValueError, match="group is empty"):
        cp.block_replacement([], 1, 2)
    with pytest.raises(ValueError, match="repair must be one of"):
        cp.block_replacement(cp.Forecast.weibull(2, 1), 1, 2, repair="perfect")
