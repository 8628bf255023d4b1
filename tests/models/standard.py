"""What every model does, whatever its records."""

import warnings

import numpy as np
import pytest
from support import assert_agrees

import companion as cp
from companion.inference.diagnostics import estimate


def assert_repeats_saves_and_flags(model, records, folder, seed, **who):
    fit = model.fit(records, seed=seed)
    assert fit.converged and fit.posterior.equals(
        model.fit(records, seed=seed, threads=1).posterior
    )
    fit.save(folder / "fit.nc")
    again = cp.load(folder / "fit.nc")
    assert again.model == model and again.posterior.equals(fit.posterior)
    with warnings.catch_warnings(action="ignore", category=cp.ConvergenceWarning):
        assert np.isfinite(elpd := cp.loo(fit).elpd) and cp.loo(again).elpd == elpd
    first, second = (each.forecast(**who).cumulative_hazard([3, 30]) for each in (fit, again))
    assert np.array_equal(first, second)
    with pytest.warns(cp.ConvergenceWarning, match="has not converged"):
        assert not model.fit(records, draws=20, chains=2, seed=seed).converged


def assert_left_out(fit, truths):
    """Hold each unit's score to its truth, within the error of plain importance sampling."""
    logs = fit.to_arviz()["log_likelihood"].to_dataset().to_dataarray().values[0]
    for unit, found in enumerate(cp.loo(fit).pointwise["elpd"]):
        mean, error = estimate(np.exp(-logs[..., unit]))
        assert_agrees((found, error / mean), truths[unit], slack=0.02)  # smoothing's bias
