"""Say what a file seems to hold, and suggest a command. These are guesses, for a person to check."""

import os
import re
import shlex
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

from companion.command.columns import Column, columns_of, named
from companion.records.reading import vocabulary
from companion.records.reading.codes import word
from companion.records.reading.files import open_table
from companion.records.reading.labels import keys_of

_LARGEST = 50_000_000  # bytes of a file that a hint may read again
_COSTS = {"planned-cost": "1000", "failure-cost": "5000"}
_ASSET = "asset|equip|machine|unit|tag|funcloc|serial|vehicle|pump|pipe|engine|anlage|id$"
_INSTALLED = "install|start-?up|commission|inservice|fitted|built|einbau|inbetrieb|mise|^in$|datein"
_REMOVED = "remov|retire|decommis|scrap|fail|replac|ausbau|^out$|dateout"
_AGE = "time|life|age$|^age|hour|hrs|day|month|cycle|km|mile|dist|dur|stund|heure"
_PART = "part|component|bauteil|composant|pi[eè]ce|subsystem|assembly"
_KIND = "type|kind|class|categ|art$|code|activity"
_FAILURE = re.compile(rf"^(?:cm|em|bd|corr\w*|pm01|f)$|emergen|repair|{vocabulary.FAILING.pattern}")
_PLANNED = re.compile(rf"^(?:pm02|{'|'.join(vocabulary.PLANNED)})$|^pr[eé]venti|^planned|wartung")

Options = dict[str, Any]


class Guess(NamedTuple):
    """What a file holds, the chapters that read such a file, and the first one's options."""

    holds: str
    chapters: tuple[str, ...]
    options: Options
    advice: tuple[str, ...] = ()


def inspect(files: list[Path], **reading: Any) -> str:
    """Describe a table, or a log and its register."""
    if len(files) > 2:
        raise ValueError("Give one file, or a log of work orders and its register.")
    tables, lines = {path: columns_of(open_table(path, (), **reading)) for path in files}, []
    for path, columns in tables.items():
        width = min(max(len(each.name) for each in columns), 30)
        lines += [f"{path} has {len(columns[0].cells):,} rows. Its columns seem to hold:"]
        lines += [*(f"  {x.name:<{width}}  {x.described()}" for x in columns), ""]
    log, *register = sorted(files, key=lambda path: _orders(tables[path], None) is None)
    if register:
        guess = _orders(tables[log], tables[register[0]])
        guess = guess and guess._replace(options={"register": register[0]} | guess.options)
    else:
        guess = _guess(tables[log])
    if guess is None:
        lines += [
            "It is not clear what to run. Work orders need a column of assets and one of dates, and "
            "lives a column of ages. If this is a register, give the log of orders beside it."
        ]
    else:
        command = _command(log, guess, reading)
        lines += [f"That looks like {guess.holds}. Start from:", "", f"  {command}", ""]
        lines += guess.advice
        if any(name.endswith("-cost") for name in guess.options):
            lines.append("The costs there are placeholders: put in your own.")
        lines.append(f"For more options: companion run {guess.chapters[0]} --help")
    return re.sub(
        r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", "\n".join(lines)
    )  # a cell must not steer a terminal


def hint(chapter: str, path: Path | None, given: Options) -> str:
    """Return what to add to an error, if the file seems to be of another kind than was asked for."""
    reading = {name: given.get(name) for name in ("sheet", "encoding", "decimal")}
    try:
        if path is None or path.stat().st_size > _LARGEST:
            return ""
        guess = _guess(columns_of(open_table(path, (), **reading)))
    except (ValueError, OSError):
        return ""
    if guess is None or (
        chapter in guess.chapters and ("date" in guess.options) == ("date" in given)
    ):
        return ""
    return (
        f"\nThis file looks like {guess.holds}. If so, start from:\n  {_command(path, guess, reading)}"
        f"\nFor its columns and codes: companion inspect {_quoted([str(path)])}"
    )


def _command(path: Path, guess: Guess, reading: Options) -> str:
    words = ["companion", "run", guess.chapters[0], "--data", str(path)]
    for name, value in (guess.options | reading | {"out": "report"}).items():
        values = value if isinstance(value, list) else [value] * (value is not None)
        words += [f"--{name}"] * bool(values)
        words += [x.name if isinstance(x, Column) else str(x) for x in values]
    return _quoted(words)


def _quoted(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _guess(columns: list[Column]) -> Guess | None:
    return _track(columns) or _counts(columns) or _orders(columns, None) or _lives(columns)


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
    found["unit"] = _key(columns, repeats=True)
    found |= {"exposure": size} if (size := named(numbers, "length|miles$|^km$|exposure")) else {}
    guess = Guess("counts of failures", ("rail-grinding", "rail-replacement"), found | _COSTS)
    return guess if all(found.values()) else None


def _key(columns: list[Column], repeats: bool) -> Column | None:
    """Choose the column of assets: by its name, or else the one with the most short labels."""
    labels = [x for x in columns if x.is_label and (x.distinct < x.cells.count()) == repeats]
    labels.sort(key=lambda x: -x.distinct)
    return named(labels, f"{_ASSET}|section") or next((x for x in labels if not x.is_number), None)


def _orders(columns: list[Column], register: list[Column] | None) -> Guess | None:
    dates = [x for x in columns if x.is_date and x.is_full and not named([x], _INSTALLED)]
    key, asset = _shared_key(columns, register) if register else (None, _key(columns, repeats=True))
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
    options |= {"part": named([x for x in codes if x is not kind], _PART)}
    options |= {"register-asset": key if key and key.name != asset.name else None}
    options |= {"installed": named([x for x in about if x is not dates[0]], _INSTALLED)}
    options |= {"retired": named([x for x in register or () if x.is_date], _REMOVED)}
    options |= {
        "exposure": named([x for x in register or () if x.is_number], "length|länge|longueur")
    }
    if options["exposure"]:
        options["repair"] = "minimal"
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
        advice.append(
            f"To take the costs from the orders, give --cost {_quoted([cost.name])} instead."
        )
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
    dates, numbers = ([x for x in columns if getattr(x, kind)] for kind in ("is_date", "is_number"))
    options: Options = {"installed": named(dates, _INSTALLED), "removed": named(dates, _REMOVED)}
    advice = []
    if all(options.values()):
        last = max(x.dates.max() for x in options.values())
        options["as-of"] = f"{last:%Y-%m-%d}"
        advice.append("Set --as-of to the day of the export.")
    else:
        ages = [x for x in numbers if x.distinct > 2]
        options = {"time": named(ages, _AGE) or (ages[0] if len(ages) == 1 and not dates else None)}
        if not options["time"]:
            return None
    codes = [x for x in columns if x.is_code and x not in options.values()]
    mode = named([x for x in codes if not x.is_number], "mode|cause")
    states = f"{vocabulary.OUTCOME.pattern}|{vocabulary.FAILING.pattern}"
    options |= {"event": named([x for x in codes if x is not mode], states), "mode": mode}
    options |= {"count": named(numbers, vocabulary.COUNTING.pattern), "part": named(codes, _PART)}
    if not (options["event"] or mode or "removed" in options):
        advice.append(
            "That counts every row as a failure. Name any column that marks the units still working as --event."
        )
    chapters = ("fleet", "machine-tools", "pump-schedule", "rail-grinding", "rail-replacement")
    is_log = named(columns, _ASSET) in [_key(columns, repeats=True) or False]
    return Guess(
        "a table of lives", chapters[: 5 if is_log else 3], options | _COSTS, tuple(advice)
    )
