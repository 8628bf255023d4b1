"""What the other layers ask of records, whatever their kind."""

from collections.abc import Hashable
from functools import lru_cache

import numpy as np
import pandas as pd

from companion.records.base import Kind, Records, position
from companion.records.counts import Counts
from companion.records.history import FAILURE, PLANNED, History
from companion.records.inspections import Inspections
from companion.records.lifetimes import Lifetimes
from companion.records.traps import NO_SURVIVOR


def one_by_one(records: Kind) -> Kind:
    """Return the same records with no row standing for several units."""
    return records.one_by_one() if isinstance(records, Lifetimes) else records


def failures_in(records: Lifetimes | Counts | History) -> np.ndarray:
    """Count each row's failures."""
    if isinstance(records, History):
        return (records.ended == FAILURE).astype(int)
    return records.count * records.failed if isinstance(records, Lifetimes) else records.count


def design_of(records: Lifetimes | Counts | History, unit: Hashable) -> np.ndarray:
    """Return the covariates of a unit's last life, or of its latest interval."""
    single = records if unit in records.units else one_by_one(records)
    return single.covariates.design[_last_rows(single)[position(single, unit)]]


@lru_cache(maxsize=1)  # a block asks for each of its units
def _last_rows(records: Records) -> np.ndarray:
    order = records.stop if isinstance(records, Counts) else np.arange(len(records))
    return pd.Series(order).groupby(records.units.get_indexer(records.unit)).idxmax().to_numpy()


def cautions(records: Records) -> list[str]:
    """List what a user should know about any result from these records."""
    source = records.source
    if isinstance(records, Inspections) and np.ptp(records.tonnage) == 0:
        return [f"The tonnage never varies in {source}, so the rates rest on the prior."]
    if isinstance(records, Lifetimes | Counts | History) and not failures_in(records).any():
        return [f"There is no failure in {source}, so the result rests on the prior."]
    if not isinstance(records, Lifetimes):
        return []
    last = records.time.max()
    at_last = (records.time == last) & (records.time_upper == last)
    if failures_in(records).sum() > 1 and at_last[records.failed].all():
        return [
            f"Every failure in {source} is at age {last:g} and no unit outlived it, so only the "
            "prior limits the shape. If the ages are rounded, or are those of an inspection, give "
            "each failure's window with time_upper."
        ]
    if ((records.time == records.entry) & records.failed).all():
        return [
            f"Every unit in {source} had failed by its first inspection. That shows only that "
            "lives are shorter than those ages, so the result rests on the prior. Add the units "
            "that were found working, or inspect earlier."
        ]
    return []


def remarks(records: Records) -> list[str]:
    """List what a plan should mention too, though it may be as it should, as in a complete test."""
    if isinstance(records, History) and not (records.ended == PLANNED).any():
        return ["The log has no planned work, so what a service would do rests on the prior."]
    return [NO_SURVIVOR] if isinstance(records, Lifetimes) and records.failed.all() else []
