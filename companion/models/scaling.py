"""The sampler's units: times near 1, and covariates with mean 0 and spread 1."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Scaling:
    """Centred on the failures, where the rate is least entangled with the other parameters.

    Parameters are rows of the shape, the effects, the log mean rate and the frailty variance.
    """

    log_time: float
    centre: np.ndarray
    spread: np.ndarray
    log_crude_rate: float
    untested: np.ndarray | np.bool_ = np.False_  # covariates whose effects no failure bounds

    @classmethod
    def of(cls, spells: np.ndarray, design: np.ndarray) -> "Scaling":
        """Choose the units for spells that are still in the user's."""
        failures = spells["events"] + spells["weight"] * is_window(spells)
        weights = failures if failures.any() else spells["weight"]
        log_ends = log_midpoints(spells)
        log_time = np.average(log_ends, weights=weights)
        at_risk = spells["weight"] @ (
            np.exp(log_ends - log_time) - np.exp(spells["log_start"] - log_time)
        )
        deviations = design - np.average(design, axis=0, weights=spells["weight"])
        spread = np.sqrt(np.average(deviations**2, axis=0, weights=spells["weight"]))
        untested = untested_directions(design, failures > 0).any(axis=0)
        spread = np.where(untested, np.ptp(design, axis=0), spread)
        return cls(
            log_time=float(log_time),
            centre=np.average(design, axis=0, weights=weights),
            # A training split can leave a rare level out, and its column constant.
            spread=np.where(np.ptp(design, axis=0) > 0, spread, 1.0),
            log_crude_rate=float(np.log(max(failures.sum(), 1) / (at_risk or 1))),
            untested=untested,
        )

    def apply(self, spells: np.ndarray, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rescale, and sort by unit. Densities stay in the user's unit of time."""
        order = np.argsort(spells["unit"], kind="stable")
        scaled = spells[order]
        for end in ("log_start", "log_stop", "log_upper"):
            scaled[end] -= self.log_time
        scaled["constant"] -= scaled["exact"] * scaled["events"] * self.log_time
        return scaled, (design[order] - self.centre) / self.spread

    def shift(self, shape: np.ndarray, effects: np.ndarray) -> np.ndarray:
        """Return the sampler's log rate less the user's, from effects in the user's units."""
        return shape * self.log_time + effects @ self.centre


def untested_directions(design: np.ndarray, failed: np.ndarray) -> np.ndarray:
    """Return, as rows, the combinations of covariates that are the same in every failure.

    Along one, as for a make that has never failed, ever longer lives fit the records ever better.
    """
    if not design.size:
        return np.empty((0, design.shape[1]))
    size = np.where(np.ptp(design, axis=0) > 0, np.ptp(design, axis=0), 1.0)
    among = (design[failed] - design[failed][:1]) / size
    squares, directions = np.linalg.eigh(among.T @ among)
    flat = directions.T[squares <= 1e-12 * max(squares[-1], 1)]
    return np.where(np.abs(flat) > 1e-6, flat, 0) / size


def is_window(spells: np.ndarray) -> np.ndarray:
    """Mark the lives that ended at an unknown time between two inspections."""
    return spells["log_upper"] > spells["log_stop"]


def log_midpoints(spells: np.ndarray) -> np.ndarray:
    """Return the log of each spell's end, or of the middle of its window."""
    middle = np.logaddexp(spells["log_stop"], spells["log_upper"]) - np.log(2)
    return np.where(is_window(spells), middle, spells["log_stop"])
