"""Work orders become the lives that a careful person would work out by hand."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import companion as cp

DAY_0 = pd.Timestamp("2020-01-01")
CODES = dict(kind="type", failure_code=["CM", "EM"], planned_code=["PM"])
SHARED = ROOT.parent / "shared/data"


def day(number):
    return None if number is None else f"{DAY_0 + pd.Timedelta(days=number):%Y-%m-%d}"


def log_of(*rows, more=()):
    log = pd.DataFrame(rows, columns=["asset", "date", "type", *more])
    return log.assign(date=log["date"].map(day))


def register_of(**spans):
    rows = [(name, *map(day, span)) for name, span in spans.items()]
    return pd.DataFrame(rows, columns=["asset", "in", "out"])


def read(log, register, **options):
    window = dict(since=day(0), as_of=day(1000), register=register, installed="in", retired="out")
    codes = CODES | {
        x: [c for c in codes if c in set(log["type"])] for x, codes in list(CODES.items())[1:]
    }
    return cp.read_work_orders(log, asset="asset", date="date", **codes | window | options)


def lives_of(history, part=None):
    lives = history.lifetimes(part)
    return sorted(zip(lives.unit, lives.entry, lives.time, lives.failed, strict=True))


def test_suspensions_lives_in_progress_survivors_and_retirement():
    log = log_of(("A", 100, "CM"), ("A", 350, "PM"), ("C", 80, "EM"))
    history = read(log, register_of(A=(10, None), B=(200, None), C=(50, 300)))
    assert lives_of(history) == [
        ("A", 0, 90, True),
        ("A", 0, 250, False),
        ("A", 0, 650, False),
        ("B", 0, 800, False),
        ("C", 0, 30, True),
        ("C", 0, 220, False),
    ]
    assert history.lifetimes().in_service()[0].sum() == 2


def test_an_asset_older_than_the_log_enters_late_and_its_part_has_no_age():
    log, register = log_of(("A", 100, "CM"), ("A", 400, "PM")), register_of(A=(-500, None))
    history = read(log, register)
    assert lives_of(history) == [("A", 0, 300, False), ("A", 0, 600, False)]
    assert "1, of which 1 ended in a failure" in history.lifetimes().reading[-1]
    assert (history.counts().start.min(), history.counts().stop.max()) == (500, 1500)
    assert ("A", 500, 600, True) in lives_of(read(log, register, original_parts=True))


@pytest.mark.parametrize(("window", "failures"), [(0, 2), (7, 1)])
def test_orders_for_one_job_count_once_and_their_costs_add(window, failures):
    rows = [("A", 100, "PM", 5), ("A", 100, "CM", 7), ("A", 103, "CM", -2)]
    history = read(
        log_of(*rows, more=["cost"]), register_of(A=(0, None)), job_window=window, cost="cost"
    )
    assert history.ended.tolist() == ["failure"] * failures + ["running"]
    assert history.cost.sum() == 10


def test_keys_match_in_any_spelling_and_every_row_is_accounted_for():
    used = [
        ("p 1", 100, "CM"),
        ("7.0", 200, "PM"),
        ("Ｐ１.", 105, "CM"),
        *(("P1", 110 + 30 * x, "CM") for x in range(25)),
    ]
    unused = [("X", 5, "CM"), ("007", 20, "CM"), ("P1", 2000, "CM"), ("P1", 9, "INSP")]
    register = register_of(**{"P1": (0, None), "007": (50, None), "Z": (None, None)})
    history = read(log_of(*used, *unused), register)
    assert (history.ended != "running").sum() == len(used)
    assert "another spelling" in " ".join(history.reading)
    reasons = history.left_out.set_index(["file", "row"])["reason"].to_dict()
    assert reasons == {
        ("the log", len(used) + 1): "they match no asset",
        ("the log", len(used) + 2): "they fall on or before their asset's installation",
        ("the log", len(used) + 3): "they fall outside the window",
        ("the log", len(used) + 4): "they are of another type",
        ("the register", 3): "the asset has no date of installation",
    }


def test_two_files_are_one_log():
    log, register = log_of(("A", 100, "CM"), ("A", 350, "PM")), register_of(A=(0, None))
    no_codes = dict.fromkeys(CODES)
    apart = read(log[:1], register, planned_orders=log[1:], **no_codes)
    assert lives_of(apart) == lives_of(read(log, register))


def test_a_meter_with_a_reset():
    rows = [("A", 100, "CM", 900), ("A", 200, "PM", 2000), ("A", 300, "CM", 400)]
    register = register_of(A=(0, None)).assign(hours=5400)
    history = read(log_of(*rows, more=["hours"]), register, meter="hours")
    assert history.lifetimes().time.tolist() == [900, 1100, 400, 5000]


@pytest.mark.parametrize(
    ("strays", "advice"),
    [([-2000], 'since="2020-01-01"'), ([2500], 'as_of="2023-12-21"'), ([], "")],
)
def test_a_thin_start_or_end_is_warned_of(strays, advice, recwarn):
    log = log_of(*(("A", x, "CM") for x in [*range(0, 1460, 10), *strays]))
    cp.read_work_orders(log, asset="asset", date="date")
    assert [advice in str(each.message) for each in recwarn] == [True] * len(strays)


def test_a_meters_slip_is_refused_and_a_late_reset_is_filled_in():
    def read_with(third):
        rows = [("A", 100 * at, "CM", x) for at, x in enumerate([1000, 2000, third, 4000], 1)]
        return read(log_of(*rows, more=["hours"]), register_of(A=(0, None)), meter="hours")

    with pytest.raises(cp.DataError, match="row 3: the meter's 30,000 is far above"):
        read_with(30_000)
    assert read_with(30).lifetimes().time[2] == 1000


@pytest.mark.parametrize(
    ("sign", "message"),
    [("log", "count as done"), ("register", "seem to have left"), ("silence", "'A0'")],
)
def test_work_that_was_not_done_and_assets_that_have_gone_are_warned_of(sign, message):
    names = [f"A{x}" for x in range(8)]
    log = log_of(
        *((name, x + at, "CM") for at, name in enumerate(names) for x in range(50, 990, 50))
    )
    register = register_of(**dict.fromkeys(names, (0, None))).drop(columns="out")
    if sign == "log":
        log["Status"] = np.where(log.index % 9, "erledigt", "Storniert")
    elif sign == "register":
        register["State"] = ["Scrapped", *["Operating"] * 7]
    else:
        log = log[(log["asset"] != "A0") | (log["date"] < day(400))]
    with pytest.warns(cp.DataWarning, match=message):
        read(log, register, retired=None)


def test_lives_split_by_part_keep_their_own_units_in_service():
    rows = {"unit": list("AAAB"), "time": [5, 6, 7, 0], "event": [1, 0, 0, 0]}
    table = pd.DataFrame(rows | {"part": ["seal", "Seal", "fan", "fan"]})
    parts = cp.read_lifetimes(table, unit="unit", part="part").by_part()
    found = {
        name: (x.time.tolist(), x.in_service()[0].sum(), x.in_service()[1])
        for name, x in parts.items()
    }
    assert found == {"seal": ([5, 6], 1, 0), "fan": ([7], 1, 1)}


@pytest.mark.skipif(not SHARED.is_dir(), reason="the real exports are not distributed")
def test_the_water_mains_agree_with_plain_counting():
    with pytest.warns(cp.DataWarning, match="could not be placed"):
        history = cp.read_work_orders(
            SHARED / "water_main_breaks.csv",
            register=SHARED / "water_mains.csv",
            **dict(asset="ASSETID", register_asset="WATMAINID", date="INCIDENT_DATE"),
            **dict(installed="INSTALLATION_DATE", exposure="Shape__Length", part="MATERIAL"),
            **dict(since="1997-01-01", as_of="2022-12-31", where={"STATUS": "REPAIR COMPLETED"}),
        )
    pipes = pd.read_csv(SHARED / "water_mains.csv").query("MATERIAL == 'CI'").dropna()
    breaks = pd.read_csv(SHARED / "water_main_breaks.csv").query("STATUS != 'CANCELLED'")
    breaks = breaks.merge(pipes, left_on="ASSETID", right_on="WATMAINID")
    days = breaks["INCIDENT_DATE"].str[:10]
    counted = days.between("1997", "2022/12/31") & (days > breaks["INSTALLATION_DATE"].str[:10])
    counts = history.counts("CI")
    assert len(counts.units) == len(pipes)
    assert counts.count.sum() == len(
        set(zip(breaks["ASSETID"][counted], days[counted], strict=True))
    )
    assert np.isfinite(counts.exposure).all()
