"""Regret, information, caution, caps, discounting and outlooks, against running the policies."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from decisions.operating import operate, spending
from scipy import integrate, stats
from support import assert_agrees, assert_mean, assert_share

import companion as cp

TRUTHS = [(2.0, 70.0), (3.0, 100.0), (4.0, 90.0), (3.5, 150.0)]
FORECAST = cp.Forecast.weibull(*zip(*TRUTHS, strict=True))
COSTS, HORIZON = (1, 6), 300
KINDS = ["age", "renewal", "minimal", "schedule"]


def decide(kind, forecast=FORECAST, **options):
    if kind == "age":
        return cp.age_replacement(forecast, *COSTS, **options)
    if kind == "schedule":
        return cp.maintenance_schedule(forecast, HORIZON, *COSTS, **options)
    return cp.block_replacement(forecast, *COSTS, repair=kind, **options)


def rule_of(kind, choice, end):
    if kind == "age":
        return {"replace_at": choice}
    blocks = choice if kind == "schedule" else np.arange(1, end // choice + 1) * choice
    return {"blocks": blocks, "repaired": kind != "renewal"}


def simulated(kind, choice, truth, rng):
    """Return independent, unbiased estimates of a choice's undiscounted cost under one truth."""
    if kind == "age":  # the ratio of the means, linearised
        lives = truth[1] * rng.weibull(truth[0], 40_000)
        costs, lengths = np.where(lives < choice, *COSTS[::-1]), np.minimum(lives, choice)
        ratio = costs.mean() / lengths.mean()
        return ratio + (costs - ratio * lengths) / lengths.mean()
    end, per = (HORIZON, 1) if kind == "schedule" else (choice, choice)
    rule = rule_of(kind, choice, end)
    return np.array([spending(rng, *truth, end, COSTS, **rule) / per for _ in range(4000)])


@pytest.mark.parametrize("kind", KINDS)
def test_the_band_and_the_regret_are_those_of_running_the_policy(kind, seed):
    rng, plan = np.random.default_rng(seed), decide(kind)
    other = [100, 200] if kind == "schedule" else 65
    own, theirs = ([simulated(kind, x, t, rng) for t in TRUTHS] for x in (plan.optimum, other))
    savings, regret = np.subtract(theirs, own), plan.regret(other)
    assert_mean(savings.mean(axis=0), regret.expected)
    by_saving, by_cost = (sorted(runs, key=np.mean) for runs in (savings, own))
    assert_mean(by_saving[0], regret.lower)
    assert_mean(by_saving[-1], regret.upper)
    clear = np.abs(savings.mean(axis=1)) > 5 * stats.sem(savings, axis=1)
    wins = (clear & (savings.mean(axis=1) > 0)).mean()
    assert wins <= regret.chance_plan_wins <= wins + (~clear).mean() and clear.sum() >= 2
    band = plan.band().loc[len(plan.optimum) if kind == "schedule" else plan.optimum]
    assert_mean(by_cost[0], band["lower"])
    assert_mean(by_cost[-1], band["upper"])


@pytest.mark.parametrize("kind", KINDS)
def test_optima_and_perfect_information_match_a_plan_for_each_truth(kind):
    plan, each = decide(kind), [decide(kind, cp.Forecast.weibull(*truth)) for truth in TRUTHS]
    best = [len(x.optimum) if kind == "schedule" else x.optimum for x in each]
    assert plan.optima() == pytest.approx(best, rel=0.01)
    saved = plan.cost - np.mean([x.cost for x in each])
    assert plan.value_of_information() == pytest.approx(saved, abs=2e-4 * plan.cost)
    assert pickle.loads(pickle.dumps(plan)).optima().tolist() == plan.optima().tolist()


def test_the_range_within_one_percent():
    plan = decide("minimal", cp.Forecast.weibull(2, 100))
    # With a shape of 2, the cost at x times the optimum is (x + 1 / x) / 2 times the least.
    ends = plan.optimum * np.sort(np.roots([1, -2.02, 1]))
    assert plan.near_best() == pytest.approx(ends, rel=0.015)
    assert decide("age", cp.Forecast.weibull(1, 100)).near_best()[1] == np.inf


@pytest.mark.parametrize("kind", ["age", "minimal"])
def test_the_value_of_testing_is_that_of_testing_and_deciding_again(kind, seed):
    """A known shape and a gamma rate are conjugate, so each refit here is exact."""
    rng, units, until = np.random.default_rng(seed), 6, 1.2
    prior, ages = stats.gamma(3, scale=1 / 3), np.geomspace(0.1, 3, 150)
    rates, wide = prior.ppf((np.arange(3000) + 0.5) / 3000), np.geomspace(0.005, 20, 500)
    plan = decide(kind, cp.Forecast.weibull(3, rates ** (-1 / 3)))

    def cost(rate):
        failures = np.outer(rate, ages**3)
        if kind == "minimal":
            return (1 + 6 * failures) / ages
        lengths = stats.gamma.cdf(failures, 1 / 3) * 0.8929795116 / np.c_[rate] ** (1 / 3)
        return (6 - 5 * np.exp(-failures)) / lengths

    truth = prior.rvs(20_000, rng)
    spent = (rng.exponential(size=(len(truth), units)) / truth[:, None]).clip(max=until**3)
    seen, load = (spent < until**3).sum(axis=1), spent.sum(axis=1)
    if kind == "minimal":
        seen, load = rng.poisson(truth * units * until**3), units * until**3
    weights = stats.gamma.pdf(wide, np.c_[3 + seen], scale=1 / np.c_[3 + load + 0 * seen]) * wide
    chosen, true_costs = (weights @ cost(wide)).argmin(axis=1), cost(truth)
    gains = true_costs[:, cost(rates).mean(axis=0).argmin()] - true_costs[range(len(truth)), chosen]
    ours = plan.value_of_testing(units, until=until, seed=seed)
    assert_agrees((ours.value, np.hypot(ours.error, stats.sem(gains))), gains.mean())
    assert 0 < plan.value_of_testing(1, until=until, seed=seed).value < ours.value
    assert ours.value < plan.value_of_information()


def test_a_test_that_tells_the_draws_apart_is_flagged(seed):
    scales = np.geomspace(50, 200, 200)
    with pytest.warns(cp.ConvergenceWarning, match="overstated"):
        decide("age", cp.Forecast.weibull(3, scales)).value_of_testing(10**6, seed=seed)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("plan_on", [cp.TailMean(0.5), 2 / 3])
def test_a_cautious_plan_minimises_its_measure(kind, plan_on, seed):
    rng, plan = np.random.default_rng(seed), decide(kind, plan_on=plan_on)
    runs = sorted((simulated(kind, plan.optimum, truth, rng) for truth in TRUTHS), key=np.mean)
    assert_mean(runs[2] if plan_on == 2 / 3 else np.mean(runs[2:], axis=0), plan.cost)
    known = [decide(kind, cp.Forecast.weibull(*truth)) for truth in TRUTHS]
    choices = np.geomspace(15, 90, 25)
    choices = (
        [np.arange(1, n) * HORIZON / n for n in range(2, 14)] if kind == "schedule" else choices
    )
    costs = np.sort([[each.regret(choice).cost for each in known] for choice in choices])
    measures = costs[:, 2] if plan_on == 2 / 3 else costs[:, 2:].mean(axis=1)
    assert measures.min() * 0.99 < plan.cost <= measures.min() * (1 + 1e-6)


@pytest.mark.parametrize("rate", [0, 0.002])
@pytest.mark.parametrize("kind", KINDS)
def test_a_cap_is_kept_and_binds_only_if_it_must(kind, rate, seed):
    rng, free = np.random.default_rng(seed), decide(kind, discount_rate=rate)
    plan = decide(kind, max_failure_probability=0.03, discount_rate=rate)
    longest = np.diff([0, *plan.optimum, HORIZON]).max() if kind == "schedule" else plan.optimum
    shapes, scales = rng.choice(TRUTHS, 100_000).T
    assert_share(scales * rng.weibull(shapes) < longest, plan.failure_probability)
    assert (0.024 if kind == "schedule" else 0.02999) < plan.failure_probability <= 0.03
    assert plan.cost > free.cost and "The cap of 3%" in plan.notes[0]
    if kind == "schedule":
        assert plan.near_best()[0] == len(plan.optimum)
    else:
        assert plan.near_best()[1] == pytest.approx(plan.optimum)
    assert plan.run_to_failure_cost == free.run_to_failure_cost
    loose = decide(kind, max_failure_probability=0.5, discount_rate=rate)
    assert loose.cost == pytest.approx(free.cost) and not loose.notes


def test_a_cap_overrules_running_to_failure():
    no_wear = cp.Forecast.weibull(1, 100)
    for kind in ("age", "renewal", "minimal"):
        plan = decide(kind, no_wear, max_failure_probability=0.1)
        assert plan.optimum == pytest.approx(-100 * np.log(0.9))


@pytest.mark.parametrize("kind", KINDS)
def test_discounted_costs_are_present_values(kind, seed):
    rng, rate = np.random.default_rng(seed), 0.012
    plan, end = decide(kind, discount_rate=rate), HORIZON if kind == "schedule" else 15 / rate
    per = 1 if kind == "schedule" else rate
    rule = rule_of(kind, plan.optimum, end)
    assert_mean(
        [per * spending(rng, *t, end, COSTS, rate, **rule) for t in TRUTHS * 700], plan.cost
    )
    if kind != "minimal":
        idle = {"repaired": kind == "schedule"}
        runs = [per * spending(rng, *truth, end, COSTS, rate, **idle) for truth in TRUTHS * 400]
        assert_mean(runs, plan.run_to_failure_cost)
    plain, slight = decide(kind), decide(kind, discount_rate=1e-7)
    assert slight.cost == pytest.approx(plain.cost, rel=1e-4)
    assert np.ravel(plan.optimum)[0] > np.ravel(plain.optimum)[0]


def test_a_yearly_rate_given_per_hour_is_noticed():
    with pytest.warns(cp.DataWarning, match="not per year"):
        decide("age", cp.Forecast.weibull(3, 3000), discount_rate=0.05)


def test_a_discounted_schedule_matches_brute_force():
    rate, grid = 0.01, np.linspace(0, 150, 151)
    plan = cp.maintenance_schedule(cp.Forecast.weibull(3, 100), 150, 1, 6, discount_rate=rate)
    value = [integrate.quad(lambda t: 18e-6 * t**2 * np.exp(-rate * t), 0, x)[0] for x in grid]

    def cost(times):
        ends = [0, *times, 150]
        each = (np.exp(-rate * a) * (value[b - a] + (a > 0)) for a, b in itertools.pairwise(ends))
        return sum(each)

    best = min((x for n in range(3) for x in itertools.combinations(range(1, 150), n)), key=cost)
    assert plan.optimum == pytest.approx(best, abs=1)
    assert plan.cost == pytest.approx(cost(best), rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_the_outlook_is_that_of_running_the_fleet(kind, seed):
    rng, plan, is_block = np.random.default_rng(seed), decide(kind), kind in ("renewal", "minimal")
    ages, rule = [0, 12, 30, 0 if is_block else 80], rule_of(kind, plan.optimum, 150)
    if is_block:
        rule["blocks"] = np.arange(plan.optimum - 30, 150, plan.optimum)
    counts = np.zeros((2, 4000, 3))
    for run, truth in enumerate(TRUTHS * 1000):
        for age in ages:
            times = operate(rng, *truth, 150, age=age, **rule)
            counts[:, run] += [np.diff(x.searchsorted([-1, 50, 100, 150], "right")) for x in times]
    spares = counts[1] + counts[0] * (not rule.get("repaired"))
    money = np.tensordot(COSTS[::-1], counts, 1)
    theirs = {"failures": counts[0], "replacements": counts[1], "spares": spares, "spending": money}
    for cumulative in (False, True):
        outlook = plan.outlook(ages, 50, 3, cumulative=cumulative, seed=seed)
        for name, values in theirs.items():
            values = values.cumsum(axis=1) if cumulative else values
            for ours, runs in zip(outlook[name].itertuples(), values.T, strict=True):
                assert_agrees((ours.mean, np.sqrt(3) * stats.sem(runs)), runs.mean(), 5e-3)
                # 0.03 is five errors of a 5% share, in 2,000 futures against 4,000 runs.
                assert (runs < ours.lower).mean() - 0.03 < 0.05 < (runs <= ours.lower).mean() + 0.03
                assert (runs > ours.upper).mean() - 0.03 < 0.05 < (runs >= ours.upper).mean() + 0.03


def test_an_outlook_gives_each_unit_its_own_forecast(seed):
    sound, frail = cp.Forecast.weibull(1, 1e9), cp.Forecast.weibull(1, 10)
    plan = cp.age_replacement(frail, 1, 2)
    outlook = plan.outlook([5, 5, 5], 100, 1, forecasts=[frail, sound, frail], seed=seed)
    assert_agrees((outlook["failures", "mean"].item(), np.sqrt(20 / 2000)), 20)
    with pytest.raises(ValueError, match="an age for each unit: 1 for 2"):
        plan.outlook([5], 100, 1, forecasts=[frail, sound])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: decide("age", plan_on="worst"), "plan_on"),
        (lambda: decide("age", plan_on=90), "between 0 and 1"),
        (lambda: decide("renewal", max_failure_probability=0), "between 0 and 1"),
        (lambda: decide("schedule", discount_rate=-1), "cannot be negative"),
        (lambda: decide("age", discount_rate=1, criterion="one_cycle"), "long run"),
        (lambda: decide("minimal").value_of_testing(5), "Give until"),
        (lambda: decide("schedule").outlook([0], 200, 2), "horizon"),
        (lambda: decide("schedule").regret([400]), "horizon"),
        (lambda: decide("age").outlook([-1], 1, 1), "ages"),
    ],
)
def test_bad_requests_are_named(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()


def test_track_against_running_the_line(seed):
    """Two truths for one section, with no noise, so that each future can be followed by hand."""
    forecast = cp.TrackForecast(
        sections=pd.DataFrame({"renewed": [False], "tampings": 0, "tonnage": 0.0}),
        initial=np.ones((200, 2, 1)),
        rate=np.repeat([0.011, 0.047], [150, 50])[:, None, None] * np.ones((2, 1)),
        disturbance=np.zeros((200, 1)),
        noise_sd=np.zeros((200, 1)),
    )
    costs = {"tamping_cost": 1, "renewal_cost": 99, "unplanned_cost": 4}
    railway = cp.Railway(**costs, annual_tonnage=10, inspections_per_year=2, odds_period=0.5)

    def run(limit, rate):
        worn, tampings, risks = 0, [], []
        for _ in range(40):
            worn += 5
            risks.append(1 / (1 + np.exp(3.3 - 0.6 * (1 + rate * worn))))
            tampings.append(1 + rate * worn >= limit)
            worn *= not tampings[-1]
        return sum(tampings) + 4 * sum(risks), np.mean(risks), np.cumsum(tampings)[1::2]

    limits, shares = [1.3, 1.5, 1.8, 2.1, 2.6], np.array([0.75, 0.25])
    cost, risk = (
        np.array([[run(x, r)[k] for r in (0.011, 0.047)] for x in limits]) for k in (0, 1)
    )
    options = {"inspections": 40, "limits": limits, "renew_within": [0], "seed": seed}
    plan = cp.alert_limit(forecast, railway, **options)
    best = (cost @ shares).argmin()
    assert (plan.optimum, plan.failure_probability) == pytest.approx(
        (limits[best], risk[best] @ shares)
    )
    assert set(plan.optima()) == {limits[index] for index in cost.argmin(axis=0)}
    assert plan.value_of_information() == pytest.approx((cost[best] - cost.min(axis=0)) @ shares)
    untried = np.array([run(1.65, rate)[0] for rate in (0.011, 0.047)])
    assert plan.regret(1.65).expected == pytest.approx((untried - cost[best]) @ shares)
    cautious = cp.alert_limit(forecast, railway, plan_on=cp.TailMean(0.75), **options)
    assert cautious.cost == pytest.approx(cost[:, 1].min())
    capped = cp.alert_limit(
        forecast, railway, max_failure_probability=risk[0] @ shares + 1e-9, **options
    )
    assert capped.optimum == 1.3 != plan.optimum
    outlook = plan.yearly_outlook(cumulative=True)
    slow, fast = (run(plan.optimum, rate)[2].tolist() for rate in (0.011, 0.047))
    assert [outlook["tampings", end].tolist() for end in ("lower", "upper")] == [slow, fast]
    assert_agrees((outlook["spending", "mean"].iloc[-1], 4 * np.sqrt(4 / 200)), plan.cost)
    with pytest.raises(ValueError, match="No policy meets the cap"):
        cp.alert_limit(forecast, railway, max_failure_probability=1e-4, **options)
