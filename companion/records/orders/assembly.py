"""Match orders to assets, and account for every row that does not fit."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from companion.checks import DataError, DataWarning
from companion.records.history import FAILURE, WHOLE, History
from companion.records.orders import watch
from companion.records.orders.assets import Assets
from companion.records.orders.doubts import silent_assets
from companion.records.orders.files import LeftOut, said
from companion.records.orders.log import OTHER, jobs_of
from companion.records.orders.spells import by_calendar, by_meter, spells_of

_MATERIAL = 0.1  # a share of lost failures that may sway a result


class Terms(NamedTuple):
    """What the user said of the files."""

    since: float | None
    as_of: float | None
    job_window: float
    original_parts: bool
    has_register: bool
    has_dates: bool  # of installation
    has_meter: bool
    has_parts: bool  # in the log


def assembled(
    log: pd.DataFrame,
    register: Assets,
    known: np.ndarray,
    terms: Terms,
    told: list[str],
    left_out: LeftOut,
) -> History:
    """``known`` has the keys of all assets, with those that were not chosen."""
    source, assets, doubts = log["file"].iloc[0], register.rows, []
    log = log.assign(asset=pd.Index(assets["key"]).get_indexer(log["key"]))
    own = assets.reindex(log["asset"]).set_axis(log.index)
    as_of = log["day"].max() if terms.as_of is None else terms.as_of
    is_outside = (log["day"] > as_of) | (
        log["day"] < (-np.inf if terms.since is None else terms.since)
    )
    unusable = {
        "they match no asset": ~log["key"].isin(known),
        "their asset has no date of installation": own["installed"].isna() & terms.has_dates,
        "they fall on or before their asset's installation": log["day"] <= own["installed"],
        "they fall after their asset's retirement": log["day"] > own["retired"],
        "they name no part": (log["part"] == "") & terms.has_parts,
    }
    unwanted = {
        "they are of another type": log["kind"] == OTHER,
        "their asset was left out": log["key"].isin(known) & (log["asset"] < 0),
        "they fall outside the window": is_outside,
    }
    wanted = left_out.sift(log, unwanted)
    orders = left_out.sift(wanted, unusable)
    failures, used = ((rows["kind"] == FAILURE).sum() for rows in (wanted, orders))
    if orders.empty:
        raise DataError(f"{source} has no order left to use. {' '.join(left_out.sentences())}")
    if failures - used > max(1, _MATERIAL * failures):
        doubts.append(
            f"{failures - used:,} of the {failures:,} failures could not be placed on an asset in "
            "service; the reading gives the reasons. If they were on assets that have since been "
            "replaced, the rest look sounder than they are, the old ones most."
        )

    since = watch.first_day(orders, assets, told.append) if terms.since is None else terms.since
    if terms.since is None and (sparse := watch.sparse_start(orders, assets, since)):
        doubts.append(sparse)
    if terms.as_of is None:
        told.append(f"The records are taken to end with the last order, on {said(as_of)}.")
        doubts += filter(None, [watch.sparse_end(orders)])
    if not as_of > since:
        raise DataError(f'{source} covers no time. Give since="YYYY-MM-DD" and a later as_of.')
    absent = {
        "the asset has no date of installation": assets["installed"].isna() & terms.has_dates,
        "the asset was not in service in the window": (assets["installed"] > as_of)
        | (assets["retired"] < since),
    }
    assets = (left_out if terms.has_register else LeftOut()).sift(assets, absent)
    assets = watch.in_service(assets, orders, since, as_of, told.append)
    doubts += filter(None, [silent_assets(orders, assets)])
    if not terms.has_parts:
        assets["part"] = assets["part"].replace("", WHOLE)
        orders = orders.assign(part=assets["part"][orders["asset"]].to_numpy())
    places = assets.drop(columns=["file", "row", "meter"]).reset_index(names="asset")
    if terms.has_parts:
        places = places.drop(columns="part").merge(orders[["part"]].drop_duplicates(), "cross")
    jobs = jobs_of(orders, terms.job_window)
    readings = log[~(log["day"] <= own["installed"])]
    ages = by_meter(assets, readings, told.append) if terms.has_meter else by_calendar(assets)
    spells = spells_of(jobs, places, ages, terms.original_parts)

    told += left_out.sentences() + _account(orders, jobs, assets, terms)
    told.append(f"The window is from {said(since)} to {said(as_of)}.")
    for doubt in doubts:
        warnings.warn(f"{source}: {doubt}", DataWarning, stacklevel=3)
    numbers = ("start", "stop", "fitted", "exposure", "cost", "first_day", "last_day")
    return History(
        source=source,
        unit=register.rows["unit"].to_numpy()[spells["asset"]],
        covariates=register.covariates.take(spells["asset"].to_numpy()),
        part=spells["part"].to_numpy(object, copy=True),
        ended=spells["ended"].to_numpy(object, copy=True),
        left_out=left_out.to_frame(),
        reading=tuple(told),
        **{name: spells[name].to_numpy(float, copy=True) for name in numbers},
    )


def _account(
    orders: pd.DataFrame, jobs: pd.DataFrame, assets: pd.DataFrame, terms: Terms
) -> list[str]:
    names = assets["unit"][orders["asset"]].astype(str).to_numpy()
    respelled = np.flatnonzero(orders["name"].str.strip().to_numpy() != names)
    within = f"within {terms.job_window:g} days" if terms.job_window else "on one day"
    failures = (jobs["ended"] == FAILURE).sum()
    told = [
        f"The {len(orders):,} orders used make {failures:,} failures and {len(jobs) - failures:,} "
        f"planned works, as those for one asset and part {within} count once."
    ]
    if respelled.size:
        example = f"{orders['name'].iloc[respelled[0]]!r} for {names[respelled[0]]!r}"
        told.append(f"Orders matched in another spelling, such as {example}: {respelled.size:,}.")
    if terms.has_register:
        idle = len(assets) - orders["asset"].nunique()
        told.append(
            f"Of the {len(assets):,} assets used, {idle:,} have no order, and count as survivors."
        )
    else:
        told.append(
            f"With no register, the {len(assets):,} assets in the log are taken to be all. If "
            "others never had an order, failures are rarer than they seem here."
        )
    if terms.has_parts:
        told.append("Each asset is taken to hold one of every part.")
    told.append("Ages are in the meter's unit." if terms.has_meter else "Ages are in days.")
    return told
