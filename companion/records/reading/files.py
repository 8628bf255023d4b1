"""Open any reader's source as a table: a frame, delimited text, a workbook or Parquet."""

import io
from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

import pandas as pd

from companion.checks import DataError, one_of
from companion.records.reading import limits
from companion.records.reading.decoding import decode
from companion.records.reading.layout import tabulate
from companion.records.reading.table import Table
from companion.records.reading.text import SEPARATORS, split_text
from companion.records.reading.workbook import read_sheet

if TYPE_CHECKING:
    from narwhals.typing import IntoFrame

Source: TypeAlias = Union[str, PathLike[str], pd.DataFrame, "IntoFrame"]

_WORKBOOKS, _PARQUET = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), b"PAR1"


def open_table(
    source: Source,
    names: Collection[str],
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    """Open a source. The ``names`` of the needed columns tell its sheet, separator and header."""
    one_of("decimal", decimal, (None, ".", ","))
    if isinstance(source, str | PathLike):
        try:
            table = _open_file(
                str(source), _contents(Path(source)), names, sheet, encoding, decimal
            )
        except MemoryError:
            raise DataError(f"{source} does not fit in memory. {limits.SAVE_LESS}") from None
    else:
        table = Table(_as_pandas(source), "the DataFrame", "index", decimal)
        table.tell("The records were given as a DataFrame.")
    if not len(table):
        raise DataError(f"{table.name} has no rows. It needs a header and a row per record.")
    return table


def _as_pandas(source: "IntoFrame") -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    import narwhals

    frame = narwhals.from_native(source, pass_through=True)
    if not isinstance(frame, narwhals.DataFrame | narwhals.LazyFrame):
        raise TypeError(
            f"Give a path or a DataFrame (pandas, polars or Arrow), not a {type(source).__name__}."
        )
    return (frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame).to_pandas()


def _open_file(
    source: str,
    raw: bytes,
    names: Collection[str],
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    if raw.startswith(_PARQUET):
        table = Table(_parquet(raw, source), source, "index", decimal)
        account = ["The file is in the Parquet format."]
    elif raw.startswith(_WORKBOOKS):
        rows, account = read_sheet(raw, sheet, names, source)
        frame, _, passed_over = tabulate(rows, names, source)
        table, account = Table(frame, source, "sheet row", decimal, False), account + passed_over
    else:
        text, encoding, guessed = decode(raw, source, encoding)
        rows, separator = split_text(text, names, source)
        frame, width, passed_over = tabulate(rows, names, source)
        table = Table(frame, source, "line", decimal, separator == ",", guessed, width)
        code = "a Windows code page, taken to be Western (cp1252)" if guessed else encoding
        columns = f"columns separated by {SEPARATORS.get(separator, repr(separator))}"
        form = f"The file is text in {code}, with {columns if separator in text else 'one column'}."
        account = [form, *passed_over]
    for sentence in account:
        table.tell(sentence)
    return table


def _parquet(raw: bytes, source: str) -> pd.DataFrame:
    from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(raw))
        limits.check_table(source, file.metadata.num_rows + 1, file.metadata.num_columns)
        frame = file.read(use_threads=False).to_pandas(ignore_metadata=True, use_threads=False)
    except (ArrowException, OSError) as error:
        raise DataError(f"{source} is a damaged Parquet file. Export it again.") from error
    return frame.loc[:, ~frame.columns.str.startswith("__index_level_")]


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
        raise DataError(f"{path} is a folder or a device, not a file. Name a table's file.")
    raise FileNotFoundError(f"There is no file {path}. Check its name and folder.")
