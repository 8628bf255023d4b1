"""The rail-grinding paper's Table 2, under each point at which DIC may take the deviance."""

from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.stats import poisson

import companion as cp
from companion.chapters.ledger import Ledger, difference
from companion.inference.diagnostics import batched, estimate
from companion.inference.fit import draws_of

Results = Mapping[str, Mapping[str, cp.Dic]]  # by model, and then by plug-in


def dics(fit: cp.Fit) -> dict[str, cp.Dic]:
    """Compute DIC at the posterior mean of the log rates, the expected counts, and the rates."""
    counts, draws = fit.records, draws_of(fit)
    shape, effects = draws["shape"][:, None], draws.effects
    rates = np.exp(draws["log_rate"]).reshape(len(shape), -1)
    own = pd.Index(counts.units).get_indexer(counts.unit) if rates.shape[1] > 1 else [0]

    def expected(rates: np.ndarray, shape: np.ndarray, effects: np.ndarray) -> np.ndarray:
        sizes = counts.exposure * np.exp(effects @ counts.covariates.design.T)
        return rates[..., own] * sizes * (counts.stop**shape - counts.start**shape)

    def deviance(means: np.ndarray) -> np.ndarray:
        return -2 * poisson.logpmf(counts.count, means).sum(axis=-1)

    means = expected(rates, shape, effects)
    deviances = deviance(means)

    def at(point: Callable[[np.ndarray], np.ndarray]) -> cp.Dic:
        def effective(rows: np.ndarray) -> float:
            return deviances[rows].mean() - deviance(point(rows))

        return cp.Dic(
            dic=batched(lambda rows: deviances[rows].mean() + effective(rows), len(means)),
            mean_deviance=estimate(deviances.reshape(draws.shape)),
            effective_parameters=batched(effective, len(means)),
        )

    return {
        "log rates": cp.dic(fit),
        "counts": at(lambda rows: means[rows].mean(axis=0)),
        "rates": at(
            lambda rows: expected(*(x[rows].mean(axis=0) for x in (rates, shape, effects)))
        ),
    }


def table(ledger: Ledger, results: Results) -> pd.DataFrame:
    """Set each plug-in's effective parameters beside the paper's, with its lowest DIC."""
    rows: dict[str, dict] = {}
    for plug_in in results["dirichlet"]:
        each = {model: results[model][plug_in] for model in results}
        row: dict = {model: x.effective_parameters.value for model, x in each.items()}
        rows[f"Mean of the {plug_in}"] = row | {"Lowest DIC": min(each, key=lambda x: each[x].dic)}
    printed = {model: ledger.printed(f"dic.{model}.effective_parameters") for model in results}
    rows["Table 2, real records"] = printed | {"Lowest DIC": "dirichlet"}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Effective parameters")


def enter(ledger: Ledger, results: Results) -> None:
    """Enter Table 2, its arithmetic and the paper's ranking, with a reading for each plug-in."""
    for model, each in results.items():
        ledger[f"dic.{model}.effective_parameters"] = {
            plug_in: x.effective_parameters for plug_in, x in each.items()
        }
        terms = ("mean_deviance", "effective_parameters")
        ledger[f"dic.{model}.sum"] = sum(ledger.printed(f"dic.{model}.{term}") for term in terms)
    for simpler, richer in pairwise(results):
        ledger[f"rank.{richer}"] = {
            plug_in: difference(x.dic, results[simpler][plug_in].dic)
            for plug_in, x in results[richer].items()
        }
    deviances = (results[model]["log rates"].mean_deviance for model in ("gamma", "dirichlet"))
    ledger["rank.deviance"] = difference(*deviances)
