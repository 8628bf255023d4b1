"""Start, tune and run the frailty kernel's chains."""

from dataclasses import dataclass, replace

import numpy as np

from companion.inference.approximation import Approximation
from companion.inference.chains import Draws, Sampling
from companion.inference.diagnostics import least_mixed
from companion.kernels.frailty import NONE, PER_GROUP, PER_UNIT, advance, log_posterior
from companion.kernels.priors import FIXED
from companion.models.frailty.concentration import draw_concentration, log_opening
from companion.models.frailty.problem import Problem
from companion.models.frailty.scaling import is_window, log_midpoints

_WARM_UP = (100, 200, 400)
_STARTING_GROUPS = 6
_WATCHED_UNITS = 4


@dataclass(eq=False)
class _Chain:
    rng: np.random.Generator
    observed: np.ndarray
    problem: Problem  # its spells hold this chain's own draws of unseen failure times
    opening: np.ndarray
    approximation: Approximation
    position: np.ndarray
    label: np.ndarray

    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {
            "points": (len(self.position),),
            "parameters": (len(self.problem.priors),),
            "log_rates": (0 if self.problem.frailty == NONE else len(self.label),),
            "groups": (),
        }

    def advance(self, first: int, last: int, thin: int, kept: Draws) -> None:
        advance(
            self.rng,
            self.problem.frailty,
            self.observed,
            *self.problem.data,
            self.problem.priors,
            self.opening,
            self.approximation.centre,
            self.approximation.root,
            self.position,
            self.label,
            first,
            last,
            thin,
            *kept.values(),
        )


def sample(problem: Problem, sampling: Sampling) -> Draws:
    """Return draws of the parameters, the units' log rates, the groups and the concentration."""
    units = len(problem.events)
    *generators, afterwards = sampling.generators()
    opening = log_opening(problem.concentration, units if problem.frailty == PER_GROUP else 1)
    label = np.arange(units) if problem.frailty == PER_UNIT else np.zeros(units, np.int64)
    approximation = _at_mode(_completed(problem), label)
    chains = []
    for index, rng in enumerate(generators):
        # Chains start apart, and half of them in several groups, so that R-hat can see a trap.
        scattered = problem.frailty == PER_GROUP and index % 2
        start = rng.permutation(units) % _STARTING_GROUPS if scattered else label.copy()
        position = rng.standard_normal(len(approximation.centre))
        chains.append(
            _Chain(
                rng, problem.spells, _completed(problem), opening, approximation, position, start
            )
        )

    def retune(kept: Draws) -> None:
        points = np.concatenate(kept["points"][:, kept["points"].shape[1] // 4 :])
        approximation = chains[0].approximation.updated(points)
        for chain, path in zip(chains, kept["points"], strict=True):
            chain.approximation, chain.position = approximation, approximation.whiten(path[-1])

    for sweeps in _WARM_UP:
        retune(sampling.run(chains, sweeps))
    sweep_cost = len(problem.spells) + 5 * units * (problem.frailty == PER_GROUP)
    most_thin = int(np.clip(200_000 // sweep_cost, 10, 300))
    kept = sampling.run_until_mixed(chains, _watched, most_thin, retune)
    if problem.frailty == PER_GROUP:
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


def _at_mode(problem: Problem, label: np.ndarray) -> Approximation:
    def log_density(points: np.ndarray) -> np.ndarray:
        return log_posterior(problem.frailty, *problem.data, label, problem.priors, points)

    start = np.zeros(len(problem.priors))
    start[-2] = problem.scaling.log_crude_rate
    start = start[problem.priors["family"] != FIXED]
    if not np.isfinite(log_density(start[None])[0]):
        raise ValueError(
            "The records are all but impossible under the given priors. Check that the priors "
            "are in the records' units, or leave them out."
        )
    return Approximation.at_mode(log_density, start)


def _watched(kept: Draws) -> np.ndarray:
    points, rates = (np.moveaxis(kept[name], 2, 0) for name in ("points", "log_rates"))
    return np.concatenate([points, rates[least_mixed(rates, _WATCHED_UNITS)], kept["groups"][None]])
