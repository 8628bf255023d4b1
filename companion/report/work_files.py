"""The work list as a CSV file and a workbook, in which a user's text stays text."""

from pathlib import Path

import numpy as np
import pandas as pd

_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n")  # a spreadsheet would run a cell that begins so
_MEANINGS = {
    "asset": "The unit.",
    "part": "Its part, or its class.",
    "advice": "What to do in the coming period.",
    "count": "The like units that the row stands for.",
    "age": "Since it was new, or had planned work.",
    "age_known": "If not, the part was fitted before the log began, and is at least this old.",
    "due_age": "The age at which planned work is due. Empty if it never is.",
    "due": "The time until then, which is negative once it has passed.",
    "due_date": "The same, as a date.",
    "overdue": "Whether it has passed.",
    "chance": "Of failing in the coming period, if it is left alone.",
    "risk": "The expected cost of those failures.",
    "price": "Of the planned work.",
    "worth": "What doing that now saves, against waiting a period. This orders the list.",
    "do_now": "How many of the row's units to do in the coming period, within any budget.",
}


def write(work: pd.DataFrame, notes: list[str], folder: Path) -> None:
    """``notes`` open the workbook's second sheet, which explains the columns."""
    cells = work[[x for x in _MEANINGS if x in work]].replace(np.inf, np.nan)
    cells = cells.round({"risk": 2, "price": 2, "worth": 2})
    guarded = cells.assign(**{x: cells[x].map(_guarded) for x in ("asset", "part")})
    guarded.to_csv(folder / "work_list.csv", index=False, float_format="%.8g", lineterminator="\n")
    _write_workbook(cells, notes, folder / "work_list.xlsx")


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA) else cell


def _write_workbook(cells: pd.DataFrame, notes: list[str], path: Path) -> None:
    from xlsxwriter import Workbook

    with Workbook(path, {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet("Work list"), book.add_format({"bold": True})
        sheet.add_write_handler(str, lambda own, *cell: own.write_string(*cell))  # never a formula
        forms = {"due_date": "yyyy-mm-dd", "chance": "0.0%"}
        forms |= dict.fromkeys(["age", "due_age", "due", "risk", "price", "worth"], "#,##0.0")
        for at, name in enumerate(cells):
            form = book.add_format({"num_format": forms.get(name, "General")})
            sheet.set_column(at, at, 22 if at < 3 else 12, form)
        sheet.write_row(0, 0, cells.columns, bold)
        for at, row in enumerate(cells.astype(object).where(cells.notna(), None).to_numpy(), 1):
            sheet.write_row(at, 0, row)
        sheet.freeze_panes(1, 2)
        sheet.autofilter(0, 0, len(cells), cells.shape[1] - 1)
        about = book.add_worksheet("About")
        about.set_column(0, 0, 120)
        for at, line in enumerate([*notes, "", *(f"{x}: {_MEANINGS[x]}" for x in cells)]):
            about.write_string(at, 0, line)
