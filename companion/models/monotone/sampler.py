"""Reduce lives to the sums that a stepped hazard depends on, and run the chains."""

import numpy as np

from companion.inference.approximation import Approximation
from companion.inference.chains import Draws, Sampling
from companion.inference.slicing import SliceChain, run_tuned
from companion.kernels.monotone import TERM, advance
from companion.kernels.priors import FIXED
from companion.models.monotone.grid import cell_of, time_in_cells
from companion.models.scaling import Scaling
from companion.records.lifetimes import Lifetimes


def sample(
    lives: Lifetimes,
    ends: np.ndarray,
    trend: str,
    scaling: Scaling,
    time_unit: float,
    priors: np.ndarray,
    steps: np.ndarray,
    sampling: Sampling,
) -> Draws:
    """Return draws of the parameters, the turning cell, and the hazard per ``time_unit``."""
    design, setting = np.unique(lives.covariates.design, axis=0, return_inverse=True)
    setting, cells = setting.ravel(), len(ends) - 1
    lived, missed = (
        time_in_cells(ends, x, setting, lives.count) for x in (lives.time, lives.entry)
    )
    failures = np.bincount(setting, lives.count * (lives.time == lives.time_upper))
    terms, before = _terms(lives, setting, ends, time_unit)
    log_turns = np.log(np.diff(ends) / ends[-1]) if trend == "bathtub" else np.empty(0)
    data = (
        (design - scaling.centre) / scaling.spread,
        failures,
        (lived - missed).clip(0) / time_unit,
    )

    free = int((priors["family"] != FIXED).sum())
    # On standardised covariates, an effect's variance is about one over the number of failures.
    approximation = Approximation.of(np.zeros(free), np.eye(free) * 4 / (lives._failures() + 4))
    shapes = {"parameters": priors.shape, "hazard": (cells,), "turn": ()}
    chains = []
    for rng in sampling.generators()[:-1]:
        start = steps.copy()
        start["log_size"] = np.log(rng.dirichlet(np.ones(cells))) + rng.standard_normal()
        turn = {"increasing": 0, "decreasing": cells - 1}.get(trend, rng.integers(cells))
        state = before.copy(), start, np.array([turn, 0.0])
        arguments = (*data, priors, terms, log_turns, *state)
        chains.append(SliceChain(advance, rng, arguments, approximation, shapes))
    return run_tuned(chains, sampling, cells * len(before) // 3 + len(design) + 1)


def _terms(
    lives: Lifetimes, setting: np.ndarray, ends: np.ndarray, time_unit: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the terms, and each one's running weight at every end, with a spare row."""
    exact = lives.time == lives.time_upper
    in_cells = np.bincount(cell_of(ends, lives.time[exact]), lives.count[exact])
    cells = np.flatnonzero(in_cells)
    between = lives.failed & ~exact
    keys = np.column_stack([lives.time, lives.time_upper, setting])[between]
    windows, which = np.unique(keys, axis=0, return_inverse=True)
    terms = np.empty(len(cells) + len(windows), TERM)
    terms["count"] = np.append(in_cells[cells], np.bincount(which.ravel(), lives.count[between]))
    terms["setting"] = np.append(np.full(len(cells), -1), windows[:, 2])
    lower, upper = windows[:, :1], windows[:, 1:2]
    running = np.arange(len(ends)) > cells[:, None], (ends.clip(lower, upper) - lower) / time_unit
    return terms, np.vstack([*running, np.zeros(len(ends))])
