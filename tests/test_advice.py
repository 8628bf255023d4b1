"""Simulated records that invite wrong advice get the right one."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_mean, field_file

import companion as cp
from companion.report import outlook as fleet


def test_a_make_that_never_failed_gets_a_finite_age_and_a_note(seed):
    lives = cp.read_lifetimes(field_file("new_make.csv"), covariates="make")
    fit = cp.WeibullPH().fit(lives, seed=seed)
    old, new = (
        cp.age_replacement(fit.forecast(covariates={"make": x}), 1, 5) for x in ("old", "new")
    )
    assert old.optimum < new.optimum < 2 * old.optimum
    assert "rests on the prior" in " ".join(new.notes) and not old.notes

    # By quadrature, with the defaults as the methods page states them.
    ages, is_old = lives.time, lives.covariates.design[:, 0]
    typical = np.exp(np.log(ages[lives.failed]).mean())
    crude = lives.failed.sum() / (ages / typical).sum()
    shape, effect, level = np.ix_(
        np.geomspace(1, 7, 80), np.linspace(-8, 14, 110), np.linspace(-2, 2, 80)
    )
    log_density = stats.norm.logpdf(np.log(shape), 0, 1.5) + stats.norm.logpdf(effect, 0, 2.5)
    log_density = log_density + stats.norm.logpdf(level, np.log(crude), 3)
    for age, z, failed in zip(ages / typical, is_old - 1, lives.failed, strict=True):
        log_hazard = level + effect * z + shape * np.log(age)
        log_density = log_density + failed * (np.log(shape) + log_hazard) - np.exp(log_hazard)
    weights = np.exp(log_density - log_density.max())
    assert_mean(fit.posterior["effects"][..., 0], (weights * effect).sum() / weights.sum(), 0.01)


def test_a_rising_hazard_can_be_as_steep_as_the_lives_are_close(seed):
    fit = cp.MonotoneHazard().fit(cp.read_lifetimes(field_file("close_lives.csv")), seed=seed)
    early = 1 - np.exp(-fit.forecast().cumulative_hazard([7500]))
    assert np.quantile(early, 0.05) < 1 - np.exp(-(0.75**20)) < np.quantile(early, 0.95)


def test_repairs_in_start_stop_rows_fall_at_their_stops(seed):
    with pytest.warns(cp.DataWarning, match="read_events"):
        counts = cp.read_counts(field_file("start_stop_repairs.csv"), count="event")
    shape = cp.PowerLawProcess().fit(counts, seed=seed).posterior["shape"]
    assert counts.exact and shape.quantile(0.25) < 2.36 < shape.quantile(0.75)


@pytest.mark.parametrize(
    ("name", "options", "units"),
    [
        ("successive_lives.csv", {"time": "hours", "event": "state"}, 15),
        ("start_stop_lives.csv", {"time": "stop", "entry": "start", "covariates": "load"}, 2),
    ],
)
def test_only_a_units_latest_row_is_in_service(name, options, units, tmp_path):
    lives = cp.read_lifetimes(field_file(name), unit="pump", **options)
    cp.WeibullPH().fit(lives, seed=1).save(tmp_path / "fit.nc")
    ages, _, who = fleet.working_units(cp.load(tmp_path / "fit.nc"))
    latest = lives.to_frame().groupby("unit").last().query("time_upper > 1e300")
    assert sorted(ages) == sorted(latest["time"]) and f"the {units} units in service" in who


def test_units_that_had_all_failed_by_their_first_inspection():
    lives = cp.read_lifetimes(pd.DataFrame({"time": 0, "to": [40, 55, 70, 90]}), time_upper="to")
    with pytest.warns() as caught:
        cp.WeibullPH().fit(lives, seed=1, draws=100)
    assert any("failed by its first inspection" in str(each.message) for each in caught)


def test_a_plan_from_failures_alone_says_that_survivors_may_be_missing():
    lives = cp.read_lifetimes(field_file("all_failed.csv"), time="hours")
    plan = cp.age_replacement(cp.WeibullPH().fit(lives, seed=1).forecast(), 1, 5)
    assert "survivors are missing" in str(plan)


def test_a_falling_hazard_is_not_said_to_cost_nothing(seed):
    rows = pd.DataFrame({"unit": 1, "start": [0, 1, 4, 9], "stop": [1, 4, 9, 16], "count": 50})
    unit = cp.PowerLawProcess().fit(cp.read_counts(rows), seed=seed).forecast()
    plan = cp.block_replacement(unit, 10, 2)
    assert (plan.optimum, plan.cost) == (np.inf, 0) and "at 0 per" not in str(plan)
    stated = float(str(plan).split("up to age 16 it is ")[1].split()[0].rstrip("."))
    assert stated == pytest.approx(2 * 200 / 16, rel=0.02)
