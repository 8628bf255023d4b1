"""Scores and forecasts work through the draws in blocks, and never copy them whole."""

import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import companion as cp
from companion.chapters.simulation.track import simulate_track
from companion.inference.chains import Sampling
from companion.inference.fit import fit_quietly, likelihood_of
from companion.inference.likelihood import mean_of


def lives():
    return cp.read_lifetimes(pd.DataFrame({"time": np.geomspace(1, 50, 1000)}))


def counts():
    rows = {"unit": np.arange(1000), "start": np.arange(1000), "count": 1}
    return cp.read_counts(pd.DataFrame(rows).eval("stop = start + 1"), failures_at="between")


def use_small_blocks(monkeypatch):
    for name, module in list(sys.modules.items()):
        if name.startswith("companion.") and hasattr(module, "BLOCK_CELLS"):
            monkeypatch.setattr(module, "BLOCK_CELLS", 20_000)


def scores(fit):
    return [cp.loo(fit).elpd, cp.dic(fit).dic.value, fit.forecast().survival([5]).mean()]


@pytest.mark.filterwarnings("ignore::companion.ConvergenceWarning")
@pytest.mark.parametrize(
    ("model", "records"),
    [
        (cp.WeibullPH("gamma"), lives),
        (cp.WeibullPH("dirichlet", shape=1, concentration=0.1), lives),
        (cp.GammaProcess(guess=lambda age: age, confidence=5), counts),
    ],
)
def test_blocks_bound_the_memory_and_change_nothing(model, records, seed, monkeypatch):
    fit = fit_quietly(model, records(), Sampling(250, 4, seed, progress=False))
    whole = scores(fit)
    use_small_blocks(monkeypatch)
    tracemalloc.start()
    try:
        blocked, peak = scores(fit), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert blocked == pytest.approx(whole)
    assert peak < 0.9 * fit.posterior.nbytes


def test_runs_of_inspections_score_as_their_rows_do(seed, monkeypatch):
    fit = cp.TrackGeometry().fit(cp.read_inspections(simulate_track(sections=8)), seed=seed)
    use_small_blocks(monkeypatch)
    likelihood = likelihood_of(fit)
    assert likelihood.of_draws() == pytest.approx(np.hstack(list(likelihood.left_out())).sum(1))


def test_the_mean_of_some_draws(seed):
    values, rows = np.random.default_rng(seed).random((9, 2, 3)), np.array([0, 1, 4, 6, 7, 8])
    assert mean_of(values, rows) == pytest.approx(values[rows].mean(axis=0, keepdims=True))
