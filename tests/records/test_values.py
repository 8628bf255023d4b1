"""Numbers, event codes, dates and labels: each is read rightly, or its doubt is named."""

from datetime import datetime

import pandas as pd
import pytest

import companion as cp

DATED = {"installed": "in", "removed": "out"}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "lives.csv"
        path.write_text(text.replace("|", "\n"), "utf-8")
        return cp.read_lifetimes(path, **options)

    return read


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("time,x|1.234,a", [1.234]),
        ("time|1,5|2", [1.5, 2]),
        ("time;x|1,234;0,5", [1.234]),
        ("time;x|1,234;0.5", [1234]),
        ("time;x|1.234;0,5", [1234]),
        ('time,x|1.234,"0,5"', [1234]),
        ("time;x|0,234;a|1,234;b", [0.234, 1.234]),
        ("time;x|1.234;a|1.234.567;b", [1234, 1_234_567]),
        ("time;x|1,5E+03;a|１２;b", [1500, 12]),
    ],
)
def test_the_file_shows_its_decimal_mark(read, text, times):
    assert read(text).time.tolist() == times


@pytest.mark.parametrize(
    "text",
    ["time;x|1,234;7", 'time,x|"1,234",7', "time;x;y|1,234;0,5;0.5", "time;x|1,234;v1.5"],
)
def test_a_doubtful_number_asks_for_the_mark(read, text):
    with pytest.raises(cp.DataError, match=r'row 1 .*1234 with decimal="\." and 1\.234 with dec'):
        read(text)
    assert [read(text, decimal=mark).time[0] for mark in ".,"] == [1234, 1.234]


@pytest.mark.parametrize("cell", ["2.5", "1.23,4", "12 34", "1_000", "10²", "5%", "1 234.567,8"])
def test_what_is_no_number(read, cell):
    with pytest.raises(cp.DataError, match=r"row 2 .*not a finite number"):
        read(f"time;x|1,5;a|{cell};b")


def test_covariates_and_labels_share_the_doubt(read):
    for options in [{"covariates": "x"}, {"covariates": "C(x)"}, {"unit": "x"}]:
        with pytest.raises(cp.DataError, match='decimal=","'):
            read("time;x|5;1.234|6;7", **options)


@pytest.mark.parametrize(
    "codes",
    ["1 0", "1,0 0E+00", "Yes no", "Y N", "TRUE FALSE", "T F", "F S", "f c", "Failed Suspended"],
)
def test_event_codes(read, codes):
    lives = read("time;event|5;{}|6;{}".format(*codes.split()))
    assert lives.failed.tolist() == [True, False]


@pytest.mark.parametrize(
    ("name", "failure", "other"),
    [("status", 2, 1), ("Censored", 0, 1), ("is_suspended", "no", "yes"), ("status", "F", "0")],
)
def test_doubtful_codes_ask_which_is_a_failure(read, name, failure, other):
    text = f"unit,time,{name}|a,5,{failure}|a,6,{other}"
    with pytest.raises(cp.DataError, match=f'row 1 .*failure_code="{failure}"'):
        read(text, event=name)
    lives = read(text, event=name, failure_code=failure)
    assert lives.failed.tolist() == [True, False]
    assert cp.read_events(lives.source, event=name, failure_code=failure).count.tolist() == [1, 0]


def test_words_need_no_code_whatever_the_columns_name(read):
    assert read("time,censored|5,F|6,S", event="censored").failed.tolist() == [True, False]


def test_a_failure_code_is_checked(read):
    with pytest.raises(cp.DataError, match="no value '3'"):
        read("time,event|5,1|6,2", failure_code=3)
    with pytest.raises(cp.DataError, match='event="NAME"'):
        read("time|5", failure_code=1)
    with pytest.warns(cp.DataWarning, match="'ok', 'brokn' all count as no failure"):
        read("time,event|5,broken|6,ok|7,brokn", failure_code="Broken")


@pytest.mark.parametrize(
    "text", ["time,Is Censored|5,0|6,0", "time,x|5,F|6,S", "time,x|5,1|6,0", "time,x|5,running"]
)
def test_unused_censoring_warns(read, text):
    with pytest.warns(cp.DataWarning, match=r'looks like censoring.*event="'):
        read(text)


def test_other_columns_of_yes_and_no_do_not_warn(read):
    read("time,x|5,1|6,0", covariates="x")
    read("time,event,x|5,1,0|6,0,1")


def test_labels(read):
    assert read("time,id|1,1.0|2,1|3,2E+00", unit="id").unit.tolist() == [1, 1, 2]
    assert read("time,id|1,1.0|2,1|3,1E5", unit="id").unit.tolist() == ["1", "1", "1E5"]
    assert len(read("time,id|1,Su\u0308d\xa01|2,Süd 1", unit="id").units) == 1


@pytest.mark.parametrize("labels", [("P 1", "p1"), ("1.1", "1.10")])
def test_labels_that_are_nearly_alike_warn(read, labels):
    with pytest.warns(cp.DataWarning, match="count as different labels"):
        assert len(read("time,id|1,{}|2,{}".format(*labels), unit="id").units) == 2


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT%H:%M:%S+01:00", "%d/%m/%Y", "%m/%d/%Y"),
        *("%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y", "%B %d, %Y", "%d-%b-%y"),
    ],
)
def test_lives_as_dates(read, form):
    days = [(2020, 2, 3), (2020, 3, 25), (1999, 12, 1), (2000, 1, 2)]
    text = "in;out|{};{}|{};{}".format(*(datetime(*day).strftime(form) for day in days))
    assert read(text, **DATED).time.tolist() == [51, 32]


def test_dates_in_a_workbook_and_in_a_frame(tmp_path):
    frame = pd.DataFrame(
        {"in": pd.to_datetime(["2020-02-03"] * 2), "out": [datetime(2020, 2, 4, 12), None]}
    )
    frame.to_excel(path := tmp_path / "lives.xlsx", index=False)
    for source in (frame, path):
        lives = cp.read_lifetimes(source, as_of="2020-03-03", **DATED)
        assert lives.time.tolist() == [1.5, 29] and lives.failed.tolist() == [True, False]


def test_doubtful_dates_ask_for_the_order(read):
    text = "in,out|03/04/2020,05/04/2020"
    with pytest.raises(cp.DataError, match=r'row 1 .*date_order="dmy" or date_order="mdy"'):
        read(text, **DATED)
    assert [read(text, date_order=x, **DATED).time[0] for x in ("dmy", "mdy")] == [2, 61]


def test_a_removal_need_not_be_a_failure(read):
    lives = read("in,out,event|2020-01-01,2020-01-05,S|2020-01-01,2020-01-03,F", **DATED)
    assert lives.failed.tolist() == [False, True]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("2020-01-01,", {}, 'row 1 .*as_of="'),
        ("2020-01-01,", {"as_of": "03/04/21"}, "not an ISO date"),
        ("2020-01-01,", {"as_of": "2019-01-01"}, "after as_of"),
        ("2020-01-01,2019-01-01", {}, "before 'in'"),
        ("2020-01-01,2020-01-01", {}, "exactly 0"),
        ("2020-01-01,2020-02-30", {}, "not a date"),
        ("2020-01-01,today", {}, "not a date"),
        ("2020-01-01,9999-12-31", {}, "Correct it|Write it"),
        ("1900-01-01,2020-01-01", {}, "stand-in for no date"),
        ("43831,43900", {}, "Format the column as dates"),
        ("25/03/2020,04/26/2020", {}, "not a date in the order"),
        ("25/03/2020,26/04/2020", {"date_order": "mdy"}, "not a date in the order month"),
        (",2020-01-01", {}, "missing"),
    ],
)
def test_bad_dates(read, rows, options, message):
    with pytest.raises(cp.DataError, match=message):
        read(f"in,out|{rows}", **DATED, **options)
