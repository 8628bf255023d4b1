"""What an option is, and how its value is parsed."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from dataclasses import dataclass, field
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


def whole(least: int) -> Callable[[str], int]:
    """Make a parser of whole numbers."""
    check = _number(lambda x: x >= least and x % 1 == 0, f"a whole number of at least {least}")
    return lambda text: int(check(text))


ANY = _number(lambda x: True, "a number")
POSITIVE = _number(lambda x: x > 0, "a number above 0")
NOT_NEGATIVE = _number(lambda x: x >= 0, "a number of 0 or more")
SHARE = _number(lambda x: 0 <= x <= 1, "a number from 0 to 1, such as 0.05")
CHANCE = _number(lambda x: 0 < x < 1, "a number between 0 and 1, such as 0.9")


def pair(text: str) -> str:
    """Check COLUMN=VALUE."""
    if "=" not in text:
        raise ArgumentTypeError(f"write COLUMN=VALUE, such as speed=440, not {text!r}.")
    return text


def year_and_tonnage(text: str) -> list[float]:
    """Parse YEAR=TONNAGE."""
    year, equals, tonnage = text.partition("=")
    if not (equals and year.strip().isdecimal()):
        raise ArgumentTypeError(f"write YEAR=TONNAGE, such as 2021=11.5, not {text!r}.")
    return [int(year), POSITIVE(tonnage)]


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


def option(name: str, meaning: str, default: Any = None, **parsing: Any) -> Option:
    """Describe any option."""
    return Option(name, meaning, default, parsing=parsing)


def column(name: str, meaning: str, default: str | None = None) -> Option:
    """Describe one that names a column."""
    return option(name, meaning, default, metavar="COLUMN")


def amount(
    name: str, meaning: str, default: Any = None, kind: Any = POSITIVE, **more: Any
) -> Option:
    """Describe one that is a number."""
    return option(name, meaning, default, **{"type": kind, "metavar": "NUMBER"} | more)


def needed(name: str, meaning: str) -> Option:
    """Describe a number that a user's own file needs."""
    return Option(name, meaning, required=True, parsing={"type": POSITIVE, "metavar": "NUMBER"})
