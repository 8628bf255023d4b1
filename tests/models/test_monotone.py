import itertools

import numpy as np
import pandas as pd
import pytest
from support import ROOT, assert_agrees, assert_mean, outside_data

import companion as cp
from companion.chapters.simulation import pumps
from companion.inference.diagnostics import estimate
from companion.inference.fit import draws_of, likelihood_of

ENDS = np.array([0, 0.5, 1.5, 2, 3])
# Made-up rows of time, upper end, entry, count and a covariate.
KINDS = {
    "exact": [(0.2, 0.2, 0, 1, 1), (0.5, 0.5, 0, 1, 0), (1.7, 1.7, 0, 2, 2), (2.9, 2.9, 0, 1, 1)],
    "right": [(1.0, np.inf, 0, 2, 0), (3.0, np.inf, 0, 1, 1), (2.2, 2.2, 0, 1, 2)],
    "left": [(0, 0.7, 0, 2, 1), (0, 2.5, 0, 1, 0), (3.0, np.inf, 0, 1, 0)],
    "interval": [(0.5, 1.5, 0, 2, 2), (1.0, 2.4, 0, 1, 0), (2.0, 3.0, 0, 2, 1)],
    "late": [(2.5, 2.5, 1.2, 1, 0), (1.9, np.inf, 0.3, 1, 2), (1.0, 3.0, 0.6, 1, 1)],
}
KINDS["all"] = list(itertools.chain(*KINDS.values()))
PRIORS = [cp.Gamma(0.8, 3), cp.Gamma(0.05, 1), cp.Gamma(0.3, 2), cp.Gamma(1.5, 5)]
LIKE_PRIORS = [cp.Gamma(0.3, rate) for rate in (3, 1, 2, 5)]  # whose offers may be swapped
SIZE = 400_000


def read(rows, covariates=None):
    frame = pd.DataFrame(rows, columns=["time", "upper", "entry", "n", "z"])
    return cp.read_lifetimes(
        frame, time_upper="upper", entry="entry", count="n", covariates=covariates
    )


def hazards_of(trend, deltas, rng):
    """Follow the documented definitions. Returns the hazards, and the lowest interval."""
    if trend != "bathtub":
        return deltas.cumsum(axis=1) if trend == "increasing" else deltas[:, ::-1].cumsum(axis=1)[
            :, ::-1
        ], None
    lowest, rises = rng.choice(4, len(deltas), p=np.diff(ENDS) / 3), deltas.cumsum(axis=1)
    return deltas[:, :1] + np.abs(
        rises - np.take_along_axis(rises, lowest[:, None], axis=1)
    ), lowest


def likelihood(rows, hazards, effect=0.0):
    total = 1.0
    for time, upper, entry, count, z in rows:
        risk = np.exp(effect * z)
        at_entry, seen, ended = (
            risk * (hazards @ np.diff(ENDS.clip(max=age))) for age in (entry, time, upper)
        )
        failing = (
            risk * hazards[:, ENDS.searchsorted(time) - 1]
            if time == upper
            else -np.expm1(seen - ended)
        )
        total = total * (np.exp(at_entry - seen) * (1 if upper == np.inf else failing)) ** count
    return total


def assert_matches(draws, values, weights):
    """Compare with self-normalised importance sampling from the prior, allowing for both errors."""
    weights = weights / weights.sum()
    mean, ours = weights @ values, estimate(draws)
    assert_agrees(
        (ours.value, np.hypot(ours.error, np.linalg.norm(weights * (values - mean)))), mean
    )


@pytest.mark.parametrize(
    ("kind", "priors"),
    [*((kind, PRIORS) for kind in KINDS), ("exact", LIKE_PRIORS), ("all", LIKE_PRIORS)],
)
@pytest.mark.parametrize("trend", ["increasing", "decreasing", "bathtub"])
def test_matches_importance_sampling(trend, kind, priors, seed):
    rng = np.random.default_rng(seed)
    deltas = np.column_stack([rng.gamma(p.shape, 1 / p.rate, SIZE) for p in priors])
    (hazards, lowest), effect = (
        hazards_of(trend, deltas, rng),
        rng.normal(0, 0.5, SIZE) * (kind == "all"),
    )
    weights = likelihood(KINDS[kind], hazards, effect)
    model = cp.MonotoneHazard(trend, grid=ENDS, increments=priors, effects=cp.Normal(0, 0.5))
    fit = model.fit(read(KINDS[kind], ["z"] * (kind == "all")), draws=3000, seed=seed)
    for cell, power in itertools.product(range(4), (1, 0.5)):
        assert_matches(
            fit.posterior["hazard"][..., cell] ** power, hazards[:, cell] ** power, weights
        )
    if kind == "all":
        assert_matches(fit.posterior["effects"][..., 0], effect, weights)
        ours = likelihood_of(fit).of_draws()
        assert np.exp(ours) == pytest.approx(
            likelihood(KINDS[kind], draws_of(fit)["hazard"], draws_of(fit).effects[:, 0]),
            rel=1e-6,
            abs=0,
        )
    if trend == "bathtub":
        assert_matches(fit.posterior["turning_point"], (ENDS[:-1] + ENDS[1:])[lowest] / 2, weights)


@pytest.mark.parametrize("trend", ["increasing", "bathtub"])
def test_the_default_prior_is_the_documented_one(trend, seed):
    rng, rows = np.random.default_rng(seed), KINDS["exact"] + KINDS["right"]
    crude = 6 / sum(time * count for time, _, _, count, _ in rows)
    shapes = 5 * np.diff(ENDS[:-1] + ENDS[1:]) / 2 / 3
    steps = rng.gamma(shapes, crude / 5, (SIZE, 3)) * rng.lognormal(0, 2, (SIZE, 1))
    hazards, _ = hazards_of(trend, np.column_stack([rng.gamma(0.5, 2 * crude, SIZE), steps]), rng)
    fit = cp.MonotoneHazard(trend, grid=ENDS).fit(read(rows), draws=3000, seed=seed)
    for cell in range(4):
        assert_matches(
            fit.posterior["hazard"][..., cell], hazards[:, cell], likelihood(rows, hazards)
        )


def test_one_interval_is_conjugate(seed):
    fit = cp.MonotoneHazard(grid=[3], increments=cp.Gamma(2, 1)).fit(
        read(KINDS["exact"]), seed=seed
    )
    assert_mean(fit.posterior["hazard"][..., 0], (2 + 5) / (1 + 7))


def pump_lives(factor=1.0):
    frame = pumps.simulate_pumps()
    return cp.read_lifetimes(frame.assign(days=frame["days"] * factor), time="days", event="failed")


def test_the_stand_in_is_what_its_generator_makes():
    pd.testing.assert_frame_equal(
        pd.read_csv(ROOT / "data/pumps_simulated.csv"), pumps.simulate_pumps()
    )
    assert (len(pump_lives()), pump_lives().failed.sum()) == (408, 223)


@pytest.mark.parametrize(("grid", "factor"), [(48, 1), (None, 86_400)])
def test_a_finer_grid_or_other_units_leave_the_schedule(grid, factor, seed):
    def plan(grid, factor):
        forecast = cp.MonotoneHazard(grid=grid).fit(pump_lives(factor), seed=seed).forecast()
        return cp.maintenance_schedule(forecast, 880 * factor, **pumps.COSTS)

    base, other = plan(None, 1), plan(grid, factor)
    assert other.optimum / factor == pytest.approx(base.optimum)
    assert other.cost == pytest.approx(base.cost, rel=0.01)


def test_a_hundred_thousand_lives_converge_on_the_truth(seed):
    frame = pumps.simulate_lives(pumps.pump, 100_000, 880, seed)
    fit = cp.MonotoneHazard().fit(cp.read_lifetimes(frame, time="days", event="failed"), seed=seed)
    ages = fit.posterior["interval"].to_numpy()
    draws = fit.forecast().cumulative_hazard(ages)
    assert (np.abs(draws.mean(axis=0) - pumps.pump(ages)) < 5 * draws.std(axis=0)).all()


def test_finds_the_bathtub_in_aarsets_devices_where_a_rising_hazard_fails_its_check(seed):
    lives = cp.read_lifetimes(outside_data("aarset.csv"))
    fits = {
        trend: cp.MonotoneHazard(trend).fit(lives, seed=seed) for trend in ("increasing", "bathtub")
    }
    hazard = fits["bathtub"].posterior["hazard"].mean(["chain", "draw"])
    assert min(hazard[0], hazard[-1]) > 2 * hazard.min()
    assert 10 < fits["bathtub"].posterior["turning_point"].median() < 70
    early = cp.kaplan_meier(lives).loc[1:12]
    outside = {
        trend: (np.quantile(fit.forecast().survival(early.index), 0.05, axis=0) > early).mean()
        for trend, fit in fits.items()
    }
    assert outside["increasing"] == 1 and outside["bathtub"] < 1
    assert cp.compare(fits)["elpd"].idxmax() == "bathtub"


def test_a_forecast_past_the_records_is_flagged(seed):
    forecast = cp.MonotoneHazard().fit(pump_lives(), seed=seed).forecast()
    with pytest.warns(cp.DataWarning, match="past the last observation, at 880"):
        forecast.cumulative_hazard([1000])
    assert "beyond the greatest age" in cp.maintenance_schedule(forecast, 1000, 9, 1).notes[0]
    for plan in (cp.age_replacement(forecast, 1, 10), cp.block_replacement([forecast] * 2, 1, 10)):
        assert plan.optimum < 880 and plan.notes == ()


def test_no_failures_say_that_the_prior_speaks(seed):
    with pytest.warns(cp.DataWarning, match="no failure.*rests on the prior"):
        cp.MonotoneHazard().fit(read([(2, np.inf, 0, 9, 0)]), seed=seed)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"grid": [0, 1, 2]}, "grid ends at 2, but .* runs to age 2.9. Extend"),
        ({"grid": [0, 2, 1, 3]}, "rise from 0"),
        ({"grid": [-1, 3]}, "rise from 0"),
        ({"grid": 0}, "whole number"),
        ({"trend": "up"}, "trend must be one of"),
        ({"increments": cp.Normal(0, 1)}, "must be a Gamma"),
        ({"grid": 3, "increments": PRIORS}, "4 priors, for 3 intervals"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        cp.MonotoneHazard(**arguments).fit(read(KINDS["exact"]))
