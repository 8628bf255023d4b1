"""Turn a delimited text file into a frame of strings, indexed by line number."""

import codecs
import csv
import io
from collections import Counter
from pathlib import Path

import pandas as pd

from companion.checks import DataError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = "\t;|,"
_LINES_TO_SNIFF = 50


def read_text(path: Path) -> pd.DataFrame:
    """Read every cell as trimmed text. Only lines with no content are passed over."""
    text = _decode(path)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=_separator(text), strict=True)
    rows: dict[int, list[str]] = {}
    try:
        for cells in reader:
            if any(trimmed := [cell.strip() for cell in cells]):
                rows[reader.line_num] = trimmed
    except csv.Error as error:
        raise DataError(
            f"{path}, line {reader.line_num}: {error}. Check the quotation marks."
        ) from None
    if not rows:
        raise DataError(f"{path} is empty: it has no rows. It needs a header and a row per record.")
    header = rows.pop(min(rows))
    width = len(header)
    for line, cells in rows.items():
        if any(cells[width:]):
            raise DataError(
                f"{path}, line {line}: {len(cells)} cells under a header of {width}. Put the "
                "column names on the first line, and quote any cell that holds the separator."
            )
        rows[line] = cells[:width] + [""] * (width - len(cells))
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object)


def _decode(path: Path) -> str:
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}. Check its name and folder.")
    raw = path.read_bytes()
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8-sig")
    remedy = "Save it as CSV in UTF-8, or load it with pandas and pass the DataFrame."
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise DataError(f"{path}, line {line}: this is not UTF-8 text. {remedy}") from None
    if "\0" in text:
        raise DataError(f"{path} is not UTF-8 text. {remedy}")
    return text


def _separator(text: str) -> str:
    """Choose the separator that splits the most opening lines as it splits the header."""
    lines = [line for line in text.splitlines()[:_LINES_TO_SNIFF] if line.strip()]

    def agreement(separator: str) -> int:
        widths = [line.count(separator) for line in lines]
        return Counter(widths)[widths[0]] if widths and widths[0] else 0

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) else ","
