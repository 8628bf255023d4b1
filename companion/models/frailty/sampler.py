"""Start and run the frailty kernel's chains."""

from collections.abc import Callable

import numpy as np

from companion.inference.approximation import Approximation
from companion.inference.chains import Sampling, Stored
from companion.inference.slicing import SliceChain, on_rows, run_tuned
from companion.kernels import LANES, dirichlet, loads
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
from companion.kernels.priors import FIXED
from companion.models.frailty import merging
from companion.models.frailty.concentration import draw_concentration, log_opening
from companion.models.frailty.problem import Problem
from companion.models.prior_table import approximate
from companion.models.scaling import is_window, log_midpoints

_STARTING_GROUPS = 6


def sample(problem: Problem, sampling: Sampling) -> Stored:
    """Return draws of the parameters, the units' log rates, the groups and the concentration."""
    frailty, priors = problem.frailty, problem.priors
    data, state, label = _prepared(problem)
    approximation = approximate(on_rows(log_posterior, data, state(label)), priors, problem.scaling)
    if frailty == PER_GROUP:
        return _in_groups(problem, sampling, data, state, approximation)
    if frailty == NONE and len(problem.spells) > merging.MANY:
        is_fixed = priors["family"][0] == FIXED
        shape = priors["first"][0] if is_fixed else np.exp(approximation.centre[0])
        problem = merging.merged(problem, shape)
        data, state, label = _prepared(problem)
    rates = len(label) * (frailty != NONE)
    shapes = {"parameters": priors.shape, "log_rates": (rates,)}
    chains = [
        SliceChain(advance, rng, data, state(label), approximation, Kept, shapes)
        for rng in sampling.generators()[:-1]
    ]
    return run_tuned(chains, sampling, len(problem.spells) + 2 * rates)


def _prepared(problem: Problem) -> tuple[Data, Callable[[np.ndarray], State], np.ndarray]:
    """Return the kernel's data, a maker of states from the units' groups, and the first groups."""
    data, spells, events = _laid_out(problem)
    if problem.frailty == NONE:  # so the kernel need not tell the units apart
        events = events.sum(keepdims=True)

    def state(label: np.ndarray) -> State:
        partition = Partition.of(label, events)
        return State(np.empty(len(problem.priors)), spells.copy(), partition, np.empty(len(events)))

    return data, state, np.arange(len(events)) * (problem.frailty == PER_UNIT)


def _in_groups(
    problem: Problem,
    sampling: Sampling,
    data: Data,
    state: Callable[[np.ndarray], State],
    approximation: Approximation,
) -> Stored:
    """Run the chains of a Dirichlet process."""
    units, coordinates = len(problem.events), len(approximation.centre)
    *generators, afterwards = sampling.generators()
    # The error of binning grows as width² × √units, so these widths keep it level.
    tuning = dirichlet.Tuning(
        data,
        log_opening(problem.concentration, units),
        follow=np.zeros((2, 1 + coordinates)),
        tries=round(8 * units**0.4),
        width=min(0.7, 2.5 * units**-0.25),
    )
    shapes = {"parameters": problem.priors.shape, "log_rates": (units,)}
    shapes |= {"groups": (), "moments": (2,)}
    base = int((problem.priors["family"][-2:] != FIXED).sum())
    chains = []
    for index, rng in enumerate(generators):
        # Half of the chains start in several groups, so that R-hat can see a trap.
        label = rng.permutation(units) % (_STARTING_GROUPS if index % 2 else 1)
        own = dirichlet.State.of(state(label), coordinates)
        chains.append(
            SliceChain(
                dirichlet.advance, rng, tuning, own, approximation, dirichlet.Kept, shapes, base
            )
        )
    cost = len(problem.spells) + 12 * units
    kept = run_tuned(chains, sampling, cost, lambda x: np.copyto(tuning.follow, _regression(x)))
    kept["concentration"] = draw_concentration(
        afterwards, problem.concentration, units, kept["groups"]
    )
    return kept


def _regression(kept: Stored) -> np.ndarray:
    """Find how the moments of the log rates follow the parameters. Rounded, to be portable."""
    points, moments = (
        np.concatenate(kept[name][:, kept[name].shape[1] // 4 :]) for name in ("points", "moments")
    )
    deviations = points - points.mean(axis=0)
    slopes = np.linalg.lstsq(deviations, moments - moments.mean(axis=0))[0]
    slopes = np.round(64 * slopes) / 64
    constants = np.round(64 * (moments - points @ slopes).mean(axis=0)) / 64
    return np.vstack([constants, slopes]).T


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
    data = Data(
        frailty=problem.frailty,
        from_new=bool((spells["log_start"] == -np.inf).all() and not table[loads.COUNTED].any()),
        has_windows=bool(windows.any()),
        unit_of=spells["unit"].copy(),
        spans=spans,
        design=np.ascontiguousarray(np.pad(problem.design.T, padding)),
        priors=problem.priors,
    )
    return data, np.pad(table, padding), events
