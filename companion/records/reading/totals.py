"""Rows that sum up other rows, known by their labels, by their numbers, or by both."""

import re

import numpy as np
import pandas as pd

from companion.checks import listed
from companion.records.reading.table import Table

# These words name no record. Those below them might, so they need more evidence.
_SURE = r"sub-?\s?totals?|grand totals?|zwischensumme|gesamtsumme|sous-total|subtota(?:le|al)"
_TOTAL = r"totals?|sum|summe|gesamt|totale|totaal"
_OTHER = (
    r"summa?|suma|somme|somma|soma|razem|celkem|toplam|yhteensä|i ?alt|итого|всего|"
    r"合计|合計|小计|小計|"
    r"average|avg|mean|median|min(?:imum)?|max(?:imum)?|std ?dev|count|mtbf|mttf|overall|ergebnis|"
    r"mittel(?:wert)?|durchschnitt|moyenne|promedio|m[eé]dia|gemiddelde?|średnia|среднее|平均"
)
TOTALS = re.compile(rf"(?:{_SURE}|{_TOTAL}):?", re.IGNORECASE)
_SUBTOTAL = re.compile(rf"\b(?:{_SURE})\b", re.IGNORECASE)
_LABEL = re.compile(rf"(?:^|\s)(?:{_SURE}|{_TOTAL}|{_OTHER})(?:$|[\s:.(])", re.IGNORECASE)
_PROBLEM = "this looks like a row of totals. Remove it, or reword that cell if it is a record."
_STATISTICS = (np.sum, np.mean, np.median, np.min, np.max, len)
_LEAST_RUN = 5  # among fewer, a life may equal the others' sum by chance
_MOST_SUSPECTS = 500


def refuse_labelled_totals(table: Table) -> None:
    """Look in every column, as the word is often in one that is not read."""
    last = np.arange(len(table)) == len(table) - 1
    for column, cells, labels in _labels(table):
        sure = cells.isin([x for x in labels if _SUBTOTAL.search(x)])
        alone = [x for x in labels if TOTALS.fullmatch(x) and cells.eq(x).sum() == 1]
        suspects = cells.isin(labels).to_numpy()
        empty = (table.frame.isna() | table.frame.isin([""])).to_numpy()
        gappy = empty[:, ~empty[~suspects].any(axis=0)].any(axis=1) & (suspects.mean() < 0.5)
        table.refuse(sure | (cells.isin(alone) & last) | (suspects & gappy), column, _PROBLEM)


def check_totals(table: Table, column: str, values: np.ndarray) -> None:
    """Refuse a labelled row that is a statistic of others, and warn of a bare sum or mean."""
    for name, cells, labels in _labels(table):
        suspects = cells.isin(labels).to_numpy()
        if suspects.sum() <= min(_MOST_SUSPECTS, len(table) / 2):
            rows = [
                row for row in np.flatnonzero(suspects).tolist() if _sums_up(values, suspects, row)
            ]
            table.refuse(np.isin(np.arange(len(table)), rows), name, _PROBLEM)
    found = _bare_totals(values)
    if found == {len(table) - 1: "sum"}:
        what = f"the last row{_text_of(table, len(table) - 1)} is the sum of the others"
    elif found:
        what = ", and ".join(
            f"{table.place(row)}{_text_of(table, row)} is the {kind} of other rows"
            for row, kind in list(found.items())[:4]
        )
    else:
        return
    table.warn(column, f"{what}. It was read as a record. If it is a total, remove it.")


def _labels(table: Table) -> list[tuple[str, pd.Series, list[str]]]:
    """List the columns that hold such words, with those of their cells."""
    found = []
    for name, cells in table.frame.items():
        if cells.dtype.kind == "O":
            texts = (x for x in cells.unique() if isinstance(x, str) and not x[:1].isdigit())
            if labels := [x for x in texts if len(x) < 40 and _LABEL.search(x)]:
                found.append((str(name), cells.reset_index(drop=True), labels))
    return found


def _sums_up(values: np.ndarray, suspects: np.ndarray, row: int) -> bool:
    """Try the run of records above the row, the run below it, and all the records."""
    runs = np.cumsum(suspects)[~suspects]
    records, here = values[~suspects], suspects[:row].sum()
    groups = (
        records[runs == runs[runs <= here].max(initial=-1)],
        records[runs == here + 1],
        records,
    )
    figures = [statistic(x) for x in groups if len(x) > 1 for statistic in _STATISTICS]
    return any(_rounds_to(values[row], figure) for figure in figures)


def _rounds_to(value: float, figure: float) -> bool:
    return abs(value - figure) <= max(_half_step(value), 1e-9 * value)


def _half_step(value: float) -> float:
    return next((0.5 * 10.0**-x for x in range(9) if round(value, x) == value), 0.0)


def _bare_totals(values: np.ndarray) -> dict[int, str]:
    """Find sums of the run above, a sum of all at the top, and a mean at the foot."""
    found: dict[int, str] = {}
    start = 0
    while len(found) < _MOST_SUSPECTS:
        run = values[start:]
        is_sum = np.isclose(2 * run, np.cumsum(run), rtol=1e-9) & (np.cumsum(run > 0) > _LEAST_RUN)
        if not is_sum.any():
            break
        found[start + int(is_sum.argmax())] = "sum"
        start += int(is_sum.argmax()) + 1
    records = np.delete(values, list(found))
    if np.count_nonzero(records) > _LEAST_RUN:
        if np.isclose(records[0], records[1:].sum(), rtol=1e-9):
            found[0] = "sum"
        last = int(np.delete(np.arange(len(values)), list(found))[-1])
        is_fine = records[:-1].std() > 500 * _half_step(values[last])  # or a match is mere chance
        for kind, figure in {"sum": records[:-1].sum(), "mean": records[:-1].mean()}.items():
            if is_fine and _rounds_to(values[last], figure):
                found[last] = kind
    return found


def _text_of(table: Table, row: int) -> str:
    texts = [x[:40] for x in table.frame.iloc[row] if isinstance(x, str) and x[:1].isalpha()]
    return f", with {listed(texts, 2)}," * bool(texts)
