"""The rows of one sheet of an Excel workbook. Formulas give their saved values, and are not run."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from companion.checks import DataError, DataWarning, listed
from companion.records import limits
from companion.records.layout import OPENING_ROWS, Rows, count_names

SAVE_AGAIN = "Open it in a spreadsheet program, and save it as .xlsx with no password, or as CSV."
_UNSAVED_FORMULA = re.compile(
    rb'<c r="(\w+)"(?: s="\d+")?(?: t="n")?><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def read_sheet(
    raw: bytes, sheet: str | int | None, names: Collection[str], source: str
) -> tuple[Rows, str]:
    """Return the rows and the title of the given sheet, or of the only one with these columns."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.check_size(source, size, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
            unsaved = _unsaved_formula(archive)
        # openpyxl warns of styles and extensions that it drops, none of which holds a value.
        with warnings.catch_warnings(action="ignore"):
            options = {"read_only": True, "data_only": True, "keep_links": False}
            with closing(openpyxl.load_workbook(io.BytesIO(raw), **options)) as book:
                sheets = {each.title: each for each in book.worksheets}
                if sheet is None:
                    title = _only_table(sheets, names, source)
                else:
                    title = _named(list(sheets), sheet, source)
                rows = dict(_rows(sheets[title], source))
    except DataError:
        raise
    except Exception as error:  # a damaged archive can fail in any layer of zip, XML and openpyxl
        raise DataError(f"{source} is damaged, or is not an xlsx workbook. {SAVE_AGAIN}") from error
    if unsaved:
        warnings.warn(
            f"{source} has formulas with no saved value, as in cell {unsaved}. They count as "
            f"empty. {SAVE_AGAIN}",
            DataWarning,
            stacklevel=4,
        )
    return rows, title


def _unsaved_formula(archive: zipfile.ZipFile) -> str | None:
    for name in archive.namelist():
        if "worksheets/" in name and (found := _UNSAVED_FORMULA.search(archive.read(name))):
            return found[1].decode()
    return None


def _named(titles: list[str], sheet: str | int, source: str) -> str:
    by_number = {str(number): title for number, title in enumerate(titles, 1)}
    by_name = {title.strip().casefold(): title for title in titles}
    choices = by_number | by_name if isinstance(sheet, str) else by_number
    if (key := str(sheet).strip().casefold()) not in choices:
        raise DataError(f"{source} has no sheet {sheet!r}. {_choose(titles)}")
    return choices[key]


def _only_table(sheets: dict[str, Any], names: Collection[str], source: str) -> str:
    found = {
        title: max(count_names(cells, names) for _, cells in opening)
        for title, sheet in sheets.items()
        if (opening := list(islice(_rows(sheet, source), OPENING_ROWS)))
    }
    complete = [title for title, count in found.items() if count == len(names)]
    if len(titles := complete or list(found)) > 1:
        which = f"{'more than one' if complete else 'none'} has the columns {listed(names)}"
        raise DataError(f"{source} has several sheets, and {which}. {_choose(titles)}")
    return (titles or list(sheets))[0]


def _choose(titles: list[str]) -> str:
    return f'Choose among {listed(titles)}, as in sheet="{titles[0]}".'


def _rows(sheet: Any, source: str) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # some programs declare fewer rows than they write
    seen = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        seen += len(values)
        limits.check_size(source, line - 1, limits.MAX_ROWS, "rows or more")
        limits.check_size(source, seen, limits.MAX_CELLS, "cells or more")
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        limits.check_size(source, len(cells), limits.MAX_COLUMNS, "columns")
        if cells:
            yield line, cells


def _cell(value: Any) -> Any:
    """Keep numbers as numbers, so that no decimal mark applies to them. The rest become text."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return value
    return "" if value is None else str(value).strip().removesuffix(" 00:00:00")
