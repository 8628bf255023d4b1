"""The days on which the log can be trusted, and each asset was in service."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from companion.records.history import YEAR
from companion.records.orders.files import date_of, said

_MISSED = 10  # orders that an asset in service would hardly go without
_SPARSE = 0.2  # of the later rate


def first_day(orders: pd.DataFrame, assets: pd.DataFrame, tell: Callable[[str], None]) -> float:
    """Begin with the first order, unless the whole fleet was then too young to have had one."""
    first, last, oldest = orders["day"].min(), orders["day"].max(), assets["installed"].min()
    between_works = (last - first) * len(assets) * orders["part"].nunique() / len(orders)
    if 0 < first - oldest < min(between_works, (last - first) / 2):
        tell(f"The log is taken as complete since the first installation, on {said(oldest)}.")
        return oldest
    tell(f"The log is taken as complete since its first order, on {said(first)}.")
    return first


def sparse_start(orders: pd.DataFrame, assets: pd.DataFrame, since: float) -> str | None:
    """Say so if assets that were already old had far fewer orders in the log's early years."""
    years = np.arange(date_of(since).year + 1, date_of(orders["day"].max()).year)
    old = assets.index[~(assets["installed"] > since - YEAR)]
    days, best, words = orders["day"][orders["asset"].isin(old)], _SPARSE, None
    for year in years:
        turn = (pd.Timestamp(year, 1, 1) - pd.Timestamp(0)).days
        later = min(3 * YEAR, orders["day"].max() - turn)
        early, rate = (days < turn).sum(), days.between(turn, turn + later).sum() / later
        expected = rate * (turn - since)
        if expected > 2 * _MISSED and early < _SPARSE * expected and (early + 1) / expected < best:
            best = (early + 1) / expected
            words = (
                f"the log looks incomplete before {year}: it has {early:,} orders where the next "
                f"years suggest {expected:,.0f}. That would pass for wear. If so, give "
                f'since="{year}-01-01".'
            )
    return words


def sparse_end(orders: pd.DataFrame) -> str | None:
    """Say so if the log all but stops well before its last order."""
    days = np.unique(orders["day"])
    ends, later = days[len(days) // 2 : -1], np.arange(len(days) - 1 - len(days) // 2, 0, -1)
    expected = (days[-1] - ends) * (len(days) - later - 1) / (ends - days[0]).clip(min=1)
    is_sparse = (expected > 2 * _MISSED) & (later < _SPARSE / 4 * expected)
    if not is_sparse.any():
        return None
    surprise = expected - later * (1 + np.log(expected / later))  # half a Poisson deviance
    at = np.argmax(is_sparse * surprise)
    return (
        f"the log all but stops on {said(ends[at])}: then it has orders on {later[at]:,} days, "
        f"where {expected[at]:,.0f} would be usual. Assets would seem sounder than they are, or to "
        f'have left. If it is incomplete, give as_of="{date_of(ends[at]):%Y-%m-%d}".'
    )


def in_service(
    assets: pd.DataFrame,
    orders: pd.DataFrame,
    since: float,
    as_of: float,
    tell: Callable[[str], None],
) -> pd.DataFrame:
    """Add the days ``begins`` and ``ends``, and whether the asset then ``left`` service."""
    begins, ends = (
        assets["installed"].fillna(since).clip(lower=since),
        assets["retired"].fillna(as_of),
    )
    left = assets["retired"] <= as_of
    if assets["installed"].isna().all():
        days = orders.drop_duplicates(["asset", "day"]).groupby("asset")["day"]
        first, last, count = (
            x.reindex(assets.index) for x in (days.min(), days.max(), days.size())
        )
        longest = days.agg(lambda x: np.diff(np.sort(x)).max(initial=0)).reindex(assets.index)
        silence = np.maximum(_MISSED * (last - first) / (count - 1), 2 * longest)
        silence = silence.where(count > _MISSED)
        came, went = first - since > silence, (as_of - last > silence) & assets["retired"].isna()
        begins, ends, left = begins.mask(came, first), ends.mask(went, last), left | went
        tell(
            "With no dates of installation, assets are taken to be in service throughout, and "
            "their ages count from the start of their records, not from new."
        )
        if came.any() or went.any():
            tell(
                f"A long silence shows that {came.sum():,} of them came later and {went.sum():,} "
                "left earlier. Those count from their first order, or up to their last."
            )
    return assets.assign(begins=begins, ends=ends.clip(upper=as_of), left=left)
