"""The report's checks pass a right model, and flag a wrong one."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import companion as cp
from companion.report.adequacy import findings


def passed(model, records, seed):
    return [each.passed for each in findings(model.fit(records, seed=seed))[1:]]


@pytest.mark.parametrize("inspected", [False, True])
def test_a_bathtub_is_no_weibull(inspected, seed):
    rng = np.random.default_rng(seed)
    load, entry = rng.normal(size=2000), rng.choice([0, 10], 2000)
    wear = 100 * rng.weibull(5, 2000) * np.exp(-0.2 * load)
    for lives, right in ((wear, True), (np.minimum(wear, 150 * rng.weibull(0.5, 2000)), False)):
        low, high = (lives // 10 * 10, lives // 10 * 10 + 10) if inspected else (lives, lives)
        rows = {"time": low.clip(max=110), "to": np.where(lives < 110, high, np.nan)}
        frame = pd.DataFrame(rows).assign(load=load, entry=entry)[lives > entry]
        records = cp.read_lifetimes(frame, time_upper="to", entry="entry", covariates="load")
        assert passed(cp.WeibullPH(), records, seed) == [right]


def test_a_hump_is_no_power_law(seed):
    rng, start = np.random.default_rng(seed), np.tile(np.arange(8.0), 100)
    frame = pd.DataFrame({"unit": np.repeat(np.arange(100), 8), "start": start, "stop": start + 1})
    rates = np.repeat(rng.gamma(4, 1 / 4, 100), 8)
    for means, right in ((2 * start + 1, True), (1 + 8 * (abs(start - 3.5) < 1), False)):
        counts = cp.read_counts(frame.assign(count=rng.poisson(rates * means)))
        assert passed(cp.PowerLawProcess("gamma"), counts, seed) == [right]


def test_a_slip_and_a_bend_in_track(seed):
    line = pd.read_csv(ROOT / "data/track_inspections_simulated.csv").query("section <= 20")
    slipped = line.assign(value=line["value"].mask(np.arange(len(line)) == 6, 9.0))
    bent = line.assign(value=line["value"] + 2 * (line["tonnage"] > line["tonnage"].median()))
    outcomes = [
        passed(cp.TrackGeometry(), cp.read_inspections(x), seed) for x in (line, slipped, bent)
    ]
    assert (outcomes[0], outcomes[1][0], outcomes[2][1]) == ([True, True], False, False)
