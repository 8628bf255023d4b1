"""Each kind of misreading is caught in other words and numbers, and sound tables raise no alarm."""

import warnings

import numpy as np
import pandas as pd
import pytest

import companion as cp


def simulated(rng, size=60, stop=None):
    life, watched = 900 * rng.weibull(2.5, size), stop or rng.uniform(300, 1500, size)
    return pd.DataFrame({"time": np.minimum(life, watched).round(1) + 1, "event": life < watched})


@pytest.fixture
def lives(seed):
    return simulated(np.random.default_rng(seed))


def doubts(source, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        cp.read_lifetimes(source, **options)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "yes", "no"), [("In Betrieb", "ja", "nein"), ("käytössä", 1, 0), ("Used?", "Y", "N")]
)
def test_a_flag_that_may_mean_working(lives, name, yes, no):
    frame = pd.DataFrame({"time": lives["time"], name: np.where(lives["event"], no, yes)})
    with pytest.raises((cp.DataError, cp.DataWarning), match=f'failure_code="{no}"'):
        cp.read_lifetimes(frame, event=name)
    assert (cp.read_lifetimes(frame, event=name, failure_code=no).failed == lives["event"]).all()


def test_a_flag_that_all_the_oldest_share_is_doubted_under_any_name(seed):
    stopped = simulated(np.random.default_rng(seed), stop=800)
    assert not doubts(stopped)
    assert "all the oldest units" in doubts(stopped.assign(event=~stopped["event"]))
    assert "greatest age" in doubts(stopped[["time"]])
    coded = stopped.assign(x=np.where(stopped["event"], 7, 9)).drop(columns="event")
    assert 'event="x"' in doubts(coded)


def test_an_unused_type_of_work_in_another_language(lives):
    kinds = np.where(lives["event"], "vika", "huolto")
    assert 'event="Työlaji"' in doubts(lives[["time"]].assign(Työlaji=kinds))


@pytest.mark.parametrize(
    ("time", "event", "sizes"),
    [
        ([100, 200, 300, 400, 500], [1, 1, 1, 1, 0], [4, 9, 17, 12, 30]),
        ([131, 277, 305, 412, 598, 640], [1, 1, 1, 1, 1, 0], [1, 1, 2, 1, 1, 55]),
        ([131, 277, 305, 412, 598], [1, 0, 1, 1, 0], [3, 40, 2, 4, 55]),
    ],
)
def test_an_unused_count_under_any_name(time, event, sizes):
    frame = pd.DataFrame({"time": time, "event": event, "kpl": sizes})
    assert 'count="kpl"' in doubts(frame) and not doubts(frame, count="kpl")


@pytest.mark.parametrize("place", ["top", "middle", "mean"])
def test_a_total_with_an_unknown_label(lives, place):
    ages = lives["time"].tolist()
    row, value = {"top": (0, sum(ages)), "middle": (9, sum(ages[:9])), "mean": (60, np.mean(ages))}[
        place
    ]
    frame = pd.DataFrame({"id": [f"P{x}" for x in range(61)], "time": np.insert(ages, row, value)})
    frame.loc[row, "id"] = "Kokku"
    assert f"row {row + 1} (index {row}), with 'Kokku'," in doubts(frame)


def test_a_record_may_be_called_average_or_total(lives):
    makes = np.resize(["Total Oil", "Average", "Good"], 60)
    assert len(cp.read_lifetimes(lives.assign(make=makes), covariates="make")) == 60


def test_a_number_that_is_known_only_after_a_failure(lives):
    frame = lives.assign(x=lives["event"] * (20 + lives.index))
    assert "known only after a failure" in doubts(frame, covariates="x")
    with pytest.raises(cp.DataError, match="missing for every working unit"):
        cp.read_lifetimes(frame.replace({"x": {0: np.nan}}), covariates="x", skip_bad_rows=True)


def dated(rng):
    fitted = pd.Timestamp("1960") + pd.to_timedelta(rng.uniform(0, 20_000, 400), "D")
    ended = fitted + pd.to_timedelta(rng.exponential(9000, 400), "D")
    return pd.DataFrame({"in": fitted, "out": ended.where(ended < "2090")}).dropna()


def test_failures_that_start_long_after_the_first_installation(seed):
    log, dates = dated(np.random.default_rng(seed)), {"installed": "in", "removed": "out"}
    assert not doubts(log, **dates)
    assert "log of failures alone" in doubts(log[log["out"].between("2005", "2025")], **dates)


def test_false_alarms_are_rare(seed):
    rng, alarms = np.random.default_rng(seed), 0
    for size in rng.integers(8, 120, 150):
        frame = simulated(rng, size).assign(
            serial=rng.permutation(9000)[:size],
            site=rng.choice(["north", "south"], size),
            lined=rng.choice(["Y", "N"], size),
            speed=rng.choice([900, 1200, 1800], size),
            position=rng.integers(1, 5, size),
            load=rng.normal(size=size),
        )
        alarms += bool(doubts(frame, covariates=["site", "load"]))
    assert alarms <= 8  # about one table in a hundred has one
