"""Start and run the frailty kernel's chains."""

from dataclasses import replace

import numpy as np

from companion.inference.chains import Draws, Sampling
from companion.inference.slicing import SliceChain, run_tuned
from companion.kernels.frailty import NONE, PER_GROUP, PER_UNIT, advance, log_posterior
from companion.models.frailty.concentration import draw_concentration, log_opening
from companion.models.frailty.problem import Problem
from companion.models.prior_table import approximate
from companion.models.scaling import is_window, log_midpoints

_STARTING_GROUPS = 6


def sample(problem: Problem, sampling: Sampling) -> Draws:
    """Return draws of the parameters, the units' log rates, the groups and the concentration."""
    frailty, priors, units = problem.frailty, problem.priors, len(problem.events)
    *generators, afterwards = sampling.generators()
    opening = log_opening(problem.concentration, units if frailty == PER_GROUP else 1)
    label = np.arange(units) if frailty == PER_UNIT else np.zeros(units, np.int64)
    data = _completed(problem).data
    approximation = approximate(
        lambda points: log_posterior(frailty, *data, label, priors, points), priors, problem.scaling
    )
    shapes = {"parameters": priors.shape, "log_rates": (units * (frailty != NONE),), "groups": ()}
    chains = []
    for index, rng in enumerate(generators):
        # Half of the chains start in several groups, so that R-hat can see a trap.
        scattered = frailty == PER_GROUP and index % 2
        start = rng.permutation(units) % _STARTING_GROUPS if scattered else label.copy()
        arguments = (frailty, problem.spells, *_completed(problem).data, priors, opening, start)
        chains.append(SliceChain(advance, rng, arguments, approximation, shapes))
    kept = run_tuned(chains, sampling, len(problem.spells) + 5 * units * (frailty == PER_GROUP))
    if frailty == PER_GROUP:
        kept["concentration"] = draw_concentration(
            afterwards, problem.concentration, units, kept["groups"]
        )
    return kept


def _completed(problem: Problem) -> Problem:
    """Under a frailty, give each failure between inspections a time, to keep rates conjugate."""
    windows = is_window(problem.spells)
    if problem.frailty == NONE or not windows.any():
        return problem
    spells = problem.spells.copy()
    spells["log_stop"] = spells["log_upper"] = log_midpoints(spells)
    spells["events"][windows], spells["exact"][windows] = 1.0, True
    return replace(problem, spells=spells)
