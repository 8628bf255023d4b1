"""The analyses that only the machine-tool paper needs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.ledger import Ledger, difference
from companion.datasets import data_file
from companion.inference.diagnostics import Estimate, batched, estimate
from companion.inference.fit import draws_of, likelihood_of

SETTINGS = ("speed", "feed", "depth")
PARAMETRIC = cp.WeibullPH(
    rate=cp.Gamma(0.1, 0.1),
    shape=cp.Normal(1, math.sqrt(10)),
    effects=cp.Normal(0, math.sqrt(20)),
)
DIRICHLET = replace(PARAMETRIC, frailty="dirichlet", concentration=cp.Gamma(0.0576, 0.0024))
MODELS = {"parametric": PARAMETRIC, "dirichlet": DIRICHLET}
LEAD_UNIT = 10_000  # fpm

Fits = Mapping[str, cp.Fit]


def table_1(
    term: str = "log({})",
    *,
    minutes_per_unit: float = 1.0,
    fpm_per_unit: float = 1.0,
    mended: bool = False,
) -> cp.Lifetimes:
    """Read the tools, with another form of covariate, other units, or the two likely slips."""
    frame = pd.read_csv(data_file("machine_tools.csv"))
    frame["life"] /= minutes_per_unit
    frame["speed"] /= fpm_per_unit
    if mended:
        frame.loc[frame["tool"] == 5, "depth"] = 0.04
        frame.loc[frame["tool"] == 3, "feed"] = 0.01416
    terms = [term.format(name) for name in SETTINGS]
    return cp.read_lifetimes(frame, time="life", unit="tool", covariates=terms)


def lead() -> cp.Lifetimes:
    """Read the tools as the closest reading of our search does."""
    return table_1(fpm_per_unit=LEAD_UNIT, mended=True)


def typical_life() -> float:
    """Return the geometric mean of the lives, in minutes."""
    return float(np.exp(np.log(table_1().time).mean()))


def parameters(fit: cp.Fit) -> dict[str, np.ndarray]:
    """Return the chain × draw values of the four parameters of Table 2."""
    effects = np.moveaxis(fit.posterior["effects"].to_numpy(), 2, 0)
    return dict(zip(SETTINGS, effects, strict=True)) | {"shape": fit.posterior["shape"].to_numpy()}


def enter_parameters(ledger: Ledger, fits: Fits) -> None:
    """Enter Table 2, and the claims about the rates, the wear and the number of groups."""
    for model, fit in fits.items():
        for name, draws in parameters(fit).items():
            for statistic in ("mean", "sd"):
                ledger[f"table2.{model}.{name}.{statistic}"] = estimate(draws, statistic)
    groups = fits["dirichlet"].posterior["groups"]
    ledger["groups.mean"] = estimate(groups)
    ledger["groups.3to9"] = estimate((groups >= 3) & (groups <= 9))
    ledger["groups.one"] = estimate(groups == 1)
    logs = fits["dirichlet"].posterior["log_rate"]
    for claim, others in {"all": logs, "24": logs.sel(unit=[2, 4])}.items():
        lower = [1, 3, 5] if claim == "all" else [1, 3]
        gap = logs.sel(unit=lower).mean("unit") - others.mean("unit")
        ledger[f"rates.below_{claim}"] = estimate(gap.round(9))
    ledger["rates.spread"] = _difference(
        {
            model: _of_rows(lambda x: x.std(axis=0).mean(), draws_of(fit)["log_rate"])
            for model, fit in fits.items()
        }
    )
    for model, fit in fits.items():
        ledger[f"wear.{model}"] = estimate(fit.posterior["shape"] > 1)
    ledger["wear.stronger"] = _difference(
        {m: estimate(f.posterior["shape"]) for m, f in fits.items()}
    )
    ledger["groups.all"] = estimate(groups == len(fits["dirichlet"].records))


def enter_comparisons(ledger: Ledger, fits: Fits) -> None:
    """Enter the Bayes factors and the DIC."""
    ledger["factor.sampled"] = cp.bayes_factor(fits["dirichlet"], fits["parametric"])
    ledger["factor.harmonic"] = _difference({m: _harmonic_log10(fit) for m, fit in fits.items()})
    for model, fit in fits.items():
        for name, row in zip(SETTINGS, cp.effect_bayes_factors(fit).to_numpy(), strict=True):
            ledger[f"table3.{model}.{name}"] = Estimate(*row)
        for name, value in vars(cp.dic(fit)).items():
            ledger[f"dic.{model}.{name}"] = value
    effective = cp.dic(fits["dirichlet"]).effective_parameters
    ledger["dic.groups"] = Estimate(effective.value - 4, effective.error)


def enter_splits(ledger: Ledger, scores: pd.DataFrame) -> None:
    """Enter the Dirichlet model's mean gain over the random splits."""
    gain = scores["dirichlet"] - scores["parametric"]
    ledger["splits.gain"] = Estimate(gain.mean(), gain.sem())


def enter_plans(ledger: Ledger, name: str, plans: Mapping[str, cp.Plan], *, cost: bool) -> None:
    """Enter both models' optima and, if the paper compares them, their costs."""
    for model, plan in plans.items():
        ledger[f"{name}.{model}"] = Estimate(plan.optimum, plan.optimum_error)
    if cost:
        costs = {model: Estimate(plan.cost, plan.cost_error) for model, plan in plans.items()}
        ledger[f"{name}.cost"] = _difference(costs)


def enter_forecasts(ledger: Ledger, forecasts: Mapping[str, cp.Forecast]) -> None:
    """Enter the spread of the survival at 40 minutes, and of the life under the median curve."""
    ages = np.linspace(20, 60, 81)
    curves = {model: forecast.survival(ages) for model, forecast in forecasts.items()}

    def middle_half(survival: np.ndarray) -> float:
        return np.ptp(np.interp([0.25, 0.75], 1 - np.median(survival, axis=0), ages))

    for claim, spread in {"sd": lambda curve: curve[:, 40].std(), "median": middle_half}.items():
        ledger[f"forecast.{claim}"] = _difference(
            {model: _of_rows(spread, curve) for model, curve in curves.items()}
        )


def own_and_new_rates(fit: cp.Fit, tools: list[int]) -> dict[str, cp.Plan]:
    """Plan a block on the tools' own rates, and on one new rate for each position."""
    settings = fit.records.covariates.raw.set_index(fit.records.units).to_dict("index")
    groups = {
        "own": [fit.forecast(unit=tool) for tool in tools],
        "new": [fit.forecast(covariates=settings[tool], keeps_rate=True) for tool in tools],
    }
    return {
        name: cp.block_replacement(group, 100, 200, repair="renewal")
        for name, group in groups.items()
    }


def readings(ledger: Ledger, seed: int) -> pd.DataFrame:
    """Fit the parametric model under each reading of the paper that we tried."""
    records = {
        "Logs, as printed": table_1(),
        "Logs, the two slips mended": table_1(mended=True),
        "Centred logs": table_1("center(log({}))"),
        "Standardised logs": table_1("scale(log({}))"),
        "Logs, speed in 100 fpm, feed and depth in 0.01 in": _similar_sizes(),
    }
    rows = {}
    for reading, tools in records.items():
        fit = PARAMETRIC.fit(tools, seed=seed)
        rows[reading] = {name: draws.mean() for name, draws in parameters(fit).items()}
        rows[reading]["mean deviance"] = cp.dic(fit).mean_deviance.value
        rows[reading]["age"] = _paper_age(fit)
    claims = [f"table2.parametric.{name}.mean" for name in (*SETTINGS, "shape")]
    claims += ["dic.parametric.mean_deviance", "age.parametric"]
    found = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Covariates")
    found.loc["The paper"] = [ledger.printed(claim) for claim in claims]
    return found


def groups_by_units(seed: int) -> pd.DataFrame:
    """Fit the same lives in several units of measure, under three sets of priors."""
    models = {
        "The paper's": DIRICHLET,
        "Base Gamma(1, 1)": replace(DIRICHLET, rate=cp.Gamma(1, 1), concentration=cp.Gamma(2, 1)),
        "Our defaults": cp.WeibullPH("dirichlet"),
    }
    typical = typical_life()
    records = {
        "minutes, logs": table_1(),
        "minutes, centred logs": table_1("center(log({}))"),
        "hours, centred logs": table_1("center(log({}))", minutes_per_unit=60),
        "typical lives, centred logs": table_1("center(log({}))", minutes_per_unit=typical),
    }
    rows = {}
    for priors, model in models.items():
        for units, tools in records.items():
            posterior = model.fit(tools, seed=seed).posterior
            groups = posterior["groups"].to_numpy()
            rows[priors, units] = {
                "groups": groups.mean(),
                "P(1)": (groups == 1).mean(),
                "P(3 to 9)": ((groups >= 3) & (groups <= 9)).mean(),
                "shape": float(posterior["shape"].mean()),
                "speed": float(posterior["effects"][..., 0].mean()),
                "log rate": float(posterior["log_rate"].mean()),
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Priors", "Units"])


def _similar_sizes() -> cp.Lifetimes:
    terms = ["log(speed / 100)", "log(feed * 100)", "log(depth * 100)"]
    return cp.read_lifetimes(
        data_file("machine_tools.csv"), time="life", unit="tool", covariates=terms
    )


def _paper_age(fit: cp.Fit) -> float:
    return cp.age_replacement(fit.forecast(unit=1), 100, 200, criterion="one_cycle").optimum


def _harmonic_log10(fit: cp.Fit) -> Estimate:
    """Estimate the evidence as the paper does. Its variance is often infinite."""
    logs = likelihood_of(fit).of_draws()
    return batched(
        lambda rows: (np.log(len(rows)) - np.logaddexp.reduce(-logs[rows])) / np.log(10), len(logs)
    )


def _of_rows(statistic: Callable[[np.ndarray], float], draws: np.ndarray) -> Estimate:
    return batched(lambda rows: statistic(draws[rows]), len(draws))


def _difference(by_model: Mapping[str, Estimate]) -> Estimate:
    return difference(by_model["dirichlet"], by_model["parametric"])
