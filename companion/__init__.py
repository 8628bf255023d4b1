"""Maintenance decisions from failure and inspection records: records, model, fit, forecast, plan.

The names here, and those of ``companion.plots``, are the public interface.
"""

import importlib
from types import ModuleType

from companion.checks import ConvergenceWarning, DataError, DataWarning
from companion.decisions.age import age_replacement
from companion.decisions.alert import AlertPlan, alert_limit
from companion.decisions.block import block_replacement
from companion.decisions.plan import Plan
from companion.decisions.railway import Railway, SpeedGroup, Train
from companion.decisions.regret import Regret
from companion.decisions.schedule import maintenance_schedule
from companion.empirical import kaplan_meier, mean_cumulative_count
from companion.forecast import Forecast
from companion.inference.batch import Fits, fit_many
from companion.inference.comparison import Dic, Loo, compare, dic, held_out_density, loo
from companion.inference.diagnostics import Estimate
from companion.inference.evidence import bayes_factor, effect_bayes_factors, log_evidence
from companion.inference.fit import Fit
from companion.inference.splits import random_splits
from companion.models.gamma_process.model import GammaProcess
from companion.models.monotone.model import MonotoneHazard
from companion.models.power_law import PowerLawProcess
from companion.models.track.model import TrackGeometry
from companion.models.weibull import WeibullPH
from companion.priors import Gamma, InverseGamma, Normal
from companion.records.counts import Counts, read_counts
from companion.records.events import read_events
from companion.records.inspections import Inspections, read_inspections
from companion.records.lifetimes import Lifetimes, read_lifetimes
from companion.records.work_logs import inspections_from_logs
from companion.saving.files import load
from companion.track_forecast import TrackForecast

__version__ = "0.1.0"

__all__ = [
    "AlertPlan",
    "ConvergenceWarning",
    "Counts",
    "DataError",
    "DataWarning",
    "Dic",
    "Estimate",
    "Fit",
    "Fits",
    "Forecast",
    "Gamma",
    "GammaProcess",
    "Inspections",
    "InverseGamma",
    "Lifetimes",
    "Loo",
    "MonotoneHazard",
    "Normal",
    "Plan",
    "PowerLawProcess",
    "Railway",
    "Regret",
    "SpeedGroup",
    "TrackForecast",
    "TrackGeometry",
    "Train",
    "WeibullPH",
    "age_replacement",
    "alert_limit",
    "bayes_factor",
    "block_replacement",
    "compare",
    "dic",
    "effect_bayes_factors",
    "fit_many",
    "held_out_density",
    "inspections_from_logs",
    "kaplan_meier",
    "load",
    "log_evidence",
    "loo",
    "maintenance_schedule",
    "mean_cumulative_count",
    "random_splits",
    "read_counts",
    "read_events",
    "read_inspections",
    "read_lifetimes",
]


def __getattr__(name: str) -> ModuleType:
    # Matplotlib loads only when a plot is wanted.
    if name == "plots":
        return importlib.import_module("companion.plots")
    raise AttributeError(f"module 'companion' has no attribute {name!r}")
