"""Each chapter's options, with their meanings and their defaults for a user's own file."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any


def _number(allowed: Callable[[float], bool], words: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and allowed(value)):
            raise ArgumentTypeError(f"give {words}, with no unit or separator, not {text!r}.")
        return int(text) if text.strip().isdecimal() else value

    return parse


def _whole(least: int) -> Callable[[str], int]:
    check = _number(lambda x: x >= least and x % 1 == 0, f"a whole number of at least {least}")
    return lambda text: int(check(text))


_ANY = _number(lambda x: True, "a number")
_POSITIVE = _number(lambda x: x > 0, "a number above 0")
_NOT_NEGATIVE = _number(lambda x: x >= 0, "a number of 0 or more")
_SHARE = _number(lambda x: 0 <= x <= 1, "a number from 0 to 1, such as 0.05")
_CHANCE = _number(lambda x: 0 < x < 1, "a number between 0 and 1, such as 0.9")


def _pair(text: str) -> str:
    if "=" not in text:
        raise ArgumentTypeError(f"write COLUMN=VALUE, such as speed=440, not {text!r}.")
    return text


def _year_and_tonnage(text: str) -> list[float]:
    year, equals, tonnage = text.partition("=")
    if not (equals and year.strip().isdecimal()):
        raise ArgumentTypeError(f"write YEAR=TONNAGE, such as 2021=11.5, not {text!r}.")
    return [int(year), _POSITIVE(tonnage)]


@dataclass(frozen=True)
class Option:
    """A parameter of a chapter. ``parsing`` is for argparse."""

    name: str
    meaning: str
    default: Any = None
    required: bool = False
    parsing: dict[str, Any] = field(default_factory=dict)

    @property
    def flag(self) -> str:
        """The option as it is typed."""
        return "--" + self.name.replace("_", "-")


def _option(name: str, meaning: str, default: Any = None, **parsing: Any) -> Option:
    return Option(name, meaning, default, parsing=parsing)


def _column(name: str, meaning: str, default: str | None = None) -> Option:
    return _option(name, meaning, default, metavar="COLUMN")


def _amount(
    name: str, meaning: str, default: Any = None, kind: Any = _POSITIVE, **more: Any
) -> Option:
    return _option(name, meaning, default, **{"type": kind, "metavar": "NUMBER"} | more)


def _needed(name: str, meaning: str) -> Option:
    return Option(name, meaning, required=True, parsing={"type": _POSITIVE, "metavar": "NUMBER"})


_PAIRS: dict[str, Any] = {"type": _pair, "nargs": "+", "metavar": "COLUMN=VALUE"}
FILE = [
    _option("sheet", "a workbook's sheet, by name or by number from 1"),
    _option("encoding", "the text's encoding, such as cp1252, if it cannot be told"),
    _option("decimal", "the decimal mark, if it cannot be told", choices=".,", metavar="MARK"),
    _option(
        "where",
        "read only the rows with these values; repeat a column to allow several",
        action="extend",
        **_PAIRS,
    ),
    _option(
        "skip_bad_rows",
        "leave out the rows that cannot be used, and count them",
        action="store_true",
    ),
]
CODES = [
    _option(
        "failure_code",
        "the values in the event column that mean a failure",
        metavar="CODE",
        nargs="+",
        action="extend",
    )
]
TIMING = [
    _option(
        "failures_at",
        "whether a row's failures fell between its ages, or at its stop",
        choices=["between", "stop"],
    )
]
_DATE_ORDER = _option(
    "date_order", "the order within a date, if it cannot be told", choices=["dmy", "mdy", "ymd"]
)
DATES = [
    _column("installed", "the date of installation, in place of --time; lives are then in days"),
    _column("removed", "the date of removal; empty for a unit still in service"),
    _option("as_of", "the date at which those units were still in service", metavar="YYYY-MM-DD"),
    _DATE_ORDER,
]
_COVARIATES = _option(
    "covariates",
    "columns, or terms such as 'log(speed)', that may affect life",
    nargs="+",
    metavar="TERM",
)
LIVES = [
    _column("time", "the age at failure, or at the last sight of a working unit", "time"),
    _column("event", "whether the unit failed; by default 'event', or else every row failed"),
    _column(
        "time_upper", "for a failure between inspections, the later age; empty if still working"
    ),
    _column("entry", "the age at which observation began"),
    _column("count", "the number of like units in the row"),
    _COVARIATES,
]
LABEL = _column("unit", "a label; lives that share one share a rate of failure")
UNITS = [
    _column("unit", "the unit's label", "unit"),
    _column("exposure", "the unit's size, such as its length"),
    _COVARIATES,
]
INTERVALS = [
    _column("start", "the unit's age at the previous inspection", "start"),
    _column("stop", "its age at this one", "stop"),
    _column("count", "the failures in between", "count"),
]
LOG = [
    _column("time", "for a log with a row per failure, in place of those three: the age"),
    _column("event", "in a log: 1 for a failure, 0 for the row that ends a unit's observation"),
    _column("end", "in a log, in place of --event: the age at the end of observation"),
    _column("entry", "in a log: the age at which observation began"),
]
INSPECTIONS = [
    _column("area", "a part of the network with its own measurement noise; may be absent", "area"),
    _column("segment", "an unbroken line of sections; may be absent", "segment"),
    _column("section", "the section's place along its segment", "section"),
    _column("value", "the standard deviation of the longitudinal level, in mm", "value"),
    _column("tonnage", "the traffic since the section's last work", "tonnage"),
    _column("tampings", "its tampings since renewal; may be absent", "tampings"),
    _column("renewed", "whether it has been renewed; may be absent", "renewed"),
]
WORKS = _option(
    "works",
    "a log of works, with the columns section, date and work (tamping or renewal); --data then has "
    "section, date and value, and both may have area and segment",
    metavar="FILE",
)
WITH_WORKS = [
    _option("works_sheet", "the log's sheet; the log may be in the same workbook as --data"),
    _option(
        "since", "when sections were last worked on before the log begins", metavar="YYYY-MM-DD"
    ),
    _option(
        "past_tonnage",
        "the traffic in each year of the records; by default, --annual-tonnage",
        type=_year_and_tonnage,
        nargs="+",
        action="extend",
        metavar="YEAR=TONNAGE",
    ),
    _DATE_ORDER,
]

_SETTING = _option(
    "setting", "the covariates of the unit to plan for; by default, typical ones", **_PAIRS
)
_FRAILTY = _option(
    "frailty",
    "how units differ beyond their covariates: not at all, smoothly, or in groups; a simpler "
    "one is chosen for hundreds of units",
    "dirichlet",
    choices=["none", "gamma", "dirichlet"],
)
_TIME_UNIT = _option(
    "time_unit", "the name of the unit of age, such as hour", "time unit", metavar="WORD"
)
_CAUTION = [
    _amount(
        "tail_mean", "be cautious: 0.9 plans for the dearest tenth of the truths", None, _CHANCE
    ),
    _amount(
        "max_failure_probability", "a cap on the chance of failing between works", None, _CHANCE
    ),
]
_FUTURE = [
    *_CAUTION,
    _amount("discount_rate", "per year, such as 0.04", 0, _SHARE),
    _amount("time_per_year", "for discounting: how much a unit ages in a year, such as 365"),
    _amount("period", "the length of a period in the outlook; by default, to suit the plan"),
]
_BLOCK = [
    _needed("planned_cost", "the cost of replacing one unit of exposure"),
    _needed("failure_cost", "the cost of repairing one failure"),
    _amount("current", "the interval in use now, to compare with"),
    *_FUTURE,
    _TIME_UNIT,
    _option("exposure_unit", "the name of the unit of size, such as km", metavar="WORD"),
]
_KNOWLEDGE = [
    _amount(
        "shape_between",
        "what you know: the Weibull shape is between these, with nine chances in ten",
        nargs=2,
        metavar=("LOW", "HIGH"),
    ),
    _amount(
        "lives_between",
        "what you know: nine in ten units last between these ages",
        nargs=2,
        metavar=("LOW", "HIGH"),
    ),
]
_ODDS = "the log odds of {}: the intercept, then for level, alignment, bridge and switch"
RUN = [
    _amount("seed", "the same seed gives the same report", 1, _whole(0)),
    _amount(
        "draws", "the draws per chain; raise it if the fit has not converged", 1000, _whole(10)
    ),
    _option(
        "simulated",
        "mark the data as simulated; so does that word in its name",
        action="store_true",
    ),
]

_COMPARE = _option(
    "compare", "also show the other models or readings that the book compares", action="store_true"
)

FURTHER_FILES = ("register", "planned_orders", "works")
ORDERS = [
    _column("asset", "the asset that the order is for"),
    _column("date", "the day of the work; without this option, the file is a table of lives"),
    _column("kind", "the order's type; without it, every order is a failure"),
    _option(
        "planned_code",
        "the types that mean planned work",
        metavar="CODE",
        nargs="+",
        action="extend",
    ),
    _column("cost", "the order's cost, for any cost that no option gives"),
    _column("meter", "the asset's reading, for ages in its unit and not in days"),
    _option("planned_orders", "a second log, of planned work alone", metavar="FILE"),
    _option("register", "a list of all the assets, with those that had no order", metavar="FILE"),
    _column("register_asset", "the register's key, if it has another name"),
    _option("register_sheet", "the register's sheet; it may be in the same workbook as the log"),
    _column("retired", "the date on which the asset left service"),
    _column("exposure", "the size of an asset that is repaired, such as a pipe's length"),
    _option("since", "the date from which the log is complete", metavar="YYYY-MM-DD"),
    _amount("job_window", "orders within this many days are one job", None, _NOT_NEGATIVE),
    _option(
        "original_parts",
        "the parts in place when the log began were as old as their assets",
        action="store_true",
    ),
]
FLEET_LIVES = [*LIVES[:-1], _column("unit", "the unit's label"), DATES[1]]
FLEET_LIVES.append(_column("mode", "the way in which the unit failed"))
FLEET_FILES = [
    _column("part", "the part that was worked on, or a class of asset; each gets its own plan"),
    _option(
        "failure_code",
        "the values of --kind, or of --event, that mean a failure",
        **CODES[0].parsing,
    ),
    _column("installed", "the date on which the unit entered service"),
    _option("as_of", "the date up to which the records are complete", metavar="YYYY-MM-DD"),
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
            _option(
                "repair",
                "what a repair does: fit a new part, leave the unit as bad as old, or in between",
                "replace",
                choices=["replace", "minimal", "partial"],
            ),
            _amount(
                "planned_cost", "the whole cost of planned work; with --exposure, per unit of it"
            ),
            _amount("failure_cost", "the whole cost of a failure, with any lost production"),
            _option(
                "costs",
                "a table with the column part, and any of planned_cost, failure_cost, current, "
                "shape_low, shape_high, life_low and life_high; it overrides the options",
                metavar="FILE",
            ),
            _amount("current", "the age or interval in use now; by default, as the records show"),
            *_KNOWLEDGE,
            _amount("budget", "for planned work in the coming period", None, _NOT_NEGATIVE),
            _amount("period", "the time until the next chance to act; by default, a month"),
            _option(
                "back_test",
                "the last day that the back-test may see, or none; auto holds a fifth back",
                "auto",
                metavar="YYYY-MM-DD",
            ),
            _CAUTION[0],
            _TIME_UNIT,
            _amount("time_per_year", "for yearly costs from lives: how much a unit ages in a year"),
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
            _needed("planned_cost", "the whole cost of a replacement before failure"),
            _needed("failure_cost", "the whole cost of one after"),
            _amount("current", "the replacement age in use now, to compare with"),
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
            _option(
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
            _option(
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
            _option(
                "trend",
                "how the hazard moves with age",
                "increasing",
                choices=["increasing", "decreasing", "bathtub"],
            ),
            _SETTING,
            _needed("horizon", "the time to plan for"),
            _needed("planned_cost", "the cost of a maintenance, which makes the unit as new"),
            _needed("failure_cost", "the cost of repairing a failure that causes no trip"),
            _amount(
                "trip_probability", "the chance that a failure trips the larger system", 0, _SHARE
            ),
            _amount("trip_cost", "the whole cost of a failure that does"),
            _amount("current", "the time between maintenances now, to compare with"),
            *_FUTURE,
            _TIME_UNIT,
        ],
    ),
    "track-geometry": _grouped(
        INSPECTIONS,
        [*FILE, WORKS, *WITH_WORKS],
        [
            _COMPARE,
            _option(
                "spatial",
                "how wear varies along the line: by a random walk, a smoother one, or in no order",
                "rw1",
                choices=["rw1", "rw2", "none"],
            ),
            _needed("tamping_cost", "the cost of tamping one section"),
            _needed("renewal_cost", "the cost of renewing one"),
            _needed("unplanned_cost", "the cost of unplanned maintenance on one"),
            _needed("annual_tonnage", "the traffic per year, in the file's unit"),
            _needed("inspections_per_year", "how often the line is inspected"),
            _amount(
                "odds_period",
                "the time, in years, that the odds of unplanned events are for",
                0.25,
            ),
            _amount("inspections", "the number of inspections to plan for", 120, _whole(1)),
            _amount("discount_rate", "per year, such as 0.04", 0, _SHARE),
            _option(
                "trains",
                "a class of train: its number a year, km/h, and price of a minute; repeat it",
                type=_NOT_NEGATIVE,
                nargs=3,
                action="append",
                metavar=("PER_YEAR", "SPEED", "PRICE"),
            ),
            _amount(
                "restriction_minutes", "the delay from one speed restriction", 0, _NOT_NEGATIVE
            ),
            _amount("section_km", "the length of a section", 0.2),
            _option("bridges", "the sections on a bridge", nargs="+", metavar="SECTION"),
            _option("switches", "the sections with a switch", nargs="+", metavar="SECTION"),
            _amount("speed", "the top speed in km/h: 80, 120, 160, 230 or 300", 160, _whole(1)),
            _amount("intervention", _ODDS.format("unplanned work"), None, _ANY, nargs=5),
            _amount("restriction", _ODDS.format("a speed restriction"), None, _ANY, nargs=5),
            _amount(
                "limits", "the limits to try, in mm; by default, EN 13848-5's range", nargs="+"
            ),
            _amount("current", "the alert limit in use now, to compare with"),
            *_CAUTION,
            _option(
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
    return [option for group in OPTIONS[chapter].values() for option in group]


def as_keywords(given: dict[str, Any]) -> dict[str, Any]:
    """Turn what was typed into the readers' keywords."""
    if len(given.get("failure_code", ())) == 1:
        given["failure_code"] = given["failure_code"][0]
    for name in given.keys() & set(FURTHER_FILES):  # the notebook runs in another folder
        given[name] = str(Path(given[name]).absolute())
    if "where" in given:
        pairs = [pair.split("=", 1) for pair in given["where"]]
        given["where"] = {name: [v for x, v in pairs if x == name] for name, _ in pairs}
    return given
