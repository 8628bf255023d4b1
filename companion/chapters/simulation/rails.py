"""Simulated rail defects, built on the summary in Merrick, Soyer and Mazzuchi (2005).

The truth below comes from what that paper prints, and not from any fit of the simulated records.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

# The middle of the paper's range for the shape (1 to 1.4) and for grinding (−2 to 0). For the
# others it gives only a sign, and says that weight's effect is the clear one.
SHAPE = 1.2
EFFECTS = {"grinding": -1.0, "curve": -0.2 / 91, "weight": -2.0 / 136, "speed": -0.2 / 70}
# Table 1 has 0.0725 defects per mile and MGT, at about this age and these covariates.
_INTENSITY, _AGE = 0.0725, 265.0
_TYPICAL = {"grinding": 0.75, "curve": 15, "weight": 119, "speed": 38}
# The paper finds between 2 and 15 groups, and prints no sizes or rates. These are our choice.
GROUP_FACTORS, GROUP_SHARES = (0.4, 1.0, 2.5), (0.35, 0.45, 0.2)

# Table 1's sections: their inspections in MGT, and their curve, weight and speed.
TABLE_1 = (
    ((219.11, 236.59, 249.47), 42, 136, 30),
    ((219.11, 255.19, 274.64, 294.73), 9, 115, 40),
    ((231.99, 255.19, 274.64), 0, 115, 40),
    ((231.99, 268.07, 287.52), 0, 115, 40),
    ((231.99, 249.47, 268.07, 287.52, 307.61, 324.77), 24, 115, 40),
)
_TRACKS = ((0.75, 22), (0.0, 26), (0.0, 26), (0.75, 26), (1.0, 27))  # grinding, further sections
_RUNS = 57  # ages at which a track's sections can be inspected; about 254 are used in all


def simulate_rails(seed: int = 0) -> pd.DataFrame:
    """Simulate 132 sections on five tracks. ``true_group`` is what an analyst would not have."""
    rng = np.random.default_rng(seed)
    sections: list[tuple] = [(1, 0.75, *section) for section in TABLE_1]
    for track, (grinding, count) in enumerate(_TRACKS, start=1):
        runs = np.append(0, np.cumsum(rng.uniform(1, 3, _RUNS - 1)))
        runs = (3 + 797 * runs / runs[-1]).round(2)
        for section in range(count):
            intervals = int(rng.integers(2, 6))
            first = int(rng.integers(_RUNS - intervals))
            if track == 2 and section < 2:  # the youngest and the oldest rail
                first = section * (_RUNS - 1 - intervals)
            curve = int(rng.integers(92)) * int(rng.random() < 0.6)
            weight, speed = rng.choice([100, 115, 132, 136]), rng.choice([30, 40, 50, 60, 70])
            ages = tuple(runs[first : first + intervals + 1])
            sections.append((track, grinding, ages, curve, weight, speed))

    miles = rng.uniform(0.05, 2, len(sections)).round(2)
    groups = rng.choice(len(GROUP_SHARES), len(sections), p=GROUP_SHARES)
    rows = [
        (index + 1, track, start, stop, miles[index], grinding, *others, groups[index] + 1)
        for index, (track, grinding, ages, *others) in enumerate(sections)
        for start, stop in pairwise(ages)
    ]
    columns = ["section", "track", "start", "stop", "miles", *EFFECTS, "true_group"]
    frame = pd.DataFrame(rows, columns=columns)
    rise = true_defects(frame, frame["stop"]) - true_defects(frame, frame["start"])
    frame.insert(4, "defects", rng.poisson(frame["miles"] * rise))
    return frame


def true_defects(sections: pd.DataFrame, age: "float | pd.Series") -> pd.Series:
    """Return the true expected defects per mile by an age, for rows of the simulated table."""
    linear = sum(effect * (sections[name] - _TYPICAL[name]) for name, effect in EFFECTS.items())
    factor = np.take(GROUP_FACTORS, sections["true_group"] - 1) / np.dot(
        GROUP_FACTORS, GROUP_SHARES
    )
    return factor * np.exp(linear) * _INTENSITY * _AGE / SHAPE * (age / _AGE) ** SHAPE
