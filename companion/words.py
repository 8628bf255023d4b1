"""Numbers, names and tables as people read them."""

import math
from collections.abc import Iterable
from html import escape

import pandas as pd


def number(value: float, digits: int = 3) -> str:
    """Round to significant digits for a sentence, with separators and a true minus sign."""
    if value == 0 or not math.isfinite(value):
        return {0: "0", math.inf: "∞", -math.inf: "−∞"}.get(value, "–")
    rounded = float(f"{value:.{digits}g}")
    places = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    text = f"{rounded:,.{places}f}" if 1e-6 <= abs(rounded) < 1e12 else f"{rounded:.{digits - 1}e}"
    return text.replace("-", "−")


def ranged(middle: float, lower: float, upper: float) -> str:
    """Write an estimate with its interval."""
    return f"{number(middle)} ({number(lower)} to {number(upper)})"


def plural(time_unit: str) -> str:
    """Make "hours" of "hour", and leave an abbreviation such as "MGT" or "km" alone."""
    is_word = time_unit.islower() and len(time_unit) > 2 and not time_unit.endswith("s")
    return time_unit + "s" * is_word


def html_table(caption: str, rows: pd.DataFrame, notes: Iterable[str] = ()) -> str:
    """Lay out what a notebook shows of an object. Any text from a user's file stays text."""
    cells = rows.map(lambda x: number(x) if isinstance(x, float) else x)
    table = cells.to_html(border=0, index=not isinstance(rows.index, pd.RangeIndex))
    after = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<div><p><strong>{escape(caption)}</strong></p>{table}{after}</div>"
