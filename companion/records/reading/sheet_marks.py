"""What calamine does not tell of a sheet: its errors, uncomputed formulas, and size beforehand.

It gives an error as an empty cell, which in some columns would pass for a unit still working.
"""

import io
import re
import struct
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from companion.records.reading import limits
from companion.records.reading.table import UNCOMPUTED

Place = tuple[int, int]  # a row and a column, from 0

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)><[^/]')
_ERROR = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)
_FORMULA = re.compile(rb"<c ([^>]*)><f\b(?:[^>]*/>|[^<]*</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>")
_NAME = re.compile(rb'\br="([A-Z]+)(\d+)"')
# The records of an .xls file for an error, and for a formula that gave one.
_OLD_ERROR = re.compile(
    rb"\x05\x02\x08\x00(...\x00)..([\x00\x07\x0f\x17\x1d\x24])\x01"
    rb"|\x06\x00..(...\x00)..\x02\x00([\x00\x07\x0f\x17\x1d\x24])...\xff\xff",
    re.DOTALL,
)
_OLD_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


@dataclass
class Marks:
    """A sheet's faulty cells by row and column, its merged ranges, and a formula with no value."""

    faults: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    unsaved: str | None = None

    def add(self, row: int, column: int, text: str) -> None:
        """Mark a cell."""
        self.faults.setdefault(row, {})[column] = text


def check_archive(raw: bytes, source: str) -> None:
    """Refuse a workbook that unpacks to too much."""
    if raw.startswith(b"PK"):
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        limits.check_size(source, size, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")


def marks_of(raw: bytes, title: str, source: str) -> Marks:
    """Look through a sheet of any format."""
    if not raw.startswith(b"PK"):
        return _of_xls(raw)
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if "content.xml" in archive.namelist():
        return _of_ods(archive.read("content.xml"), title)
    if "xl/workbook.xml" not in archive.namelist():
        return Marks()
    book = archive.read("xl/workbook.xml")
    sheet = next(
        x for x in ElementTree.fromstring(book).iterfind(".//{*}sheet") if x.get("name") == title
    )
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    path = next(x.attrib["Target"] for x in links if x.get("Id") == _attributes(sheet)["id"])
    xml = archive.read(path[1:] if path.startswith("/") else f"xl/{path}")
    return _of_xlsx(xml, bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', book)), source)


def _of_xlsx(xml: bytes, awaits_calculation: bool, source: str) -> Marks:
    columns, last = set(), b"0"
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        last = cell[2]
    limits.check_table(source, int(last), max(map(_column, columns), default=0) + 1)
    marks = Marks()

    def mark(attributes: bytes, text: str) -> None:
        if name := _NAME.search(attributes):
            marks.add(int(name[2]) - 1, _column(name[1]), text)

    for attributes, content in _ERROR.findall(xml) if b't="e"' in xml else []:
        error = re.search(rb"v>(#[^<]*)<", content)
        mark(attributes, error[1].decode() if error else "#VALUE!")
    formulas = _FORMULA.findall(xml) if b"<f" in xml else []
    # A program that writes formulas, but cannot compute them, leaves them all 0 or all empty.
    if awaits_calculation and all(value in (b"", b"0") for _, value in formulas):
        for attributes in (each for each, value in formulas if value):
            mark(attributes, UNCOMPUTED)
    unsaved = (_NAME.search(x) for x, value in formulas if not value and b't="str"' not in x)
    marks.unsaved = next((b"".join(name.groups()).decode() for name in unsaved if name), None)
    return marks


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _of_xls(raw: bytes) -> Marks:
    """Take the errors of all sheets. One counts only where this sheet's cell has no value."""
    marks = Marks()
    for found in _OLD_ERROR.finditer(raw):
        row, column = struct.unpack("<HH", found[1] or found[3])
        marks.add(row, column, _OLD_CODES[ord(found[2] or found[4])])
    return marks


def _of_ods(xml: bytes, title: str) -> Marks:
    marks, row = Marks(), 0
    if b'value-type="error"' not in xml and b"number-rows-spanned" not in xml:
        return marks
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    sheet = next(each for each in tables if _attributes(each)["name"] == title)
    for line in sheet.iterfind(".//{*}table-row"):
        column = 0
        for cell in line:
            about = _attributes(cell)
            if "error" in cell.attrib.values():
                marks.add(row, column, "".join(cell.itertext()).strip())
            if spanned := about.get("number-rows-spanned"):
                marks.merged.append(((row, column), (row + int(spanned) - 1, column)))
            column += int(about.get("number-columns-repeated", 1))
        row += int(_attributes(line).get("number-rows-repeated", 1))
    return marks


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
