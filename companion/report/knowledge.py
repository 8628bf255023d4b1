"""What stated knowledge changed, and whether the records bear it out."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from companion.checks import DataWarning
from companion.decisions.intervals import central
from companion.decisions.lives import life_summary
from companion.inference.fit import Fit, draws_of
from companion.priors import draw_logs
from companion.records.lifetimes import Lifetimes
from companion.report.output import escaped, say, table
from companion.words import number, plural, ranged

_SURE = 0.99


def _known(fit: Fit) -> dict[str, Any]:
    return {x: known for x in ("shape", "lives") if (known := getattr(fit.model, x, None))}


@lru_cache(maxsize=32)  # the warning and the table both ask
def _without(fit: Fit) -> Fit:
    with warnings.catch_warnings(action="ignore"):  # the fit itself has given them
        model = replace(fit.model, **dict.fromkeys(_known(fit)))
        return model.fit(fit.records, draws=draws_of(fit).shape[1], seed=fit.seed)


def contradictions(fit: Fit) -> list[str]:
    """Name each statement that the records alone all but rule out."""
    known, found = _known(fit), []
    if "shape" in known:
        low, high = np.exp(central(draw_logs(np.random.default_rng(0), known["shape"], 40_000)))
        least, most = central(draws_of(_without(fit))["shape"], 2 * _SURE - 1)
        if most < low or high < least:
            found.append(
                f"You stated a shape of {low:.2g} to {high:.2g}, but the records alone put it at "
                f"{least:.2g} to {most:.2g}."
            )
    if lives := known.get("lives"):
        typical = _without(fit).forecast(covariates=fit.records.covariates.typical()).quiet()
        left = np.exp(-typical.cumulative_hazard([lives.low, lives.high or lives.low]))
        sides = {f"fail before {lives.low:,g}": 1 - left[:, 0]}
        sides |= {f"outlast {lives.high:,g}": left[:, 1]} if lives.high else {}
        tail = (1 - lives.share) / len(sides)
        found += [
            f"You stated that about {tail:.0%} of units {side}, but the records alone suggest "
            f"{np.median(shares):.0%}."
            for side, shares in sides.items()
            if (shares > 2 * tail).mean() > _SURE
        ]
    return [f"{x} The plan blends the two, so check the statement and its unit." for x in found]


def warn_of(fit: Fit) -> None:
    """Warn of each contradiction."""
    for text in contradictions(fit):
        warnings.warn(text, DataWarning, stacklevel=2)


def state_change(
    fit: Fit, setting: Mapping[str, Any], best: Callable[[Fit], float], time_unit: str
) -> None:
    """Set the results beside those of the records alone. ``best`` plans from a fit."""
    if not _known(fit):
        return
    rows, unit = {}, escaped(plural(time_unit))
    for name, each in {"With it": fit, "The records alone": _without(fit)}.items():
        shape, optimum = draws_of(each)["shape"], best(each)
        rows[name] = {"Shape (90%)": ranged(float(np.median(shape)), *central(shape))}
        if isinstance(fit.records, Lifetimes):
            b10 = life_summary(each.forecast(covariates=setting).quiet()).iloc[0]
            rows[name][f"B10 life, {unit}"] = ranged(*b10)
        rows[name][f"Best at, {unit}"] = "never" if optimum == math.inf else number(optimum)
    say("What your stated knowledge changed:")
    table(pd.DataFrame.from_dict(rows, "index"))
