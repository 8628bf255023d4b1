"""Which column plays which part, and the account of a reading."""

from collections.abc import Mapping

from companion.checks import listed
from companion.records.reading.table import Table

_PARTS = {
    "time": "the age",
    "time_upper": "the age by which the unit had failed",
    "event": "whether there was a failure",
    "entry": "the age when observation began",
    "end": "the age when observation ended",
    "installed": "the date of installation",
    "removed": "the date of removal",
    "start": "the age at the start of the interval",
    "stop": "the age at the end of the interval",
    "exposure": "the unit's size",
    "date": "the date of the work",
    "kind": "the type of work",
    "meter": "the meter's reading",
    "retired": "the date of retirement",
    "mode": "the way of failing",
    "value": "the measurement",
    "tonnage": "the traffic since the last work",
    "tampings": "the number of tampings",
    "renewed": "whether the track was renewed",
}


def named(**columns: str | None) -> dict[str, str]:
    """Keep the keywords that name a column."""
    return {keyword: name for keyword, name in columns.items() if name is not None}


def assign_parts(table: Table, columns: Mapping[str, str]) -> None:
    """Check that each keyword's column is there, and tell its part."""
    for keyword, name in columns.items():
        header = table.frame.columns[table.find(name, keyword)]
        table.tell(f"Column {header!r} gives {_PARTS.get(keyword, f'the {keyword}')}.")


def account(table: Table) -> tuple[str, ...]:
    """Return the sentences on a finished reading."""
    unused = [name for place, name in enumerate(table.frame.columns) if place not in table.used]
    left_out = [f"Columns not used: {listed(unused, 30)}."] if unused else []
    return (*table.sentences.values(), *left_out, f"Rows read: {len(table):,}.")
