"""Simulation-based calibration of every sampler.

Parameters are drawn from the prior, and records from the model. If the fit is right, the truth's
rank among the posterior draws is uniform. The simulators follow the models' definitions, and share
no code or constant with the samplers.
"""

from studies.calibration.plot import ecdf_differences
from studies.calibration.results import Study, load
from studies.calibration.study import calibrate

__all__ = ["Study", "calibrate", "ecdf_differences", "load"]
