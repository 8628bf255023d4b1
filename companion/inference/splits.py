"""Cross-validation by holding out random units."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from companion.checks import ConvergenceWarning, checked_seed, listed, whole
from companion.inference.chains import Sampling
from companion.inference.comparison import held_out_density
from companion.records.base import Records


def random_splits(
    models: Mapping[str, Any],
    records: Records,
    *,
    held_out: int,
    splits: int = 100,
    draws: int = 1000,
    seed: int | None = None,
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

    Returns
    -------
    pandas.DataFrame
        A row per split and a column per model, of :func:`held_out_density`.

    Examples
    --------
    >>> cp.random_splits({"plain": cp.WeibullPH()}, tools, held_out=4, splits=3, seed=1).shape
    (3, 1)
    """
    single, rng = records._one_by_one(), np.random.default_rng(checked_seed(seed))
    if whole("held_out", held_out, 1) >= len(single.units):
        raise ValueError(f"held_out must leave some of the {len(single.units)} units to fit.")
    rows, doubtful = [], []
    for split in range(whole("splits", splits, 1)):
        held = np.isin(single.unit, rng.choice(single.units, held_out, replace=False))
        sampling = Sampling(whole("draws", draws, 10), 4, int(rng.integers(2**63)))
        training, test = single._take(np.flatnonzero(~held)), single._take(np.flatnonzero(held))
        fits = {name: model._fit(training, sampling) for name, model in models.items()}
        rows.append({name: held_out_density(fit, test).value for name, fit in fits.items()})
        doubtful += [f"{name} in split {split}" for name, fit in fits.items() if not fit.converged]
    if doubtful:
        warnings.warn(
            f"Some fits have not converged: {listed(doubtful, 6)}. Try more draws.",
            ConvergenceWarning,
            stacklevel=2,
        )
    return pd.DataFrame(rows).rename_axis("split")
