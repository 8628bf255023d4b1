"""A model and its priors as JSON."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from companion.models.gamma_process.guess import TabulatedGuess
from companion.models.gamma_process.model import GammaProcess
from companion.models.monotone.model import MonotoneHazard
from companion.models.power_law import PowerLawProcess
from companion.models.track.model import TrackGeometry
from companion.models.weibull import WeibullPH
from companion.priors import Gamma, InverseGamma, Normal

if TYPE_CHECKING:
    import xarray as xr

_MODELS = (WeibullPH, PowerLawProcess, GammaProcess, MonotoneHazard, TrackGeometry)
_KINDS: dict[str, Any] = {kind.__name__: kind for kind in (*_MODELS, Normal, Gamma, InverseGamma)}


def model_to(model: Any, records: Any) -> "tuple[Any, xr.Dataset | None]":
    """Return the model's description, and the table of its guess if it has one."""
    import xarray as xr

    if type(model) not in _MODELS:
        raise TypeError(f"A fit of a {type(model).__name__} cannot be saved: it is not our model.")
    if getattr(model, "guess", None) is None:
        return _plain(model), None
    table = TabulatedGuess.of(model.guess, records)
    return _plain(model), xr.Dataset({"guess": ("age", table.rises)}, {"age": table.ages})


def model_from(description: Any, guess: "xr.Dataset | None") -> Any:
    """Rebuild a model, with all of its usual checks."""
    table = None if guess is None else TabulatedGuess(guess["age"].values, guess["guess"].values)

    def rebuilt(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(rebuilt, value))
        if not isinstance(value, dict):
            return value
        if value["kind"] == "table":
            return table
        arguments = {name: rebuilt(each) for name, each in value["arguments"].items()}
        return arguments if value["kind"] == "by name" else _KINDS[value["kind"]](**arguments)

    return rebuilt(description)


def _plain(value: Any) -> Any:
    if callable(value):
        return {"kind": "table"}
    if isinstance(value, Mapping):
        return {"kind": "by name", "arguments": {name: _plain(x) for name, x in value.items()}}
    if is_dataclass(value):
        arguments = {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
        return {"kind": type(value).__name__, "arguments": arguments}
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value
