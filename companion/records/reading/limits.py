"""The largest tables that are read. A network's track inspections fill about a million rows."""

from companion.checks import DataError

MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 500_000_000  # of a workbook, which is a zip archive
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 50_000_000
MAX_LEVELS = 200  # of a category, or of an interaction of categories
SAVE_LESS = "Save only the rows and columns that you need."


def check_size(
    source: object,
    size: int,
    limit: int,
    things: str,
    remedy: str = SAVE_LESS,
) -> None:
    """Refuse a size beyond its limit."""
    if size > limit:
        raise DataError(f"{source} has {size:,} {things}, and the limit is {limit:,}. {remedy}")


def check_table(source: object, rows: int, columns: int) -> None:
    """Refuse a table of this many rows, with its header, and columns."""
    check_size(source, rows - 1, MAX_ROWS, "rows")
    check_size(source, columns, MAX_COLUMNS, "columns")
    check_size(source, rows * columns, MAX_CELLS, "cells")
