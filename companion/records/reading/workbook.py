"""The rows of one sheet of a workbook. Formulas give their saved values, and are not run."""

import io
import warnings
from collections.abc import Collection, Iterator
from datetime import timedelta
from itertools import islice
from typing import TYPE_CHECKING

from companion.checks import DataError, DataWarning, listed
from companion.records.reading import limits
from companion.records.reading.layout import OPENING_ROWS, Cell, Rows, count_names
from companion.records.reading.sheet_marks import Marks, check_archive, marks_of
from companion.records.reading.table import RECALCULATE

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


def read_sheet(
    raw: bytes, sheet: str | int | None, names: Collection[str], source: str
) -> tuple[Rows, list[str]]:
    """Return the rows of the given sheet, or of the only one with these columns, and an account."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        check_archive(raw, source)
        with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as book:
            titles = [x.name for x in book.sheets_metadata if x.typ == SheetTypeEnum.WorkSheet]
            titles = titles if sheet is None else [_named(titles, sheet, source)]
            sheets, too_large = {}, []
            for title in titles:
                try:  # the marks come first, as they refuse a sheet too large to load
                    sheets[title] = marks_of(raw, title, source), book.get_sheet_by_name(title)
                except DataError as error:
                    too_large.append(error)
            title = _only_table(sheets, names, source, too_large)
            marks, cells = sheets[title]
            rows = dict(_rows(marks, cells, source))
            merged = [*marks.merged, *(cells.merged_cell_ranges or [])]
    except (DataError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # damage shows in any layer, and Rust's panic is no Exception
        raise DataError(
            f"{source} is damaged, has a password, or is not a workbook. Open it in a spreadsheet "
            "program, and save it as .xlsx with no password, or as CSV."
        ) from error
    if marks.unsaved:
        problem = f"has formulas with no saved value, as in cell {marks.unsaved}"
        warnings.warn(f"{source} {problem}. They count as empty. {RECALCULATE}", DataWarning, 4)
    account = [f"The file is a workbook, and its sheet {title!r} was read."]
    if filled := sum(_fill_down(rows, top, bottom) for top, bottom in merged):
        account.append(f"Cells that take the value of a merged cell above them: {filled:,}.")
    return rows, account


def _named(titles: list[str], sheet: str | int, source: str) -> str:
    by_number = {str(number): title for number, title in enumerate(titles, 1)}
    by_name = {title.strip().casefold(): title for title in titles}
    choices = by_number | by_name if isinstance(sheet, str) else by_number
    if (key := str(sheet).strip().casefold()) not in choices:
        raise DataError(f"{source} has no sheet {sheet!r}. {_choose(titles)}")
    return choices[key]


def _only_table(
    sheets: dict[str, tuple[Marks, "CalamineSheet"]],
    names: Collection[str],
    source: str,
    too_large: list[DataError],
) -> str:
    found = {
        title: max(count_names(cells, names) for _, cells in opening)
        for title, sheet in sheets.items()
        if (opening := list(islice(_rows(*sheet, source), OPENING_ROWS)))
    }
    complete = [title for title, count in found.items() if count == len(names)]
    if too_large and not complete:
        raise too_large[0]
    if len(titles := complete or list(found)) > 1:
        which = f"{'more than one' if complete else 'none'} has the columns {listed(names)}"
        raise DataError(f"{source} has several sheets, and {which}. {_choose(titles)}")
    return (titles or list(sheets))[0]


def _choose(titles: list[str]) -> str:
    return f'Choose among {listed(titles)}, as in sheet="{titles[0]}".'


def _rows(marks: Marks, sheet: "CalamineSheet", source: str) -> Iterator[tuple[int, list[Cell]]]:
    if sheet.start is None or sheet.end is None:
        return
    limits.check_table(source, sheet.end[0] + 1, sheet.end[1] + 1)
    for row, values in enumerate(sheet.iter_rows()):
        cells = [""] * (sheet.end[1] + 1 - len(values)) + [_cell(value) for value in values]
        for column, text in marks.faults.get(row, {}).items():
            if column < len(cells) and cells[column] in ("", 0):
                cells[column] = text
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield row + 1, cells


def _fill_down(rows: dict[int, list[Cell]], top: tuple[int, int], bottom: tuple[int, int]) -> int:
    """Give a merged cell's value to the rows that it spans, and count them."""
    column, first = top[1], rows.get(top[0] + 1, [])
    lines = range(top[0] + 2, min(bottom[0] + 1, next(reversed(rows), 0)) + 1)
    below = [rows[line] for line in lines if line in rows] if column < len(first) else []
    for cells in below:
        cells += [""] * (column + 1 - len(cells))
        cells[column] = first[column]
    return len(below)


def _cell(value: object) -> Cell:
    """Keep numbers as numbers, so that no decimal mark applies to them. The rest become text."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return int(value) if value % 1 == 0 and abs(value) < 2**53 else value
    if isinstance(value, timedelta):  # as the sheet shows it: hours, minutes and seconds
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).strip().removesuffix(" 00:00:00")
