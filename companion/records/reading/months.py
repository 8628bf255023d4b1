"""The names of the months, in whichever language a column of dates uses."""

import unicodedata
from collections.abc import Collection
from functools import cache

_LANGUAGES = (
    "de de_AT fr es pt it nl sv da nb fi is pl cs sk sl hr sr sr_Latn hu ro bg ru uk el tr et "
    "lv lt ca id ms"
)
_ALSO = {"de": {"mrz": 3, "maerz": 3}, "es": {"set": 9, "setiembre": 9}}  # as spreadsheets write


def month_numbers(words: Collection[str]) -> list[dict[str, int]]:
    """Return each distinct reading of the words, by the languages that know most of them."""
    readings = [_reading(words, "en")]
    if len(readings[0]) < len(words):
        readings += [_reading(words, language) for language in _LANGUAGES.split()]
    best = [each for each in readings if len(each) == max(map(len, readings))]
    return [each for place, each in enumerate(best) if each not in best[:place]]


def _reading(words: Collection[str], language: str) -> dict[str, int]:
    if not words:
        return {}
    months = _months(language)
    return {word: months[_bare(word)] for word in words if _bare(word) in months}


@cache
def _months(language: str) -> dict[str, int]:
    from babel.dates import get_month_names

    names = {
        _bare(name): number
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")
        for number, name in get_month_names(width, context, language).items()
    }
    starts: dict[str, set[int]] = {}
    for name, number in names.items():
        for length in (3, 4):
            starts.setdefault(name[:length], set()).add(number)
    clear = {start: min(numbers) for start, numbers in starts.items() if len(numbers) == 1}
    return clear | names | _ALSO.get(language, {})


def _bare(name: str) -> str:
    """Drop the case, the accents, a full stop, and a preposition in front."""
    letters = unicodedata.normalize("NFD", name.replace("’", " ").split()[-1].casefold())
    return "".join(filter(str.isalpha, letters))
