import numpy as np
import pandas as pd
import pytest

import companion as cp


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **columns):
        path = tmp_path / "lives.csv"
        path.write_bytes(text.encode(encoding))
        return cp.read_lifetimes(path, **columns)

    return read


def test_every_kind_of_life(read):
    text = "a,b,since,n\n5,5,0,1\n0,3,0,2\n2,4,1,1\n6,,2,7\n"
    lives = read(text, time="a", time_upper="b", entry="since", count="n")
    expected = [[1, 5, 5, 0, 1], [2, 0, 3, 0, 2], [3, 2, 4, 1, 1], [4, 6, np.inf, 2, 7]]
    assert lives.to_frame().to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,event\n5,1\n8,0\n", "utf-8-sig"),
        (" Time \tEVENT\r\n5\tyes\r\n\r\n8\tno\r\n", "utf-16"),
        ('"time";"event";\n"5.0";TRUE;\n8e0;false;', "utf-8"),
    ],
)
def test_forms_of_one_file(read, text, encoding):
    lives = read(text, encoding)
    assert lives.time.tolist() == [5, 8] and lives.failed.tolist() == [True, False]


def test_terms_and_categories(read):
    text = "time,x,my site,line\n1,1,b,2\n2,2,a,1\n3,4,c,2\n4,9,a,1\n5,3,b,1\n6,5,c,1\n7,7,a,2\n"
    covariates = read(text, covariates=["log2(x)", "I(x**2)", "my site", "C(line)"]).covariates
    assert covariates.names[2:] == ("my site[T.b]", "my site[T.c]", "C(line)[T.2]")
    assert covariates.design[2].tolist() == [2, 16, 0, 1, 1]
    assert covariates.encode_one({"x": 8, "my site": "b", "line": 1}).tolist() == [3, 64, 1, 0, 0]


def test_labels_keep_their_zeros(read):
    assert read("time,id\n1,07\n2,7\n", unit="id").units.tolist() == ["07", "7"]


def test_the_callers_frame_is_left_alone():
    frame = pd.DataFrame({"time": [1.0, 2.0]})
    lives = cp.read_lifetimes(frame)
    frame.loc[0, "time"] = 9
    assert lives.time.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("", {}, "is empty"),
        ("time\n", {}, "has no rows"),
        ("life\n1\n", {}, "no column 'time'. Its columns are 'life'"),
        ("time,time\n1,2\n", {}, "2 columns named 'time'"),
        ("time\n1\n-2\n", {}, r"row 2 \(line 3\), column 'time', value -2: .* negative"),
        ("time,x\n1,1\n,2\nNA,3\n", {}, "row 2 .* missing. Fill it in.* rows 3"),
        ("time\n1\n5 h\n", {}, "row 2 .* not a finite number"),
        ("time\ninf\n", {}, "not a finite number"),
        ("time\n0\n", {}, "exactly 0.*time_upper"),
        ("time,x\n1,2,3\n", {}, "line 2: 3 cells"),
        ("time,event\n1,1\n2,2\n", {}, "row 2 .* not an event code"),
        ("time,u\n5,4\n", {"time_upper": "u"}, "Swap the two ends"),
        ("time,u,event\n5,6,0\n", {"time_upper": "u"}, "contradicts"),
        ("time,e\n5,5\n", {"entry": "e"}, "must begin before"),
        ("time,n\n5,1.5\n", {"count": "n"}, "whole number"),
        ("time,x\n1,1\n2,\n", {"covariates": ["x"]}, "row 2 .* column 'x'.* missing"),
        ("time,x\n1,1\n2,0\n", {"covariates": ["log(x)"]}, "row 2 .* not finite"),
        ("time,x\n1,1\n2,2\n3,2O\n", {"covariates": ["x"]}, "row 3 .* not a number"),
        ("time,x\n1,4\n2,5\n", {"covariates": ["open(x)"]}, "may use only columns"),
        ("time,x\n1,4\n2,5\n", {"covariates": ["log(y)"]}, "no column 'y'"),
    ],
)
def test_bad_files_name_the_place_and_the_remedy(read, text, columns, message):
    with pytest.raises(cp.DataError, match=message) as error:
        read(text, **columns)
    assert "lives.csv" in str(error.value) or "may use only" in message


def test_a_missing_file():
    with pytest.raises(FileNotFoundError, match=r"no file nowhere\.csv"):
        cp.read_lifetimes("nowhere.csv")


def test_an_unused_censoring_column_warns(read):
    with pytest.warns(cp.DataWarning, match='event="status"'):
        read("time,status\n1,1\n2,0\n")


def test_levels_that_differ_only_in_spelling_warn(read):
    with pytest.warns(cp.DataWarning, match="'coast', 'Coast.' count as different levels"):
        read("time,site\n1,coast\n2,Coast.\n3,hill\n", covariates=["site"])
