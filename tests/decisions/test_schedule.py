from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest

import companion as cp
from companion.chapters.simulation import pumps


@dataclass(frozen=True, eq=False, repr=False)
class Known(cp.Forecast):
    curve: Callable

    def _hazard(self, times):
        return self.curve(times)[None]

    def _final_rate(self):
        return np.full(1, np.inf)


def wavy(age):
    return age / 300 + 0.22 * np.sin(age / 70) + (age / 600) ** 4


def brute_force(curve, horizon, maintenances):
    """Try every choice of times on a grid."""
    grid = np.linspace(0, horizon, {0: 1, 1: 20_001, 2: 1001, 3: 121}[maintenances])
    times = (
        np.sort(np.meshgrid(*[grid] * maintenances), axis=0).reshape(maintenances, -1)
        if maintenances
        else np.empty((0, 1))
    )
    return curve(np.diff(times, axis=0, prepend=0, append=horizon)).sum(axis=0).min()


@pytest.mark.parametrize("horizon", [600, 880, 1000, 1700, 2300])
@pytest.mark.parametrize("curve", [pumps.pump, pumps.sudden_wear, pumps.bathtub, wavy])
def test_matches_brute_force(curve, horizon):
    plan = cp.maintenance_schedule(Known(curve), horizon, planned_cost=0.2, failure_cost=1)
    for count in range(4):
        brute = 0.2 * count + brute_force(curve, horizon, count)
        assert brute * (1 - 2e-3) <= plan.curve["cost"][count] <= brute * (1 + 1e-5)
    intervals = np.diff(plan.optimum, prepend=0, append=horizon)
    assert plan.cost == pytest.approx(0.2 * len(plan.optimum) + curve(intervals).sum())
    assert plan.cost == plan.curve["cost"].min() and (intervals > 0).all()


def test_a_bathtub_can_call_for_unequal_intervals():
    plan = cp.maintenance_schedule(Known(pumps.bathtub), 880, planned_cost=0.1, failure_cost=1)
    assert len(plan.optimum) == 1 and plan.optimum[0] > 500
    assert plan.cost < 0.1 + 2 * pumps.bathtub(440)


def test_the_papers_totals_give_its_schedule():
    costs = {"trip_probability": 0.0073, "trip_cost": 4_349_781}
    shape = np.log2(0.79087 / 0.25300)
    forecast = cp.Forecast.weibull(shape, 880 / 0.79087 ** (1 / shape))
    plan = cp.maintenance_schedule(forecast, 880, 18_998, 97_997, **costs)
    assert plan.optimum.tolist() == [440]
    assert plan.curve["cost"][:3].tolist() == pytest.approx([102_050, 84_290, 88_277], abs=2)


@pytest.mark.parametrize("shape", [0.5, 1])
def test_no_wear_means_no_maintenance(shape):
    plan = cp.maintenance_schedule(cp.Forecast.weibull(shape, 10), 40, 1e-3, 3)
    assert len(plan.optimum) == 0 and plan.cost == pytest.approx(3 * 4**shape)
    assert "no maintenance" in repr(plan)


@pytest.mark.parametrize("factor", [1e-6, 1, 1e7])
def test_many_maintenances_match_the_closed_form(factor):
    plan = cp.maintenance_schedule(cp.Forecast.weibull(2, factor), 150 * factor, 1, 1)
    assert plan.optimum == pytest.approx(factor * np.arange(1, 150)) and plan.cost == pytest.approx(
        299
    )


@pytest.mark.parametrize(("plan_on", "rate"), [("mean", 61 / 5), ("median", 4), (0.75, 16)])
def test_each_statistic_of_the_draws(plan_on, rate):
    draws = cp.Forecast.weibull(2, np.array([1, 4, 4, 16, 36]) ** -0.5)
    ours = cp.maintenance_schedule(draws, 3, 1, 1, plan_on=plan_on)
    known = cp.maintenance_schedule(cp.Forecast.weibull(2, rate**-0.5), 3, 1, 1)
    assert ours.optimum == pytest.approx(known.optimum) and ours.cost == pytest.approx(known.cost)


def test_any_forecast_of_the_package_can_be_scheduled(tools, rails, seed):
    setting = {"speed": 440, "feed": 0.01, "depth": 0.03}
    cases = [
        (cp.WeibullPH("dirichlet").fit(tools, seed=seed).forecast(covariates=setting), 100),
        (cp.GammaProcess(confidence=5).fit(rails, seed=seed).forecast(unit=1, exposure=0.1), 2000),
    ]
    for forecast, horizon in cases:
        plan = cp.maintenance_schedule(forecast, horizon, 1, 1)
        for count in range(1, 7):
            equal = count - 1 + count * forecast.expected_failures([horizon / count]).mean()
            assert plan.cost <= plan.curve["cost"][count - 1] <= equal * (1 + 1e-9)
        assert plan.plot().get_xlabel() == "Number of maintenances"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"horizon": 0}, "horizon must be a positive"),
        ({"planned_cost": -1}, "planned_cost must be a positive"),
        ({"trip_probability": 2, "trip_cost": 1}, "between 0 and 1"),
        ({"trip_probability": 0.1}, "trip_cost must be a positive"),
        ({"plan_on": 90}, "a probability, such as 0.9"),
        ({"plan_on": "mode"}, "must be one of"),
        ({"horizon": 1e6}, "use block_replacement"),
    ],
)
def test_bad_arguments(changes, message):
    arguments = {"horizon": 5, "planned_cost": 1, "failure_cost": 1} | changes
    with pytest.raises(ValueError, match=message):
        cp.maintenance_schedule(cp.Forecast.weibull(2, 1), **arguments)
