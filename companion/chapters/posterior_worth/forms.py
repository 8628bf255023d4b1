"""The study of truths of many forms. Its design was fixed before any of it was run.

No method is told the form. Fleets and regrets are as in ``design``, and every fleet counts.
"""

import numpy as np
import pandas as pd
from scipy.special import gammaincc, ndtr

from companion.chapters.posterior_worth.design import (
    NO_WEAR,
    SUDDEN_WEAR,
    TWO_BATCHES,
    WEAR,
    Truth,
)
from companion.datasets import data_file

STORED = data_file("results/forms_simulated.csv")
FLEETS = 40  # of each truth and size
RIVAL, OURS = "better of two", "ensemble"

TRUTHS = {
    "plain wear": WEAR,
    "no wear": NO_WEAR,
    "lognormal": Truth(lambda t: ndtr(-np.log(t.clip(min=1e-300) / 100) / 0.7)),
    "bathtub": Truth(lambda t: np.exp(-np.sqrt(t / 2000) - (t / 100) ** 4)),
    "hidden groups": TWO_BATCHES,
    # The ensemble has none of these three forms.
    "gamma": Truth(lambda t: gammaincc(3, t / 35)),
    "log-logistic": Truth(lambda t: 1 / (1 + (t / 100) ** 4)),
    "sudden wear": SUDDEN_WEAR,
}
# The units, and the share of them that is expected to fail while watched.
SIZES = {
    "8 units": (8, 1.0),
    "24 units": (24, 1.0),
    "24 units, 80% censored": (24, 0.2),
    "100 units": (100, 1.0),
}


def regrets() -> pd.DataFrame:
    """Cost the stored plans under their truths, in percent above the best."""
    plans = pd.read_csv(STORED).set_index(["truth", "size", "fleet", "failure_cost"])
    parts = [
        100 * ages.apply(TRUTHS[truth].regret, failure_cost=cost)
        for (truth, cost), ages in plans.groupby(["truth", "failure_cost"], sort=False)
    ]
    return pd.concat(parts)


def by_fleet(regrets: pd.DataFrame) -> pd.DataFrame:
    """Average each fleet's costs of failure, which share its luck, and add the paired saving."""
    means = regrets.groupby(["truth", "size", "fleet"], sort=False).mean()
    return means.assign(saving=means[RIVAL] - means[OURS])
