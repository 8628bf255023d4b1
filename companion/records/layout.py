"""Find the table among the rows of a file: its header, and the titles and gaps around it."""

import re
import unicodedata
import warnings
from collections.abc import Collection, Hashable
from typing import Any, TypeAlias

import pandas as pd

from companion.checks import DataError, DataWarning, listed
from companion.records import limits

Rows: TypeAlias = dict[int, list[Any]]  # those with content, by their number in the file

OPENING_ROWS = 100  # the header is among these
TOTALS = re.compile(r"(grand |sub-?)?totals?:?|sum:?|summe|gesamt|totale|totaal", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[.,]?\d")


def plain(name: Hashable) -> str:
    """Drop the case and the spacing of a name."""
    return "".join(unicodedata.normalize("NFKC", str(name)).replace("_", " ").casefold().split())


def count_names(cells: list[Any], names: Collection[str]) -> int:
    """Count the names that are among a row's cells."""
    found = set(map(plain, cells))
    return sum(plain(name) in found for name in names)


def find_header(rows: Rows, names: Collection[str]) -> int:
    """Choose the first row with the most of the names, or failing any, the first full row."""
    opening = {line: rows[line] for line, _ in zip(rows, range(OPENING_ROWS), strict=False)}
    kinds = {line: _kinds(cells) for line, cells in opening.items()}
    scores = {line: count_names(cells, names) for line, cells in opening.items()}
    if any(scores.values()):
        return max(opening, key=lambda line: (scores[line], kinds[line].count("text")))
    filled = {line: len(each) - each.count("") for line, each in kinds.items()}
    usual = sorted(filled.values())[len(filled) // 2]
    return next(line for line in opening if filled[line] >= usual)


def tabulate(rows: Rows, names: Collection[str], source: str) -> tuple[pd.DataFrame, list[str]]:
    """Return the rows below the header, and sentences on what was passed over."""
    if not rows:
        raise DataError(f"{source} is empty: it needs a header and a row per record.")
    top, width = find_header(rows, names), max(map(len, rows.values()))
    limits.check_size(source, width, limits.MAX_COLUMNS, "columns")
    limits.check_size(source, width * len(rows), limits.MAX_CELLS, "cells")
    titles, lines = [line for line in rows if line < top], [line for line in rows if line > top]
    header = [str(name) for name in rows[top]] + [""] * (width - len(rows[top]))
    body = [row if len(row := rows[n]) == width else row + [""] * (width - len(row)) for n in lines]
    frame = pd.DataFrame(body, index=lines, columns=range(width), dtype=object)
    kept = [place for place, name in enumerate(header) if name or frame[place].ne("").any()]
    frame = frame[kept].set_axis([header[k] or f"(column {k + 1})" for k in kept], axis=1)
    if lines:
        _refuse_totals(frame, source)
        if alike := [line for line in titles if _kinds(rows[line]) == _kinds(rows[lines[0]])]:
            warnings.warn(
                f"{source}: line {alike[0]} looks like a record, but is above the column names on "
                f"line {top}, so it is not read. If it is one, move it below them.",
                DataWarning,
                stacklevel=4,
            )
    where = f"line{'s' * (len(titles) > 1)} {listed(titles)}"
    passed_over = {
        f"Title rows passed over, above the column names: {where}.": titles,
        f"Empty rows passed over: {max(rows) - len(rows)}.": max(rows) > len(rows),
        f"Empty columns passed over: {width - len(kept)}.": width > len(kept),
    }
    return frame, [sentence for sentence, holds in passed_over.items() if holds]


def _kinds(cells: list[Any]) -> list[str]:
    return ["" if x == "" else "number" if _NUMBER.match(str(x)) else "text" for x in cells]


def _refuse_totals(frame: pd.DataFrame, source: str) -> None:
    """Look in every column, as the word is often in one that is not read."""
    for place, cell in enumerate(frame.iloc[-1]):
        if TOTALS.fullmatch(str(cell)) and frame.iloc[:, place].eq(cell).sum() == 1:
            raise DataError(
                f"{source}, row {len(frame)} (line {frame.index[-1]}), value {cell}: this looks "
                "like a row of totals. Remove it, or reword that cell if it is a record."
            )
