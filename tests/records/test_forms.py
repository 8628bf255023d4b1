"""Other frames, formats, spellings and layouts of the same records."""

import io
import zipfile
from datetime import date, timedelta

import numpy as np
import openpyxl
import pandas as pd
import polars
import pyarrow
import pytest
from babel.dates import format_date
from support import field_file

import companion as cp

DATED = {"installed": "in", "removed": "out"}


@pytest.fixture
def read(tmp_path):
    def read(text, reader=cp.read_lifetimes, **options):
        (path := tmp_path / "lives.csv").write_text(text.replace("|", "\n"), "utf-8")
        return reader(path, **options)

    return read


@pytest.mark.parametrize("kind", [pd.DataFrame, polars.DataFrame, polars.LazyFrame, pyarrow.table])
def test_frames_with_durations_and_dates(kind):
    table = {"time": [timedelta(hours=36), timedelta(4)], "event": [True, False], "x": ["b", "a"]}
    lives = cp.read_lifetimes(kind(table), covariates="x")
    assert lives.time.tolist() == [1.5, 4] and lives.failed.tolist() == [True, False]
    assert lives.covariates.design.tolist() == [[1], [0]]
    dates = kind({"in": [date(2020, 1, 1)] * 2, "out": [date(2020, 1, 9), None]})
    assert cp.read_lifetimes(dates, as_of="2020-02-01", **DATED).time.tolist() == [8, 31]


@pytest.mark.parametrize(
    ("cells", "ages"),
    [
        ("1,5 Std.|12 std", [1.5, 12]),
        ("12 hrs|3h|4 Hours", [12, 3, 4]),
        ("1 200 tuntia|7 tuntia", [1200, 7]),
        ("100:30|0:45:36", [100.5, 0.76]),
        ("3 days 12:00:00|6:00:00", [3.5, 0.25]),
    ],
)
def test_ages_with_units(read, cells, ages):
    assert read(f"time;x|{cells.replace('|', ';a|')};a").time.tolist() == pytest.approx(ages)


def test_columns_of_ages_share_one_unit(read):
    with pytest.raises(cp.DataError, match="several units"):
        read("time,since|50 h,1 d|60 h,2 d", entry="since")


def test_signs_on_ages(read):
    lives = read("time|5|> 6|7+|≥8|<9")
    assert lives.time.tolist() == [5, 6, 7, 8, 0]
    assert lives.time_upper.tolist() == [5, np.inf, np.inf, np.inf, 9]
    with pytest.raises(cp.DataError, match=r"row 2 .*contradicts the sign"):
        read("time,event|5,1|>6,1|7,0")


@pytest.mark.parametrize("width", ["long", "medium"])
@pytest.mark.parametrize("language", ["fr", "es", "pt", "it", "nl", "pl", "hr", "ru", "tr", "ja"])
def test_month_names(read, language, width):
    days = [date(2020, month, 13) for month in range(1, 13)]
    rows = "|".join(f"2019-12-31;{format_date(day, width, language)}" for day in days)
    assert read(f"in;out|{rows}", **DATED).time.tolist() == [x.timetuple().tm_yday for x in days]


def test_a_month_that_two_languages_spell_alike(read):
    with pytest.raises(cp.DataError, match="differs between languages"):
        read("in;out|2019-12-31;13 listopada 2020", **DATED)


def test_a_bare_year_is_its_middle_as_far_as_the_other_date_allows(read):
    text = "in,out|2019,2020-07-02|2020,2020-01-21|2021,|2019,2020|2020-03,2020-04-01"
    lives = read(text, as_of="2021-01-11", **DATED)
    assert lives.time.tolist() == [365.5, 10, 0 + 5, 365.5, 15.5]


@pytest.mark.parametrize("cell", ["9999-12-31", "31.12.9999", "00.00.0000", "-", "in service"])
def test_what_systems_write_for_no_removal(read, cell):
    lives = read(f"in,out|2020-01-01,2020-01-05|2020-01-01,{cell}", as_of="2020-01-09", **DATED)
    assert lives.time.tolist() == [4, 8] and lives.failed.tolist() == [True, False]


@pytest.mark.parametrize(
    "text",
    [
        "id,time|(-),(km)|a,5|b,6",
        "id,time|,Stunden|a,5|b,6",
        "id,time|a,5|id,time|b,6",
        "id,time|a,5|b,6||Quelle: Leitsystem, Werk 2|Stand:,2024-01-01",
        "id,time|a,5|b,6|* estimated",
    ],
)
def test_rows_that_are_no_records_are_passed_over_and_told(read, text):
    lives = read(text)
    assert lives.time.tolist() == [5, 6] and "passed over" in lives.reading[1]


def test_several_failure_codes(read):
    text = "time,event|5,EM|6,CM|7,PM"
    assert read(text, failure_code=["cm", "EM"]).failed.tolist() == [True, True, False]
    with pytest.warns(cp.DataWarning, match="no row is 'en'"):
        read(text, failure_code=["CM", "EN"])


@pytest.mark.parametrize(
    ("start", "end", "age"),
    [("Start", "End", 0), ("Start", "End", 2), ("Anfang", "Ende", 0), (0, 0, 0)],
)
def test_a_row_that_starts_a_log(read, start, end, age):
    text = f"unit,time,event|a,9,{end}|a,{age},{start}|a,4,1|b,{age},{start}|b,6,{end}"
    counts = read(text, cp.read_events, failure_code=1).to_frame()
    assert counts.to_numpy()[:, 1:4].tolist() == [[age, 4, 1], [4, 9, 0], [age, 6, 0]]


def test_a_workbooks_durations_and_offset_table(tmp_path):
    book = openpyxl.Workbook()
    book.active["C3"], book.active["D3"] = "time", "x"
    book.active["C4"], book.active["D4"] = timedelta(hours=50.5), "a"
    book.active["C5"], book.active["D5"] = timedelta(hours=6), "#NAME?"
    book.save(path := tmp_path / "lives.xlsx")
    assert cp.read_lifetimes(path).time.tolist() == [50.5, 6]
    with pytest.raises(cp.DataError, match=r"sheet row 5.*#NAME\?"):
        cp.read_lifetimes(path, covariates="x")


def test_an_error_in_an_xls_file_is_no_empty_cell():
    with pytest.raises(cp.DataError, match=r"sheet row 3.*#REF!"):
        cp.read_lifetimes(field_file("error_cell.xls"), time_upper="to")


def test_merged_cells_and_errors_in_an_ods_file(tmp_path):
    def cell(text, more=""):
        inside = f"<text:p>{text}</text:p>"
        return f'<table:table-cell office:value-type="string" {more}>{inside}</table:table-cell>'

    error = cell("#REF!", 'office:string-value="" xmlns:c="c" c:value-type="error"')
    rows = [
        cell("time") + cell("site") + cell("to"),
        cell(5) + cell("a", 'table:number-rows-spanned="2"') + cell(7),
        cell(6) + "<table:covered-table-cell/>" + error,
    ]
    with (
        zipfile.ZipFile(field_file("clean.ods")) as old,
        zipfile.ZipFile(saved := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode()
            if name == "content.xml":
                body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
                text = (
                    text[: text.index("<table:table-row")]
                    + body
                    + text[text.index("</table:table>") :]
                )
            new.writestr(name, text)
    (path := tmp_path / "lives.ods").write_bytes(saved.getvalue())
    assert cp.read_lifetimes(path, covariates="site").covariates.raw["site"].tolist() == ["a", "a"]
    with pytest.raises(cp.DataError, match=r"sheet row 3.*#REF!"):
        cp.read_lifetimes(path, time_upper="to")
