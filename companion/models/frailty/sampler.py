"""Start and run the frailty kernel's chains."""

import numpy as np

from companion.inference.chains import Draws, Sampling
from companion.inference.slicing import SliceChain, on_rows, run_tuned
from companion.kernels import LANES, loads
from companion.kernels.frailty import NONE, PER_GROUP, PER_UNIT, advance, log_posterior, workspace
from companion.models.frailty.concentration import draw_concentration, log_opening
from companion.models.frailty.problem import Problem
from companion.models.prior_table import approximate
from companion.models.scaling import is_window, log_midpoints

_STARTING_GROUPS = 6


def sample(problem: Problem, sampling: Sampling) -> Draws:
    """Return draws of the parameters, the units' log rates, the groups and the concentration."""
    frailty, priors, units = problem.frailty, problem.priors, len(problem.events)
    *generators, afterwards = sampling.generators()
    fixed, table = _laid_out(problem)
    label = np.arange(units) if frailty == PER_UNIT else np.zeros(units, np.int64)
    density = on_rows(log_posterior, fixed, workspace(table, label, len(priors)))
    approximation = approximate(density, priors, problem.scaling)
    shapes = {"parameters": priors.shape, "log_rates": (units * (frailty != NONE),), "groups": ()}
    chains = []
    for index, rng in enumerate(generators):
        # Half of the chains start in several groups, so that R-hat can see a trap.
        scattered = frailty == PER_GROUP and index % 2
        start = rng.permutation(units) % _STARTING_GROUPS if scattered else label
        dealing = np.empty(units, np.int64), np.empty(units, np.int64), np.empty((2, 4))
        arguments = fixed, workspace(table, start, len(priors)), dealing
        chains.append(SliceChain(advance, rng, arguments, approximation, shapes))
    cost = len(problem.spells) + units * {NONE: 0, PER_UNIT: 2, PER_GROUP: 12}[frailty]
    kept = run_tuned(chains, sampling, cost)
    if frailty == PER_GROUP:
        kept["concentration"] = draw_concentration(
            afterwards, problem.concentration, units, kept["groups"]
        )
    return kept


def _laid_out(problem: Problem) -> tuple[tuple, np.ndarray]:
    """Return the kernel's fixed arguments, and the table that each chain starts from."""
    spells, windows = problem.spells.copy(), is_window(problem.spells)
    spans, widths = loads.as_table(spells)[[loads.SPAN, loads.WIDTH]]
    if problem.frailty != NONE:  # a time for each failure between inspections keeps rates conjugate
        spells["log_stop"] = log_midpoints(spells)
        spells["events"][windows], spells["exact"][windows] = 1.0, True
    table = loads.as_table(spells)
    table[loads.WIDTH] = widths
    padding = ((0, 0), (0, -len(spells) % LANES))  # spells of no weight
    events = np.bincount(spells["unit"], spells["events"])
    fixed = (
        problem.frailty,
        bool((spells["log_start"] == -np.inf).all() and not table[loads.COUNTED].any()),
        bool(windows.any()),
        spells["unit"].copy(),
        spans,
        np.ascontiguousarray(np.pad(problem.design.T, padding)),
        events,
        problem.priors,
        log_opening(problem.concentration, len(events)) if problem.frailty == PER_GROUP else events,
    )
    return fixed, np.pad(table, padding)
