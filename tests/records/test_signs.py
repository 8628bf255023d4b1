"""Tables that a new user brought, rebuilt from simulated records: each is read, or doubted."""

import numpy as np
import pandas as pd
import pytest

import companion as cp

LIVES = pd.DataFrame({"id": [f"P{x}" for x in range(20)], "time": np.arange(20) ** 2 * 9 + 300})
LIVES["event"] = np.arange(20) % 3 > 0
DAYS = pd.date_range("2020-01-03", periods=20, freq="23D")
COUNTS = pd.DataFrame({"unit": np.repeat(range(6), 6), "start": np.tile(range(6), 6)})
COUNTS = COUNTS.assign(stop=COUNTS["start"] + 1, count=np.tile([2, 0, 1, 0, 3, 1], 6))
LOG = pd.DataFrame({"unit": np.repeat(range(5), 3), "time": np.arange(15) + 5, "end": 30})
RUNS = pd.DataFrame({"section": np.repeat(range(8), 4), "value": np.linspace(1, 2, 32)})
RUNS = RUNS.assign(tonnage=np.tile([5, 15], 16), tampings=np.tile([0, 0, 1, 1], 8))
DATED = {"installed": "in", "removed": "out"}
END = {"end": "end"}


def swapped(day):
    return day.replace(day=day.month, month=day.day) if day.day <= 12 else f"{day:%d/%m/%Y}"


@pytest.mark.parametrize(
    ("read", "frame", "options", "told"),
    [
        (cp.read_lifetimes, LIVES.assign(time=range(1995, 2015)), {}, "calendar years"),
        (cp.read_lifetimes, LIVES.replace({300: 999999}), {}, "999999 looks like a stand-in"),
        (cp.read_lifetimes, LIVES.assign(UoM=["H", "D"] * 10), {}, "unit of time"),
        (cp.read_lifetimes, pd.concat([LIVES, LIVES[:2]]), {}, "rows 21, 22 repeat"),
        (
            cp.read_lifetimes,
            LIVES.replace({309: "Still running"}),
            {"skip_bad_rows": True},
            "no age",
        ),
        (
            cp.read_lifetimes,
            LIVES.rename(columns={"event": "Failure free"}),
            {"event": "Failure free"},
            "failure_code",
        ),
        (
            cp.read_lifetimes,
            LIVES.assign(mode=np.where(LIVES["event"], "seal", None)),
            {"where": {"mode": "seal"}},
            "this is empty: 7",
        ),
        (
            cp.read_lifetimes,
            pd.DataFrame({"in": "2019-12-01", "out": DAYS.where(DAYS[14] > DAYS, DAYS[14])}),
            DATED,
            "6 failures are on the last date",
        ),
        (
            cp.read_lifetimes,
            pd.DataFrame({"in": DAYS.map(swapped), "out": "31/12/2024", "event": 0}),
            DATED,
            "swapped",
        ),
        (cp.read_counts, COUNTS.assign(count=np.tile([2, 2, 3, 3, 6, 7], 6)), {}, "running totals"),
        (cp.read_counts, COUNTS.query("count > 0"), {}, "found nothing"),
        (cp.read_counts, COUNTS + np.array([0, 2000, 2000, 0]), {}, "calendar years"),
        (cp.read_events, pd.concat([LOG, LOG]), END, "repeat"),
        (cp.read_events, LOG.assign(end=LOG["unit"] * 3 + 7), END, "close the log"),
        (cp.read_events, LOG.rename(columns={"time": "TBF"}), END | {"time": "TBF"}, "between"),
        (
            cp.read_events,
            LOG.assign(type=["PM"] * 4 + ["CM"] * 11),
            END | {"where": {"type": "CM"}},
            "units 0 have no such row",
        ),
        (cp.read_inspections, RUNS.assign(tonnage=np.tile([5, 15, 25, 35], 8)), {}, "start again"),
        (cp.read_inspections, pd.concat([RUNS, RUNS.assign(value=3)]), {}, "different tracks"),
        (cp.read_inspections, RUNS.rename(columns={"tampings": "Tamps"}), {}, 'tampings="Tamps"'),
        (cp.read_inspections, RUNS.replace({"value": {2: 99.99}}), {}, "stand-in"),
    ],
)
def test_a_misleading_table_is_doubted(read, frame, options, told):
    with pytest.raises((cp.DataWarning, cp.DataError), match=told):
        read(frame, **options)


def test_their_sound_twins_are_not():
    assert cp.read_lifetimes(LIVES).failed.sum() == 13
    assert cp.read_counts(COUNTS).count.sum() == 42
    assert cp.read_events(LOG, **END).count.sum() == 15
    assert cp.read_inspections(RUNS).tampings.sum() == 16


@pytest.mark.parametrize(
    ("start", "stop", "days"),
    [("Nov-20", "Apr-21", 151), ("23-DEC-20 12.00.00.000000 AM", "24-DEC-20 06.00.00.0 PM", 1.75)],
)
def test_dates_as_excel_and_oracle_show_them(start, stop, days):
    frame = pd.DataFrame({"in": [start], "out": [stop]})
    assert cp.read_lifetimes(frame, **DATED, date_order="dmy").time.tolist() == [days]


def test_choosing_north_america_or_a_day():
    frame = LIVES.assign(site=["NA", "EU"] * 10, day=DAYS[[0, 1, 1, 1] * 5])
    assert len(cp.read_lifetimes(frame, where={"site": "NA"})) == 10
    assert len(cp.read_lifetimes(frame, where={"day": "2020-01-03"})) == 5


def test_a_ruled_list(tmp_path):
    (path := tmp_path / "list.txt").write_text(
        "-------\n|id|time|\n|-----|\n|a | 5|\n|b | 6|\n-------"
    )
    assert cp.read_lifetimes(path).time.tolist() == [5, 6]
