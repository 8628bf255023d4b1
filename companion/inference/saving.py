"""Write a fit as one NetCDF file of numbers and text, laid out as the book's guide describes."""

import json
import math
import os
import secrets
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from companion import __version__
from companion.inference.draws import Draws
from companion.inference.interface import Fittable
from companion.inference.likelihood import pointwise
from companion.records.base import Records
from companion.records.stored import records_to

if TYPE_CHECKING:
    import xarray as xr

FORMAT = 1
_MOST_POINTWISE = 25_000_000  # draws × units of log likelihood that are saved unasked: 200 MB


def save(
    path: str | PathLike[str],
    model: Fittable,
    records: Records,
    draws: Draws,
    log_likelihood: bool | None,
) -> None:
    """Do the work of :meth:`Fit.save`."""
    if not (folder := Path(path).parent).is_dir():
        raise FileNotFoundError(f"There is no folder {folder} to save the fit in.")
    _write(Path(path), _groups(model, records, draws, log_likelihood))


def save_parts(path: Path, parts: Mapping[str, tuple[Fittable, Records, Draws]]) -> None:
    """Write the first as any fit is written, so that every reader opens it, and the rest below."""
    groups: dict[str, xr.Dataset] = {}
    for number, (name, fit) in enumerate(parts.items()):
        own = _groups(*fit, log_likelihood=False)
        own["/"].attrs["part"] = name
        place = f"parts/{number}/" * bool(number)
        groups |= {(place + key.strip("/")).rstrip("/") or "/": x for key, x in own.items()}
    _write(path, groups)


def _groups(
    model: Fittable, records: Records, draws: Draws, log_likelihood: bool | None
) -> dict[str, "xr.Dataset"]:
    import xarray as xr

    description = model.describe(records)
    about = {
        "bayesmaint_format": FORMAT,
        "bayesmaint_version": __version__,
        "model": json.dumps(description.plain, allow_nan=False),
        "seed": str(draws.seed),  # it may not fit in 64 bits
    }
    groups = {"/": xr.Dataset(attrs=about), "posterior": draws.posterior}
    groups["observed_data"] = records_to(records)
    if description.table is not None:
        groups["constant_data"] = description.table
    if log_likelihood is None or log_likelihood:
        likelihood = model.likelihood(records, draws)
        if log_likelihood or math.prod(draws.shape) * len(likelihood.units) <= _MOST_POINTWISE:
            groups["log_likelihood"] = pointwise(likelihood, draws)
    return groups


def _write(target: Path, groups: dict[str, "xr.Dataset"]) -> None:
    import xarray as xr

    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}.partial")
    try:
        xr.DataTree.from_dict(groups).to_netcdf(partial, engine="h5netcdf")
        with partial.open("r+b") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
