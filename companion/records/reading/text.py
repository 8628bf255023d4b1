"""Split delimited text into rows of trimmed cells."""

import csv
import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import suppress

from companion.checks import DataError, DataWarning
from companion.records.reading import limits
from companion.records.reading.layout import OPENING_ROWS, Rows, count_names, find_header

ONE_COLUMN = "\0"  # a separator that no text holds
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "vertical bars"}
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_OPENING_CHARACTERS = 200_000


def split_text(text: str, names: Collection[str], source: str) -> tuple[Rows, str]:
    """Return the rows, and the separator. ``names`` are columns that the header should have."""
    lines = max(text.count("\n"), text.count("\r")) + (not text.endswith(("\n", "\r")))
    limits.check_size(source, lines - 1, limits.MAX_ROWS, "rows")
    declared = _DECLARED.match(text)
    opening = text[:_OPENING_CHARACTERS]
    separator = declared[1] if declared else _separator(opening, names)
    limits.check_size(source, text.count(separator) + lines, limits.MAX_CELLS, "cells")
    rows: dict[int, list[str]] = {}
    line = 0
    try:
        for end, cells in _records(text, separator, strict=True):
            if len(cells) > limits.MAX_COLUMNS:
                limits.check_size(source, len(cells), limits.MAX_COLUMNS, "columns")
            if end > line + 1:
                _warn_of_swallowed_rows(cells, separator, f"{source}, lines {line + 1} to {end}")
            if any(cells):
                rows[line + 1] = cells
            line = end
    except csv.Error as error:
        raise DataError(f"{source}, line {line + 1}: {error}. Check the quotation marks.") from None
    return rows, separator


def _records(text: str, separator: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    lines = (line[0] for line in _LINE.finditer(text))  # as StringIO would take four times the room
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    return ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)


def _separator(opening: str, names: Collection[str]) -> str:
    """Choose the separator that shows the most names, and splits the most rows as the header."""

    def merit(separator: str) -> tuple[int, int, int]:
        rows: dict[int, list[str]] = {}
        with suppress(csv.Error):
            for line, cells in _records(opening, separator, strict=False):
                if any(cells):
                    rows[line] = cells[: limits.MAX_COLUMNS]
                if len(rows) == OPENING_ROWS:
                    break
        if not rows:
            return 0, 0, 0
        header = rows[find_header(rows, names)]
        alike = sum(len(cells) == len(header) for cells in rows.values())
        return count_names(header, names), alike * (len(header) > 1), len(header)

    merits = {separator: merit(separator) for separator in SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][2] > 1 else ONE_COLUMN


def _warn_of_swallowed_rows(cells: list[str], separator: str, place: str) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    if any("\n" in cell and cell.count(separator) >= len(cells) - 1 for cell in cells):
        warnings.warn(
            f"{place} are read as one row, because quotation marks join them. If they are "
            "several records, remove the marks.",
            DataWarning,
            stacklevel=5,
        )
