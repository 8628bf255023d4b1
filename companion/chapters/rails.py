"""The records that both rail-defect chapters use."""

from collections.abc import Sequence

import pandas as pd

import companion as cp
from companion.chapters.simulation.rails import EFFECTS
from companion.datasets import data_file, public_data

STAND_IN = "rail_defects_simulated.csv"


def stand_in(
    frame: pd.DataFrame | None = None, covariates: Sequence[str] = tuple(EFFECTS)
) -> cp.Counts:
    """Read a simulated railway: by default, the one in ``data/``."""
    source = data_file(STAND_IN) if frame is None else frame
    return cp.read_counts(
        source, unit="section", count="defects", exposure="miles", covariates=covariates
    )


def valve_seats() -> cp.Counts:
    """Read the real log of valve-seat replacements on 41 diesel engines, in days."""
    return cp.read_events(public_data("valveSeat"), unit="id", event="status")
