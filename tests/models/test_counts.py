"""What the count models promise their users."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, assert_mean, outside_data

import companion as cp
from companion.chapters import coverage
from companion.chapters.rails import STAND_IN, stand_in, valve_seats
from companion.chapters.simulation.rails import simulate_rails
from companion.kernels.bridge import bridge_shares, free_paths
from companion.records.base import take
from studies.coverage import interval

MODELS = [*map(cp.PowerLawProcess, ["none", "gamma", "dirichlet"]), cp.GammaProcess()]
FOUND = pd.DataFrame(
    {"unit": [1, 1, 2], "start": [1, 3, 8], "stop": [3, 5, 10], "count": [2, 1, 9]}
)


@pytest.fixture(scope="module")
def flexible(rails, seed):
    return cp.GammaProcess().fit(rails, seed=seed)


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("name", ["cylinders.csv", "skin_tumours.csv"])
def test_real_files_converge_on_default_settings(name, model, seed):
    terms = ["dfmo", "prior_tumours"] * (name == "skin_tumours.csv")
    assert model.fit(cp.read_counts(outside_data(name), covariates=terms), seed=seed).converged


def test_mean_cumulative_count_of_the_valve_seats_is_the_published_one():
    curve = cp.mean_cumulative_count(valve_seats())
    assert curve[[298, 497, 604, 653]].tolist() == pytest.approx(
        [0.463, 0.809, 1.06, 1.543], abs=5e-4
    )


def test_mean_cumulative_count_shares_out_overlapping_counts():
    rows = {"unit": [1, 2, 3], "start": [0, 0, 1], "stop": [2, 1, 2], "count": [8, 1, 3]}
    curve = cp.mean_cumulative_count(cp.read_counts(pd.DataFrame(rows)))
    assert curve.tolist() == pytest.approx([1.5, 6], rel=1e-3)


@pytest.mark.parametrize("model", [MODELS[1], MODELS[3]], ids=repr)
def test_units_and_the_order_of_rows_do_not_change_the_forecast(model, seed):
    frame = simulate_rails().head(120)
    other = frame.eval("start = start * 1e6\nstop = stop * 1e6\nmiles = miles * 1609")[::-1]
    miles = model.fit(stand_in(frame, ["weight"]), seed=seed).forecast(unit=2)
    metres = model.fit(stand_in(other, ["weight"]), seed=seed + 1).forecast(unit=2, exposure=1609)
    ratio = miles.cumulative_hazard([500]) / metres.cumulative_hazard([500e6])
    assert_mean(np.log(ratio).reshape(4, -1), 0)


def test_adding_times_changes_nothing_at_the_others(flexible, seed):
    forecast, times = flexible.forecast(unit=1), np.array([2.0, 250, 255.19, 900])
    more = np.append(times, np.random.default_rng(seed).uniform(0, 2000, 60))
    paths = flexible.forecast(unit=1).cumulative_hazard(more)
    assert (paths[:, :4] == forecast.cumulative_hazard(times)).all()
    assert (np.diff(paths[:, more.argsort()]) >= -1e-12 * paths.max()).all()


@pytest.mark.parametrize("shape", [0.02, 0.7, 30.0, 1e6])
def test_hashed_paths_have_the_right_distributions(shape, seed):
    key, shapes = np.uint64(seed), np.full((20_000, 1), shape)
    share = bridge_shares(key, np.array([3]), shapes, np.full_like(shapes, 0.3))
    for ours, truth in [
        (share, stats.beta(0.3 * shape, 0.7 * shape)),
        (free_paths(key, shapes), stats.gamma(shape)),
    ]:
        for level in [level for level in (0.1, 0.5, 0.7, 0.95) if 1e-9 < truth.ppf(level) != 1]:
            assert_mean(ours[:, 0] < truth.ppf(level), level)


def test_the_plan_is_the_least_of_a_jagged_curve(flexible):
    group = [flexible.forecast(unit=unit, exposure=2) for unit in (1, 2)]
    plan, times = (
        cp.block_replacement(group, 10, 1),
        np.union1d(np.arange(1, 900), flexible.records.stop),
    )
    costs = (20 + sum(each.expected_failures(times).mean(axis=0) for each in group)) / times
    assert (plan.optimum, plan.cost) == pytest.approx(
        (times[costs.argmin()], costs.min()), rel=1e-6
    )
    gap = group[0].cumulative_hazard([333, 900]) - group[0].expected_failures([333, 900])
    assert_mean(gap[:, 0], 0)
    assert_mean(gap[:, 1], 0)


@pytest.mark.parametrize(("planned", "flagged"), [(0.05, True), (0.9, False), (500, True)])
def test_a_plan_says_when_only_the_prior_speaks(planned, flagged, seed):
    model = cp.GammaProcess(guess=lambda t: 0.1 * math.pow(t, 2), confidence=5)
    plan = cp.block_replacement(model.fit(cp.read_counts(FOUND), seed=seed).forecast(), planned, 1)
    assert any("only the prior speaks" in note for note in plan.notes) == flagged


def test_a_gamma_process_feeds_the_other_decisions(seed):
    # So confident a guess is a known Weibull.
    model = cp.GammaProcess(guess=lambda t: (t / 6) ** 3, confidence=1e14)
    forecast = model.fit(cp.read_counts(FOUND), draws=250, seed=seed).forecast()
    ours, known = (cp.age_replacement(f, 1, 5) for f in (forecast, cp.Forecast.weibull(3, 6)))
    assert (ours.optimum, ours.cost) == pytest.approx((known.optimum, known.cost), rel=1e-2)


@pytest.mark.parametrize(("power", "cost"), [(1, 3), (0.8, 0)])
def test_no_wear_means_no_replacement(power, cost, seed):
    counts = cp.read_counts(FOUND.assign(count=[9, 8, 7]))
    for model in (
        cp.PowerLawProcess(shape=power, rate=1.5),
        cp.GammaProcess(guess=lambda t: 1.5 * t**power, confidence=1e3),
    ):
        plan = cp.block_replacement(model.fit(counts, seed=seed).forecast(), 5, 2)
        assert (plan.optimum, plan.cost) == (np.inf, pytest.approx(cost))


def test_a_new_section_under_a_vague_base_has_its_exact_mean(seed):
    # The base has mean 1, though most of its draws are 0. The fleet's share of it is M / (M + n).
    model = cp.PowerLawProcess("dirichlet", shape=1, rate=cp.Gamma(1e-3, 1e-3), concentration=2)
    fit = model.fit(cp.read_counts(FOUND), seed=seed)
    urn = (2 + np.exp(fit.posterior["log_rate"]).sum("unit")) / 4
    assert_mean(fit.forecast().cumulative_hazard([1]).reshape(4, -1) - urn.to_numpy(), 0)


def test_gamma_process_likelihoods_are_poisson(flexible, rails):
    rows = np.flatnonzero(rails.unit == 5)
    forecast = flexible.forecast(unit=5, exposure=rails.exposure[rows[0]])
    means = forecast.cumulative_hazard(rails.stop[rows]) - forecast.cumulative_hazard(
        rails.start[rows]
    )
    expected = stats.poisson.logpmf(rails.count[rows], means).sum(axis=1)
    ours = flexible.to_arviz()["log_likelihood"]["records"].sel(unit=5)
    assert ours.to_numpy().ravel() == pytest.approx(expected, rel=1e-6)
    held = cp.held_out_density(flexible, take(rails, rows))
    assert held.value == pytest.approx(np.log(np.exp(expected).mean()))


def test_a_confident_gamma_process_scores_exact_ages_as_its_power_law_does(seed):
    models = {
        "law": cp.PowerLawProcess(shape=1, rate=0.002),
        "process": cp.GammaProcess(guess=lambda t: 0.002 * t, confidence=1e14),
    }
    table = cp.compare(
        {name: model.fit(valve_seats(), seed=seed) for name, model in models.items()}
    )
    assert table["dic"].iloc[1] == pytest.approx(table["dic"].iloc[0], abs=1e-2)


@pytest.mark.parametrize(
    ("guess", "message"),
    [
        (3.0, "must be a function"),
        (lambda t: np.sin(t), "never falls. That fails by age 3"),
        (lambda t: 1.0, "must rise by a finite amount"),
        (lambda t: min(t, 6), "unit 2 failed between ages 8 and 10, where the guess is flat"),
    ],
)
def test_bad_guesses(guess, message):
    with pytest.raises(ValueError, match=message):
        cp.GammaProcess(guess=guess).fit(cp.read_counts(FOUND))


def test_the_stand_in_is_what_its_generator_makes():
    stored = pd.read_csv(ROOT / "data" / STAND_IN)
    pd.testing.assert_frame_equal(stored, simulate_rails(), check_dtype=False)
    assert (stored["section"].nunique(), stored["start"].min(), stored["stop"].max()) == (
        132,
        3,
        800,
    )


def test_intervals_cover_the_truth_only_if_the_hidden_groups_are_allowed_for():
    table = coverage.coverage()
    least, most = stats.binom.interval(1 - 1e-4, table["fleets"].min(), 0.9)
    held = table["coverage"] * table["fleets"]
    assert held[["gamma", "dirichlet"]].between(least, most).all() and held["none"] < least
    stored = pd.read_csv(ROOT / "data" / coverage.RESULTS).query("fleet == 1")
    for row in stored.itertuples():
        again = interval(1, row.frailty)
        # A quantile's Monte Carlo error here is under 2% of the interval's width.
        assert (again["low"], again["high"]) == pytest.approx(
            (row.low, row.high), abs=0.1 * (row.high - row.low)
        )
