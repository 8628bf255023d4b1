"""The average over forms, against integration over its priors with SciPy's own distributions."""

import numpy as np
import pandas as pd
import pytest
from models.standard import assert_left_out, assert_repeats_saves_and_flags
from scipy import stats
from support import assert_agrees, assert_mean, assert_share

import companion as cp

# Made up. The first eight failed.
TIMES, FAILURES = np.array([2.0, 3, 6, 8, 9, 10, 11, 13, 7, 12]), 8
LATER = 18.0


def read(times=TIMES, failures=FAILURES):
    rows = {"time": times, "event": np.arange(len(times)) < failures}
    return cp.read_lifetimes(pd.DataFrame(rows))


def single(life):
    return life.pdf, life.sf


def one_cause(scale, shape):
    return single(stats.weibull_min(shape, scale=scale))


def long_tail(scale, shape):
    return single(stats.lognorm(stats.gumbel_l.std() / shape, scale=scale))


def chance_and_wear(scale, shape, early_shape, odds):
    wear = stats.weibull_min(shape, scale=scale * (1 + odds) ** (1 / shape))
    luck = stats.weibull_min(early_shape, scale=scale * (1 + 1 / odds) ** (1 / early_shape))
    return (
        lambda t: wear.pdf(t) * luck.sf(t) + luck.pdf(t) * wear.sf(t),
        lambda t: wear.sf(t) * luck.sf(t),
    )


def weak_and_strong(scale, shape, weak_shape, gap, odds):
    share = odds / (1 + odds)
    weak = stats.weibull_min(weak_shape, scale=scale * np.exp(-gap * (1 - share)))
    strong = stats.weibull_min(shape, scale=scale * np.exp(gap * share))
    return (
        lambda t: share * weak.pdf(t) + (1 - share) * strong.pdf(t),
        lambda t: share * weak.sf(t) + (1 - share) * strong.sf(t),
    )


# As on the Methods page: each form's prior chance, and its parameters' medians and log sds.
FORMS = [
    (one_cause, 1 / 6, [(1.5, 1)]),
    (long_tail, 1 / 2, [(1.5, 1)]),
    (chance_and_wear, 1 / 6, [(3, 0.6), (0.8, 0.35), (0.4, 1.3)]),
    (weak_and_strong, 1 / 6, [(3, 0.6), (2, 0.6), (1.5, 0.6), (0.25, 1)]),
]


@pytest.fixture(scope="module")
def integrals():
    """Return forms × (the evidence, its product with a survival, and it without each life)."""
    offsets, rows = np.linspace(-3, 5, 161), []
    scale = TIMES.sum() / FAILURES * np.exp(offsets)[:, None]
    widths = stats.norm(0, 3).pdf(offsets) * (offsets[1] - offsets[0])
    for form, chance, priors in FORMS:
        medians, sds = np.transpose(priors)
        points = stats.qmc.Sobol(len(sds), seed=0).random(2048)
        density, survival = form(scale, *(medians * np.exp(sds * stats.norm.ppf(points))).T)
        with np.errstate(all="ignore"):
            terms = [*map(density, TIMES[:FAILURES]), *map(survival, TIMES[FAILURES:])]
            terms, later = np.nan_to_num(terms), survival(LATER)
        without = [np.delete(terms, life, axis=0).prod(axis=0) for life in range(len(TIMES))]
        whole = terms.prod(axis=0)
        rows.append(chance * np.mean([whole, whole * later, *without], axis=2) @ widths)
    return np.array(rows)


@pytest.fixture(scope="module")
def fit(seed):
    return cp.Ensemble().fit(read(), seed=seed)


def test_the_forms_chances_forecast_and_evidence_agree_with_integration(fit, integrals):
    evidence, surviving = integrals.sum(axis=0)[:2]
    for name, own in zip(fit.posterior["family"].values, integrals[:, 0], strict=True):
        assert_mean(fit.posterior["form"].sel(family=name), own / evidence, slack=2e-3)
    assert_mean(fit.forecast().survival([LATER]).reshape(4, -1), surviving / evidence, slack=5e-4)
    assert_agrees(cp.log_evidence(fit), np.log(evidence), slack=5e-3)


@pytest.mark.filterwarnings("ignore:.*Pareto")
def test_leaving_a_life_out_agrees_with_integrating_without_it(fit, integrals):
    evidence, _, *without = integrals.sum(axis=0)
    assert_left_out(fit, np.log(evidence / without))


@pytest.mark.parametrize(
    ("form", "survival"),
    [
        ("long tail", stats.lognorm(0.8, scale=30).sf),
        ("chance plus wear", lambda t: np.exp(-((t / 300) ** 0.6) - (t / 50) ** 6)),
        (
            "weak and strong",
            lambda t: 0.3 * np.exp(-((t / 10) ** 4)) + 0.7 * np.exp(-((t / 60) ** 4)),
        ),
    ],
)
def test_many_grouped_lives_show_their_form(form, survival, seed):
    ends = np.append(0, np.geomspace(1, 80, 15))
    rows = {"time": ends, "upper": np.append(ends[1:], np.nan)}
    rows["n"] = np.round(-100_000 * np.diff(survival(ends), append=0))
    lives = cp.read_lifetimes(pd.DataFrame(rows).query("n > 0"), time_upper="upper", count="n")
    forecast = cp.Ensemble().fit(lives, seed=seed).forecast()
    assert forecast.survival(ends[1:]).mean(axis=0) == pytest.approx(survival(ends[1:]), abs=2e-3)
    assert f"favour one form of life: {form}" in cp.age_replacement(forecast, 1, 10).explain()


def test_beyond_the_oldest_unit_it_allows_both_wear_and_a_long_tail(seed):
    young = read(np.array([4.0, 6, 7, 9, *[10] * 16]), failures=4)
    forecast = cp.Ensemble().fit(young, seed=seed).forecast()
    early, late = np.diff(forecast.cumulative_hazard([30, 31, 300, 301]))[:, ::2].T
    assert (late > early).mean() > 0.25 and (late < early).mean() > 0.25


def test_a_forms_own_plan_is_that_of_its_draws(fit):
    table = cp.age_replacement(fit.forecast(), 1, 10).by_form()
    draws = fit.posterior.stack(all=["chain", "draw"])
    own = draws.isel(all=draws["form"].sel(family="Weibull").values > 0)
    alone = cp.Forecast.weibull(own["shape"].values, np.exp(own["location"].values))
    assert table.loc["Weibull", "chance"] == pytest.approx(own.sizes["all"] / 4000)
    best = cp.age_replacement(alone, 1, 10).optimum
    assert table.loc["Weibull", "optimum"] == pytest.approx(best, rel=0.02)


def test_a_relative_plan_has_the_least_mean_log_cost():
    shapes, scales = np.array([[1.2], [4]]), np.array([[30], [100]])
    ages = np.linspace(0, 150, 30_001)
    alive = np.exp(-((ages / scales) ** shapes))
    served = np.cumsum(alive[:, 1:] + alive[:, :-1], axis=1) * ages[1] / 2
    costs = stats.gmean((10 - 9 * alive[:, 1:]) / served)
    forecast = cp.Forecast.weibull(shapes[:, 0], scales[:, 0])
    plan = cp.age_replacement(forecast, 1, 10, plan_on="relative")
    assert (plan.optimum, plan.cost) == pytest.approx((ages[1:][costs.argmin()], costs.min()), 1e-3)


def test_it_repeats_saves_and_flags(tmp_path, seed):
    model = cp.Ensemble(shape=cp.between(2, 4), lives=cp.LivesBetween(3, 20))
    assert_repeats_saves_and_flags(model, read(), tmp_path, seed)


def test_a_covariate_stretches_every_forms_life(tools, seed):
    fit = cp.Ensemble().fit(tools, seed=seed)
    slow, fast = (
        fit.forecast(covariates={"speed": speed, "feed": 0.005, "depth": 0.03})
        for speed in (400, 500)
    )
    stretch = (400 / 500) ** fit.posterior["effects"].values[0, :40, 0]
    found = slow.cumulative_hazard(30 * stretch)[:40].diagonal()
    assert found == pytest.approx(fast.cumulative_hazard([30])[:40, 0])


@pytest.mark.parametrize(("low", "high", "mass"), [(2, 4, 0.9), (0.5, 30, 0.5), (1, 1.01, 0.99)])
def test_a_stated_range_has_the_stated_chance(low, high, mass):
    prior = cp.between(low, high, mass)
    tails = stats.gamma(prior.shape, scale=1 / prior.rate).cdf([low, high])
    assert tails == pytest.approx([(1 - mass) / 2, (1 + mass) / 2], abs=1e-3)


def test_a_stated_shape_is_every_forms_prior(seed):
    unused = cp.read_lifetimes(
        pd.DataFrame({"time": [1e-9, 1], "entry": [0, 1 - 1e-9], "event": 0}), entry="entry"
    )
    with pytest.warns(cp.DataWarning):
        shape = cp.Ensemble(shape=cp.between(2, 4)).fit(unused, seed=seed).posterior["shape"]
    assert_share((shape > 2) & (shape < 4), 0.9)


@pytest.mark.parametrize("kind", [cp.WeibullPH, cp.AcceleratedLife, cp.Ensemble])
def test_stated_lives_weigh_as_the_smallest_sample_that_shows_them(kind, seed):
    rows = {"time": [3, 11, 0, 4, 20], "upper": [3, 11, 4, 20, None], "n": [1, 1, 1, 18, 1]}
    both, real = (
        cp.read_lifetimes(pd.DataFrame(rows)[:size], time_upper="upper", count="n")
        for size in (5, 2)
    )
    stated = kind(lives=cp.LivesBetween(4, 20)).fit(real, seed=seed)
    ours, theirs = (
        x.forecast().survival([4, 20]) for x in (stated, kind().fit(both, seed=seed + 1))
    )
    for difference in (ours - theirs).T:
        assert_mean(difference.reshape(4, -1), 0)
    assert len(stated.records) == 2


@pytest.mark.parametrize(
    ("family", "life"),
    [
        ("weibull", stats.weibull_min(2, scale=np.exp(3))),
        ("lognormal", stats.lognorm(0.5, scale=np.exp(3))),
        ("loglogistic", stats.fisk(2, scale=np.exp(3))),
    ],
)
def test_the_summary_of_a_known_life_is_scipys(family, life, seed):
    known = cp.AcceleratedLife(family, location=3.0, spread=0.5).fit(read(), seed=seed)
    truths = [*life.ppf([0.1, 0.5, 1 - np.exp(-1)]), life.mean()]
    assert cp.life_summary(known.forecast())["estimate"].tolist() == pytest.approx(truths, rel=1e-3)


def test_the_summarys_interval_is_that_of_the_draws():
    scales = np.linspace(50, 150, 1001)
    table = cp.life_summary(cp.Forecast.weibull(2, scales), probability=0.5)
    assert table.loc["characteristic life"].tolist() == pytest.approx([100, 75, 125], rel=2e-3)


@pytest.mark.parametrize(
    ("attempt", "error", "words"),
    [
        (lambda: cp.Ensemble(shape=-1), ValueError, "shape"),
        (lambda: cp.Ensemble(lives=(3, 6)), ValueError, r"such as LivesBetween\("),
        (lambda: cp.between(4, 2), ValueError, "must be above its low end"),
        (lambda: cp.LivesBetween(3, 6, share=90), ValueError, "share"),
        (lambda: cp.WeibullPH("gamma", lives=cp.LivesBetween(3)), ValueError, 'frailty="none"'),
        (lambda: cp.Ensemble().fit(pd.DataFrame()), TypeError, "read_lifetimes"),
        (
            lambda: cp.age_replacement(cp.Forecast.weibull(2, 9), 1, 5).by_form(),
            TypeError,
            "Ensemble",
        ),
    ],
)
def test_a_mistake_is_named(attempt, error, words):
    with pytest.raises(error, match=words):
        attempt()
