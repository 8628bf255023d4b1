"""Cross-validation by holding out random units."""

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from companion.checks import checked_seed, whole
from companion.inference.chains import Sampling
from companion.inference.comparison import held_out_density
from companion.inference.fit import fit_quietly
from companion.inference.interface import Fittable, check_records
from companion.inference.tasks import run_tasks, warn_of
from companion.records.base import Records, take
from companion.records.questions import one_by_one


def random_splits(
    models: Mapping[str, Fittable],
    records: Records,
    *,
    held_out: int,
    splits: int = 100,
    draws: int = 1000,
    seed: int | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Hold out random units, refit every model, and score the predictions.

    Parameters
    ----------
    models : dict from name to model
    records
    held_out : int
        The number of units to predict in each split.
    splits : int
    draws : int
        For each of the four chains of each fit.
    seed : int, optional
    executor : concurrent.futures.Executor, optional
        As in :func:`fit_many`.

    Returns
    -------
    pandas.DataFrame
        A row per split and a column per model, of :func:`held_out_density`. A fit that failed
        leaves a NaN and a warning. If all did, the first error is raised.

    Examples
    --------
    >>> cp.random_splits({"plain": cp.WeibullPH()}, tools, held_out=4, splits=3, seed=1).shape
    (3, 1)
    """
    single, rng = one_by_one(records), np.random.default_rng(checked_seed(seed))
    if whole("held_out", held_out, 1) >= len(single.units):
        raise ValueError(f"held_out must leave some of the {len(single.units)} units to fit.")
    for model in models.values():
        check_records(model, records)
    tasks = {}
    for split in range(whole("splits", splits, 1)):
        held = np.isin(single.unit, rng.choice(single.units, held_out, replace=False))
        sampling = Sampling(
            whole("draws", draws, 10), 4, int(rng.integers(2**63)), threads=1, progress=False
        )
        for name, model in models.items():
            tasks[name, split] = partial(_score, model, single, held, sampling)
    results, errors = run_tasks(tasks, executor)
    if errors and not results:
        raise next(iter(errors.values()))
    label = "{} in split {}".format
    warn_of(
        {label(*job): error for job, error in errors.items()},
        [label(*job) for job, (_, converged) in results.items() if not converged],
    )
    scores = {job: score for job, (score, _) in results.items()}
    rows = [{name: scores.get((name, split), np.nan) for name in models} for split in range(splits)]
    return pd.DataFrame(rows).rename_axis("split")


def _score(
    model: Fittable, records: Records, held: np.ndarray, sampling: Sampling
) -> tuple[float, bool]:
    """Return the density of the held-out rows, and whether the fit of the others converged."""
    fit = fit_quietly(model, take(records, np.flatnonzero(~held)), sampling)
    return held_out_density(fit, take(records, np.flatnonzero(held))).value, fit.converged
