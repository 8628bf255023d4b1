"""From jobs and assets to spells, with ages by the calendar or by a meter."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.history import RETIRED, RUNNING

Ages = Callable[[pd.Series, pd.Series], np.ndarray]  # of assets, on days

_LEAP = 3  # times the usual use
_SLIP = 0.9  # a reading that falls, but not below this share of the last, is no new meter


def spells_of(jobs: pd.DataFrame, places: pd.DataFrame, ages: Ages, original: bool) -> pd.DataFrame:
    """``places`` has a row for each part of each asset. No job ends its last spell."""
    last = places[["asset", "part"]].assign(
        day=places["ends"], cost=0.0, ended=np.where(places["left"], RETIRED, RUNNING)
    )
    spells = pd.concat([jobs, last]).sort_values(["asset", "part", "day"], kind="stable")
    spells = spells.merge(places, "left", ["asset", "part"]).rename(columns={"day": "last_day"})
    previous = spells.groupby(["asset", "part"])["last_day"].shift()
    spells["first_day"] = previous.fillna(spells["begins"])
    spells["start"] = ages(spells["asset"], spells["first_day"])
    spells["stop"] = ages(spells["asset"], spells["last_day"])
    from_new = (spells["installed"] >= spells["begins"]) | original
    spells["fitted"] = spells["start"].where(previous.notna(), np.where(from_new, 0.0, -1.0))
    return spells


def by_calendar(assets: pd.DataFrame) -> Ages:
    """Count days from installation, or else from the start of the asset's records."""
    origin = assets["installed"].fillna(assets["begins"])
    return lambda asset, day: day.to_numpy() - origin[asset].to_numpy()


def by_meter(assets: pd.DataFrame, orders: pd.DataFrame, tell: Callable[[str], None]) -> Ages:
    """Join each asset's readings by lines, and go on beyond them at its average use."""
    at_end = assets.assign(asset=assets.index, day=assets["ends"])
    new = at_end.assign(day=assets["installed"], meter=0.0)
    columns = ["asset", "day", "meter", "file", "row"]
    readings = pd.concat([x[columns] for x in (new, orders, at_end)], ignore_index=True).dropna()
    readings = readings[readings["asset"].isin(assets.index)].sort_values(
        columns[:3], kind="stable"
    )
    readings["use"] = _through_resets(readings, assets["unit"], tell)
    known = readings.groupby(["asset", "day"])["use"].max().reset_index("day")
    spans = known.groupby("asset").max() - known.groupby("asset").min()
    daily = (spans["use"] / spans["day"].where(spans["day"] > 0)).reindex(assets.index)
    if daily.isna().all():
        raise DataError("No asset has meter readings on two days. Give installed, or no meter.")
    daily = daily.fillna(daily.median())
    if guessed := (~assets["left"] & assets["meter"].isna()).sum():
        tell(
            f"Assets whose present reading is estimated from average use: {guessed:,}. To give it, "
            "add the meter's column to the register."
        )
    own = {asset: rows.to_numpy().T for asset, rows in known.groupby("asset")}

    def ages(asset: pd.Series, day: pd.Series) -> np.ndarray:
        result = np.empty(len(day))
        for each, rows in day.groupby(asset.to_numpy()).indices.items():
            (days, use), when = own.get(each, ([assets["begins"][each]], [0])), day.to_numpy()[rows]
            beyond = when - when.clip(days[0], days[-1])
            result[rows] = np.interp(when, days, use) + daily[each] * beyond
        return result.clip(min=0)

    return ages


def _through_resets(
    readings: pd.DataFrame, names: pd.Series, tell: Callable[[str], None]
) -> pd.Series:
    """Return the use since the first meter's 0. A fall is a reset, unless it looks like a slip."""
    own, meter = readings.groupby("asset"), readings["meter"]
    before, days = own["meter"].shift(), own["day"].diff()
    falls, daily = meter < before, (meter - before) / days.clip(lower=1)
    usual = daily[daily > 0].median()
    is_undone = falls.groupby(readings["asset"]).shift(-1, fill_value=False) & (
        own["meter"].shift(-1) >= before
    )
    slips = {
        "is a little below": falls & (meter > _SLIP * before),
        "is far above, for a moment,": is_undone & (daily > _LEAP * usual),
    }
    for fault, rows in slips.items():
        if rows.any():
            file, row, value = readings[rows].iloc[0][["file", "row", "meter"]]
            raise DataError(
                f"{file}, row {row}: the meter's {value:,.12g} {fault} the asset's earlier "
                f"{before[rows].iloc[0]:,.12g}, which is no reset. Correct it, or empty the cell."
            )
    # A new meter that shows far too little was fitted late, and the old one ran on until then.
    unseen = (usual * days - meter).where(falls & (meter * _LEAP < usual * days), 0)
    if falls.any():
        tell(
            f"Meters that fall are taken as reset to 0: {falls.sum():,} "
            f"({listed(names[readings['asset'][falls].unique()].astype(str), 5)}). For "
            f"{(unseen > 0).sum():,} that then show far too little, the use is taken to be average."
        )
    return meter + (before.where(falls, 0) + unseen).groupby(readings["asset"]).cumsum()
