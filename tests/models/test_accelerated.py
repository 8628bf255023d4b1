"""The shared sampler of parametric lives, against quadrature on SciPy's own distributions."""

import re
import sys
from types import ModuleType

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats
from support import ROOT, assert_agrees, assert_mean

import companion as cp

FAMILIES = {
    "weibull": lambda scale, spread: stats.weibull_min(1 / spread, scale=scale),
    "lognormal": lambda scale, spread: stats.lognorm(spread, scale=scale),
    "loglogistic": lambda scale, spread: stats.fisk(1 / spread, scale=scale),
}
# Made up: exact, right-, interval- and left-censored lives, with late entries and counts.
ROWS = pd.DataFrame(
    {
        "time": [4, 7, 9, 12, 5, 0, 15, 6],
        "upper": [4, 7, np.nan, 12, 8, 6, np.nan, 6],
        "entry": [0, 2, 0, 5, 1, 0, 3, 0],
        "n": [1, 2, 3, 1, 2, 1, 1, 1],
        "load": [1, 1, 0, 0, 1, 1, 0, 0.5],
    }
)
PRIORS = {"location": cp.Normal(2, 0.7), "effects": cp.Normal(0, 0.6), "spread": cp.Gamma(8, 14)}


def read(rows=ROWS):
    return cp.read_lifetimes(
        rows, time_upper="upper", entry="entry", count="n", covariates=["load"]
    )


def quadrature(family):
    axes = np.linspace(-1, 6, 81), np.linspace(-4, 3, 81), np.linspace(0.06, 2.2, 108)
    location, effect, spread = np.meshgrid(*axes, indexing="ij")
    density = stats.norm(2, 0.7).pdf(location) * stats.norm(0, 0.6).pdf(effect)
    density *= stats.gamma(8, scale=1 / 14).pdf(spread)
    for time, upper, entry, n, load in ROWS.to_numpy():
        life = FAMILIES[family](np.exp(location + effect * load), spread)
        with np.errstate(all="ignore"):
            beyond = 0 if np.isnan(upper) else life.sf(upper)
            chance = life.pdf(time) if time == upper else life.sf(time) - beyond
            density *= np.nan_to_num(chance / life.sf(entry), posinf=0) ** n
    evidence = density.sum() * np.prod([axis[1] - axis[0] for axis in axes])
    return {"location": location, "effects": effect, "spread": spread}, density, evidence


@pytest.mark.parametrize("family", FAMILIES)
def test_posterior_and_evidence_agree_with_quadrature(family, seed):
    grids, density, evidence = quadrature(family)
    fit = cp.AcceleratedLife(family, **PRIORS).fit(read(), seed=seed)
    for name, grid in grids.items():
        for power in (1, 2):
            truth = np.average(grid**power, weights=density)
            assert_mean(fit.posterior[name].squeeze().values ** power, truth)
    assert_agrees(cp.log_evidence(fit), np.log(evidence), slack=1e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_known_life_gets_the_textbook_plan(family, seed):
    model = cp.AcceleratedLife(family, location=3.0, effects=-0.5, spread=0.25)
    plan = cp.age_replacement(model.fit(read(), seed=seed).forecast(covariates={"load": 1}), 1, 6)
    life = FAMILIES[family](np.exp(2.5), 0.25)
    best = optimize.minimize_scalar(
        lambda age: (1 + 5 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0], bounds=(1, 20)
    )
    assert (plan.optimum, plan.cost) == pytest.approx((best.x, best.fun), rel=1e-3)


def test_a_life_with_no_mean_is_run_to_failure(seed):
    model = cp.AcceleratedLife("loglogistic", location=2.0, effects=0, spread=1.5)
    plan = cp.age_replacement(model.fit(read(), seed=seed).forecast(covariates={"load": 1}), 1, 6)
    assert plan.optimum == np.inf and plan.cost == pytest.approx(0, abs=1e-9)


def does_everything(model, lives, folder, seed):
    fit = model.fit(lives, seed=seed)
    assert fit.converged and fit.posterior.equals(model.fit(lives, seed=seed, threads=1).posterior)
    fit.save(folder / "fit.nc")
    again = cp.load(folder / "fit.nc")
    assert again.model == model and again.posterior.equals(fit.posterior)
    unit = again.forecast(unit=1)
    plans = cp.age_replacement(unit, 1, 5), cp.block_replacement(unit, 1, 5, repair="renewal")
    assert all(0 < plan.optimum < 70 for plan in plans)
    assert cp.maintenance_schedule(unit, 200, 1, 5).cost > 0
    table = cp.compare({"new": fit, "Weibull": cp.WeibullPH().fit(lives, seed=seed)})
    assert len(table) == 2 and np.isfinite(table["elpd"]).all()


@pytest.mark.filterwarnings("ignore:.*Pareto")
def test_it_fits_plans_compares_saves_and_loads(tools, tmp_path, seed):
    does_everything(cp.AcceleratedLife("lognormal"), tools, tmp_path, seed)


@pytest.mark.filterwarnings("ignore:.*Pareto")
def test_so_does_the_model_in_the_contributors_guide(tools, tmp_path, seed, monkeypatch):
    guide = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    monkeypatch.setitem(sys.modules, "gompertz", module := ModuleType("gompertz"))
    exec(re.search(r"```python\n(.*?)```", guide, re.DOTALL)[1], vars(module))
    model, ages = module.Gompertz(location=3.0, effects=0, level=0.2), np.array([5.0, 30])
    found = model.fit(tools, seed=seed).forecast(unit=1).survival(ages)[0]
    assert found == pytest.approx(stats.gompertz(0.2, scale=np.exp(3)).sf(ages))
    plain = cp.read_lifetimes(cp.data_file("machine_tools.csv"), time="life", unit="tool")
    does_everything(module.Gompertz(level=cp.Gamma(4, 20)), plain, tmp_path, seed)


def test_default_priors_do_not_depend_on_the_units(seed):
    other = ROWS.assign(**{x: ROWS[x] * 60 for x in ("time", "upper", "entry")})
    model = cp.AcceleratedLife("lognormal")
    first = model.fit(read(), seed=seed).posterior
    second = model.fit(read(other.assign(load=ROWS["load"] * 1000)), seed=seed + 1).posterior
    assert_mean(second["spread"] - first["spread"], 0)
    assert_mean(second["location"] - first["location"], np.log(60))
    assert_mean((1000 * second["effects"] - first["effects"]).squeeze(), 0)


def test_an_unknown_family_is_refused():
    with pytest.raises(ValueError, match="lognormal"):
        cp.AcceleratedLife("normal")


def test_taking_the_rows_in_pieces_changes_nothing(seed, monkeypatch):
    fit = cp.AcceleratedLife("lognormal", **PRIORS).fit(read(), seed=seed)
    whole = cp.dic(fit).dic.value
    monkeypatch.setattr("companion.models.parametric.lives._ROWS", 3)
    assert cp.dic(fit).dic.value == pytest.approx(whole)
