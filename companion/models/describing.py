"""A model's arguments as JSON, and back."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from companion.priors import Gamma, InverseGamma, LivesBetween, Normal

_PRIORS = {kind.__name__: kind for kind in (Normal, Gamma, InverseGamma, LivesBetween)}


def saved_name(kind: type) -> str:
    """Name a class in a file. A user's own has its module too, so that it shadows none of ours."""
    is_ours = kind.__module__.startswith("companion.")
    return kind.__name__ if is_ours else f"{kind.__module__}.{kind.__qualname__}"


def plain(value: object) -> object:
    """Describe a model or one of its arguments. A function is saved apart, as a table."""
    if callable(value):
        return {"kind": "table"}
    if isinstance(value, Mapping):
        return {"kind": "by name", "arguments": {name: plain(x) for name, x in value.items()}}
    if is_dataclass(value):
        arguments = {each.name: plain(getattr(value, each.name)) for each in fields(value)}
        return {"kind": saved_name(type(value)), "arguments": arguments}
    if isinstance(value, tuple):
        return [plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def rebuilt(value: Any, models: Mapping[str, type]) -> object:
    """Rebuild an argument, with all of its usual checks."""
    if isinstance(value, list):
        return tuple(rebuilt(each, models) for each in value)
    if not isinstance(value, dict):
        return value
    if value["kind"] == "table":
        return None  # for the model to fill in
    arguments: dict = {name: rebuilt(each, models) for name, each in value["arguments"].items()}
    return (
        arguments
        if value["kind"] == "by name"
        else {**models, **_PRIORS}[value["kind"]](**arguments)
    )
