"""The figures by which lives are usually quoted."""

import math

import numpy as np
import pandas as pd

from companion import checks
from companion.decisions.age import time_in_service
from companion.decisions.intervals import central
from companion.decisions.policy import check_forecast
from companion.forecasts.hazard import Forecast

_HAZARDS = {"B10 life": -math.log(0.9), "median life": math.log(2), "characteristic life": 1.0}


def life_summary(forecast: Forecast, *, probability: float = 0.9) -> pd.DataFrame:
    """Tabulate the ages by which 10%, 50% and 63.2% of new units fail, and their mean life.

    Parameters
    ----------
    forecast : Forecast
    probability : float
        The mass of the central interval.

    Returns
    -------
    pandas.DataFrame
        The posterior's median as the ``estimate``, and the ``lower`` and ``upper`` ends. For a
        Weibull, the characteristic life is its scale.

    Examples
    --------
    >>> cp.life_summary(cp.Forecast.weibull(2, 100))["estimate"].round(1).to_dict()
    {'B10 life': 32.5, 'median life': 83.3, 'characteristic life': 100.0, 'mean life': 88.6}
    """
    hazard, mass = check_forecast(forecast), checks.probability("probability", probability)
    service = time_in_service(hazard)
    ages = np.union1d(service.ages, hazard.typical_life * np.geomspace(1 / 20, 20, 200))
    logs = np.log(hazard.cumulative_hazard(ages).clip(1e-300, 1e300))
    draws = {
        name: np.exp([np.interp(math.log(level), row, np.log(ages), right=np.inf) for row in logs])
        for name, level in _HAZARDS.items()
    }
    # There is no mean if, far out, survival falls no faster than 1 / age.
    far, further = hazard.cumulative_hazard(hazard.typical_life * np.exp([200, 400])).T
    endless = further <= far.clip(max=1e6) + 200 + 1e-6
    draws["mean life"] = np.where(endless, np.inf, service.total)
    rows = {name: [np.median(x), *central(x, mass)] for name, x in draws.items()}
    return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "lower", "upper"])
