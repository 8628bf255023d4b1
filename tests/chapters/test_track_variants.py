"""The chapter's further policies, against the compiled simulation and against sums by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import companion as cp
from companion.chapters import track_variants as variants

GROUPS = [variants.SLOWER, cp.SpeedGroup(160)]
RAILWAY = cp.Railway(
    tamping_cost=15,
    renewal_cost=1000,
    unplanned_cost=50,
    annual_tonnage=10,
    inspections_per_year=4,
    discount_rate=0.04,
    trains=[cp.Train(per_year=100, speed=200, delay_price=4)],
    restriction_minutes=20,
    alignment_slope=0.1,
    bridges=["2/1"],
)
LINE = cp.TrackForecast(
    sections=pd.DataFrame(
        {"renewed": [False, True], "tampings": [2, 0], "tonnage": [5.0, 0.0]}, ["1/1", "2/1"]
    ),
    initial=np.array([[[1.3, 1.4], [0.3, 0.31]]]),
    rate=np.array([[[0.061, 0.05], [0.02, 0.0147]]]),
    disturbance=np.full((1, 2), 0.01),
    noise_sd=np.zeros((1, 2)),
)


@pytest.mark.parametrize("place", [0, 1])
def test_one_speed_throughout_costs_what_the_compiled_simulation_says(place):
    line, chosen = variants.MeanLine(LINE, RAILWAY), np.full((1, 3), place)
    costs, tampings = line.run(GROUPS, chosen, np.full((1, 3), 2.0))
    plan = cp.alert_limit(LINE, RAILWAY, limits=[2], renew_within=[0], speed_groups=[GROUPS[place]])
    assert costs.sum() + 2 * line.delay(GROUPS, chosen)[0] == pytest.approx(plan.cost)
    assert tampings.sum() == plan.yearly["tampings"].sum()


def test_each_period_has_its_own_speed_and_limit():
    still = replace(LINE, rate=0 * LINE.rate, disturbance=0 * LINE.disturbance)
    line, chosen = variants.MeanLine(still, RAILWAY), np.array([[1, 0, 0]])
    costs, tampings = line.run(GROUPS, chosen, np.array([[2, 2, 1.0]]))
    decades = (1.04 ** -(np.arange(120) / 4)).reshape(3, 40).sum(axis=1)
    slow, fast = (group.probabilities(1.3, 1.13) @ [50, 80] for group in GROUPS)
    assert costs[0, 0] == pytest.approx(decades @ [fast, slow, slow + 15])
    assert tampings.tolist() == [[40, 0]]
    minutes = 60 * 0.2 * (1 / np.array([160, 120, 120]) - 1 / 200)
    assert line.delay(GROUPS, chosen) == pytest.approx(25 * 4 * minutes @ decades)


def test_a_rough_segment_is_slowed_before_a_smooth_one():
    table = variants.by_speed(LINE, RAILWAY, [0, *np.geomspace(1, 30, 20), 1000])
    speeds = list(zip(table["segment 1 (km/h)"], table["segment 2 (km/h)"], strict=True))
    slow, fast = "120, 120, 120", "160, 160, 160"
    assert (speeds[0], speeds[-1]) == ((slow, slow), (fast, fast)) and (slow, fast) in speeds
    assert (table.iloc[:, -1] > -1e-9).all()


def test_alignment_sets_off_a_tamping_and_enters_the_odds():
    still = replace(LINE, rate=0 * LINE.rate, disturbance=0 * LINE.disturbance)
    railway = replace(RAILWAY, alignment_slope=0, discount_rate=0)
    line = variants.MeanLine(still, railway, np.array([0, 0.04]))
    costs, tampings = line.run(GROUPS, np.array([[1]]), np.array([[9.0]]), 1.35)
    cycle = GROUPS[1].probabilities(0.31, [1.1, 1.2, 1.3, 1.4], bridge=True) @ [50, 80]
    assert tampings.tolist() == [[0, 30]] and costs[0, 1] == pytest.approx(30 * (cycle.sum() + 15))


def test_the_parts_of_a_line_add_up_to_it():
    row = variants.by_frequency(LINE, RAILWAY, [2], seed=1).loc[2]
    railway = replace(RAILWAY, inspections_per_year=2, discount_rate=0)
    whole = cp.alert_limit(LINE, railway, inspections=60, renew_within=[0])
    assert row["two limits"] <= row["one limit"] == pytest.approx(whole.cost / 30)
