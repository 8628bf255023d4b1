"""Names of units, places and levels."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

import numpy as np
import pandas as pd

from companion.checks import listed
from companion.records.reading.codes import words_of
from companion.records.reading.decoding import CODE_PAGES, is_certain, is_garbled
from companion.records.reading.numerals import is_number, read_numerals
from companion.records.reading.table import Table
from companion.records.reading.totals import TOTALS

HARMLESS = "No number depends on it."
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_NO_FRACTION = re.compile(r"^(-?[0-9]+)\.0+$")
_CODE = re.compile(r"^[-+]?0\d|^\+|[eE](?![-+]\d\d$)")  # 07 and 1E5 are names, not numbers


def read_labels(table: Table, column: str) -> np.ndarray:
    """Parse names: whole numbers where all are such, or else text. 1.0 is 1, and 12,2 is 12.2."""
    codes, distinct = pd.factorize(table.filled(column).to_numpy(object))
    names = _spellings(table, column, distinct, codes)
    if not all(map(_WHOLE.fullmatch, names)):
        if all(is_number(name) and not _CODE.search(name) for name in names):
            codes, names = pd.factorize(read_numerals(table, column))
            problem = "this has another decimal mark than the rest. Write them alike."
            table.refuse(codes < 0, column, problem)
            names = [f"{Decimal(name):f}" for name in names]
        names = [_NO_FRACTION.sub(r"\1", name) if "." in name else name for name in names]
    if all(map(_WHOLE.fullmatch, names)):
        return np.array(list(map(int, names)), np.int64)[codes]
    totals = np.array([bool(TOTALS.fullmatch(name)) for name in names])
    problem = "this looks like a row of totals. Remove it, or rename the unit."
    table.refuse(totals[codes], column, problem)
    warn_of_near_twins(table, column, names, "labels")
    return np.array(names, object)[codes]


def read_words(table: Table, column: str) -> pd.Series:
    """Return a column as trimmed text, with one spelling of each accent and space."""
    codes, distinct = pd.factorize(table.filled(column).to_numpy(object))
    return pd.Series(np.array(_spellings(table, column, distinct, codes), object)[codes], dtype=str)


def _spellings(table: Table, column: str, distinct: np.ndarray, codes: np.ndarray) -> list[str]:
    words = [unicodedata.normalize("NFC", str(x)).replace("\xa0", " ").strip() for x in distinct]
    if table.encoding_guessed:
        problem = f"the file is not UTF-8, and this does not look Western. {CODE_PAGES}"
        table.ask(np.array(list(map(is_garbled, words)))[codes], column, problem)
        if doubtful := [word for word in words if not is_certain(word)]:
            problem = f"the file is not UTF-8, so the spelling of {listed(doubtful, 3)} is a guess."
            table.warn(column, f"{problem} {HARMLESS} {CODE_PAGES}")
    return words


def warn_of_near_twins(table: Table, column: str, names: Iterable[str], things: str) -> None:
    """Warn of names that differ only in case, spacing, a last full stop or last decimal zeros."""
    keys = {name: _key(name) for name in names}
    if len(set(keys.values())) < len(keys):
        spellings = Counter(keys.values())
        twins = [name for name, key in keys.items() if spellings[key] > 1]
        problem = f"{listed(twins)} count as different {things}."
        table.warn(column, f"{problem} If they are spellings of one, make them alike.")


def _key(name: str) -> str:
    key = "".join(unicodedata.normalize("NFKC", name).casefold().split())
    return (key.rstrip("0") if "." in key and is_number(key) else key).rstrip(".")


def keys_of(cells: pd.Series) -> np.ndarray:
    """Give a name one spelling, whatever its case, spacing, leading zeros or last ".0"."""
    return words_of(
        words_of(cells).str.normalize("NFKC").str.replace(" ", "").str.rstrip(".")
    ).to_numpy(object)


def spelled_alike(cells: pd.Series) -> np.ndarray:
    """Give names that differ only in spelling the first one's. A missing name is empty."""
    names = cells.astype(object).where(cells.notna(), "").astype(str).str.strip()
    return names.groupby(keys_of(cells)).transform("first").to_numpy(object)
