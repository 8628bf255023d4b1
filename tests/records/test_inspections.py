import pandas as pd
import pytest

import companion as cp

ROWS = pd.DataFrame({"section": [1, 2], "value": [1.0, 1.2], "tonnage": [3, 4]})
RUNS = pd.DataFrame(
    {
        "section": [1, 2, 1, 1],
        "date": ["2022-01-01", "2021-01-01", "2020-07-02", "2021-01-01"],
        "value": 1.0,
    }
)
WORKS = pd.DataFrame(
    {
        "section": 1,
        "date": ["2021-01-01", "2020-01-01", "2019-06-01"],
        "work": ["Renewal", "tamping", "tamping"],
    }
)


def test_segments_of_one_name_in_two_areas_are_kept_apart():
    records = cp.read_inspections(
        ROWS.assign(area=["n", "s"], segment=1, section=7, renewed=["yes", "no"])
    )
    assert records.units.tolist() == ["n/1/7", "s/1/7"] and records.renewed.tolist() == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("changes", "columns", "message"),
    [
        ({"value": [1, -1]}, {}, "row 2 .*cannot be negative"),
        ({"value": [1, None]}, {}, "row 2 .*missing"),
        ({"tonnage": [-1, 1]}, {}, "row 1 .*since the last work"),
        ({"tampings": [0, 1.5]}, {}, "whole number"),
        ({"renewed": [0, 2]}, {}, "1 for renewed track"),
        ({}, {"segment": "line"}, "no column 'line'"),
    ],
)
def test_bad_inspections(changes, columns, message):
    with pytest.raises(cp.DataError, match=message):
        cp.read_inspections(ROWS.assign(**changes), **columns)


def test_columns_are_built_from_the_logs():
    built = cp.inspections_from_logs(
        RUNS, WORKS, {2019: 1, 2020: 10, 2021: 30, 2022: 5}, since="2019-01-01"
    )
    assert built["tonnage"].tolist() == pytest.approx([30, 11, 5, 10])
    assert built["tampings"].tolist() == [0, 0, 2, 2]
    assert built["renewed"].tolist() == [True, False, False, False]
    assert len(cp.read_inspections(built)) == 4


@pytest.mark.parametrize(
    ("runs", "works", "tonnage", "message"),
    [
        (RUNS, WORKS, 10, "row 2 .*no work on this section is logged"),
        (RUNS[:1], WORKS, {2021: 1}, "no figure for 2022"),
        (RUNS[:1].assign(date="03/04/2020"), WORKS, 10, 'date_order="dmy"'),
        (RUNS[:1], WORKS.assign(work="grinding"), 10, "not a known work"),
        (RUNS[:1], pd.concat([WORKS, WORKS]), 10, "listed twice"),
    ],
)
def test_bad_logs(runs, works, tonnage, message):
    with pytest.raises(cp.DataError, match=message):
        cp.inspections_from_logs(runs, works, tonnage)


def test_work_on_a_section_that_was_never_inspected_warns():
    with pytest.warns(cp.DataWarning, match="rows 3 are of sections that were never inspected"):
        cp.inspections_from_logs(RUNS[:1], WORKS.assign(section=[1, 1, 9]), 10)
