"""Scores and forecasts work through the draws in blocks, and never copy them whole."""

import pickle
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import companion as cp
from companion.chapters.simulation.track import simulate_track
from companion.forecasts.track import thinned
from companion.inference.chains import Sampling
from companion.inference.fit import draws_of, fit_quietly, likelihood_of
from companion.inference.likelihood import mean_of
from companion.inference.summary import Convergence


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


@pytest.mark.filterwarnings("ignore::companion.ConvergenceWarning")
@pytest.mark.parametrize("spatial", ["rw1", "rw2", "none"])
@pytest.mark.parametrize("seen", ["segment > 0", "segment > 1 or not renewed", "not renewed"])
def test_a_long_line_draws_its_fields_again_to_the_same_values(
    spatial, seen, seed, monkeypatch, tmp_path
):
    frame = simulate_track(3, sections=8).astype({"renewed": bool}).query(seen)
    records, model = cp.read_inspections(frame), cp.TrackGeometry(spatial)
    kept = model.fit(records, draws=60, seed=seed)
    by_row = cp.loo(kept).pointwise
    monkeypatch.setattr("companion.models.track.sampler._MOST_KEPT", 0)
    monkeypatch.setattr("companion.inference.draws._MOST_HELD", 2500)
    fit = model.fit(records, draws=60, seed=seed)
    assert pickle.loads(pickle.dumps(fit)).posterior.identical(kept.posterior)
    some = {"chain": 2, "draw": [7, 3], "unit": slice(20, 2, -3)}
    assert fit.posterior.isel(some).identical(kept.posterior.isel(some))
    assert cp.dic(fit) == cp.dic(kept)
    pd.testing.assert_frame_equal(cp.loo(fit).pointwise, by_row, check_index_type=False)
    assert np.array_equal(
        thinned(fit.forecast(), 7).rate, kept.forecast().rate[[0, 39, 79, 119, 159, 199, 239]]
    )
    assert np.array_equal(fit.forecast().noise_sd, kept.forecast().noise_sd)
    in_parts = Convergence(draws_of(fit))
    monkeypatch.undo()
    whole = Convergence(draws_of(kept))
    assert np.array_equal(in_parts.r_hat, whole.r_hat)
    assert in_parts.doubts() == whole.doubts()
    fit.save(tmp_path / "line.nc")
    assert cp.load(tmp_path / "line.nc").posterior.equals(kept.posterior)


def test_a_long_line_is_fitted_and_planned_without_holding_its_fields(seed, monkeypatch):
    records = cp.read_inspections(simulate_track(12, sections=30))
    costs = {"tamping_cost": 1, "renewal_cost": 60, "unplanned_cost": 3}
    railway = cp.Railway(**costs, annual_tonnage=10, inspections_per_year=1)
    monkeypatch.setattr("companion.models.track.sampler._MOST_KEPT", 0)
    monkeypatch.setattr("companion.inference.draws._MOST_HELD", 200_000)
    monkeypatch.setattr("companion.models.track.redrawn._RECENT_BYTES", 4_000_000)

    def planned():
        fit = cp.TrackGeometry().fit(records, draws=2000, seed=seed)
        cp.alert_limit(fit.forecast(), railway, inspections=5, draws=20, seed=seed)
        return fit

    planned()  # which may compile
    tracemalloc.start()
    try:
        fit, peak = planned(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 0.6 * fit.posterior.nbytes
