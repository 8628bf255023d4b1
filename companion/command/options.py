"""Each chapter's options, with their meanings and their defaults for a user's own file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from companion.command.option import (
    ANY,
    CHANCE,
    NOT_NEGATIVE,
    SHARE,
    Option,
    amount,
    column,
    needed,
    option,
    pair,
    whole,
    year_and_tonnage,
)

_PAIRS: dict[str, Any] = {"type": pair, "nargs": "+", "metavar": "COLUMN=VALUE"}
FILE = [
    option("sheet", "a workbook's sheet, by name or by number from 1"),
    option("encoding", "the text's encoding, such as cp1252, if it cannot be told"),
    option("decimal", "the decimal mark, if it cannot be told", choices=".,", metavar="MARK"),
    option(
        "where",
        "read only the rows with these values; repeat a column to allow several",
        action="extend",
        **_PAIRS,
    ),
    option(
        "skip_bad_rows",
        "leave out the rows that cannot be used, and count them",
        action="store_true",
    ),
]
CODES = [
    option(
        "failure_code",
        "the values in the event column that mean a failure",
        metavar="CODE",
        nargs="+",
        action="extend",
    )
]
TIMING = [
    option(
        "failures_at",
        "whether a row's failures fell between its ages, or at its stop",
        choices=["between", "stop"],
    )
]
_DATE_ORDER = option(
    "date_order", "the order within a date, if it cannot be told", choices=["dmy", "mdy", "ymd"]
)
DATES = [
    column("installed", "the date of installation, in place of --time; lives are then in days"),
    column("removed", "the date of removal; empty for a unit still in service"),
    option("as_of", "the date at which those units were still in service", metavar="YYYY-MM-DD"),
    _DATE_ORDER,
]
_COVARIATES = option(
    "covariates",
    "columns, or terms such as 'log(speed)', that may affect life",
    nargs="+",
    metavar="TERM",
)
LIVES = [
    column("time", "the age at failure, or at the last sight of a working unit", "time"),
    column("event", "whether the unit failed; by default 'event', or else every row failed"),
    column(
        "time_upper", "for a failure between inspections, the later age; empty if still working"
    ),
    column("entry", "the age at which observation began"),
    column("count", "the number of like units in the row"),
    _COVARIATES,
]
LABEL = column("unit", "a label; lives that share one share a rate of failure")
UNITS = [
    column("unit", "the unit's label", "unit"),
    column("exposure", "the unit's size, such as its length"),
    _COVARIATES,
]
INTERVALS = [
    column("start", "the unit's age at the previous inspection", "start"),
    column("stop", "its age at this one", "stop"),
    column("count", "the failures in between", "count"),
]
LOG = [
    column("time", "for a log with a row per failure, in place of those three: the age"),
    column("event", "in a log: 1 for a failure, 0 for the row that ends a unit's observation"),
    column("end", "in a log, in place of --event: the age at the end of observation"),
    column("entry", "in a log: the age at which observation began"),
]
INSPECTIONS = [
    column("area", "a part of the network with its own measurement noise; may be absent", "area"),
    column("segment", "an unbroken line of sections; may be absent", "segment"),
    column("section", "the section's place along its segment", "section"),
    column("value", "the standard deviation of the longitudinal level, in mm", "value"),
    column("tonnage", "the traffic since the section's last work", "tonnage"),
    column("tampings", "its tampings since renewal; may be absent", "tampings"),
    column("renewed", "whether it has been renewed; may be absent", "renewed"),
]
WORKS = option(
    "works",
    "a log of works, with the columns section, date and work (tamping or renewal); --data then has "
    "section, date and value, and both may have area and segment",
    metavar="FILE",
)
WITH_WORKS = [
    option("works_sheet", "the log's sheet; the log may be in the same workbook as --data"),
    option(
        "since", "when sections were last worked on before the log begins", metavar="YYYY-MM-DD"
    ),
    option(
        "past_tonnage",
        "the traffic in each year of the records; by default, --annual-tonnage",
        type=year_and_tonnage,
        nargs="+",
        action="extend",
        metavar="YEAR=TONNAGE",
    ),
    _DATE_ORDER,
]

_SETTING = option(
    "setting", "the covariates of the unit to plan for; by default, typical ones", **_PAIRS
)
_FRAILTY = option(
    "frailty",
    "how units differ beyond their covariates: not at all, smoothly, or in groups; a simpler "
    "one is chosen for hundreds of units",
    "dirichlet",
    choices=["none", "gamma", "dirichlet"],
)
_TIME_UNIT = option(
    "time_unit", "the name of the unit of age, such as hour", "time unit", metavar="WORD"
)
_CAUTION = [
    amount("tail_mean", "be cautious: 0.9 plans for the dearest tenth of the truths", None, CHANCE),
    amount("max_failure_probability", "a cap on the chance of failing between works", None, CHANCE),
]
_FUTURE = [
    *_CAUTION,
    amount("discount_rate", "per year, such as 0.04", 0, SHARE),
    amount("time_per_year", "for discounting: how much a unit ages in a year, such as 365"),
    amount("period", "the length of a period in the outlook; by default, to suit the plan"),
]
_BLOCK = [
    needed("planned_cost", "the cost of replacing one unit of exposure"),
    needed("failure_cost", "the cost of repairing one failure"),
    amount("current", "the interval in use now, to compare with"),
    *_FUTURE,
    _TIME_UNIT,
    option("exposure_unit", "the name of the unit of size, such as km", metavar="WORD"),
]
_KNOWLEDGE = [
    amount(
        "shape_between",
        "what you know: the Weibull shape is between these, with nine chances in ten",
        nargs=2,
        metavar=("LOW", "HIGH"),
    ),
    amount(
        "lives_between",
        "what you know: nine in ten units last between these ages",
        nargs=2,
        metavar=("LOW", "HIGH"),
    ),
]
_ODDS = "the log odds of {}: the intercept, then for level, alignment, bridge and switch"
RUN = [
    amount("seed", "the same seed gives the same report", 1, whole(0)),
    amount("draws", "the draws per chain; raise it if the fit has not converged", 1000, whole(10)),
    option(
        "simulated",
        "mark the data as simulated; so does that word in its name",
        action="store_true",
    ),
]

_COMPARE = option(
    "compare", "also show the other models or readings that the book compares", action="store_true"
)

FURTHER_FILES = ("register", "planned_orders", "works")
ORDERS = [
    column("asset", "the asset that the order is for"),
    column("date", "the day of the work; without this option, the file is a table of lives"),
    column("kind", "the order's type; without it, every order is a failure"),
    option(
        "planned_code",
        "the types that mean planned work",
        metavar="CODE",
        nargs="+",
        action="extend",
    ),
    column("cost", "the order's cost, for any cost that no option gives"),
    column("meter", "the asset's reading, for ages in its unit and not in days"),
    option("planned_orders", "a second log, of planned work alone", metavar="FILE"),
    option("register", "a list of all the assets, with those that had no order", metavar="FILE"),
    column("register_asset", "the register's key, if it has another name"),
    option("register_sheet", "the register's sheet; it may be in the same workbook as the log"),
    column("retired", "the date on which the asset left service"),
    column("exposure", "the size of an asset that is repaired, such as a pipe's length"),
    option("since", "the date from which the log is complete", metavar="YYYY-MM-DD"),
    amount("job_window", "orders within this many days are one job", None, NOT_NEGATIVE),
    option(
        "original_parts",
        "the parts in place when the log began were as old as their assets",
        action="store_true",
    ),
]
FLEET_LIVES = [*LIVES[:-1], column("unit", "the unit's label"), DATES[1]]
FLEET_LIVES.append(column("mode", "the way in which the unit failed"))
FLEET_FILES = [
    column("part", "the part that was worked on, or a class of asset; each gets its own plan"),
    option(
        "failure_code",
        "the values of --kind, or of --event, that mean a failure",
        **CODES[0].parsing,
    ),
    column("installed", "the date on which the unit entered service"),
    option("as_of", "the date up to which the records are complete", metavar="YYYY-MM-DD"),
    _COVARIATES,
    _DATE_ORDER,
    *FILE,
]

Groups = dict[str, list[Option]]


def _grouped(columns: list[Option], file: list[Option], decision: list[Option]) -> Groups:
    return {
        "columns": columns,
        "the file": file,
        "the model and the decision": decision,
        "the run": RUN,
    }


OPTIONS: dict[str, Groups] = {
    "fleet": {
        "work orders": ORDERS,
        "a table of lives": FLEET_LIVES,
        "either": FLEET_FILES,
        "the model and the decision": [
            option(
                "repair",
                "what a repair does: fit a new part, leave the unit as bad as old, or in between",
                "replace",
                choices=["replace", "minimal", "partial"],
            ),
            amount(
                "planned_cost", "the whole cost of planned work; with --exposure, per unit of it"
            ),
            amount("failure_cost", "the whole cost of a failure, with any lost production"),
            option(
                "costs",
                "a table with the column part, and any of planned_cost, failure_cost, current, "
                "shape_low, shape_high, life_low and life_high; it overrides the options",
                metavar="FILE",
            ),
            amount("current", "the age or interval in use now; by default, as the records show"),
            *_KNOWLEDGE,
            amount("budget", "for planned work in the coming period", None, NOT_NEGATIVE),
            amount("period", "the time until the next chance to act; by default, a month"),
            option(
                "back_test",
                "the last day that the back-test may see, or none; auto holds a fifth back",
                "auto",
                metavar="YYYY-MM-DD",
            ),
            _CAUTION[0],
            _TIME_UNIT,
            amount("time_per_year", "for yearly costs from lives: how much a unit ages in a year"),
        ],
        "the run": [RUN[0], replace(RUN[1], default=None), RUN[2]],
    },
    "machine-tools": _grouped(
        [*LIVES, LABEL],
        [*FILE, *CODES, *DATES],
        [
            _FRAILTY,
            _COMPARE,
            *_KNOWLEDGE,
            _SETTING,
            needed("planned_cost", "the whole cost of a replacement before failure"),
            needed("failure_cost", "the whole cost of one after"),
            amount("current", "the replacement age in use now, to compare with"),
            *_FUTURE,
            _TIME_UNIT,
        ],
    ),
    "rail-grinding": _grouped(
        [*UNITS, *INTERVALS, *LOG],
        [*FILE, *CODES, *TIMING],
        [
            _FRAILTY,
            _COMPARE,
            option(
                "block", "the units to replace together; by default, all", nargs="+", metavar="UNIT"
            ),
            *_BLOCK,
        ],
    ),
    "rail-replacement": _grouped(
        [*UNITS, *INTERVALS, *LOG],
        [*FILE, *CODES, *TIMING],
        [
            _COMPARE,
            option(
                "settings",
                "the covariates of one unit; repeat it for each; by default, one typical unit",
                action="append",
                **_PAIRS,
            ),
            *_BLOCK,
        ],
    ),
    "pump-schedule": _grouped(
        LIVES,
        [*FILE, *CODES, *DATES],
        [
            _COMPARE,
            option(
                "trend",
                "how the hazard moves with age",
                "increasing",
                choices=["increasing", "decreasing", "bathtub"],
            ),
            _SETTING,
            needed("horizon", "the time to plan for"),
            needed("planned_cost", "the cost of a maintenance, which makes the unit as new"),
            needed("failure_cost", "the cost of repairing a failure that causes no trip"),
            amount(
                "trip_probability", "the chance that a failure trips the larger system", 0, SHARE
            ),
            amount("trip_cost", "the whole cost of a failure that does"),
            amount("current", "the time between maintenances now, to compare with"),
            *_FUTURE,
            _TIME_UNIT,
        ],
    ),
    "track-geometry": _grouped(
        INSPECTIONS,
        [*FILE, WORKS, *WITH_WORKS],
        [
            _COMPARE,
            option(
                "spatial",
                "how wear varies along the line: by a random walk, a smoother one, or in no order",
                "rw1",
                choices=["rw1", "rw2", "none"],
            ),
            needed("tamping_cost", "the cost of tamping one section"),
            needed("renewal_cost", "the cost of renewing one"),
            needed("unplanned_cost", "the cost of unplanned maintenance on one"),
            needed("annual_tonnage", "the traffic per year, in the file's unit"),
            needed("inspections_per_year", "how often the line is inspected"),
            amount(
                "odds_period",
                "the time, in years, that the odds of unplanned events are for",
                0.25,
            ),
            amount("inspections", "the number of inspections to plan for", 120, whole(1)),
            amount("discount_rate", "per year, such as 0.04", 0, SHARE),
            option(
                "trains",
                "a class of train: its number a year, km/h, and price of a minute; repeat it",
                type=NOT_NEGATIVE,
                nargs=3,
                action="append",
                metavar=("PER_YEAR", "SPEED", "PRICE"),
            ),
            amount("restriction_minutes", "the delay from one speed restriction", 0, NOT_NEGATIVE),
            amount("section_km", "the length of a section", 0.2),
            option("bridges", "the sections on a bridge", nargs="+", metavar="SECTION"),
            option("switches", "the sections with a switch", nargs="+", metavar="SECTION"),
            amount("speed", "the top speed in km/h: 80, 120, 160, 230 or 300", 160, whole(1)),
            amount("intervention", _ODDS.format("unplanned work"), None, ANY, nargs=5),
            amount("restriction", _ODDS.format("a speed restriction"), None, ANY, nargs=5),
            amount("limits", "the limits to try, in mm; by default, EN 13848-5's range", nargs="+"),
            amount("current", "the alert limit in use now, to compare with"),
            *_CAUTION,
            option(
                "tonnage_unit", "the name of the unit of traffic", "unit of tonnage", metavar="WORD"
            ),
        ],
    ),
}

# What each chapter needs, and what it answers.
USES = {
    "fleet": (
        "work orders from a maintenance system, or a table of lives; start here",
        "What should be done to each part, and to which units first?",
    ),
    "machine-tools": (
        "the lives of parts that are replaced when they fail",
        "At what age should a part be replaced?",
    ),
    "rail-grinding": (
        "failures of units that are repaired, which may differ in hidden ways",
        "What affects the failures, and how often should a group be replaced?",
    ),
    "rail-replacement": (
        "failures of units that are repaired, with no assumed curve against age",
        "How often should a group be replaced?",
    ),
    "pump-schedule": (
        "lives whose hazard rises, falls or is a bathtub, with no assumed form",
        "How many overhauls should there be up to a horizon, and when?",
    ),
    "track-geometry": (
        "repeated measurements of track roughness, section by section",
        "At what roughness should a section be tamped or renewed?",
    ),
}


def options_of(chapter: str) -> list[Option]:
    """List a chapter's options."""
    return [each for group in OPTIONS[chapter].values() for each in group]


def as_keywords(given: dict[str, Any]) -> dict[str, Any]:
    """Turn what was typed into the readers' keywords."""
    if len(given.get("failure_code", ())) == 1:
        given["failure_code"] = given["failure_code"][0]
    for name in given.keys() & set(FURTHER_FILES):  # the notebook runs in another folder
        given[name] = str(Path(given[name]).absolute())
    if "where" in given:
        pairs = [each.split("=", 1) for each in given["where"]]
        given["where"] = {name: [v for x, v in pairs if x == name] for name, _ in pairs}
    return given
