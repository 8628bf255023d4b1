"""What was done to each asset, and when. Lives and counts both follow from it."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.base import Records, take
from companion.records.counts import Counts
from companion.records.lifetimes import Lifetimes
from companion.records.reading.codes import word

FAILURE, PLANNED, RUNNING, RETIRED = "failure", "planned", "running", "retired"
YEAR = 365.25  # days
WHOLE = "all"  # the part's name, where the orders name none


@dataclass(frozen=True, eq=False, repr=False)
class History(Records):
    """The spells between works, as :func:`read_work_orders` returns them, in order of time.

    Attributes
    ----------
    unit : numpy.ndarray
    part : numpy.ndarray
        The asset, and its part or class.
    start : numpy.ndarray
    stop : numpy.ndarray
        The asset's age at the spell's two ends, in days or by its meter.
    ended : numpy.ndarray
        By a "failure", by "planned" work, by being "retired", or not yet: "running".
    fitted : numpy.ndarray
        The asset's age when the part in place was fitted, or -1 if that was before the log began.
    exposure : numpy.ndarray
        The asset's size.
    cost : numpy.ndarray
        Of the job that ended the spell, or 0.
    first_day : numpy.ndarray
    last_day : numpy.ndarray
        The spell's dates, as days from 1 January 1970.
    left_out : pandas.DataFrame
        The ``file``, ``row`` and ``reason`` of every row that was not used. A saved fit has only
        their counts, in ``reading``.
    reading : tuple of str
        Plain sentences on how the files were read, and on what had to be assumed.
    """

    part: np.ndarray
    start: np.ndarray
    stop: np.ndarray
    ended: np.ndarray
    fitted: np.ndarray
    exposure: np.ndarray
    cost: np.ndarray
    first_day: np.ndarray
    last_day: np.ndarray
    left_out: pd.DataFrame = field(default_factory=pd.DataFrame, metadata={"unsaved": True})

    @property
    def parts(self) -> list[str]:
        """The names of the parts, or of the classes of asset."""
        return sorted(set(self.part))

    @property
    def observed_from(self) -> float:
        """The least age of a part that is known to have been watched."""
        return 0.0 if (self.fitted == self.start).any() else float(self.start.min())

    @property
    def observed_until(self) -> float:
        """The greatest age of an asset."""
        return float(self.stop.max())

    def of_part(self, part: object) -> Self:
        """Keep one part, or one class of asset.

        Parameters
        ----------
        part : str

        Returns
        -------
        History

        Examples
        --------
        >>> plant.of_part("seal").parts
        ['Seal']
        """
        if not (names := [name for name in self.parts if word(name) == word(part)]):
            raise DataError(
                f"{self.source} has no part {part!r}. Choose from {listed(self.parts)}."
            )
        return take(self, np.flatnonzero(self.part == names[0]))

    def lifetimes(self, part: object = None) -> Lifetimes:
        """Return the lives of a part, if each work fits a new one.

        Planned work and retirement are suspensions. A part that was in place when the log began
        has no known age, so its life is left out, and ``reading`` says so.

        Parameters
        ----------
        part : str, optional
            Needed if there are several.

        Returns
        -------
        Lifetimes
            Each labelled by its asset.

        Examples
        --------
        >>> seals = plant.lifetimes(part="Seal")
        >>> bool(0 < seals.failed.sum() < len(seals))
        True
        """
        if part is None and len(self.parts) > 1:
            raise DataError(f'Name one of the parts {listed(self.parts)}, as part="NAME".')
        spells = self if part is None else self.of_part(part)
        is_known, is_running = spells.fitted >= 0, spells.ended == RUNNING
        if not (rows := is_known & (spells.stop > spells.start)).any():
            raise DataError(
                f"{self.source}: no {spells.parts[0]!r} part has a known age, as all were fitted "
                "before the log began. If they were their assets' first, give original_parts=True."
            )
        notes = [
            f"Lives left out because the part was fitted before the log began, so that its age is "
            f"unknown: {(~is_known).sum():,}, of which "
            f"{(spells.ended[~is_known] == FAILURE).sum():,} ended in a failure."
        ] * (not is_known.all())
        if (unaged := is_known & ~rows & (spells.ended == FAILURE)).any():
            notes.append(f"Failures left out because the part had no use: {unaged.sum():,}.")
        kept = take(spells, np.flatnonzero(rows))
        return Lifetimes(
            self.source,
            kept.unit,
            kept.covariates,
            time=kept.stop - kept.fitted,
            time_upper=np.where(kept.ended == FAILURE, kept.stop - kept.fitted, np.inf),
            entry=kept.start - kept.fitted,
            count=np.ones(len(kept), np.int64),
            _labelled=True,
            _running=is_running[rows],
            _unaged=int((is_running & is_known & ~rows).sum()),
            reading=(*self.reading, *notes),
        )

    def counts(self, part: object = None, *, planned_renews: bool = False) -> Counts:
        """Return the failures of each asset, if a repair leaves it as bad as old.

        Parameters
        ----------
        part : str, optional
            By default, the failures of all an asset's parts count together.
        planned_renews : bool
            Whether planned work sets the age back to 0. By default it changes nothing.

        Returns
        -------
        Counts

        Examples
        --------
        >>> bool(plant.counts().count.sum() == (plant.ended == "failure").sum())
        True
        """
        chosen = self if part is None else self.of_part(part)
        spells = by_asset(chosen)
        lost = (chosen.ended == FAILURE).sum() - spells["failures"].sum()
        notes = [f"Failures at age 0, which only start the clock: {lost:,}."] * bool(lost)
        if planned_renews:
            renewed = (
                spells["start"].where(spells["after_planned"]).groupby(spells["asset"]).ffill()
            )
            entry = spells.groupby("asset")["start"].transform("first")
            unseen = entry * spells["planned"].sum() / (spells["stop"] - spells["start"]).sum()
            spells[["start", "stop"]] = spells[["start", "stop"]].sub(renewed.fillna(0), axis=0)
            if (unaged := renewed.isna() & (unseen > 0.5)).any():
                notes.append(
                    "Failures left out because planned work before the log has most likely renewed "
                    f"the asset, so that its age is unknown: {spells['failures'][unaged].sum():,}."
                )
            spells = spells[~unaged]
        kept = take(chosen, spells["row"].to_numpy())
        start, stop, count = (spells[x].to_numpy(copy=True) for x in ("start", "stop", "failures"))
        arrays = start, stop, count, kept.exposure
        reading = (*self.reading, *notes)
        return Counts(self.source, kept.unit, kept.covariates, *arrays, True, reading=reading)

    def _contents(self) -> str:
        failures, planned = ((self.ended == kind).sum() for kind in (FAILURE, PLANNED))
        return (
            f"{len(self.units):,} assets, {failures:,} failures, {planned:,} planned works; "
            f"parts: {listed(self.parts)}; covariates: {listed(self.covariates.names)}"
        )


def by_asset(history: History) -> pd.DataFrame:
    """Return the spells between works on any part of an asset. ``row`` is one of the history's."""
    rows = pd.DataFrame(
        {
            "asset": history.units.get_indexer(history.unit),
            "start": history.start,
            "stop": history.stop,
            "failures": history.ended == FAILURE,
            "planned": history.ended == PLANNED,
            "row": np.arange(len(history)),
        }
    )
    ways = {"start": "min", "failures": "sum", "planned": "max", "row": "last"}
    spells = rows.groupby(["asset", "stop"]).agg(ways).reset_index()
    before = spells.groupby("asset")
    spells["start"] = before["stop"].shift().fillna(spells["start"])
    spells["after_planned"] = before["planned"].shift(fill_value=False)
    return spells[spells["stop"] > 0].reset_index(drop=True)


def up_to(history: History, day: float) -> History:
    """Return the history as it stood at the end of a day. Use is taken as even within a spell."""
    past = take(history, np.flatnonzero(history.first_day <= day))
    is_cut, days = past.last_day > day, (past.last_day - past.first_day).clip(min=1)
    reached = past.start + (past.stop - past.start) * (day - past.first_day) / days
    return replace(
        past,
        stop=np.where(is_cut, reached, past.stop),
        ended=np.where(is_cut, RUNNING, past.ended).astype(object),
        cost=past.cost * ~is_cut,
        last_day=np.minimum(past.last_day, day),
    )
