"""The package's messages, for someone at a command line."""

import re

from companion.command.options import OPTIONS, options_of

_FLAGS = {option.name: option.flag for chapter in OPTIONS for option in options_of(chapter)}
_KEYWORD = re.compile(rf"""(?<![\w'"])({"|".join(_FLAGS)})=("[^"]*"|'[^']*'|\d+)""")


def in_flags(message: str) -> str:
    """Rewrite advice such as ``decimal=","`` as ``--decimal ","``."""
    for switch in ("skip_bad_rows", "original_parts"):
        message = message.replace(f"{switch}=True", _FLAGS[switch])
    message = re.sub(r"where=\{'([^']*)': \[\.\.\.\]\}", r'--where "\1=VALUE"', message)
    return _KEYWORD.sub(lambda found: f"{_FLAGS[found[1]]} {found[2]}", message)
