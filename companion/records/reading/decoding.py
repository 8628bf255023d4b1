"""From a file's bytes to text, and how far a guessed code page can be trusted."""

import codecs
import re

from companion.checks import DataError

WESTERN = "cp1252"
CODE_PAGES = (
    'Name its code page, such as encoding="cp1252" (Western), encoding="cp1250" (Central '
    'European) or encoding="cp1251" (Cyrillic), or save it as "CSV UTF-8".'
)
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_SIGNS = "\xa0°µ§±²³×–—‘’“”€®"
_OTHER_SCRIPT = re.compile(rf"[^\0-\x7f\xa0]{{3}}|[^\0-\x7fÀ-ÿŒœŠšŽžºª{_SIGNS}]")


def decode(raw: bytes, source: str, encoding: str | None) -> tuple[str, str, bool]:
    """Return the text, its encoding, and whether that is a guess. A byte-order mark decides."""
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(raw)
    name, guessed = known or "UTF-8", False
    try:
        text = raw.decode(name)
    except UnicodeError as error:
        if known:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            remedy = "Retype that line, or save the file again." if marked else CODE_PAGES
            raise DataError(f"{source}, line {line}: this is not {name} text. {remedy}") from None
        text, name, guessed = raw.decode(WESTERN, "replace"), WESTERN, True
    except (LookupError, ValueError):
        raise DataError(f"{source}: {name!r} is not a known encoding. {CODE_PAGES}") from None
    if (first := text.find("\0")) >= 0:
        line = text.count("\n", 0, first) + 1
        raise DataError(
            f"{source} is not a table of text: line {line} holds a zero byte. Save it as CSV or "
            "as an Excel workbook (.xlsx)."
        )
    return text.lstrip("\ufeff"), name, guessed


def _unmarked_utf16(raw: bytes) -> str | None:
    """Digits and separators leave every other byte of UTF-16 zero."""
    opening = raw[:4096]
    even, odd = opening[::2].count(0), opening[1::2].count(0)
    if max(even, odd) <= max(len(opening) / 8, 4 * min(even, odd)):
        return None
    return "UTF-16-LE" if odd > even else "UTF-16-BE"


def is_garbled(text: str) -> bool:
    """Say whether text that was taken as Western looks like another script, or like UTF-8."""
    return bool(_OTHER_SCRIPT.search(text))


def is_certain(text: str) -> bool:
    """Say whether Western text is spelled the same in the Central European code page."""
    return text.encode(WESTERN, "replace").decode("cp1250", "replace") == text
