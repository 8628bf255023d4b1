"""Store the plug-in plans of the `reliability` package, for some simulated fleets.

Run it from this folder, in an environment that has `reliability`.
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from reliability.Fitters import Fit_Weibull_2P
from reliability.Repairable_systems import optimal_replacement_time

QUIET = {"print_results": False}
rng, fleets = np.random.default_rng(0), []
for units, end in [(8, np.inf), (24, np.inf), (24, 70), (100, 45)]:
    lives = (100 * rng.weibull(2.5, units)).round(2)
    failures, working = lives[lives < end].tolist(), [end] * int((lives >= end).sum())
    fit = Fit_Weibull_2P(failures, working or None, show_probability_plot=False, **QUIET)
    plots = {"show_time_plot": False, "show_ratio_plot": False}
    plan = optimal_replacement_time(1, 5, fit.alpha, fit.beta, q=0, **plots, **QUIET)
    found = {"shape": fit.beta, "scale": fit.alpha, "age": plan.ORT}
    fleets.append({"failures": failures, "working": working} | found)
stored = {"reliability": version("reliability"), "simulated fleets": fleets}
Path("plug_in_reliability.json").write_text(json.dumps(stored) + "\n")
