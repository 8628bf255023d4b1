"""Say what a file seems to hold, and print a command to start from."""

import os
import re
import shlex
import subprocess
from pathlib import Path
from typing import Any

from companion.command.columns import Column, columns_of
from companion.command.guessing import Guess, Options, guess_from, orders
from companion.records.reading.files import open_table

_LARGEST = 50_000_000  # bytes of a file that a hint may read again


def inspect(files: list[Path], **reading: Any) -> str:
    """Describe a table, or a log and its register."""
    if len(files) > 2:
        raise ValueError("Give one file, or a log of work orders and its register.")
    tables, lines = {path: columns_of(open_table(path, (), **reading)) for path in files}, []
    for path, columns in tables.items():
        width = min(max(len(each.name) for each in columns), 30)
        lines += [f"{path} has {len(columns[0].cells):,} rows. Its columns seem to hold:"]
        lines += [*(f"  {x.name:<{width}}  {x.described()}" for x in columns), ""]
    log, *register = sorted(files, key=lambda path: orders(tables[path], None) is None)
    if register:
        guess = orders(tables[log], tables[register[0]])
        guess = guess and guess._replace(options={"register": register[0]} | guess.options)
    else:
        guess = guess_from(tables[log])
    if guess is None:
        lines += [
            "It is not clear what to run. Work orders need a column of assets and one of dates, "
            "and lives a column of ages. If this is a register, give the log of orders beside it."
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
    """Return what to add to an error, if the file seems to be for another command."""
    reading = {name: given.get(name) for name in ("sheet", "encoding", "decimal")}
    try:
        if path is None or path.stat().st_size > _LARGEST:
            return ""
        guess = guess_from(columns_of(open_table(path, (), **reading)))
    except (ValueError, OSError):
        return ""
    if guess is None or (
        chapter in guess.chapters and ("date" in guess.options) == ("date" in given)
    ):
        return ""
    return (
        f"\nThis file looks like {guess.holds}. If so, start from:"
        f"\n  {_command(path, guess, reading)}"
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
