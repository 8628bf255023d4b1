"""Open any reader's source as a table: a DataFrame, delimited text or a workbook."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from companion.checks import DataError, one_of
from companion.records import limits
from companion.records.decoding import decode
from companion.records.layout import tabulate
from companion.records.table import Table
from companion.records.text import SEPARATORS, split_text
from companion.records.workbook import SAVE_AGAIN, read_sheet

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def open_table(
    source: Source,
    names: Collection[str],
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    """Open a source. The ``names`` of the needed columns tell its sheet, separator and header."""
    one_of("decimal", decimal, (None, ".", ","))
    if isinstance(source, pd.DataFrame):
        table = Table(source, "the DataFrame", "index", decimal)
        table.tell("The records were given as a DataFrame.")
    elif isinstance(source, str | PathLike):
        table = _open_file(str(source), _contents(Path(source)), names, sheet, encoding, decimal)
    else:
        raise TypeError(f"Give a path or a DataFrame, not a {type(source).__name__}.")
    if not len(table):
        raise DataError(f"{table.name} has no rows. It needs a header and a row per record.")
    return table


def _open_file(
    source: str,
    raw: bytes,
    names: Collection[str],
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    if raw.startswith(_OLD_OFFICE):
        raise DataError(f"{source} is an old .xls workbook, or has a password. {SAVE_AGAIN}")
    if raw.startswith(_ZIP):
        rows, title = read_sheet(raw, sheet, names, source)
        separator, guessed, index_name = None, False, "sheet row"
        form = f"The file is an Excel workbook, and its sheet {title!r} was read."
    else:
        text, encoding, guessed = decode(raw, source, encoding)
        rows, separator = split_text(text, names, source)
        index_name = "line"
        code = "a Windows code page, taken to be Western (cp1252)" if guessed else encoding
        columns = f"columns separated by {SEPARATORS.get(separator, repr(separator))}"
        form = f"The file is text in {code}, with {columns if separator in text else 'one column'}."
    frame, passed_over = tabulate(rows, names, source)
    table = Table(
        frame, source, index_name, decimal, expects_point=separator == ",", encoding_guessed=guessed
    )
    for sentence in (form, *passed_over):
        table.tell(sentence)
    return table


def _contents(path: Path) -> bytes:
    try:
        if path.is_file():
            limits.check_size(path, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
            return path.read_bytes()
        exists = path.exists()
    except OSError as error:
        raise DataError(
            f"{path} cannot be opened: {error.strerror}. Check that you may read it, and that no "
            "other program has it open."
        ) from None
    if exists:
        raise DataError(f"{path} is a folder or a device, not a file. Name a CSV or xlsx file.")
    raise FileNotFoundError(f"There is no file {path}. Check its name and folder.")
