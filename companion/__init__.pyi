from . import plots as plots
from .checks import ConvergenceWarning, DataError, DataWarning
from .datasets import data_file, public_data
from .decisions.age import age_replacement
from .decisions.aims import TailMean
from .decisions.alert import AlertPlan, alert_limit
from .decisions.block import block_replacement
from .decisions.lives import life_summary
from .decisions.plan import Plan
from .decisions.railway import Railway, SpeedGroup, Train
from .decisions.regret import Regret
from .decisions.schedule import maintenance_schedule
from .decisions.service import service_interval
from .fleet.back_test import BackTest
from .fleet.part import PartPlan
from .fleet.plan import FleetPlan
from .fleet.planning import plan_fleet
from .forecasts.hazard import Forecast
from .forecasts.track import TrackForecast
from .inference.batch import Fits, fit_many
from .inference.comparison import Dic, Loo, compare, dic, held_out_density, loo
from .inference.diagnostics import Estimate
from .inference.evidence import bayes_factor, effect_bayes_factors, log_evidence
from .inference.fit import Fit
from .inference.splits import random_splits
from .models.accelerated import AcceleratedLife
from .models.ensemble import Ensemble
from .models.failure_modes import FailureModes
from .models.gamma_process.model import GammaProcess
from .models.loading import load
from .models.monotone.model import MonotoneHazard
from .models.power_law import PowerLawProcess
from .models.track.model import TrackGeometry
from .models.virtual_age import VirtualAge
from .models.weibull import WeibullPH
from .priors import Gamma, InverseGamma, LivesBetween, Normal, between
from .records.counts import Counts, read_counts
from .records.empirical import kaplan_meier, mean_cumulative_count
from .records.events import read_events
from .records.history import History
from .records.inspections import Inspections, read_inspections
from .records.lifetimes import Lifetimes, read_lifetimes
from .records.orders.reader import read_work_orders
from .records.work_logs import inspections_from_logs

__version__: str

__all__ = [
    "AcceleratedLife",
    "AlertPlan",
    "BackTest",
    "ConvergenceWarning",
    "Counts",
    "DataError",
    "DataWarning",
    "Dic",
    "Ensemble",
    "Estimate",
    "FailureModes",
    "Fit",
    "Fits",
    "FleetPlan",
    "Forecast",
    "Gamma",
    "GammaProcess",
    "History",
    "Inspections",
    "InverseGamma",
    "Lifetimes",
    "LivesBetween",
    "Loo",
    "MonotoneHazard",
    "Normal",
    "PartPlan",
    "Plan",
    "PowerLawProcess",
    "Railway",
    "Regret",
    "SpeedGroup",
    "TailMean",
    "TrackForecast",
    "TrackGeometry",
    "Train",
    "VirtualAge",
    "WeibullPH",
    "age_replacement",
    "alert_limit",
    "bayes_factor",
    "between",
    "block_replacement",
    "compare",
    "data_file",
    "dic",
    "effect_bayes_factors",
    "fit_many",
    "held_out_density",
    "inspections_from_logs",
    "kaplan_meier",
    "life_summary",
    "load",
    "log_evidence",
    "loo",
    "maintenance_schedule",
    "mean_cumulative_count",
    "plan_fleet",
    "public_data",
    "random_splits",
    "read_counts",
    "read_events",
    "read_inspections",
    "read_lifetimes",
    "read_work_orders",
    "service_interval",
]
