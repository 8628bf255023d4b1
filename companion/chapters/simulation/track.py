"""Simulated inspections of track, built on Table II of Andrade and Teixeira (2013)."""

import numpy as np
import pandas as pd

# Table II's means, for old and then renewed track, in mm and in mm per MGT.
INITIAL, RATE, DISTURBANCE = np.array([1.381, 0.3102]), np.array([0.06247, 0.01460]), 0.0015
# The paper prints none of the rest.
STEP_SHARES = (0.025, 0.04)  # the sd of a step along the line, over the mean initial and rate
NOISE_SD, TRAFFIC, PAST_LIMIT = 0.08, 2.5, 2.2  # mm, MGT between inspections, mm
_STRETCH = 8  # sections that are renewed together


def true_fields(
    segments: int = 2, sections: int = 74, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Return the initial qualities and the rates, each as (old, renewed) × segments × sections."""
    walks = (
        np.random.default_rng([seed, 0]).standard_normal((2, 2, segments, sections)).cumsum(axis=3)
    )
    shares = 1 + np.reshape(STEP_SHARES, (2, 1, 1, 1)) * (walks - walks.mean(axis=3, keepdims=True))
    return INITIAL[:, None, None] * shares[0], RATE[:, None, None] * shares[1]


def simulate_track(
    segments: int = 2, sections: int = 74, inspections: int = 36, seed: int = 0
) -> pd.DataFrame:
    """Simulate a line that was tamped at 2.2 mm, and renewed in stretches."""
    rng, (initial, rate) = np.random.default_rng([seed, 1]), true_fields(segments, sections, seed)
    segment, section = np.indices((segments, sections))
    renewal = rng.integers(-20, 60, (segments, 1 + sections // _STRETCH))[
        segment, section // _STRETCH
    ]
    renewed, tampings = renewal <= 0, np.zeros_like(renewal)
    tonnage = TRAFFIC * np.where(renewed, -renewal, rng.integers(4, size=renewal.shape))
    runs = []
    for inspection in range(1, inspections + 1):
        tonnage = tonnage + TRAFFIC
        at = renewed.astype(int), segment, section
        value = initial[at] * (1 + DISTURBANCE) ** tampings + rate[at] * tonnage
        value = np.abs(value + rng.normal(0, NOISE_SD, value.shape)).round(2)
        columns: dict = {
            "segment": segment + 1,
            "section": section + 1,
            "inspection": 0 * section + inspection,
        }
        columns |= {"value": value, "tonnage": tonnage, "tampings": tampings, "renewed": at[0]}
        runs.append(pd.DataFrame({name: x.ravel() for name, x in columns.items()}))
        tamped, new = value >= PAST_LIMIT, renewal == inspection
        tampings, renewed = np.where(new, 0, tampings + tamped), renewed | new
        tonnage = np.where(tamped | new, 0.0, tonnage)
    return pd.concat(runs, ignore_index=True)
