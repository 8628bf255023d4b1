"""Signs that orders were never carried out, or that listed assets have gone."""

import re

import numpy as np
import pandas as pd

from companion.checks import listed
from companion.records.reading.codes import word
from companion.records.reading.table import Table

NOT_DONE = re.compile(
    r"^(?:can|cncl|void|open|wappr|appr|wsch|wmatl|crtd|offen|ouvert|abiert[ao]|pending|scheduled)$"
    "|cancel|storn|annul|anulad|reject|duplicate"
)
GONE = re.compile(
    r"decommis|scrap|retire|dispos|abandon|inactiv|inaktiv|removed|^sold$|out ?of ?service|"
    r"ausser ?betrieb|stillgelegt|verschrott|r[ée]form[ée]|hors ?service|^(?:de )?baja$|dismess"
)
_REMEDY = (
    'That hides wear. Give the dates on which they left as retired="NAME"; for want of better, use '
    "the date of the last order."
)
_MOST_CODES = 15
_ENOUGH_GAPS = 30


def _coded(table: Table, pattern: re.Pattern) -> list[tuple[str, pd.Series]]:
    """Return each unused column of codes, with the counts of those that match."""
    counts = {name: cells.value_counts() for name, cells in table.unused().items()}
    few = {name: x for name, x in counts.items() if 1 < len(x) <= _MOST_CODES}
    found = {
        name: x[[bool(pattern.search(word(code))) for code in x.index]] for name, x in few.items()
    }
    return [(name, x) for name, x in found.items() if len(x)]


def of_log(table: Table) -> None:
    """Warn of a status that nothing has read."""
    for name, counts in _coded(table, NOT_DONE):
        table.warn(
            name,
            f"{counts.sum():,} orders are {listed(counts.index)}, and count as done. If they were "
            f"not, choose the others with where={{{name!r}: [...]}}.",
        )


def of_register(table: Table) -> None:
    """Do the same for a register that was read with no dates of retirement."""
    marked = [(name, x.sum()) for name, x in _coded(table, GONE)]
    marked += [
        (name, x.count())
        for name, x in table.unused().items()
        if GONE.search(word(name)) and x.hasnans
    ]
    for name, count in marked:
        if count:
            table.warn(
                name, f"{count:,} assets seem to have left, and count as in service. {_REMEDY}"
            )


def silent_assets(orders: pd.DataFrame, assets: pd.DataFrame) -> str | None:
    """Say so if assets that used to have orders have had none for far longer than any usual gap."""
    days = orders.drop_duplicates(["asset", "day"]).sort_values("day").groupby("asset")["day"]
    gaps, count = days.diff().dropna(), days.size()
    if len(gaps) < max(_ENOUGH_GAPS, 2 * len(assets)):  # or the log is too short to show long ones
        return None
    silence = (assets["ends"][~assets["left"]] - days.max()).dropna()
    own = ((days.max() - assets["begins"]) / count)[silence.index]
    silent = silence.index[(silence > 2 * np.quantile(gaps, 0.99)) & (silence > 5 * own)]
    if silent.empty:
        return None
    return (
        f"{len(silent):,} assets have had no order for far longer than usual "
        f"({listed(assets['unit'][silent].astype(str), 5)}). If they have left, they should not "
        f"count as in service. {_REMEDY}"
    )
