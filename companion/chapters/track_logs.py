"""Dated inspections and a log of works, read for the track chapter and its report."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import companion as cp


def read_logs(
    inspections: str | PathLike[str],
    annual_tonnage: float,
    *,
    works: str | PathLike[str],
    past_tonnage: Mapping[int, float] | Iterable[tuple[int, float]] = (),
    **options: Any,
) -> cp.Inspections:
    """Read both files with ``inspections_from_logs``, and keep an account of them."""
    by_year = dict(past_tonnage)
    try:
        table = cp.inspections_from_logs(inspections, works, by_year or annual_tonnage, **options)
    except cp.DataError as error:
        text = str(error).replace("annual_tonnage has no", "The past tonnage has no")
        text = text.replace("give an earlier since.", 'give an earlier since="YYYY-MM-DD".')
        raise cp.DataError(text) from None
    digest = hashlib.sha256(Path(works).read_bytes()).hexdigest()
    traffic = "each year's own figure" if by_year else f"{annual_tonnage:g} a year"
    reading = [
        f"Each inspection's tonnage, tampings and renewal come from its date and the log of works "
        f"{Path(works).name} (SHA-256 {digest}).",
        f"The past traffic is {traffic}.",
        "An inspection on the day of a work is taken to come before it.",
        f"Inspections run from {table['date'].min():%Y-%m-%d} to {table['date'].max():%Y-%m-%d}.",
        f"Rows read: {len(table):,}.",
    ]
    if since := options.get("since"):
        reading.insert(1, f"Before its first logged work, a section's traffic counts from {since}.")
    return replace(cp.read_inspections(table), source=str(inspections), reading=tuple(reading))
