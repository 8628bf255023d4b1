"""Choosing rows, and finding or skipping all the bad ones at once."""

import io

import pandas as pd
import pytest

import companion as cp

SOUND = "".join(f"P{x},{100 + 7 * x},{x % 2},{'ab'[x % 3 == 0]}\n" for x in range(30))
BAD = "id,time,event,site\nA,soon,1,a\nB,-4,0,a\nC,5,,a\nD,6,1,a,x\nE,later,0,b\n" + SOUND


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "lives.csv").write_text(BAD)
    return path


def frame(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")))


def test_one_message_lists_every_kind(path):
    with pytest.raises(cp.DataError) as error:
        cp.read_lifetimes(path)
    for part in ["4 kinds", "row 1 (line 2)", "rows 5.", "negative", "missing", "line 5: 5 cells"]:
        assert part in str(error.value)
    assert "other 30 rows alone, give skip_bad_rows=True" in str(error.value)


def test_skipped_rows_are_counted_by_reason(path):
    lives = cp.read_lifetimes(path, skip_bad_rows=True)
    assert lives.unit.tolist() == list(range(6, 36)) and lives.time[0] == 100
    skipped = [x for x in lives.reading if x.startswith("Rows skipped")]
    assert len(skipped) == 4 and lives.reading[-1] == "Rows read: 30."
    assert skipped[2].endswith(
        "2 (rows 1, 5), because in column 'time', this is not a finite number."
    )


def test_where_comes_before_the_checks(path):
    lives = cp.read_lifetimes(path, where={"Site": "B ", "event": [1.0]}, unit="id")
    assert lives.unit.tolist() == ["P3", "P9", "P15", "P21", "P27"]
    assert "Rows left out because 'Site' is not 'B ': 24." in lives.reading
    with pytest.raises(cp.DataError, match=r"no row is 'c'\. It holds 'a', 'b'"):
        cp.read_lifetimes(path, where={"site": "c"})
    with pytest.warns(cp.DataWarning, match="no row is 'P66'"):
        cp.read_lifetimes(path, where={"id": ["P1", "P66"]})


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (cp.read_counts, "unit,start,stop,count,x a,0,5,1,1 a,5,4,0,1 b,0,5,1,2 a,5,9,2,1"),
        (cp.read_events, "unit,time,event,x a,2,1,1 a,?,1,1 b,5,0,2 a,9,0,1"),
        (cp.read_inspections, "section,value,tonnage,x 1,1,5,1 1,-1,6,1 2,1,5,2 1,2,9,1"),
    ],
)
def test_every_reader_takes_both_options(read, text):
    ours = read(frame(text), where={"x": 1}, skip_bad_rows=True)
    assert ours.to_frame().equals(read(frame(text).iloc[[0, 3]]).to_frame())


def test_so_do_the_logs_of_track():
    runs = frame("section,date,value 1,2021-01-01,1 1,never,2 2,2021-01-01,3")
    works = frame("section,date,work 1,2020-01-01,renewal 2,2020-01-01,painting")
    with pytest.warns(cp.DataWarning, match="Rows skipped: 1 .*not a date"):
        built = cp.inspections_from_logs(runs, works, 10, where={"section": 1}, skip_bad_rows=True)
    assert built["tonnage"].tolist() == [10]


def test_skipping_the_working_units_is_never_advised():
    lives = frame("time,event " + "5,1 6,1 7,1 " * 10 + ",0 ,0 ,0 9,0")
    with pytest.raises(cp.DataError, match="may bias the result") as error:
        cp.read_lifetimes(lives)
    assert "skip_bad_rows" not in str(error.value) and "emove" not in str(error.value)
    with pytest.warns(cp.DataWarning, match="3 of the 4 rows in which 'event' is '0'"):
        cp.read_lifetimes(lives, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,event 5,x 6, 7,x", {}, 'failure_code="x"'),
        ("time,event 5,1 6,2 7,2", {}, 'failure_code="2"'),
        ("a,b 2020-01-01,2021-01-01 2020-01-01,", {"installed": "a", "removed": "b"}, "as_of"),
        ("a,b 2020-01-01,2021-01-01 2020-01-01,läuft", {"installed": "a", "removed": "b"}, "empty"),
        ("time 5h 6h 7d", {}, "in one unit"),
    ],
)
def test_rows_that_are_sound_but_unclear_are_not_skipped(text, options, message):
    with pytest.raises(cp.DataError, match=message):
        cp.read_lifetimes(frame(text), **options, skip_bad_rows=True)
