from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_agrees

import companion as cp

TRAINS = [
    cp.Train(per_year=100, speed=200, delay_price=4),
    cp.Train(per_year=300, speed=100, delay_price=2),
]
RAILWAY = cp.Railway(
    tamping_cost=10,
    renewal_cost=500,
    unplanned_cost=70,
    annual_tonnage=20,
    inspections_per_year=2,
    odds_period=0.5,
    discount_rate=0.21,
    trains=TRAINS,
    restriction_minutes=40,
    alignment=0.5,
    alignment_slope=0.2,
    bridges=["a"],
)


def one_section(noise=0.0, draws=1):
    """Old track at 1.0 mm and 0.04 mm per MGT, with 10% lost at each tamping."""
    return cp.TrackForecast(
        sections=pd.DataFrame({"renewed": False, "tampings": 1, "tonnage": 5.0}, ["a"]),
        initial=np.tile([[1.0], [0.3]], (draws, 1, 1)),
        rate=np.tile([[0.04], [0.01]], (draws, 1, 1)),
        disturbance=np.full((draws, 1), 0.1),
        noise_sd=np.full((draws, 1), noise),
    )


def risks(level):
    alignment = 0.5 + 0.2 * level
    return stats.logistic.cdf(
        [-4.3 + 0.6 * level + alignment - 0.3, -6.6 + 0.7 * level + 1.5 * alignment - 0.6]
    )


@pytest.mark.parametrize("procedure", ["full", "mean"])
def test_cost_matches_a_hand_calculation(procedure):
    # Tamped at the second inspection. At the fourth it has lasted only two, so it is renewed.
    values = np.array([1.1 + 0.6, 1.1 + 1.0, 1.21 + 0.4, 1.21 + 0.8, 0.3 + 0.1])
    discounts = 1.1 ** -np.arange(5)
    intervention, restriction = risks(values) @ discounts
    expected = {
        "renewal": 500 * discounts[3],
        "planned maintenance": 10 * discounts[1],
        "unplanned maintenance": 70 * intervention,
        "unplanned delay": 40 * 2.5 * restriction,
        "planned delay": 50 * 4 * 60 * 0.2 * (1 / 160 - 1 / 200) * discounts.sum(),
    }
    plan = cp.alert_limit(
        one_section(), RAILWAY, inspections=5, limits=[2], renew_within=[2], procedure=procedure
    )
    assert plan.parts.to_dict() == pytest.approx(expected)
    assert plan.cost == pytest.approx(sum(expected.values()))
    assert plan.yearly.to_numpy().tolist() == [[1, 0], [0, 1], [0, 0]]


def test_noise_enters_the_full_procedure_alone(seed):
    noisy, options = (
        one_section(0.2, 4000),
        {"inspections": 1, "limits": [1.8], "renew_within": [0]},
    )
    full = cp.alert_limit(noisy, RAILWAY, **options, draws=4000, seed=seed)
    levels = stats.norm.ppf((np.arange(10_000) + 0.5) / 10_000, 1.7, 0.2)
    expected = (
        10 * stats.norm.sf(0.5)
        + risks(levels).mean(axis=1) @ [70, 100]
        + full.parts["planned delay"]
    )
    assert_agrees((full.cost, full.cost_error), expected)
    assert (
        cp.alert_limit(noisy, RAILWAY, **options, procedure="mean").parts["planned maintenance"]
        == 0
    )


def test_all_policies_share_their_random_numbers(seed):
    plan = cp.alert_limit(one_section(0.2, 50), RAILWAY, limits=[1.9, 2.0, 99, 100], seed=seed)
    assert (
        plan.curve["cost"][99] == plan.curve["cost"][100] == pytest.approx(plan.run_to_failure_cost)
    )
    assert plan.cost == plan.policies["cost"].min() and plan.chance_best.sum() == pytest.approx(1)
    alone = cp.alert_limit(one_section(0.2, 50), RAILWAY, limits=[2.0], seed=seed)
    assert alone.cost == pytest.approx(plan.curve["cost"][2.0])


def test_the_speed_group_is_chosen_by_the_price_of_delay():
    slow = cp.SpeedGroup(120, intervention=(-7, 0.6, 1, 0, 0), restriction=(-9, 0.7, 1.5, 0, 0))
    free = replace(RAILWAY, trains=[replace(train, delay_price=0) for train in TRAINS])
    dear = replace(RAILWAY, trains=[replace(TRAINS[0], per_year=1e5)])
    plans = [
        cp.alert_limit(one_section(), r, speed_groups=[slow, cp.SpeedGroup(160)])
        for r in (free, dear)
    ]
    assert [plan.speed for plan in plans] == [120, 160]
    assert plans[0].curve.index[[0, -1]].tolist() == [1.8, 2.7]


def untended(frequency, **railway):
    """Ten years of one section that is never worked on."""
    railway = replace(RAILWAY, inspections_per_year=frequency, discount_rate=0, **railway)
    options = {"limits": [99], "renew_within": [0], "seed": 1}
    forecast = replace(one_section(draws=2000), rate=np.full((2000, 2, 1), 0.01))
    return cp.alert_limit(
        forecast, railway, inspections=round(10 * frequency), draws=2000, **options
    )


@pytest.mark.parametrize("frequency", [0.1, 0.5, 1, 2, 3, 4, 12])
def test_looking_at_track_does_not_break_it(frequency):
    chances = risks(1.1 + 0.01 * (5 + 5 * np.arange(1, 41)))  # at the end of each quarter
    plan = untended(frequency, odds_period=0.25)
    exact = frequency in (0.5, 1, 2, 4)
    found = plan.parts[["unplanned maintenance", "unplanned delay"]].tolist()
    assert found == pytest.approx(chances.sum(axis=1) * [70, 100], rel=1e-9 if exact else 1e-3)
    assert plan.failure_probability == pytest.approx(chances[0].mean(), rel=1e-3)
    works = plan.yearly_outlook()["unplanned", "mean"].sum()
    assert_agrees((works, np.sqrt(chances[0].sum() / 2000)), chances[0].sum())
    assert any("for 3 months" in note for note in plan.notes) == (frequency != 4)


def test_the_odds_between_inspections_follow_a_renewal():
    # Renewed at the first inspection, after which it wears at the rate of new track.
    options = {"inspections": 2, "limits": [1.5], "renew_within": [9]}
    railway = replace(RAILWAY, odds_period=0.25, discount_rate=0)
    plan = cp.alert_limit(one_section(), railway, **options)
    levels = np.array([1.1 + 0.4, 1.1 + 0.6, 0.3 + 0.05, 0.3 + 0.1])
    assert plan.parts["unplanned maintenance"] == pytest.approx(70 * risks(levels)[0].sum())


def test_cautions():
    cheap = cp.alert_limit(one_section(), replace(RAILWAY, renewal_cost=1), renew_within=[0, 2])
    assert "keenest one tried" in cheap.notes[-1]
    costly = cp.alert_limit(one_section(), replace(RAILWAY, tamping_cost=1e4, renewal_cost=1e6))
    assert costly.optimum > 2.3 and "edge of its range, 1.4 to 2.4" in costly.notes[0]
    assert (
        "cannot bring sections 'a' under 1.2"
        in cp.alert_limit(one_section(), RAILWAY, limits=[1.2]).notes[0]
    )


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: cp.SpeedGroup(230), "published for 160 km/h only"),
        (lambda: cp.SpeedGroup(150), "speed must be one of"),
        (lambda: replace(RAILWAY, tamping_cost=0), "tamping_cost must be a positive"),
        (lambda: replace(RAILWAY, odds_period=0), "odds_period must be a positive"),
        (lambda: replace(RAILWAY, trains=[]), "no price without trains"),
        (
            lambda: cp.alert_limit(one_section(), replace(RAILWAY, switches=["z"])),
            "switches names 'z'",
        ),
        (lambda: cp.alert_limit(one_section(), RAILWAY, limits=[]), "at least one limit"),
        (lambda: cp.alert_limit(one_section(), RAILWAY, inspections=0), "inspections must be"),
    ],
)
def test_bad_arguments(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
