"""Names of units, places and levels."""

import re
import unicodedata

import numpy as np
import pandas as pd

from companion.checks import listed
from companion.records.decoding import CODE_PAGES, is_certain, is_garbled
from companion.records.layout import TOTALS
from companion.records.numerals import is_number, read_numerals
from companion.records.table import Table

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_NO_FRACTION = re.compile(r"(-?[0-9]+)\.0+")
_CODE = re.compile(r"^[-+]?0\d|^\+|[eE]")  # 07 and 1E5 are names, not numbers


def read_labels(table: Table, column: str) -> np.ndarray:
    """Parse names: whole numbers where all are such, or else text. 1.0 is 1, and 12,2 is 12.2."""
    codes, distinct = pd.factorize(table.filled(column).to_numpy(object))
    names = [str(cell).strip() for cell in distinct]
    if not all(map(_WHOLE.fullmatch, names)):
        if all(is_number(name) and not _CODE.search(name) for name in names):
            text = read_numerals(table, column)
            problem = "this has another decimal mark than the rest. Write them alike."
            table.refuse(pd.isna(text), column, problem)
        else:
            text = read_words(table, column).to_numpy(object)
        codes, distinct = pd.factorize(text)
        names = [whole[1] if (whole := _NO_FRACTION.fullmatch(x)) else x for x in distinct]
    if all(map(_WHOLE.fullmatch, names)):
        return np.array(list(map(int, names)), np.int64)[codes]
    totals = np.array([bool(TOTALS.fullmatch(name)) for name in names])
    problem = "this looks like a row of totals. Remove it, or rename the unit."
    table.refuse(totals[codes], column, problem)
    warn_of_near_twins(table, column, pd.Series(names), "labels")
    return np.array(names, object)[codes]


def read_words(table: Table, column: str) -> pd.Series:
    """Return a column as trimmed text, with one spelling of each accent and space."""
    codes, distinct = pd.factorize(table.filled(column).to_numpy(object))
    words = [unicodedata.normalize("NFC", str(x)).replace("\xa0", " ").strip() for x in distinct]
    if table.encoding_guessed:
        problem = f"the file is not UTF-8, and this does not look Western. {CODE_PAGES}"
        table.refuse(np.array(list(map(is_garbled, words)))[codes], column, problem)
        if doubtful := [word for word in words if not is_certain(word)]:
            problem = f"the file is not UTF-8, so the spelling of {listed(doubtful, 3)} is a guess."
            table.warn(column, f"{problem} No number depends on it. {CODE_PAGES}")
    return pd.Series(np.array(words, object)[codes]).astype(str)


def warn_of_near_twins(table: Table, column: str, text: pd.Series, things: str) -> None:
    """Warn of names that differ only in case, spacing, a last full stop or last decimal zeros."""
    names = text.drop_duplicates()
    plain = names.str.normalize("NFKC").str.casefold().str.replace(r"[\s.]+$|\s", "", regex=True)
    plain = plain.str.replace(r"^(\d+\.\d+?)0+$", r"\1", regex=True)
    if len(twins := names[plain.duplicated(keep=False)]):
        problem = f"{listed(twins)} count as different {things}."
        table.warn(column, f"{problem} If they are spellings of one, make them alike.")
