"""Marginal likelihoods by importance sampling, and the Bayes factors that follow."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from companion.checks import ConvergenceWarning, whole
from companion.inference.comparison import check_same_records
from companion.inference.diagnostics import Estimate
from companion.inference.fit import Fit, draws_of, likelihood_of
from companion.inference.likelihood import no_evidence
from companion.priors import effect_priors

_LEAST_EFFECTIVE = 50


def log_evidence(fit: Fit, *, proposals: int = 40_000) -> Estimate:
    """Estimate the natural log of the marginal likelihood.

    Parameters
    ----------
    fit : Fit
    proposals : int
        The size of the importance sample.

    Returns
    -------
    Estimate

    Warns
    -----
    ConvergenceWarning
        If a few proposals carry nearly all the weight.

    Examples
    --------
    One failure at age 1 of an exponential life, whose rate is Gamma(1, 1), has density 1/4.

    >>> one = cp.read_lifetimes(pd.DataFrame({"time": [1]}))
    >>> fit = cp.WeibullPH(shape=1, rate=cp.Gamma(1, 1)).fit(one, seed=1)
    >>> print(f"{np.exp(cp.log_evidence(fit).value):.2f}")
    0.25
    """
    if getattr(fit.model, "lives", None):
        raise no_evidence("model with a stated range of lives")
    logs = likelihood_of(fit).log_evidence_weights(whole("proposals", proposals, 100))
    weights = np.exp(logs - logs.max())
    if not (effective := weights.sum() ** 2 / (weights**2).sum()) >= _LEAST_EFFECTIVE:
        warnings.warn(
            f"The marginal likelihood of {fit.model!r} is unreliable: only about {effective:.0f} "
            f"of {proposals} proposals carry weight. Raise proposals, or compare by loo.",
            ConvergenceWarning,
            stacklevel=2,
        )
    error = weights.std() / weights.mean() / math.sqrt(proposals)
    return Estimate(float(logs.max() + np.log(weights.mean())), float(error))


def bayes_factor(fit: Fit, against: Fit, *, proposals: int = 40_000) -> Estimate:
    """Estimate the base-10 log of the Bayes factor for one fit's model against another's.

    A Bayes factor depends on how wide the priors are, however much data there is.

    Parameters
    ----------
    fit, against : Fit
        Fits of the same records.
    proposals : int
        As in :func:`log_evidence`.

    Returns
    -------
    Estimate
        Above 0 favours ``fit``; 2 means 100 to 1.

    Examples
    --------
    >>> wear, no_wear = (cp.WeibullPH(shape=s).fit(tools, seed=1) for s in (None, 1))
    >>> cp.bayes_factor(wear, no_wear).value > 2
    True
    """
    check_same_records(fit, against)
    return _ratio(*(log_evidence(each, proposals=proposals) for each in (fit, against)))


def effect_bayes_factors(fit: Fit, *, proposals: int = 40_000) -> pd.DataFrame:
    """Weigh each effect against its being zero, by refitting without it.

    Parameters
    ----------
    fit : Fit
    proposals : int
        As in :func:`log_evidence`.

    Returns
    -------
    pandas.DataFrame
        By covariate, the ``log10`` of the Bayes factor for an effect, and its Monte Carlo
        ``error``.

    Examples
    --------
    >>> cp.effect_bayes_factors(cp.WeibullPH().fit(tools, seed=1))["log10"].idxmax()
    'log(speed)'
    """
    if not hasattr(fit.model, "effects"):
        raise TypeError(
            f"{type(fit.model).__name__} cannot fix an effect at zero. Read the records without "
            "the covariate, fit again, and give both fits to bayes_factor."
        )
    names = fit.records.covariates.names
    priors = dict(zip(names, effect_priors(fit.model.effects, names), strict=True))
    chains, draws = draws_of(fit).shape
    full, rows = log_evidence(fit, proposals=proposals), []
    for name in names:
        model = replace(fit.model, effects=priors | {name: 0.0})
        without = model.fit(fit.records, draws=draws, chains=chains, seed=fit.seed)
        rows.append(_ratio(full, log_evidence(without, proposals=proposals)))
    return pd.DataFrame(rows, pd.Index(names, name="covariate"), ["log10", "error"])


def _ratio(top: Estimate, bottom: Estimate) -> Estimate:
    ten = math.log(10)
    return Estimate((top.value - bottom.value) / ten, math.hypot(top.error, bottom.error) / ten)
