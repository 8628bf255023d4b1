"""The whole paper under the lead, and attempts to explain what the lead does not."""

from dataclasses import replace

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters import machine_tools as paper
from companion.chapters import tools_gibbs
from companion.chapters.ledger import Ledger
from companion.inference.diagnostics import Estimate, estimate

DRAWS = 2500
BLOCKS = {"block1234": [1, 2, 3, 4], "block135": [1, 3, 5]}
NEW_TOOL = {"speed": 440 / paper.LEAD_UNIT, "feed": 0.00472, "depth": 0.029}
WARM_UP, LAG, KEPT = 5000, 25, 2500  # the paper's


class Recorder(Ledger):
    """A ledger that keeps each value with its error, to be stored."""

    def __init__(self) -> None:
        super().__init__("machine-tools")
        self.values: dict[str, object] = {}

    def __setitem__(self, claim: str, ours: object) -> None:
        assert isinstance(ours, Estimate)
        super().__setitem__(claim, ours)
        self.values[claim] = ours


def claims(seed: int) -> pd.DataFrame:
    """Compute every claim as the chapter does for the printed table."""
    tools, ledger = paper.lead(), Recorder()
    fits = {name: model.fit(tools, draws=DRAWS, seed=seed) for name, model in paper.MODELS.items()}
    paper.enter_parameters(ledger, fits)
    paper.enter_comparisons(ledger, fits)
    unseen = {x: fit.forecast(covariates=NEW_TOOL, keeps_rate=True) for x, fit in fits.items()}
    paper.enter_forecasts(ledger, unseen)
    scores = cp.random_splits(paper.MODELS, tools, held_out=4, splits=100, seed=seed)
    paper.enter_splits(ledger, scores)
    ages = {
        name: cp.age_replacement(fit.forecast(unit=1), 100, 200, criterion="one_cycle")
        for name, fit in fits.items()
    }
    paper.enter_plans(ledger, "age", ages, cost=True)
    for block, units in BLOCKS.items():
        plans = {
            name: cp.block_replacement(
                [fit.forecast(unit=unit) for unit in units], 100, 200, repair="renewal"
            )
            for name, fit in fits.items()
        }
        paper.enter_plans(ledger, block, plans, cost=block == "block135")
    return pd.DataFrame(list(ledger.values.values())).assign(id=list(ledger.values))


def ages(seed: int) -> pd.DataFrame:
    """Plan the paper's three parametric replacements in other ways."""
    fit = paper.PARAMETRIC.fit(paper.lead(), seed=seed)
    own = {tool: fit.forecast(unit=tool) for tool in range(1, 6)}
    bare = cp.read_lifetimes(cp.data_file("machine_tools.csv"), time="life")
    pooled = replace(paper.PARAMETRIC, effects=None).fit(bare, seed=seed).forecast()
    ways = {
        "As the paper describes": (own, 200, "one_cycle", "renewal"),
        "Long-run cost; minimal repair in a block": (own, 200, "long_run", "minimal"),
        "A failure costs both prices": (own, 300, "one_cycle", "renewal"),
        "Every tool at the middle setting": (
            dict.fromkeys(own, fit.forecast(unit=9)),
            200,
            "one_cycle",
            "renewal",
        ),
        "No covariates": (dict.fromkeys(own, pooled), 200, "one_cycle", "renewal"),
    }
    rows = []
    for way, (tools, cost, criterion, repair) in ways.items():
        plans = [cp.age_replacement(tools[1], 100, cost, criterion=criterion)]
        for units in BLOCKS.values():
            plans.append(cp.block_replacement([tools[x] for x in units], 100, cost, repair=repair))
        rows.append([way, *(plan.optimum for plan in plans)])
    return pd.DataFrame(rows, columns=["Way", "Tool 1", "Tools 1 to 4", "Tools 1, 3 and 5"])


def groups(seed: int) -> pd.DataFrame:
    """Fit the Dirichlet model under other readings of its priors."""
    stated = paper.DIRICHLET
    models = {
        "As stated": stated,
        "Concentration: variance 100": replace(stated, concentration=cp.Gamma(5.76, 0.24)),
        "Concentration: fixed at 24": replace(stated, concentration=24),
        "Concentration: Gamma(2, 1)": replace(stated, concentration=cp.Gamma(2, 1)),
        "Base: scale 0.1": replace(stated, rate=cp.Gamma(0.1, 10)),
        "Base: variance 1": replace(stated, rate=cp.Gamma(1, 1)),
        "Base: variance 0.1": replace(stated, rate=cp.Gamma(10, 10)),
        "Base: variance 100": replace(stated, rate=cp.Gamma(0.01, 0.01)),
        "Normal priors: sd 20 and 10": replace(
            stated, effects=cp.Normal(0, 20), shape=cp.Normal(1, 10)
        ),
    }
    rows = []
    for priors, model in models.items():
        fit = model.fit(paper.lead(), draws=DRAWS, seed=seed)
        found = _summary(fit.posterior["groups"].to_numpy(), fit.posterior["shape"].to_numpy())
        rows.append({"Priors": priors} | found | {"deviance": cp.dic(fit).mean_deviance.value})
    return pd.DataFrame(rows)


def chain(seed: int) -> pd.DataFrame:
    """Run the paper's sampler as the paper did: one chain, with its warm-up, lag and length."""
    prior, rng = paper.DIRICHLET.concentration, np.random.default_rng(seed)
    assert isinstance(prior, cp.Gamma)
    draws = tools_gibbs.chain(paper.lead(), prior, WARM_UP + LAG * KEPT, rng)[WARM_UP::LAG]
    rows = [estimate(column[None]) for column in draws.T]
    return pd.DataFrame(rows).assign(quantity=tools_gibbs.NAMES)


def _summary(groups: np.ndarray, shape: np.ndarray) -> dict[str, float]:
    return {
        "groups": groups.mean(),
        "P(3 to 9)": ((groups >= 3) & (groups <= 9)).mean(),
        "shape": shape.mean(),
        "its sd": shape.std(),
    }
