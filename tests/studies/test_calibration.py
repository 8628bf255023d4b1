"""A short calibration. The full one is ``nox -s calibrate``."""

from dataclasses import replace

import numpy as np
import pytest

from studies.calibration import calibrate, ecdf_differences, load
from studies.calibration.bands import p_value
from studies.calibration.variants import PLANTED, VARIANTS

RARE = 1e-6  # so that any seed passes


@pytest.fixture(scope="module")
def study(seed):
    sound = [name for name in VARIANTS if name != PLANTED]
    return calibrate(sound, data_sets=2, seed=seed, false_alarm=RARE)


def test_every_variant_runs_and_its_likelihood_ranks_evenly(study):
    assert not any(outcome.errors for outcome in study.outcomes.values())
    counts = [outcome.counts["log likelihood"] for outcome in study.outcomes.values()]
    assert p_value(np.sum(counts, axis=0)) > RARE


def test_a_sound_sampler_passes(seed):
    study = calibrate(["weibull-gamma-given"], data_sets=40, seed=seed, false_alarm=RARE)
    assert study.summary()["passed"].all()


def test_the_planted_error_is_caught(seed):
    counts = calibrate([PLANTED], data_sets=20, seed=seed).outcomes[PLANTED].counts
    # The four spatial variances are all but independent, and all err the same way.
    spatial = [x for name, x in counts.items() if name.startswith(("initial_var", "rate_var"))]
    assert p_value(np.sum(spatial, axis=0)) < 1e-3


def test_a_failed_fit_is_counted_and_fails_its_variant(monkeypatch):
    name = "monotone-increasing-given"
    short = replace(VARIANTS[name].model, grid=[1e-3])
    monkeypatch.setattr(type(VARIANTS[name]), "fitted_model", lambda self: short)
    summary = calibrate([name], data_sets=2).summary()
    assert summary.loc[name, ["failed", "passed"]].tolist() == [2, False]


def test_a_study_is_stored_and_drawn(study, tmp_path):
    study.save(tmp_path / "study.json")
    assert load(tmp_path / "study.json") == study
    lines = ecdf_differences(study, "track").lines
    assert len(lines) == study.quantities()["variant"].str.startswith("track").sum()


def test_the_stored_study_has_every_variant_and_passes():
    summary = load().summary()
    assert summary.index.tolist() == list(VARIANTS)
    assert summary["passed"].all()
