"""What must not matter to a fit, and what a dearer failure must not do to a plan."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from support import ERRORS

import companion as cp
from companion.inference.diagnostics import estimate

REPEATABLE = settings(derandomize=True, deadline=None, database=None, max_examples=15)
# Each example is a fit, so shrinking one that fails would take minutes.
FEW = settings(REPEATABLE, max_examples=3, phases=[Phase.generate])

UNITS = 6
AGES = ["time", "upper", "entry", "start", "stop", "tonnage"]
UNIT = np.repeat(np.arange(UNITS), 3)
LOAD = np.array([0.2, 1.1, -0.7, 0.5, -1.3, 0.9])[UNIT]
TIME = np.array([9, 14, 6, 4, 7, 3, 16, 11, 19, 8, 5, 12, 21, 13, 17, 10, 2, 15.0])
ROW = np.arange(len(UNIT))

LIVES = pd.DataFrame({"unit": UNIT, "load": LOAD, "time": TIME, "entry": 1.5 * (ROW % 4 == 1)})
LIVES["upper"] = TIME + np.array([0, 0, 2, 0, np.nan, 0])[ROW % 6]
COUNTS = pd.DataFrame({"unit": UNIT, "load": LOAD, "start": 4.0 * (ROW % 3) + UNIT % 3})
COUNTS = COUNTS.assign(stop=COUNTS["start"] + 4, count=(TIME + 4 * ROW) % 3 + ROW % 3)
# A section's number is its place on the line, so for track it is the segments that are renamed.
TRACK = pd.DataFrame({"unit": UNIT // 3, "section": UNIT % 3, "tampings": ROW % 3 // 2})
TRACK = pd.concat([TRACK.assign(renewed=state, tonnage=TIME + state) for state in (0, 1)])
TRACK["value"] = 1 + 0.05 * TRACK["tonnage"] + 0.05 * np.cos(7 * np.arange(len(TRACK)))


class Case(NamedTuple):
    model: Any
    frame: pd.DataFrame
    read: Callable


def read_lives(frame):
    return cp.read_lifetimes(
        frame, unit="unit", time_upper="upper", entry="entry", covariates="load"
    )


def read_counts(frame):
    return cp.read_counts(frame, covariates="load")


def read_track(frame):
    return cp.read_inspections(frame, segment="unit")


CASES = {
    "weibull": Case(cp.WeibullPH(), LIVES, read_lives),
    "weibull, dirichlet": Case(cp.WeibullPH("dirichlet"), LIVES, read_lives),
    "power law, gamma": Case(cp.PowerLawProcess("gamma"), COUNTS, read_counts),
    "gamma process": Case(cp.GammaProcess(), COUNTS, read_counts),
    "monotone": Case(cp.MonotoneHazard("bathtub", grid=5), LIVES, read_lives),
    "track": Case(cp.TrackGeometry(), TRACK, read_track),
}
every_model = pytest.mark.parametrize("kind", CASES)
pytestmark = pytest.mark.filterwarnings("ignore::companion.ConvergenceWarning")


def forecast(kind, frame, seed, unit=1, per_hour=1.0):
    """Return ages × chain × draw of one unit's forecast."""
    model, _, read = CASES[kind]
    fit, ages = model.fit(read(frame), chains=2, seed=seed), per_hour * np.array([4, 11])
    if kind == "track":
        draws = fit.forecast(unit=f"{unit}/2").values(ages, tampings=[6 * per_hour])[:, 0]
    else:
        draws = fit.forecast(unit=unit).survival(ages)
    return draws.T.reshape(len(ages), 2, -1)


@cache
def original(kind, seed):
    return forecast(kind, CASES[kind].frame, seed)


def assert_alike(ours, theirs):
    """Compare the shares below three quantiles, whose errors are sound whatever the tails."""
    for one, other in zip(ours, theirs, strict=True):
        for cut in np.quantile([one, other], [0.2, 0.5, 0.8]):
            first, second = estimate(one < cut), estimate(other < cut)
            # One more than usual, for the hundreds of comparisons that are made.
            allowed = (ERRORS + 1) * np.hypot(first.error, second.error)
            assert abs(first.value - second.value) <= allowed


@every_model
@FEW
@given(order=st.permutations(ROW.tolist()).filter(lambda order: order != sorted(order)))
def test_the_order_of_rows_changes_nothing(kind, seed, order):
    frame = CASES[kind].frame
    shuffled = frame.loc[order].reset_index(drop=True)
    assert_alike(forecast(kind, shuffled, seed), original(kind, seed))


@every_model
@FEW
@given(names=st.lists(st.text("bcdëЖ", min_size=1), min_size=UNITS, max_size=UNITS, unique=True))
def test_the_names_of_units_change_nothing(kind, seed, names):
    frame = CASES[kind].frame
    renamed = forecast(kind, frame.assign(unit=np.array(names)[frame["unit"]]), seed, names[1])
    if kind == "track" and names[0] > names[1]:  # segments are sampled in their names' order
        assert_alike(renamed, original(kind, seed))
    else:
        assert np.array_equal(renamed, original(kind, seed))


@every_model
@FEW
@given(per_hour=st.builds(lambda x, power: x * 10.0**power, st.floats(1.1, 9), st.integers(-6, 6)))
def test_the_unit_of_time_changes_nothing(kind, seed, per_hour):
    """Rounding differs, so the chains may part."""
    frame = CASES[kind].frame
    scaled = frame.assign(**{name: frame[name] * per_hour for name in AGES if name in frame})
    assert_alike(forecast(kind, scaled, seed, per_hour=per_hour), original(kind, seed))


# Every cost is planned × A + failure × B, so a dearer failure never lowers A at the optimum. A is
# the rate of planned work, which falls as the age or interval grows. So the promise holds for any
# hazard, and for any mixture of draws.

weibulls = st.lists(st.tuples(st.floats(0.7, 6), st.floats(50, 200)), min_size=1, max_size=4).map(
    lambda draws: cp.Forecast.weibull(*np.transpose(draws))
)
costs = {"cheap": st.floats(1.2, 30), "factor": st.floats(1.01, 10)}
SEARCH = 1e-3  # the relative precision of an optimum


@REPEATABLE
@given(lives=weibulls, criterion=st.sampled_from(["long_run", "one_cycle"]), **costs)
def test_a_dearer_failure_never_postpones_an_age_replacement(lives, criterion, cheap, factor):
    assume(criterion == "long_run" or lives.shape.min() > 1.05)  # or that cost is infinite
    late, early = (
        cp.age_replacement(lives, 1, cost, criterion=criterion) for cost in (cheap, cheap * factor)
    )
    assert early.optimum <= late.optimum * (1 + SEARCH)


@REPEATABLE
@given(lives=weibulls, repair=st.sampled_from(["minimal", "renewal"]), **costs)
def test_a_dearer_failure_never_postpones_a_block_replacement(lives, repair, cheap, factor):
    late, early = (
        cp.block_replacement(lives, 1, x, repair=repair) for x in (cheap, cheap * factor)
    )
    assert early.optimum <= late.optimum * (1 + SEARCH)


@REPEATABLE
@given(lives=weibulls, horizon=st.floats(20, 150), **costs)
def test_a_dearer_failure_never_drops_a_maintenance(lives, horizon, cheap, factor):
    """Only their number is promised: with unequal intervals, one of them may come later."""
    few, many = (cp.maintenance_schedule(lives, horizon, 1, x) for x in (cheap, cheap * factor))
    assert len(many.optimum) >= len(few.optimum)
