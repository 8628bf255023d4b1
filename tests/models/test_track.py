import json

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from support import ROOT, assert_agrees, assert_mean, outside_data

import companion as cp
from companion.chapters.simulation.track import simulate_track
from companion.inference.diagnostics import estimate
from companion.inference.fit import draws_of

# Two areas of one segment each, with missed inspections and a missing section.
SMALL = pd.read_csv(ROOT / "tests/references/track_small_simulated.csv")
PRIORS = {
    "noise_variance": cp.InverseGamma(3, 0.02),
    "spatial_variance": (cp.InverseGamma(3, 0.01), cp.InverseGamma(3, 1e-4)),
    "disturbance_variance": cp.InverseGamma(3, 0.005),
}


@pytest.fixture(scope="module")
def fit(seed):
    return cp.TrackGeometry(**PRIORS).fit(cp.read_inspections(SMALL), draws=4000, seed=seed)


@pytest.mark.parametrize("spatial", ["rw1", "rw2", "none"])
def test_with_all_else_fixed_the_fields_are_exactly_gaussian(spatial, seed):
    shuffled = SMALL.sample(frac=1, random_state=seed).eval("section = 200 * section + 70")
    model = cp.TrackGeometry(
        spatial, noise_variance=0.01, spatial_variance=(0.004, 3e-5), disturbance=0.05
    )
    posterior = model.fit(cp.read_inspections(shuffled), draws=4000, seed=seed).posterior
    for (renewed, segment), rows in shuffled.groupby(["renewed", "segment"]):
        labels = (
            np.arange(270, 1071, 200)
            if spatial != "none"
            else np.unique(shuffled.query("segment == @segment")["section"])
        )
        size, at = len(labels), (rows["section"].to_numpy()[:, None] == labels) * 1.0
        design = np.hstack(
            [at * 1.05 ** rows[["tampings"]].to_numpy(), at * rows[["tonnage"]].to_numpy()]
        )
        steps = (
            np.eye(size) - 1 / size
            if spatial == "none"
            else np.diff(np.eye(size), int(spatial[2]), axis=0)
        )
        covariance = np.linalg.inv(
            design.T @ design / 0.01
            + linalg.block_diag(*(steps.T @ steps / v for v in (0.004, 3e-5)))
        )
        mean, own = (
            covariance @ design.T @ rows["value"] / 0.01,
            posterior.sel(renewed=bool(renewed)),
        )
        for kind, name in enumerate(["initial", "rate"]):
            first = own[name].sel(unit=f"{segment}/270")
            average = own[f"{name}_mean"].sel(segment=segment)
            for draws, weights in [(first, np.eye(size)[0]), (average, np.full(size, 1 / size))]:
                weights = np.kron(np.eye(2)[kind], weights)
                assert_mean(draws, weights @ mean)
                assert_agrees(estimate(draws, "sd"), np.sqrt(weights @ covariance @ weights))


def test_in_full_it_matches_pymc(fit):
    stored = json.loads((ROOT / "tests/references/track_pymc.json").read_text())["mean, error"]
    assert len(stored) == 7
    for name, (means, errors) in stored.items():
        for draws, mean, error in zip(draws_of(fit).quantities(name), means, errors, strict=True):
            ours = estimate(draws)
            assert_agrees((ours.value, np.hypot(ours.error, error)), mean)


@pytest.mark.parametrize("spatial", ["rw2", "none"])
def test_the_other_structures_variances_match_quadrature(spatial, seed):
    rows = SMALL.query("segment == 1 and renewed == 0")
    at = (rows["section"].to_numpy()[:, None] == np.arange(1, 6)) * 1.0
    design, logs = np.hstack([at, at * rows[["tonnage"]].to_numpy()]), np.linspace(-12, 1, 200)
    steps = np.eye(5) - 0.2 if spatial == "none" else np.diff(np.eye(5), 2, axis=0)
    side, log_mass = design.T @ rows["value"] / 0.01, []
    for log in logs:
        precision = design.T @ design / 0.01 + np.kron(
            np.diag([np.exp(-log), 1e4]), steps.T @ steps
        )
        marginal = side @ np.linalg.solve(precision, side) - np.linalg.slogdet(precision)[1]
        log_mass.append((marginal - np.linalg.matrix_rank(steps) * log) / 2)
    mass = (
        np.exp(log_mass - np.max(log_mass))
        * stats.invgamma.pdf(np.exp(logs), 2, scale=0.002)
        * np.exp(logs)
    )
    variances = {"noise_variance": 0.01, "spatial_variance": (cp.InverseGamma(2, 0.002), 1e-4)}
    model = cp.TrackGeometry(spatial, **variances, disturbance_variance=0)
    posterior = model.fit(cp.read_inspections(rows), draws=4000, seed=seed).posterior
    assert_mean(np.log(posterior["initial_variance"][..., 0]), np.average(logs, weights=mass))


def test_real_lasers_get_slopes_close_to_least_squares(seed):
    frame = pd.read_csv(outside_data("gaas_lasers.csv"))
    unit, hours, rise = frame.columns[:3]
    lasers = cp.read_inspections(frame, section=unit, tonnage=hours, value=rise)
    rates = cp.TrackGeometry("none").fit(lasers, seed=seed).posterior["rate"].sel(renewed=False)
    for label, rows in frame.groupby(unit):
        line = stats.linregress(rows[hours], rows[rise])
        assert float(rates.sel(unit=label).mean()) == pytest.approx(line.slope, rel=0.05)


def test_likelihoods_are_normal(fit):
    row, posterior = SMALL.iloc[-1], fit.posterior.sel(renewed=True, segment=2, area=2, unit="2/5")
    mean = (
        posterior["initial"] * (1 + posterior["disturbance"]) ** row["tampings"]
        + posterior["rate"] * row["tonnage"]
    )
    expected = stats.norm.logpdf(row["value"], mean, np.sqrt(posterior["noise_variance"]))
    assert fit.to_arviz()["log_likelihood"]["records"][..., -1].to_numpy() == pytest.approx(
        expected, abs=1e-4
    )


def test_forecast_follows_a_plan_of_work(fit):
    forecast = fit.forecast(unit="1/2")
    now, growth = forecast.sections.iloc[0], 1 + forecast.disturbance[:, 0]
    initial, rate = forecast.initial[:, 1, 0], forecast.rate[:, 1, 0]
    assert (now["renewed"], now["tampings"]) == (True, 2)
    expected = [
        initial * growth**2 + rate * (now["tonnage"] + 3),
        initial * growth**3,
        initial + rate * 5,
        initial * growth + rate * 10,
    ]
    values = forecast.values([3, 10, 25, 40], tampings={"1/2": [30, 10]}, renewals=[20])
    assert values[:, 0] == pytest.approx(np.transpose(expected), rel=1e-5)
    with pytest.raises(ValueError, match="tampings names '9/9'"):
        forecast.values([1], tampings={"9/9": [0]})


def test_states_that_were_never_seen_are_borrowed_and_flagged(seed):
    partial = SMALL.query("segment == 1 or (renewed == 0 and tampings == 0)")
    fit = cp.TrackGeometry().fit(cp.read_inspections(partial), seed=seed)
    means = fit.posterior["initial_mean"].sel(renewed=True)
    assert (means[..., 0] == means[..., 1]).all()
    assert "2 were never seen renewed" in fit.forecast().notes[0]
    assert "2 were never tamped" in fit.forecast().notes[1]
    old = cp.TrackGeometry().fit(cp.read_inspections(SMALL.query("renewed == 0")), seed=seed)
    assert "No renewed track" in old.forecast().notes[0] and old.summary().notna().all(axis=None)


def test_the_units_do_not_matter(seed):
    base, scaled = (
        cp.TrackGeometry().fit(
            cp.read_inspections(SMALL.assign(tonnage=SMALL["tonnage"] * k)), seed=seed + (k > 1)
        )
        for k in (1, 1e6)
    )
    assert_mean(base.posterior["rate"][..., 1, 0] - 1e6 * scaled.posterior["rate"][..., 1, 0], 0)


def test_draws_depend_on_the_seed_alone(seed):
    first, second = (
        cp.TrackGeometry().fit(cp.read_inspections(SMALL), seed=seed, threads=n) for n in (1, 3)
    )
    assert first.posterior.equals(second.posterior)


def test_the_stand_in_is_what_its_generator_makes():
    pd.testing.assert_frame_equal(
        pd.read_csv(ROOT / "data/track_inspections_simulated.csv"), simulate_track()
    )


def test_named_sections_have_no_neighbours():
    named = cp.read_inspections(SMALL.assign(section="S" + SMALL["section"].astype(str)))
    with pytest.raises(cp.DataError, match=r"row 1: the section 'S1' is not a number.*none"):
        cp.TrackGeometry().fit(named)


def test_many_segments_do_not_pin_their_disturbances_at_zero(seed):
    line = cp.read_inspections(simulate_track(segments=60, sections=2, inspections=20))
    posterior = cp.TrackGeometry().fit(line, seed=seed).posterior
    assert posterior["disturbance_variance"].min() > 1e-9
