"""How fast a sampler's runs mixed, and how far they lie from ours."""

from collections.abc import Sequence

import numpy as np
from arviz_stats.base import array_stats

from studies.benchmarks.peers.runs import Run

MOST_ERRORS = 5.0  # as in the tests: a false alarm is rare on any seed
MIXED_R_HAT = 1.05  # above this a peer's Monte Carlo errors mean little, and it gets no verdict


def speed(runs: Sequence[Run]) -> dict:
    """Return medians over the seeds, the worst R-hat, and all the divergences."""
    names, first = list(runs[0].reported), runs[0]
    values = [_standardised(_stacked([run])) for run in runs]
    sizes = np.array([array_stats.ess(each, method="bulk") for each in values])
    seconds = np.array([run.seconds for run in runs])
    rates = sizes.min(axis=1) / seconds
    return {
        "seconds": np.median(seconds),
        "ess": np.median(sizes.min(axis=1)),
        "ess_per_second": np.median(rates),
        "least_ess_per_second": rates.min(),
        "most_ess_per_second": rates.max(),
        "slowest": names[np.median(sizes, axis=0).argmin()],
        "quantities": len(names),
        "r_hat": max(array_stats.rhat(each).max() for each in values),
        "divergences": None if first.divergences is None else sum(r.divergences or 0 for r in runs),
        "compile_seconds": first.compile_seconds,
    }


def agreement(peer: Sequence[Run], ours: Sequence[Run]) -> dict:
    """Pool the seeds. Find the largest gaps in Monte Carlo errors, and the worst ratio of sds."""
    sides = _stacked(peer), _stacked(ours)
    means, sds = ([f(x, axis=(1, 2)) for x in sides] for f in (np.mean, np.std))
    gaps = {}
    for method, (theirs, own) in {"mean": means, "sd": sds}.items():
        errors = [
            sd * array_stats.mcse(_standardised(x), method=method)
            for x, sd in zip(sides, sds, strict=True)
        ]
        gaps[method] = np.abs(theirs - own) / np.hypot(*errors)
    mixed = array_stats.rhat(_standardised(sides[0])).max() < MIXED_R_HAT
    ratios = sds[0] / sds[1]
    worst = np.maximum(gaps["mean"], gaps["sd"])
    return {
        "mean_gap": gaps["mean"].max(),
        "sd_gap": gaps["sd"].max(),
        "sd_ratio": ratios[np.abs(np.log(ratios)).argmax()],
        "furthest": list(peer[0].reported)[worst.argmax()],
        "agrees": bool(worst.max() < MOST_ERRORS) if mixed else None,
    }


def _stacked(runs: Sequence[Run]) -> np.ndarray:
    """Return quantities × the chains of all runs × draws."""
    return np.concatenate([list(run.reported.values()) for run in runs], axis=1, dtype=float)


def _standardised(values: np.ndarray) -> np.ndarray:
    """ArviZ takes a tiny spread for a constant."""
    return values / values.std(axis=(1, 2), keepdims=True)
