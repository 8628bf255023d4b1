"""Find the table among the rows of a file: its header, and the titles and gaps around it."""

import re
import unicodedata
import warnings
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import TypeAlias

import pandas as pd

from companion.checks import DataError, DataWarning, listed
from companion.records.reading import limits
from companion.records.reading.vocabulary import UNITS

Cell: TypeAlias = str | float
Rows: TypeAlias = Mapping[int, Sequence[Cell]]  # those with content, by their number in the file

OPENING_ROWS = 100  # the header is among these
_BRACKETED = re.compile(r"[(\[].*[)\]]|-")
_SENTENCE = re.compile(r"^[*#]|: |\S+ \S+ \S+ \S+")
_AMOUNT = re.compile(r"[-+<>≤≥=\s]*[.,]?\d(?!\d*\) )")  # but not a footnote's "1) "
_NUMBER = re.compile(r"[-+]?[.,]?\d")


def plain(name: Hashable) -> str:
    """Drop the case and the spacing of a name."""
    return "".join(unicodedata.normalize("NFKC", str(name)).replace("_", " ").casefold().split())


def count_names(cells: Sequence[Cell], names: Collection[str]) -> int:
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


def tabulate(
    rows: Rows, names: Collection[str], source: str
) -> tuple[pd.DataFrame, int, list[str]]:
    """Return the records, how many columns the header spans, and what was passed over."""
    if not rows:
        raise DataError(f"{source} is empty: it needs a header and a row per record.")
    top, width = find_header(rows, names), max(map(len, rows.values()))
    limits.check_table(source, len(rows), width)
    titles, lines = [line for line in rows if line < top], [line for line in rows if line > top]
    repeats = [line for line in lines if rows[line] == rows[top]]
    units = [line for line in lines[:1] if _is_units(rows[line])]
    rules = [line for line in lines if _is_rule(rows[line])]
    notes = _notes(rows, sorted(set(lines) - set(rules)) if rules else lines)
    lines = sorted(set(lines) - {*repeats, *units, *rules, *notes})
    header = [str(name) for name in rows[top]] + [""] * (width - len(rows[top]))
    body = [
        row if len(row := rows[n]) == width else [*row, *[""] * (width - len(row))] for n in lines
    ]
    frame = pd.DataFrame(body, index=lines, columns=range(width), dtype=object)
    kept = [place for place, name in enumerate(header) if name or frame[place].ne("").any()]
    frame = frame[kept].set_axis([header[k] or f"(column {k + 1})" for k in kept], axis=1)
    if lines and (alike := [x for x in titles if _kinds(rows[x]) == _kinds(rows[lines[0]])]):
        warnings.warn(
            f"{source}: line {alike[0]} looks like a record, but is above the column names on "
            f"line {top}, so it is not read. If it is one, move it below them.",
            DataWarning,
            stacklevel=4,
        )

    def quoted(some: list[int]) -> str:
        texts = [str(cell)[:60] for line in some for cell in rows[line] if cell != ""]
        return f"{_lines(some)}, with {listed(texts, 6)}"

    passed_over = {
        f"Title rows passed over, above the column names: {_lines(titles)}.": titles,
        f"A row of units was passed over: {quoted(units)}.": units,
        f"Repeats of the column names passed over: {_lines(repeats)}.": repeats,
        f"Ruled lines passed over: {_lines(rules)}.": rules,
        f"Notes passed over, below the records: {quoted(notes)}.": notes,
        f"Empty rows passed over: {max(rows) - len(rows)}.": max(rows) > len(rows),
        f"Empty columns passed over: {width - len(kept)}.": width > len(kept),
    }
    named = sum(place < len(rows[top]) for place in kept)
    return frame, named, [sentence for sentence, holds in passed_over.items() if holds]


def _lines(lines: list[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {listed(lines)}"


def _kinds(cells: Sequence[Cell]) -> list[str]:
    return ["" if x == "" else "number" if _NUMBER.match(str(x)) else "text" for x in cells]


def _is_rule(cells: Sequence[Cell]) -> bool:
    first = cells[0] or cells[len(cells) > 1]
    return (
        isinstance(first, str)
        and first[:4] in ("----", "====")
        and not "".join(map(str, cells)).strip("-=+| ")
    )


def _is_units(cells: Sequence[Cell]) -> bool:
    texts = [str(cell).casefold() for cell in cells if cell != ""]
    in_brackets = all(map(_BRACKETED.fullmatch, texts))
    # A single letter may as well be a record's code, such as S for suspended.
    units = [x for x in texts if x.strip("()[].") in UNITS]
    named = any(len(x) > 1 or x == "h" or texts == units for x in units)
    return "number" not in _kinds(cells) and (in_brackets or named)


def _notes(rows: Rows, lines: list[int]) -> list[int]:
    """Find the closing lines that hold words alone, and begin as no record does."""
    end = len(lines)
    while end > 1 and _is_prose(rows[lines[end - 1]]):
        end -= 1
    for place in range(end, len(lines)):
        texts = [str(cell) for cell in rows[lines[place]] if cell != ""]
        is_apart = lines[place] > lines[place - 1] + 1 and " " in " ".join(texts)
        if is_apart or (len(texts) == 1 and _SENTENCE.search(texts[0])):
            return lines[place:]
    return []


def _is_prose(cells: Sequence[Cell]) -> bool:
    """Say whether a line has no number, or is a caption with one, as in "Printed:", "3 May"."""
    first, *rest = (str(cell) for cell in cells if cell != "")
    is_caption = len(rest) < 2 and first[0].isalpha() and (first[-1] == ":" or ": " in first)
    return is_caption or not any(_AMOUNT.match(text) for text in (first, *rest))
