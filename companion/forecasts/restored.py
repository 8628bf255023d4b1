"""A power law in virtual age, with what repairs and services do to that age."""

from dataclasses import dataclass

import numpy as np

from companion.forecasts.hazard import PowerLaw


@dataclass(frozen=True, eq=False, repr=False)
class Restored(PowerLaw):
    """The curve is that of a unit which no work makes younger. A work keeps a share of its age."""

    kept_by_repair: np.ndarray
    kept_by_service: np.ndarray
