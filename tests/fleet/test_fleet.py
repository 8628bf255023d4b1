"""A fleet's plan against the truth of the simulated plant, and against sums done by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import companion as cp
from companion.chapters.sources import paper_parameters
from companion.fleet.back_test import top_share
from companion.records.history import up_to

CASE = paper_parameters("fleet")


@pytest.fixture(scope="module")
def history():
    return cp.read_work_orders(CASE["data"], **CASE["columns"])


@pytest.fixture(scope="module")
def seals(history):
    return cp.plan_fleet(history.of_part("Seal"), 600, 4000, seed=1)


def true_cost(age):
    def survival(t):
        return np.exp(-((t / 700) ** 3))

    return (4000 - 3400 * survival(age)) / quad(survival, 0, age)[0]


def test_the_plan_and_both_costs_are_near_the_truth(seals):
    row, least = seals.summary().loc["Seal"], min(map(true_cost, range(200, 500)))
    assert true_cost(row["optimum"]) < 1.02 * least
    assert row["now"] == pytest.approx(900, rel=0.1)  # the plant's own scatter
    for key, age in {"cost_now": 900, "cost": row["optimum"]}.items():
        width = row[f"{key}_upper"] - row[f"{key}_lower"]  # 3.3 standard deviations
        assert abs(row[key] - true_cost(age) * 365.25 * row["in_service"]) < width


def test_the_work_list_by_hand(seals):
    work, part = seals.work_list(30), seals.parts["Seal"]
    rises = np.diff(part.fit.forecast().cumulative_hazard([work["age"][0], work["age"][0] + 30]))
    assert work["chance"][0] == pytest.approx(-np.expm1(-rises).mean(), rel=0.03)
    assert (work["due"] + work["age"]).to_numpy() == pytest.approx(part.optimum)
    assert work["worth"].is_monotonic_decreasing and (work["overdue"] == (work["due"] < 0)).all()
    assert work["do_now"].sum() == (work["due"] < 30).sum()
    assert seals.work_list(30, budget=1900)["do_now"].tolist()[:4] == [1, 1, 1, 0]
    first = seals.outlook(30, 1)["replacements"].iloc[0]
    assert first["lower"] <= work["do_now"].sum() == first["upper"]


def test_another_failure_cost_gives_the_plan_made_at_that_cost(seals):
    best, loss = seals.by_failure_cost("Seal", [4]).iloc[0]
    plan = cp.age_replacement(seals.parts["Seal"].fit.forecast(), 600, 16_000)
    assert best == pytest.approx(plan.optimum, rel=0.015)
    regret = plan.regret(seals.parts["Seal"].optimum).expected
    assert loss == pytest.approx(regret / plan.cost, rel=0.05)


def test_a_back_test_sees_only_the_past(history, seals):
    cut = pd.Timestamp("2022-12-31")
    then = cp.read_work_orders(CASE["data"], **CASE["columns"] | {"as_of": "2022-12-31"})
    cut_short = up_to(history, (cut - pd.Timestamp(0)).days)
    pd.testing.assert_frame_equal(cut_short.to_frame(), then.to_frame())
    orders = pd.read_csv(CASE["data"], parse_dates=["Date"]).query("Component == 'Seal'")
    later = orders[(orders["Date"] > cut) & (orders["Type"] != "PM")]
    jobs = set(zip(later["Equipment"].str.upper(), later["Date"], strict=True))
    seen, mean = seals.back_test("2022-12-31").periods[["seen", "mean"]].sum()
    assert seen == len(jobs) and abs(seen - mean) < 4 * mean**0.5


def test_ties_share_the_top_tenth():
    failures = np.array([4.0, *[0] * 18, 4])
    assert top_share(np.zeros(20), failures) == pytest.approx(0.1)
    assert top_share(np.arange(20), failures) == 0.5


def test_a_part_with_too_little_data_is_named_and_listed():
    worn = pd.DataFrame({"time": 100 * np.random.default_rng(0).weibull(4, 30), "event": 1})
    rare = pd.DataFrame({"time": [50, 70, 80], "event": [1, 0, 0], "part": "rare"})
    lives = cp.read_lifetimes(pd.concat([worn.assign(part="worn"), rare]), part="part")
    fleet = cp.plan_fleet(lives, 1, 5, seed=1)
    assert list(fleet.parts) == ["worn"] and "Too little data" in fleet.skipped["rare"]
    assert fleet.work_list()["age"].tolist() == [70, 80]
    assert "rare" in cp.plan_fleet(lives, 1, 5, shape={"rare": cp.between(2, 4)}, seed=1).parts
    with pytest.raises(cp.DataError, match="'wron', but the parts are"):
        cp.plan_fleet(lives, {"wron": 1}, 5)


@pytest.mark.parametrize("repair", ["minimal", "partial"])
def test_repaired_assets_are_priced_at_their_failures(repair):
    rng, start = np.random.default_rng(0), pd.Timestamp("2015-01-01")
    assets, days = rng.integers(0, 20, 800), rng.integers(1, 3652, 800)
    log = pd.DataFrame({"asset": assets, "date": start + pd.to_timedelta(days, "D")})
    history = cp.read_work_orders(log, asset="asset", date="date", since="2015-01-01")
    row = cp.plan_fleet(history, 1e5, 100, repair=repair, seed=1).summary().loc["all"]
    assert row["optimum"] == np.inf and row["saving"] == 0
    assert abs(row["cost"] - 8000) < row["cost_upper"] - row["cost_lower"]


@pytest.mark.parametrize(("covariates", "note"), [([], "nearest 1%"), (["x"], "a Weibull form")])
def test_very_many_lives_get_a_model_that_can_serve(covariates, note):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"time": 700 * rng.weibull(3, 4000), "x": rng.normal(size=4000)})
    lives = cp.read_lifetimes(table, covariates=covariates)
    part = cp.plan_fleet(lives, 600, 4000, seed=1).parts["all"]
    assert note in part.notes[0] and part.fit.converged
    assert true_cost(part.optimum) < 1.01 * min(map(true_cost, range(200, 500)))


def test_ages_in_whole_days_do_not_trap_the_ensemble():
    days = np.round(np.random.default_rng(0).exponential(3, 2000)).clip(min=1)
    fit = cp.Ensemble().fit(cp.read_lifetimes(pd.DataFrame({"time": days})), seed=1)
    assert fit.converged
    assert fit.forecast().survival([5.5]).mean() == pytest.approx((days > 5.5).mean(), abs=0.03)
