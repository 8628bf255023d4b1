"""Stand two lives in for each crowd of nearly equal ones, so that a large fleet samples quickly.

With one rate, the likelihood needs only sums over the lives of log(age) and of age^shape. Gauss's
two-point rule keeps a crowd's first three moments of log age. That gives the first sum exactly, and
the second to within a share of (shape × width)⁴ / 1536.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from companion.models.frailty.problem import Problem
from companion.models.scaling import is_window

WIDTH = 0.05  # of a crowd, in shape × log age, so that the share is 4 in a billion
MANY = 1000  # spells, below which there is little to gain


def merged(problem: Problem, shape: float) -> Problem:
    """Merge the lives that were watched from new, and have the same covariates and outcome."""
    spells, design = problem.spells, problem.design
    is_plain = (spells["log_start"] == -np.inf) & np.isfinite(spells["log_stop"])
    is_plain &= ~is_window(spells) & (spells["events"] == spells["weight"] * spells["exact"])
    plain = np.flatnonzero(is_plain)
    logs, weights = spells["log_stop"][plain], spells["weight"][plain]
    keys = pd.DataFrame(
        np.column_stack([np.floor(logs * shape / WIDTH), spells["exact"][plain], design[plain]])
    )
    crowd = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    first = np.unique(crowd, return_index=True)[1]
    if 4 * len(first) >= len(plain):  # as with a covariate that is measured, not chosen
        return problem
    rows = np.concatenate([plain[first], plain[first], np.flatnonzero(~is_plain)])
    spells = spells[rows]
    pairs = spells[: 2 * len(first)]
    pairs["log_stop"], pairs["weight"] = _two_points(crowd, logs, weights)
    pairs["log_upper"], pairs["events"] = pairs["log_stop"], pairs["weight"] * pairs["exact"]
    spells["unit"] = 0
    return replace(problem, spells=spells, design=design[rows])


def _two_points(
    crowd: np.ndarray, values: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each crowd's lower point and then its upper one, and their weights."""
    total = np.bincount(crowd, weights)
    mean = np.bincount(crowd, weights * values) / total
    gaps = values - mean[crowd]
    variance = np.maximum(np.bincount(crowd, weights * gaps * gaps) / total, 1e-30)
    lean = np.bincount(crowd, weights * gaps * gaps * gaps) / total / (2 * variance)
    half = np.sqrt(variance + lean**2)
    lower_share = (1 + lean / half) / 2
    points = np.append(mean + lean - half, mean + lean + half)
    return points, np.append(total * lower_share, total * (1 - lower_share))
