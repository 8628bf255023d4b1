"""Competing modes, against the conjugate posterior and quadrature of the costs."""

import numpy as np
import pandas as pd
import pytest
from models.standard import assert_left_out, assert_repeats_saves_and_flags
from scipy import integrate, special, stats
from support import assert_agrees, assert_mean, outside_data

import companion as cp

ROWS = pd.DataFrame(  # made up
    {
        "time": [1.0, 2, 4, 11, 8, 9, 10, 10, 12, 13, 6, 12],
        "why": ["leak"] * 4 + ["wear"] * 6 + [None] * 2,
    }
)
PRIOR = cp.Gamma(3, 500)
COSTS = {"leak": 3.0, "wear": 12.0}


def read(rows=ROWS):
    return cp.read_lifetimes(rows, mode="why")


def log_evidence(rows):
    """With shape 2, each mode's rate has a gamma posterior."""
    failures = rows["why"].value_counts().to_numpy()
    each = special.gammaln(PRIOR.shape + failures) - special.gammaln(PRIOR.shape)
    each -= (PRIOR.shape + failures) * np.log(PRIOR.rate + (rows["time"] ** 2).sum())
    return (each + PRIOR.shape * np.log(PRIOR.rate)).sum() + np.log(2 * rows.dropna()["time"]).sum()


def test_each_mode_has_the_others_as_censoring(seed):
    fit = cp.FailureModes(cp.WeibullPH(shape=2, rate=PRIOR)).fit(read(), seed=seed)
    rates = np.exp(fit.posterior["log_rate"])
    truths = {
        mode: stats.gamma(
            PRIOR.shape + failures, scale=1 / (PRIOR.rate + (ROWS["time"] ** 2).sum())
        )
        for mode, failures in ROWS["why"].value_counts().items()
    }
    for mode, truth in truths.items():
        assert_mean(rates.sel(mode=mode), truth.mean())
        assert_mean(rates.sel(mode=mode) ** 2, truth.moment(2))
    assert_mean(rates.prod("mode"), truths["leak"].mean() * truths["wear"].mean())  # independent
    assert_agrees(cp.log_evidence(fit), log_evidence(ROWS), slack=1e-6)
    assert_left_out(fit, [log_evidence(ROWS) - log_evidence(ROWS.drop(row)) for row in ROWS.index])


@pytest.fixture(scope="module")
def fit(seed):
    model = cp.FailureModes(cp.WeibullPH(shape=cp.Gamma(8, 3)))
    return model.fit(read(), draws=500, seed=seed)


def by_quadrature(fit, costs):
    """Return ages, the mean cost of replacing at each, and each mode's chance of striking first."""
    draws = fit.posterior.sel(mode=list(costs)).stack(all=["chain", "draw"])
    shape, log_rate = (draws[name].values[..., None] for name in ("shape", "log_rate"))
    ages = np.geomspace(1e-4, 60, 700)
    hazards = np.exp(log_rate) * ages**shape
    alive = np.exp(-hazards.sum(axis=0))
    heights = np.array([alive * ages, *(shape * hazards * alive)])
    served, *struck = integrate.cumulative_simpson(heights, x=np.log(ages))
    cycle = alive[:, 1:] + np.tensordot(list(costs.values()), struck, 1)
    return ages[1:], (cycle / (served + ages[0])).mean(axis=0), np.mean(struck, axis=1)


def test_costs_by_mode_and_the_saving_without_one_agree_with_quadrature(fit):
    plan = cp.age_replacement(fit.forecast(), 1, COSTS)
    ages, costs, struck = by_quadrature(fit, COSTS)
    assert plan.optimum == pytest.approx(ages[costs.argmin()], rel=0.02)  # the grid's step
    assert plan.cost == pytest.approx(costs.min(), rel=1e-3)
    table, chances = plan.by_mode(), [np.interp(plan.optimum, ages, each) for each in struck]
    assert table["share_of_failures"].tolist() == pytest.approx(chances / np.sum(chances), rel=2e-3)
    left = by_quadrature(fit, {"wear": COSTS["wear"]})[1].min()
    assert plan.cost - table.loc["leak", "saving_without"] == pytest.approx(left, rel=1e-3)
    assert "leak causes" in plan.explain()


@pytest.mark.parametrize("each", [cp.WeibullPH(), cp.AcceleratedLife("lognormal")], ids=repr)
def test_it_repeats_saves_and_flags(each, tmp_path, seed):
    assert_repeats_saves_and_flags(cp.FailureModes(each), read(), tmp_path, seed)


def test_an_ensemble_serves_for_each_mode(seed):
    fit = cp.FailureModes(cp.Ensemble()).fit(read(), seed=seed)
    rows = ROWS.assign(event=ROWS["why"] == "wear")[["time", "event"]]
    alone = cp.Ensemble().fit(cp.read_lifetimes(rows), seed=seed).forecast()
    difference = fit.forecast().modes()["wear"].survival([9]) - alone.survival([9])
    assert_mean(difference.reshape(4, -1), 0)


def test_the_published_fits_of_device_g_are_well_inside_the_posterior(seed):
    lives = cp.read_lifetimes(outside_data("device_g.csv"), time="kilocycles", mode="mode")
    posterior = cp.FailureModes().fit(lives, seed=seed).posterior
    scales = np.exp(-posterior["log_rate"] / posterior["shape"])
    for mode, shape, scale in [("Surge", 0.671, 449.5), ("Wearout", 4.337, 340.4)]:
        assert 0.25 < (posterior["shape"].sel(mode=mode) < shape).mean() < 0.75
        assert 0.25 < (scales.sel(mode=mode) < scale).mean() < 0.75


def test_a_mistake_is_named(fit):
    with pytest.raises(cp.DataError, match='mode="NAME"'):
        cp.FailureModes().fit(cp.read_lifetimes(ROWS[["time"]]))
    with pytest.raises(TypeError, match="Give a WeibullPH"):
        cp.FailureModes(cp.PowerLawProcess())
    with pytest.raises(ValueError, match="all modes together"):
        cp.FailureModes(cp.WeibullPH(lives=cp.LivesBetween(3, 6)))
    with pytest.raises(ValueError, match="give each of its modes a cost"):
        cp.age_replacement(fit.forecast(), 1, {"leak": 3})
    with pytest.raises(ValueError, match="long_run"):
        cp.age_replacement(fit.forecast(), 1, COSTS, criterion="one_cycle")
    with pytest.raises(cp.DataError, match="rust"):
        cp.held_out_density(fit, read(ROWS.replace("leak", "rust")))
