"""How well fits predict: DIC, leave-one-out and held-out densities."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from companion.checks import ConvergenceWarning, listed
from companion.inference.diagnostics import Estimate, batched, estimate
from companion.inference.draws import as_quantities
from companion.inference.fit import Fit, draws_of, likelihood_of
from companion.inference.interface import check_records
from companion.inference.mixing import relative_efficiency
from companion.inference.smoothing import left_out_densities
from companion.records.base import Records, same_rows
from companion.records.inspections import Inspections

PARETO_LIMIT = 0.7


@dataclass(frozen=True)
class Dic:
    """The deviance information criterion: lower is better.

    Attributes
    ----------
    dic : Estimate
        The sum of the other two.
    mean_deviance : Estimate
    effective_parameters : Estimate
    """

    dic: Estimate
    mean_deviance: Estimate
    effective_parameters: Estimate


@dataclass(frozen=True, eq=False, repr=False)
class Loo:
    """How well each unit is predicted from all the others: higher is better.

    Attributes
    ----------
    elpd : float
        The sum of the units' log predictive densities.
    se : float
        Its standard error over units like these.
    pointwise : pandas.DataFrame
        Each unit's ``elpd``, and its ``pareto_k``. Above 0.7, that unit's figure is unreliable.
    """

    elpd: float
    se: float
    pointwise: pd.DataFrame

    def __repr__(self) -> str:
        worst = self.pointwise["pareto_k"].max()
        return f"Loo(elpd={self.elpd:.1f}, se={self.se:.1f}, largest Pareto k={worst:.2f})"


def dic(fit: Fit) -> Dic:
    """Compute the DIC, given each unit's own rate.

    The plug-in point is the posterior mean of the shape, the effects and the log rates, which
    makes the effective number of parameters free of the units.

    Parameters
    ----------
    fit : Fit

    Returns
    -------
    Dic

    Examples
    --------
    >>> round(cp.dic(cp.WeibullPH().fit(tools, seed=1)).effective_parameters.value)
    5
    """
    likelihood = likelihood_of(fit)
    deviance = -2 * likelihood.of_draws()

    def effective(rows: np.ndarray) -> float:
        return deviance[rows].mean() + 2 * likelihood.at_mean(rows)

    return Dic(
        dic=batched(lambda rows: deviance[rows].mean() + effective(rows), len(deviance)),
        mean_deviance=estimate(deviance.reshape(draws_of(fit).shape)),
        effective_parameters=batched(effective, len(deviance)),
    )


def loo(fit: Fit) -> Loo:
    """Leave out one unit at a time, by Pareto-smoothed importance sampling.

    The unit's own rate is integrated out, so the question is how well a new unit is predicted.

    Parameters
    ----------
    fit : Fit

    Returns
    -------
    Loo

    Warns
    -----
    ConvergenceWarning
        If a unit is so influential that its Pareto k is above 0.7.

    Examples
    --------
    >>> lives = cp.read_lifetimes("data/machine_tools.csv", time="life")
    >>> cp.loo(cp.WeibullPH().fit(lives, seed=1)).pointwise.shape
    (24, 2)
    """
    result = _loo(fit)
    if len(doubtful := result.pointwise.index[result.pointwise["pareto_k"] > PARETO_LIMIT]):
        warnings.warn(
            f"The leave-one-out figures of units {listed(doubtful)} are unreliable: each sways "
            "the fit too much. Refit without them and use held_out_density.",
            ConvergenceWarning,
            stacklevel=2,
        )
    return result


def _loo(fit: Fit) -> Loo:
    likelihood = likelihood_of(fit)
    parts = draws_of(fit).parts(fit.posterior)
    efficiency = relative_efficiency(as_quantities(part) for _, part in parts)
    rows = np.vstack([left_out_densities(block, efficiency) for block in likelihood.left_out()])
    pointwise = pd.DataFrame(rows, likelihood.units.rename("unit"), ["elpd", "pareto_k"])
    if isinstance(fit.records, Inspections):
        pointwise = pointwise.sort_index()
    return Loo(float(pointwise["elpd"].sum()), _spread_of_sum(pointwise["elpd"]), pointwise)


def _spread_of_sum(values: pd.Series) -> float:
    return float(np.sqrt(len(values) * values.var(ddof=0)))


def compare(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Tabulate DIC and leave-one-out for several fits of the same records.

    Parameters
    ----------
    fits : dict from name to Fit

    Returns
    -------
    pandas.DataFrame
        ``mean_deviance``, ``effective_parameters`` and ``dic``; then ``elpd``, how far it is
        ``behind`` the best, that gap's standard error ``behind_se``, and ``unreliable_units``,
        the number with a Pareto k above 0.7. A gap under two standard errors settles nothing.

    Examples
    --------
    >>> fits = {name: cp.WeibullPH(name).fit(tools, seed=1) for name in ["none", "gamma"]}
    >>> cp.compare(fits).index.tolist()
    ['none', 'gamma']
    """
    if not isinstance(fits, Mapping) or not fits:
        raise TypeError('Give a dict from names to fits, such as {"plain": fit, "frail": other}.')
    check_same_records(*fits.values())
    results = {name: _loo(fit) for name, fit in fits.items()}
    best = max(results.values(), key=lambda result: result.elpd)
    rows = {}
    for name, result in results.items():
        deviances = dic(fits[name])
        rows[name] = {
            "mean_deviance": deviances.mean_deviance.value,
            "effective_parameters": deviances.effective_parameters.value,
            "dic": deviances.dic.value,
            "elpd": result.elpd,
            "behind": best.elpd - result.elpd,
            "behind_se": _spread_of_sum(best.pointwise["elpd"] - result.pointwise["elpd"]),
            "unreliable_units": int((result.pointwise["pareto_k"] > PARETO_LIMIT).sum()),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def check_same_records(first: Fit, *others: Fit) -> None:
    """Refuse to compare fits of different data. The covariates may differ."""
    if not all(same_rows(first.records, other.records) for other in others):
        raise ValueError(
            "These fits are of different records, so their likelihoods cannot be compared. "
            "Fit every model to the same rows, in the same units."
        )
    if len({"mode" in fit.posterior.dims for fit in (first, *others)}) > 1:
        raise ValueError(
            "FailureModes predicts how each unit fails as well as when, so its likelihood cannot "
            "be compared with that of lives alone. Put every model inside FailureModes."
        )


def held_out_density(fit: Fit, records: Records) -> Estimate:
    """Compute the joint log predictive density of units that the fit has not seen.

    Parameters
    ----------
    fit : Fit
    records
        New units, read with the same covariates. Their labels are not matched to the fit's.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> fit = cp.WeibullPH().fit(cp.read_lifetimes("data/machine_tools.csv", time="life"), seed=1)
    >>> round(cp.held_out_density(fit, cp.read_lifetimes(pd.DataFrame({"time": [40]}))).value)
    -4
    """
    check_records(fit.model, records)
    records = replace(records, covariates=fit.records.covariates.applied_to(records.covariates))
    log_density = likelihood_of(fit).of_new(records)
    if (top := log_density.max()) == -np.inf:
        return Estimate(-np.inf, 0.0)
    mean, error = estimate(np.exp(log_density - top).reshape(draws_of(fit).shape))
    return Estimate(float(top + np.log(mean)), error / mean)
