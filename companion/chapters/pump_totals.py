"""What the pump paper's two printed totals imply about its schedule, and what they leave open."""

import numpy as np
import pandas as pd

from companion.chapters.simulation import pumps

_HALFWAY = pumps.HORIZON / 2
_LATE_HAZARD = (pumps.AT_HORIZON - pumps.AT_HALFWAY) / _HALFWAY  # its mean after halfway
QUIET_UNTIL = _HALFWAY - pumps.AT_HALFWAY / _LATE_HAZARD


def most_failures(age: np.ndarray) -> np.ndarray:
    """Return the highest convex curve through both totals: the two chords."""
    return np.interp(age, [0, _HALFWAY, pumps.HORIZON], [0, pumps.AT_HALFWAY, pumps.AT_HORIZON])


def fewest_failures(age: np.ndarray) -> np.ndarray:
    """Return the lowest such curve up to halfway: the second chord, carried back to 0."""
    return _LATE_HAZARD * np.maximum(age - QUIET_UNTIL, 0)


CURVES: dict[str, pumps.Truth] = {
    "fewest early failures": fewest_failures,
    "Weibull": pumps.pump,
    "most early failures": most_failures,
}


def costs(most: int = 5) -> pd.DataFrame:
    """Cost each number of evenly spaced overhauls, on each curve through the totals."""
    overhauls = np.arange(most + 1)
    planned, intervals = overhauls * pumps.COSTS["planned_cost"], overhauls + 1
    totals = {
        name: planned + pumps.MEAN_FAILURE_COST * intervals * curve(pumps.HORIZON / intervals)
        for name, curve in CURVES.items()
    }
    return pd.DataFrame(totals, pd.Index(overhauls, name="Overhauls"))
