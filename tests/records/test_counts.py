import io

import pandas as pd
import pytest

import companion as cp
from companion.records.questions import design_of


def frame(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")))


def test_unsorted_rows_with_gaps_and_late_starts_are_kept_as_given():
    table = frame("unit,start,stop,count,km,z b,7,9,0,2,1 a,0,3,1,1,5 b,2,4,5,2,3")
    counts = cp.read_counts(table, exposure="km", covariates=["z"])
    assert counts.to_frame().to_numpy().tolist() == table.to_numpy().tolist()
    assert design_of(counts, "b").tolist() == [1]


def test_ends_that_differ_by_rounding_do_not_overlap():
    rows = {"unit": 1, "start": [0, 0.3], "stop": [0.1 + 0.2, 1], "count": [1, 2]}
    assert cp.mean_cumulative_count(cp.read_counts(pd.DataFrame(rows))).tolist() == pytest.approx(
        [1, 3]
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,0,5,1,1 b,0,9,1,1 a,4,8,0,1", r"row 3 .*unit a overlaps row 1 .*runs to 5. Start it"),
        ("a,0,5,1,1 a,0,5,1,1", "remove a repeated row"),
        ("a,5,5,1,1", "row 1 .*'stop'.*must be after 'start'"),
        ("a,0,5,-1,1", "row 1 .*cannot be negative"),
        ("a,0,5,1,1 a,5,6,1.803,1", "row 2 .*1.803.*failures per mile, multiply it"),
        ("a,0,5,1,1 Total,0,5,1,1", "row 2 .*a row of totals"),
        ("a,0,5,1,0", "exposure must be above 0"),
        ("a,0,5,,1", "'count'.*missing"),
    ],
)
def test_bad_counts(rows, message):
    with pytest.raises(cp.DataError, match=message):
        cp.read_counts(frame(f"unit,start,stop,count,km {rows}"), exposure="km")


def test_an_unused_exposure_warns():
    with pytest.warns(cp.DataWarning, match='exposure="exposure"'):
        cp.read_counts(frame("unit,start,stop,count,exposure a,0,1,1,3"))


def test_both_forms_of_an_event_log_agree():
    closed = frame("unit,time,event,since a,9,0,1 a,4,1,1 b,6,0,0 a,4,1,1 c,5,1,2 c,5,0,2")
    with_ends = frame("unit,time,to,since a,4,9,1 a,4,9,1 b,,6,0 c,5,5,2")
    expected = [["a", 1, 4, 2, 1], ["a", 4, 9, 0, 1], ["b", 0, 6, 0, 1], ["c", 2, 5, 1, 1]]
    for log, end in [(closed, None), (with_ends, "to")]:
        counts = cp.read_events(log, end=end, entry="since")
        assert counts.exact and counts.to_frame().to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("unit,time a,4", {}, "how long each unit was watched"),
        ("unit,time,event a,4,1 b,5,0", {}, "row 1 .*exactly one row with event 0"),
        ("unit,time,event a,4,0 a,5,0", {}, "exactly one row with event 0"),
        ("unit,time,event a,6,1 a,5,0", {}, "row 1 .*after the unit's end"),
        ("unit,time,event a,0,1 a,5,0", {}, "after observation began"),
        ("unit,time,to a,1,5 a,2,6", {"end": "to"}, "row 2 .*differs from the unit's first row"),
        ("unit,time,to a,1,5 a,,5", {"end": "to"}, "row 2 .*missing"),
    ],
)
def test_bad_event_logs(text, columns, message):
    with pytest.raises(cp.DataError, match=message):
        cp.read_events(frame(text), **columns)
