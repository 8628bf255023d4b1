"""What the opening chapters work out by hand, against theory and against the package."""

import numpy as np
import pytest
from support import assert_mean, assert_share

import companion as cp
from companion.chapters import basics, processes

SEAL = cp.Forecast.weibull(basics.SHAPE, basics.SCALE)


@pytest.mark.parametrize(
    ("low", "high", "shape", "probability"),
    [(25, 60, 3, 0.9), (58, 62, 3, 0.9), (1e3, 1e5, 0.7, 0.5)],
)
def test_elicited_prior_has_the_stated_quantiles(low, high, shape, probability):
    model = cp.WeibullPH(shape=shape, rate=basics.elicit(low, high, shape, probability))
    survival = model.prior_forecast(draws=40_000, seed=1).survival([low, high])
    assert_share(survival[:, 0] < 0.5, (1 - probability) / 2)
    assert_share(survival[:, 1] > 0.5, (1 - probability) / 2)


def test_elicit_refuses_a_reversed_range():
    with pytest.raises(ValueError, match="low must be less than high"):
        basics.elicit(60, 25, 3)


def test_records_hold_the_true_rate_only_with_their_survivors():
    records = basics.seal_records(40_000, seed=1)
    hazard = SEAL.cumulative_hazard(records["time"])[0]
    assert_mean(records["event"] - hazard, 0)
    assert hazard[records["event"]].mean() < 0.7


def test_minimal_repair_expects_the_cumulative_hazard():
    counts = (basics.failure_times("minimal", 20_000, seed=1) <= 90).sum(axis=1)
    assert_mean(counts, SEAL.cumulative_hazard([90]).item())


@pytest.mark.parametrize("repair", ["minimal", "renewal"])
def test_simulated_failures_give_the_cost_of_a_block(repair):
    plan = cp.block_replacement(SEAL, 1, 2.5, repair=repair)
    counts = (basics.failure_times(repair, 100_000, seed=1) <= plan.optimum).sum(axis=1)
    assert_mean((1 + 2.5 * counts) / plan.optimum, plan.cost)


def test_diagnose_tells_chains_that_disagree():
    draws = np.random.default_rng(1).normal(size=(4, 1000))
    table = basics.diagnose({"mixed": draws, "apart": draws + np.arange(4)[:, None]})
    assert table.loc["mixed", "r_hat"] < 1.01 < table.loc["apart", "r_hat"]
    assert table.loc["apart", "ess"] < 400 < table.loc["mixed", "ess"]


@pytest.mark.parametrize("concentration", [0.5, 5])
def test_dirichlet_draws_average_to_the_base(concentration):
    rng = np.random.default_rng(1)
    draws = [processes.dirichlet_draw(rng, concentration, cp.Gamma(4, 2)) for _ in range(2000)]
    assert_mean([values @ weights for values, weights in draws], 2)
    assert_mean([weights @ weights for _, weights in draws], 1 / (1 + concentration))


def test_gamma_paths_have_the_stated_mean_and_variance():
    guess = np.linspace(0, 2, 21) ** 2
    paths = processes.gamma_paths(np.random.default_rng(1), guess, 5, 20_000)
    for age in (10, 20):
        assert_mean(paths[:, age], guess[age])
        assert_mean((paths[:, age] - guess[age]) ** 2, guess[age] / 5)


def test_extended_gamma_paths_rise_by_shape_over_rate():
    shapes, rates = np.array([1, 3, 3.5]), [1, 4, 0.25]
    paths = processes.extended_gamma_paths(np.random.default_rng(1), shapes, rates, 20_000)
    assert (np.diff(paths) >= 0).all()
    for path, mean in zip(paths.T, [1, 1.5, 3.5], strict=True):
        assert_mean(path, mean)
