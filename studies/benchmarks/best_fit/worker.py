"""Go from a file to an age with one library, and print the result and the seconds.

Each library is imported only by its own function, since the peers' environment lacks ours.
"""

import json
import statistics
import sys
import time
from importlib.metadata import version

PLANNED, FAILURE = 100, 500
_REPEATS = 3


def companion(path: str) -> float:
    """Find the age of least expected cost over 4,000 posterior draws."""
    import companion as cp

    fit = cp.WeibullPH().fit(cp.read_lifetimes(path), seed=1)
    return cp.age_replacement(fit.forecast(), PLANNED, FAILURE).optimum


def reliability(path: str) -> float:
    """Use its own fit and its own search, with the plots and printing off."""
    import pandas as pd
    from reliability.Fitters import Fit_Weibull_2P
    from reliability.Repairable_systems import optimal_replacement_time

    lives = pd.read_csv(path)
    failed, working = (lives["time"][lives["event"] == x].to_numpy() for x in (1, 0))
    fit = Fit_Weibull_2P(failed, working, show_probability_plot=False, print_results=False)
    quiet = dict.fromkeys(["show_time_plot", "show_ratio_plot", "print_results"], False)
    return optimal_replacement_time(PLANNED, FAILURE, fit.alpha, fit.beta, **quiet).ORT


def lifelines(path: str) -> float:
    """It has no search for an age, so it gets the quickest: SciPy's, on the closed form."""
    import numpy as np
    import pandas as pd
    from lifelines import WeibullFitter
    from scipy import optimize, special

    lives = pd.read_csv(path)
    fit = WeibullFitter().fit(lives["time"], lives["event"])
    scale, shape = fit.lambda_, fit.rho_

    def cost(age: float) -> float:
        hazard = (age / scale) ** shape
        return (FAILURE - (FAILURE - PLANNED) * np.exp(-hazard)) / special.gammainc(
            1 / shape, hazard
        )

    return optimize.minimize_scalar(cost, bounds=(0.01 * scale, 3 * scale)).x


if __name__ == "__main__":
    library, path = sys.argv[1:]
    work = {x.__name__: x for x in (companion, reliability, lifelines)}[library]
    age, first, later = work(path), time.process_time(), []
    for _ in range(_REPEATS):
        began = time.process_time()
        work(path)
        later.append(time.process_time() - began)
    row = {"age": float(age), "script_seconds": first, "call_seconds": statistics.median(later)}
    print(json.dumps(row | {"version": version({"companion": "bayesmaint"}.get(library, library))}))
