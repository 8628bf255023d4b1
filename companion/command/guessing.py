"""Guess a file's kind and its options from its columns, for a person to check."""

import re
from typing import Any, NamedTuple

from companion.command.columns import Column, named
from companion.records.orders.doubts import GONE, NOT_DONE
from companion.records.reading import vocabulary
from companion.records.reading.codes import word
from companion.records.reading.labels import keys_of

_COSTS = {"planned-cost": "1000", "failure-cost": "5000"}
_ASSET = "asset|equip|machine|unit|tag|funcloc|serial|vehicle|pump|pipe|engine|anlage|id$"
_INSTALLED = (
    "^(?!ausser).*(?:install|start-?up|(?<!de)commission|inservice|fitted|built|laid|einbau|"
    "inbetrieb|baujahr|miseen|^in$|datein)"
)
_REMOVED = f"remov|fail|replac|ausbau|^out$|dateout|{GONE.pattern}"
_AGE = "time|life|age$|^age|hour|hrs|day|month|cycle|km|mile|dist|dur|stund|heure"
_PART = "part|component|bauteil|baugruppe|objektteil|pieza|composant|pi[eè]ce|subsystem|assembly"
_KIND = "type|kind|class|categ|art$|code|activity"
_FAILURE = re.compile(rf"^(?:cm|em|bd|corr\w*|pm01|f)$|emergen|repair|{vocabulary.FAILING.pattern}")
_PLANNED = re.compile(rf"^(?:pm02|{'|'.join(vocabulary.PLANNED)})$|^pr[eé]venti|^planned|wartung")
_STATE = "|".join(
    x.pattern for x in (vocabulary.OUTCOME, vocabulary.FAILING, vocabulary.STILL_THERE)
)
_OUTCOME = re.compile(f"{_FAILURE.pattern}|{_PLANNED.pattern}|susp|censor")

Options = dict[str, Any]


class Guess(NamedTuple):
    """What a file holds, the chapters that read such a file, and the first one's options."""

    holds: str
    chapters: tuple[str, ...]
    options: Options
    advice: tuple[str, ...] = ()


def guess_from(columns: list[Column]) -> Guess | None:
    """Try each kind of file."""
    return _track(columns) or _counts(columns) or orders(columns, None) or _lives(columns)


def _track(columns: list[Column]) -> Guess | None:
    roles = {"section": "^section", "value": "value|level|sd$|rough", "tonnage": "tonnage|mgt"}
    found = {role: named(columns, pattern) for role, pattern in roles.items()}
    costs = {"tamping-cost": 1000, "renewal-cost": 50_000, "unplanned-cost": 5000}
    traffic = {"annual-tonnage": 10, "inspections-per-year": 4}
    advice = ("Put in your own yearly tonnage, and the number of inspections.",)
    guess = Guess("measurements of track", ("track-geometry",), found | costs | traffic, advice)
    return guess if all(found.values()) else None


def _counts(columns: list[Column]) -> Guess | None:
    """Repaired units have rows that count failures between two ages."""
    numbers = [x for x in columns if x.is_number]
    roles = {
        "start": "^start|^from",
        "stop": "^stop|^to$|^end",
        "count": "count|defects|failures|breaks",
    }
    found = {role: named(numbers, pattern) for role, pattern in roles.items()}
    found["unit"] = _key(columns)
    found |= {"exposure": size} if (size := named(numbers, "length|miles$|^km$|exposure")) else {}
    guess = Guess("counts of failures", ("rail-grinding", "rail-replacement"), found | _COSTS)
    return guess if all(found.values()) else None


def _key(columns: list[Column]) -> Column | None:
    """Find a column in which assets recur: by its name, or else the one with the most labels."""
    labels = [x for x in columns if x.is_label and x.distinct < x.cells.count()]
    labels.sort(key=lambda x: -x.distinct)
    return named(labels, f"{_ASSET}|section") or next((x for x in labels if not x.is_number), None)


def orders(columns: list[Column], register: list[Column] | None) -> Guess | None:
    """Work orders have a date, and assets that come up again and again."""
    dates = [x for x in columns if x.is_date and x.is_full and not named([x], _INSTALLED)]
    key, asset = _shared_key(columns, register) if register else (None, _key(columns))
    is_dated_life = named([x for x in columns if x.is_date], _INSTALLED) and not register
    if not (dates and asset) or (
        is_dated_life and named(dates, _REMOVED) and not named(columns, _KIND)
    ):
        return None
    if not register and named([x for x in columns if x.is_number], "^time$|life|^age"):
        return None
    codes = [x for x in columns if x.is_code and x is not asset]
    options: Options = {"asset": asset, "date": dates[0], "date-order": None}
    advice = []
    typed = sorted(codes, key=lambda x: not named([x], _KIND))
    if kind := next(
        (
            x
            for x in typed
            if _matching(x, _FAILURE) and (_matching(x, _PLANNED) or named([x], _KIND))
        ),
        None,
    ):
        options |= {"kind": kind, "failure-code": _matching(kind, _FAILURE)}
        options |= {"planned-code": _matching(kind, _PLANNED)}
        advice.append(
            "Check which codes mean a failure, and which planned work: those are guesses."
        )
    else:
        advice.append(
            "That counts every order as a failure. To tell them apart, add --kind COLUMN "
            "--failure-code CODE --planned-code CODE, or --where COLUMN=VALUE."
        )
    about = [x for x in [*(register or ()), *columns] if x.is_date or x.is_year]
    part = named([x for x in codes if x is not kind], _PART)
    options["part"] = part or named(
        [x for x in register or () if x.is_code], "material|class|model|type|typ$|art$"
    )
    options |= {"register-asset": key if key and key.name != asset.name else None}
    options |= {"installed": named([x for x in about if x is not dates[0]], _INSTALLED)}
    options |= {"retired": named([x for x in register or () if x.is_date], _REMOVED)}
    options |= {
        "exposure": named([x for x in register or () if x.is_number], "length|länge|longueur")
    }
    listed = [x for x in register or () if x in about and x not in options.values()]
    options["installed"] = options["installed"] or next((x for x in listed if x.is_full), None)
    if register and not options["retired"]:
        advice.append("If a column has the dates on which assets left, add it as --retired.")
    if status := next((x for x in codes if x is not kind and _matching(x, NOT_DONE)), None):
        done = [x for x in map(str, status.counts.index) if x not in _matching(status, NOT_DONE)]
        options["where"] = [f"{status.name}={code}" for code in done]
        advice.append("Check that --where keeps just the orders that were carried out.")
    if not options["part"]:
        advice.append("If a column names the part, or the class of asset, add it as --part.")
    if options["exposure"]:
        options["repair"] = "minimal"
        advice.append("The planned cost is for renewing one unit of --exposure.")
    elif not options["part"]:
        advice.append("If a failed asset is mended and not replaced, add --repair partial.")
    if not register:
        advice.append(
            "Give the register of assets too, if you have one: companion inspect LOG REGISTER"
        )
    if dates[0].is_ambiguous:
        options["date-order"] = "dmy"
        advice.append("No date shows whether the day or the month comes first: check --date-order.")
    if cost := named([x for x in columns if x.is_number], "cost|kost|co[uû]t|amount|price"):
        advice.append(f"To take the costs from the orders, give --cost {cost.name!r} instead.")
    return Guess("a log of work orders", ("fleet",), options | _COSTS, tuple(advice))


def _shared_key(log: list[Column], register: list[Column]) -> tuple[Column | None, Column | None]:
    """Find the register's key, and the log's column that most often holds one of its values."""
    keys = [x for x in register if x.is_label and x.distinct > 0.9 * len(x.cells)]
    own = {x: set(keys_of(x.cells)) - {""} for x in [*keys, *(x for x in log if x.is_label)]}
    pairs = [(key, x) for key in keys for x in log if x.is_label and own[key] & own[x]]
    return max(pairs, key=lambda pair: len(own[pair[0]] & own[pair[1]]), default=(None, None))


def _matching(column: Column, pattern: re.Pattern) -> list[str]:
    return [str(x) for x in column.counts.index if pattern.search(word(x))]


def _lives(columns: list[Column]) -> Guess | None:
    if not (options := _dates_of_lives(columns) or _ages_of_lives(columns)):
        return None
    rest = [x for x in columns if x not in options.values()]
    codes = [x for x in rest if x.is_code]
    mode = named([x for x in codes if not x.is_number], "mode|cause")
    event = named([x for x in codes if x is not mode], _STATE)
    event = event or next((x for x in codes if _matching(x, _OUTCOME) and x is not mode), None)
    count = named([x for x in rest if x.is_number], vocabulary.COUNTING.pattern)
    options |= {"event": event, "mode": mode, "count": count, "part": named(codes, _PART)}
    counted, unit = ("rail-grinding", "rail-replacement"), _key(rest)
    if event and unit and set(map(word, event.counts.index)) & vocabulary.ENDS:
        marks = vocabulary.STARTS | vocabulary.ENDS
        options = {"unit": unit, "time": options.get("time"), "event": event}
        options["failure-code"] = [x for x in event.counts.index if word(x) not in marks]
        return Guess("a log of repairs by age", counted, options | _COSTS)
    options.setdefault(
        "unit", named([x for x in rest if x.is_label and x not in options.values()], _ASSET)
    )
    advice = ["Set --as-of to the day of the export."] * ("removed" in options)
    if not (event or mode or options.keys() & {"removed", "time-upper"}):
        advice.append("That counts every row as a failure. If a column tells, name it as --event.")
    chapters = ("fleet", "machine-tools", "pump-schedule", *(counted if unit else ()))
    return Guess("a table of lives", chapters, options | _COSTS, tuple(advice))


def _dates_of_lives(columns: list[Column]) -> Options:
    dates = [x for x in columns if x.is_date]
    first, last = named(dates, _INSTALLED), named(dates, _REMOVED)
    if not (first and last and len(first.dates) and len(last.dates)):
        return {}
    latest = max(first.dates.max(), last.dates.max())
    return {"installed": first, "removed": last, "as-of": f"{latest:%Y-%m-%d}"}


def _ages_of_lives(columns: list[Column]) -> Options:
    ages = [x for x in columns if x.is_amount and x.distinct > 2]
    lower, upper = named(ages, "lower|^lo$|^from"), named(ages, "upper|^hi$|^to$")
    start, stop = named(ages, "^start|^entry"), named(ages, "^stop")
    if lower and upper:
        return {"time": lower, "time-upper": upper}
    if start and stop:
        return {"time": stop, "entry": start, "unit": _key(columns)}
    is_alone = len(ages) == 1 and not any(x.is_date for x in columns)
    time = named(ages, _AGE) or (ages[0] if is_alone else None)
    return {"time": time} if time else {}
