"""Partial repair, against quadrature and against the models that it reduces to."""

import numpy as np
import pandas as pd
import pytest
from models.standard import assert_left_out, assert_repeats_saves_and_flags
from scipy import special, stats
from support import assert_agrees, assert_mean

import companion as cp
from companion.inference.draws import Draws
from companion.inference.fit import likelihood_of

# Made up: the days from each asset's start to a failure or a service.
WORKS = {
    "A": {31: "CM", 40: "PM", 66: "CM", 80: "PM"},
    "B": {35: "PM", 58: "CM", 71: "CM", 75: "PM"},
    "C": {24: "CM", 45: "CM", 50: "PM", 88: "CM"},
    "D": {42: "CM", 60: "PM", 93: "CM"},
    "E": {30: "PM", 60: "PM", 85: "CM"},
}
START, END = pd.Timestamp("2020-01-01"), 100
SHAPE = cp.Gamma(12, 5)


@pytest.fixture(scope="module")
def history():
    rows = [
        (asset, START + pd.Timedelta(days=day), kind, START)
        for asset, works in WORKS.items()
        for day, kind in works.items()
    ]
    return cp.read_work_orders(
        pd.DataFrame(rows, columns=["asset", "date", "kind", "new"]),
        asset="asset",
        date="date",
        kind="kind",
        failure_code="CM",
        planned_code="PM",
        installed="new",
        since=START,
        as_of=START + pd.Timedelta(days=END),
    )


def log_likelihood(works, scale, shape, restorations):
    age, now, total = 0.0, 0, 0.0
    for day, kind in [*works.items(), (END, None)]:
        reached = age + day - now
        total = total + (age / scale) ** shape - (reached / scale) ** shape
        if kind == "CM":
            total = total + np.log(shape / reached) + shape * np.log(reached / scale)
        age, now = reached * (1 - restorations.get(kind, 0)), day
    return total


@pytest.mark.filterwarnings("ignore:.*Pareto")
def test_posterior_evidence_and_left_out_assets_agree_with_quadrature(history, seed):
    logits = np.linspace(-9, 9, 25)
    axes = np.linspace(1.5, 6.5, 81), np.linspace(0.3, 6.5, 40), logits, logits
    location, shape, *odds = np.meshgrid(*axes, indexing="ij", sparse=True)
    restorations = dict(zip(["CM", "PM"], map(special.expit, odds), strict=True))
    crude = len(WORKS) * END / (history.ended == "failure").sum()
    prior = stats.norm(np.log(crude), 3).pdf(location) * stats.gamma(12, scale=1 / 5).pdf(shape)
    prior = prior * stats.norm(0, 1.75).pdf(odds[0]) * stats.norm(0, 1.75).pdf(odds[1])
    prior *= np.prod([axis[1] - axis[0] for axis in axes])
    logs = [log_likelihood(x, np.exp(location), shape, restorations) for x in WORKS.values()]
    density = prior * np.exp(whole := sum(logs))

    fit = cp.VirtualAge(shape=SHAPE).fit(history, seed=seed)
    grids = {"shape": shape, "log_rate": -shape * location}
    grids |= {"repair_restoration": restorations["CM"], "planned_restoration": restorations["PM"]}
    for name, grid in grids.items():
        for power in (1, 2):
            assert_mean(fit.posterior[name] ** power, (density * grid**power).sum() / density.sum())
    assert_agrees(cp.log_evidence(fit), np.log(density.sum()), slack=1e-3)
    assert_left_out(fit, [np.log(density.sum() / (prior * np.exp(whole - x)).sum()) for x in logs])


@pytest.mark.parametrize(
    ("restoration", "model", "records"),
    [(0.0, cp.PowerLawProcess(), cp.History.counts), (1.0, cp.WeibullPH(), cp.History.lifetimes)],
)
def test_at_the_ends_its_likelihood_is_the_simpler_models(
    restoration, model, records, history, seed
):
    simple = model.fit(records(history), seed=seed)
    fixed = 0 * simple.posterior["shape"] + restoration
    draws = simple.posterior.assign(repair_restoration=fixed, planned_restoration=fixed)
    ours = cp.VirtualAge().likelihood(history, Draws(draws, seed)).of_draws()
    assert ours == pytest.approx(likelihood_of(simple).of_draws())


def test_at_restoration_1_its_posterior_is_that_of_weibull_lives(history, seed):
    ours = cp.VirtualAge(repair_restoration=1, planned_restoration=1).fit(history, seed=seed)
    theirs = cp.AcceleratedLife("weibull").fit(history.lifetimes(), seed=seed + 1)
    assert_mean(ours.posterior["shape"] - 1 / theirs.posterior["spread"], 0)
    assert_mean(
        (ours.forecast().survival([30]) - theirs.forecast().survival([30])).reshape(4, -1), 0
    )


def test_it_repeats_saves_and_flags(history, tmp_path, seed):
    model = cp.VirtualAge(shape=SHAPE, repair_restoration=0.5)
    assert_repeats_saves_and_flags(model, history, tmp_path, seed)


def test_a_mistake_is_named(history):
    with pytest.raises(ValueError, match="planned_restoration must be from 0 to 1"):
        cp.VirtualAge(planned_restoration=70)
    with pytest.raises(TypeError, match="read_work_orders"):
        cp.VirtualAge().fit(history.counts())
