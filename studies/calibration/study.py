"""Simulate, fit and rank, many times over."""

import time
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from companion.checks import listed, one_of, whole
from companion.inference.chains import Sampling
from companion.inference.fit import draws_of, fit_quietly
from companion.inference.tasks import described, run_tasks
from studies.calibration.results import Outcome, Study
from studies.calibration.variant import Values, Variant
from studies.calibration.variants import VARIANTS

# Enough for a fit's own check of convergence, and for the draws that are ranked to be far apart.
CHAINS, DRAWS = 2, 600
RANKED = 99
BINS = 20


def calibrate(
    variants: Iterable[str] = tuple(VARIANTS),
    *,
    data_sets: int = 500,
    seed: int = 1,
    false_alarm: float = 0.01,
    executor: Executor | None = None,
) -> Study:
    """Rank the truth among the posterior draws, for many simulated data sets.

    Parameters
    ----------
    variants : list of str
        By default, all.
    data_sets : int
        For each variant. A data set depends only on the seed, the variant and its own number.
    seed : int
    false_alarm : float
        The most that the chance may be of any quantity leaving its band, if all fits are right.
    executor : concurrent.futures.Executor, optional
        As in :func:`companion.fit_many`.

    Returns
    -------
    Study

    Examples
    --------
    >>> calibrate(["weibull-none-given"], data_sets=5).quantities()["quantity"].tolist()[-2:]
    ['forecast, new unit', 'log likelihood']
    """
    names, size, seed = list(variants), whole("data_sets", data_sets, 1), whole("seed", seed, 0)
    for name in names:
        one_of("A variant", name, list(VARIANTS))
    outcomes = {name: _outcome(name, size, seed, executor) for name in names}
    settings = {"data_sets": size, "seed": seed, "chains": CHAINS, "draws": DRAWS, "ranked": RANKED}
    return Study(outcomes, false_alarm, settings)


def _outcome(name: str, size: int, seed: int, executor: Executor | None) -> Outcome:
    began = time.perf_counter()
    tasks = {n: partial(trial, VARIANTS[name], [seed, n, *name.encode()]) for n in range(size)}
    results, errors = run_tasks(tasks, executor)
    counts: dict[str, list[int]] = {}
    for ranks, _ in results.values():
        for quantity, place in ranks.items():
            counts.setdefault(quantity, [0] * BINS)[place * BINS // (RANKED + 1)] += 1
    return Outcome(
        counts=counts,
        errors=dict(Counter(map(described, errors.values()))),
        unconverged=sum(not converged for _, converged in results.values()),
        seconds=round(time.perf_counter() - began, 1),
    )


def trial(variant: Variant, seed: list[int]) -> tuple[dict[str, int], bool]:
    """Return the truth's ranks for one data set, and whether its fit converged.

    A fit that has not converged is ranked all the same: leaving it out could hide a fault.
    """
    rng, simulated = np.random.default_rng(seed), None
    with np.errstate(all="ignore"):  # the default priors reach far beyond floating point
        while simulated is None:
            simulated = variant.simulate(rng)
    records, truth = simulated
    sampling = Sampling(DRAWS, CHAINS, int(rng.integers(2**63)), threads=1, progress=False)
    fit = fit_quietly(variant.fitted_model(), records, sampling)
    drawn = {name: draws_of(fit)[name] for name in truth if name in fit.posterior}
    drawn |= variant.forecasts(fit)
    rows = np.linspace(0, CHAINS * DRAWS - 1, RANKED).astype(int)
    values = {name: np.concatenate([[truth[name]], drawn[name][rows]]) for name in truth}
    with np.errstate(all="ignore"):
        values["log likelihood"] = variant.log_likelihood(records, values)
    if unsound := [name for name, stack in values.items() if np.isnan(stack).any()]:
        raise FloatingPointError(f"Some values of {listed(unsound)} are not numbers.")
    return {name: rank(rng, each) for name, each in _scalars(values).items()}, fit.converged


def rank(rng: np.random.Generator, values: np.ndarray) -> int:
    """Count the values below the first. Ties are broken at random."""
    below, tied = (values[1:] < values[0]).sum(), (values[1:] == values[0]).sum()
    return int(below + rng.integers(tied + 1))


def _scalars(values: Values) -> Values:
    """Let its first and last elements stand for an array."""
    scalars = {}
    for name, stack in values.items():
        if stack.ndim == 1:
            scalars[name] = stack
        elif not name.startswith("_"):
            flat = stack.reshape(len(stack), -1)
            scalars |= {f"{name}, first": flat[:, 0], f"{name}, last": flat[:, -1]}
    return scalars
