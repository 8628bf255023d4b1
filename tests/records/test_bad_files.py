"""Files that are too large, damaged or no table at all."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import companion as cp
from companion.records.reading import limits


@pytest.fixture
def path(tmp_path):
    return tmp_path / "lives.xlsx"


def workbook(**cells):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for place, value in ({"A1": "time", "A2": 5} | cells).items():
        book.active[place] = value
    book.save(saved)
    return saved.getvalue()


def archive(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
    return saved.getvalue()


BAD = {
    "binary": (bytes(range(256)) * 9, "not a table of text"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"has a password.*save it as \.xlsx"),
    "ods": (archive({"content.xml": "<a/>"}), r"not a workbook.*save it as \.xlsx"),
    "cut short": (workbook()[:900], "damaged"),
    "cut UTF-16": ("time\n5\n".encode("utf-16")[:-1], "not UTF-16"),
    "open quote": (b'time,x\n5,"a\n6,b\n', "line 2.*quotation marks"),
    "long cell": (b"time\n" + b"1" * 200_000, "line 2"),
    "wide text": (b"time" + b",x" * limits.MAX_COLUMNS, "1,001 columns, and the limit is 1,000"),
    "wide sheet": (workbook(XFD9=1), "16,384 columns"),
    "long text": (b"time\n" + b"1\n" * (limits.MAX_ROWS + 1), "5,000,001 rows"),
}


@pytest.mark.parametrize("kind", BAD)
def test_bad_files(path, kind):
    content, message = BAD[kind]
    path.write_bytes(content)
    with pytest.raises(cp.DataError, match=message):
        cp.read_lifetimes(path)


def test_a_huge_file_is_refused_unread(path, monkeypatch):
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    monkeypatch.delattr(Path, "read_bytes")
    with pytest.raises(cp.DataError, match="bytes, and the limit is"):
        cp.read_lifetimes(path)


def test_a_workbook_that_unpacks_to_a_huge_size_is_refused(path):
    with zipfile.ZipFile(path, "w") as zipped:
        zipped.writestr("xl/worksheets/sheet1.xml", "")
        zipped.infolist()[0].file_size = limits.MAX_UNPACKED_BYTES + 1
    with pytest.raises(cp.DataError, match="bytes when unpacked"):
        cp.read_lifetimes(path)


def test_rows_beyond_a_sheets_declared_size_are_read(path):
    with zipfile.ZipFile(io.BytesIO(workbook(A3=6))) as book:
        members = {name: book.read(name).replace(b"A1:A3", b"A1:A2") for name in book.namelist()}
    path.write_bytes(archive(members))
    assert cp.read_lifetimes(path).time.tolist() == [5, 6]


@pytest.mark.parametrize("term", ["C(time)", "C(a):C(b)"])
def test_too_many_levels(term):
    frame = pd.DataFrame({"time": np.arange(1, 401)}).eval("a = time % 20\nb = time // 20")
    with pytest.raises(cp.DataError, match="levels, and the limit is 200"):
        cp.read_lifetimes(frame, covariates=term)


def test_a_folder(tmp_path):
    with pytest.raises(cp.DataError, match="is a folder"):
        cp.read_lifetimes(tmp_path)


def test_no_permission(path, monkeypatch):
    def deny(path):
        raise PermissionError(13, "Permission denied")

    path.touch()
    monkeypatch.setattr(Path, "read_bytes", deny)
    with pytest.raises(cp.DataError, match=r"Permission denied\. Check that you may read it"):
        cp.read_lifetimes(path)


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding(path, encoding):
    path.write_text("time\n5\n")
    with pytest.raises(cp.DataError, match="not a known encoding"):
        cp.read_lifetimes(path, encoding=encoding)
