"""Reduce lives to the sums that a stepped hazard depends on, and run the chains."""

import numpy as np

from companion.inference.approximation import Approximation
from companion.inference.chains import Sampling, Stored
from companion.inference.slicing import SliceChain, run_tuned
from companion.kernels import LANES, trading
from companion.kernels.monotone import Data, Kept, State, advance
from companion.kernels.priors import FIXED
from companion.models.monotone.grid import cell_of, time_in_cells
from companion.models.scaling import Scaling
from companion.records.lifetimes import Lifetimes

STEP = np.dtype([("shape", np.float64), ("rate", np.float64)])  # of a gamma prior


def sample(
    lives: Lifetimes,
    ends: np.ndarray,
    trend: str,
    scaling: Scaling,
    time_unit: float,
    priors: np.ndarray,
    steps: np.ndarray,
    sampling: Sampling,
) -> Stored:
    """Return draws of the parameters, the turning cell, and the hazard per ``time_unit``."""
    design, setting = np.unique(lives.covariates.design, axis=0, return_inverse=True)
    setting, cells = setting.ravel(), len(ends) - 1
    lived, missed = (
        time_in_cells(ends, x, setting, lives.count) for x in (lives.time, lives.entry)
    )
    failures = np.bincount(setting, lives.count * (lives.time == lives.time_upper))
    counts, setting_of, before = _terms(lives, setting, ends, time_unit)
    log_turns = np.log(np.diff(ends) / ends[-1]) if trend == "bathtub" else np.empty(0)
    scaled = ((design - scaling.centre) / scaling.spread).T.copy()
    at_risk = (lived - missed).clip(0) / time_unit
    data = Data(scaled, failures, at_risk, priors, setting_of, before, log_turns)

    free = int((priors["family"] != FIXED).sum())
    # On standardised covariates, an effect's variance is about one over the number of failures.
    approximation = Approximation.of(
        np.zeros(free), np.eye(free) * 4 / (int(lives.count @ lives.failed) + 4)
    )
    shapes = {"parameters": priors.shape, "hazard": (cells,), "turn": ()}
    chains, reach = [], _reach(before)
    for rng in sampling.generators()[:-1]:
        terms, start = np.zeros((7, len(counts))), np.zeros((6, cells))
        terms[trading.COUNT], terms[trading.IS_WINDOW] = counts, setting_of >= 0
        start[trading.SHAPE], start[trading.PRIOR_RATE] = steps["shape"], steps["rate"]
        start[trading.SIZE] = rng.dirichlet(np.ones(cells)) * rng.lognormal()
        start[trading.LOG_SIZE] = np.log(start[trading.SIZE])
        turn = {"increasing": 0, "decreasing": cells - 1}.get(trend, rng.integers(cells))
        state = State(
            parameters=np.empty(len(priors)),
            turn=np.array([turn], np.int64),
            log_scale=np.zeros(1),
            trading=trading.Trading(
                terms,
                start,
                np.empty((cells, len(counts))),
                np.zeros((7, 2 * cells + -2 * cells % LANES)),
                reach,
            ),
            linear=np.empty(len(design)),
            risk=np.empty(len(design)),
            survived=np.empty(len(design)),
            hazard=np.empty(cells),
            lived=np.empty(cells),
        )
        chains.append(SliceChain(advance, rng, data, state, approximation, Kept, shapes))
    return run_tuned(chains, sampling, cells * (len(counts) + len(design)) // 2)


def _terms(
    lives: Lifetimes, setting: np.ndarray, ends: np.ndarray, time_unit: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the terms' counts and settings, and ends × terms of their running weights, by age."""
    exact = lives.time == lives.time_upper
    in_cells = np.bincount(cell_of(ends, lives.time[exact]), lives.count[exact])
    cells = np.flatnonzero(in_cells)
    between = lives.failed & ~exact
    keys = np.column_stack([lives.time, lives.time_upper, setting])[between]
    windows, which = np.unique(keys, axis=0, return_inverse=True)
    counts = np.append(in_cells[cells], np.bincount(which.ravel(), lives.count[between]))
    settings = np.append(np.full(len(cells), -1), windows[:, 2]).astype(np.int64)
    lower, upper = windows[:, :1], windows[:, 1:2]
    running = np.arange(len(ends)) > cells[:, None], (ends.clip(lower, upper) - lower) / time_unit
    order = np.argsort(np.append(ends[cells], windows[:, 0]), kind="stable")
    counts, settings, weights = counts[order], settings[order], np.vstack(running)[order]
    padding = np.zeros(-len(counts) % LANES, np.int64)  # terms that count no failure
    before = np.vstack([weights, np.outer(padding, ends)]).T.copy()
    return np.append(counts, padding).astype(float), np.append(settings, padding - 1), before


def _reach(before: np.ndarray) -> np.ndarray:
    """Return, for each cell, the range of terms from the first not over to the last begun."""
    ended, begun = before[:-1] == before[-1], before[1:] > 0
    first = np.logical_and.accumulate(ended, axis=1).sum(axis=1)
    last = np.logical_or.accumulate(begun[:, ::-1], axis=1).sum(axis=1)
    return np.column_stack([first, last])
