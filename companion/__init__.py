"""Maintenance decisions from failure and inspection records: records, model, fit, forecast, plan.

The names here, and those of ``companion.plots``, are the public interface.
"""

import importlib
from types import ModuleType

from companion.checks import ConvergenceWarning, DataError, DataWarning
from companion.decisions.age import age_replacement
from companion.decisions.block import block_replacement
from companion.decisions.plan import Plan
from companion.empirical import kaplan_meier
from companion.forecast import Forecast
from companion.inference.comparison import (
    Dic,
    Loo,
    compare,
    dic,
    held_out_density,
    loo,
    random_splits,
)
from companion.inference.diagnostics import Estimate
from companion.inference.evidence import bayes_factor, effect_bayes_factors, log_evidence
from companion.inference.fit import Fit
from companion.models.weibull import WeibullPH
from companion.priors import Gamma, InverseGamma, Normal
from companion.records.lifetimes import Lifetimes, read_lifetimes

__version__ = "0.1.0"

__all__ = [
    "ConvergenceWarning",
    "DataError",
    "DataWarning",
    "Dic",
    "Estimate",
    "Fit",
    "Forecast",
    "Gamma",
    "InverseGamma",
    "Lifetimes",
    "Loo",
    "Normal",
    "Plan",
    "WeibullPH",
    "age_replacement",
    "bayes_factor",
    "block_replacement",
    "compare",
    "dic",
    "effect_bayes_factors",
    "held_out_density",
    "kaplan_meier",
    "log_evidence",
    "loo",
    "random_splits",
    "read_lifetimes",
]


def __getattr__(name: str) -> ModuleType:
    # Matplotlib loads only when a plot is wanted.
    if name == "plots":
        return importlib.import_module("companion.plots")
    raise AttributeError(f"module 'companion' has no attribute {name!r}")
