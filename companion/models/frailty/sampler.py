"""Start and run the frailty kernel's chains."""

import numpy as np

from companion.inference.chains import Sampling, Stored
from companion.inference.slicing import SliceChain, on_rows, run_tuned
from companion.kernels import LANES, loads
from companion.kernels.frailty import (
    NONE,
    PER_GROUP,
    PER_UNIT,
    Data,
    Kept,
    State,
    advance,
    log_posterior,
)
from companion.kernels.partition import Partition
from companion.kernels.split_merge import Dealing
from companion.models.frailty.concentration import draw_concentration, log_opening
from companion.models.frailty.problem import Problem
from companion.models.prior_table import approximate
from companion.models.scaling import is_window, log_midpoints

_STARTING_GROUPS = 6


def sample(problem: Problem, sampling: Sampling) -> Stored:
    """Return draws of the parameters, the units' log rates, the groups and the concentration."""
    frailty, priors, units = problem.frailty, problem.priors, len(problem.events)
    *generators, afterwards = sampling.generators()
    data, spells, events = _laid_out(problem)

    def state(label: np.ndarray) -> State:
        return State(
            parameters=np.empty(len(priors)),
            spells=spells.copy(),
            partition=Partition.of(label, events),
            log_rates=np.empty(units),
            dealing=Dealing.of(units),
        )

    label = np.arange(units) if frailty == PER_UNIT else np.zeros(units, np.int64)
    density = on_rows(log_posterior, data, state(label))
    approximation = approximate(density, priors, problem.scaling)
    shapes = {"parameters": priors.shape, "log_rates": (units * (frailty != NONE),), "groups": ()}
    chains = []
    for index, rng in enumerate(generators):
        # Half of the chains start in several groups, so that R-hat can see a trap.
        scattered = frailty == PER_GROUP and index % 2
        start = rng.permutation(units) % _STARTING_GROUPS if scattered else label
        chains.append(SliceChain(advance, rng, data, state(start), approximation, Kept, shapes))
    cost = len(problem.spells) + units * {NONE: 0, PER_UNIT: 2, PER_GROUP: 12}[frailty]
    kept = run_tuned(chains, sampling, cost)
    if frailty == PER_GROUP:
        kept["concentration"] = draw_concentration(
            afterwards, problem.concentration, units, kept["groups"]
        )
    return kept


def _laid_out(problem: Problem) -> tuple[Data, np.ndarray, np.ndarray]:
    """Return the kernel's data, the spells that each chain starts from, and each unit's events."""
    spells, windows = problem.spells.copy(), is_window(problem.spells)
    spans, widths = loads.as_table(spells)[[loads.SPAN, loads.WIDTH]]
    if problem.frailty != NONE:  # a time for each failure between inspections keeps rates conjugate
        spells["log_stop"] = log_midpoints(spells)
        spells["events"][windows], spells["exact"][windows] = 1.0, True
    table = loads.as_table(spells)
    table[loads.WIDTH] = widths
    padding = ((0, 0), (0, -len(spells) % LANES))  # spells of no weight
    events = np.bincount(spells["unit"], spells["events"])
    is_grouped = problem.frailty == PER_GROUP
    data = Data(
        frailty=problem.frailty,
        from_new=bool((spells["log_start"] == -np.inf).all() and not table[loads.COUNTED].any()),
        has_windows=bool(windows.any()),
        unit_of=spells["unit"].copy(),
        spans=spans,
        design=np.ascontiguousarray(np.pad(problem.design.T, padding)),
        priors=problem.priors,
        log_opening=log_opening(problem.concentration, len(events)) if is_grouped else np.empty(0),
    )
    return data, np.pad(table, padding), events
