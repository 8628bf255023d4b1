"""Write and read the file, whose layout the book's "Use your own data" page describes."""

import json
import math
import os
import secrets
from os import PathLike
from pathlib import Path

import companion
from companion.checks import DataError
from companion.inference.fit import Fit
from companion.saving.models import model_from, model_to
from companion.saving.records import records_from, records_to

FORMAT = 1
_MOST_POINTWISE = 25_000_000  # draws × units of log likelihood that are saved unasked: 200 MB


def save(fit: Fit, path: str | PathLike[str], log_likelihood: bool | None) -> None:
    """Do the work of :meth:`Fit.save`."""
    import xarray as xr

    target = Path(path)
    if not target.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {target.parent} to save the fit in.")
    model, guess = model_to(fit.model, fit.records)
    about = {
        "bayesmaint_format": FORMAT,
        "bayesmaint_version": companion.__version__,
        "model": json.dumps(model, allow_nan=False),
        "seed": str(fit.seed),  # it may not fit in 64 bits
    }
    groups = {"/": xr.Dataset(attrs=about), "posterior": fit.posterior}
    groups["observed_data"] = records_to(fit.records)
    if guess is not None:
        groups["constant_data"] = guess
    if log_likelihood is None or log_likelihood:
        likelihood = fit.model._likelihood(fit)
        if log_likelihood or math.prod(fit._shape) * len(likelihood.units) <= _MOST_POINTWISE:
            groups["log_likelihood"] = fit._pointwise(likelihood)
    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}.partial")
    try:
        xr.DataTree.from_dict(groups).to_netcdf(partial, engine="h5netcdf")
        with partial.open("r+b") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def load(path: str | PathLike[str]) -> Fit:
    """Read a fit that :meth:`Fit.save` wrote, in this release or any earlier one.

    Parameters
    ----------
    path : path

    Returns
    -------
    Fit
        With its model and records. It forecasts and plans exactly as the original did.

    Raises
    ------
    DataError
        If the file is not a saved fit, is damaged, or comes from a later release.

    Examples
    --------
    >>> cp.WeibullPH("gamma").fit(tools, seed=1).save(folder / "tools.nc")
    >>> cp.load(folder / "tools.nc")
    Fit(WeibullPH(frailty='gamma'), 4 × 1000 draws, converged)
    """
    import xarray as xr

    if not Path(path).is_file():
        raise FileNotFoundError(f"There is no file {path}. Check its name and folder.")
    remedy = "Give a file that fit.save wrote, or fit again."
    try:
        with xr.open_datatree(Path(path), engine="h5netcdf") as opened:
            tree = opened.drop_nodes("log_likelihood", errors="ignore").load()
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise DataError(f"{path} is not a NetCDF 4 file, or is damaged. {remedy}") from error
    if (version := tree.attrs.get("bayesmaint_format")) is None:
        raise DataError(f"{path} is not a saved fit. {remedy}")
    if version != FORMAT:
        raise DataError(
            f"{path} is in format {version}, and this release reads up to {FORMAT}. Upgrade "
            f"bayesmaint to {tree.attrs.get('bayesmaint_version', 'its latest release')}."
        )
    try:
        guess = tree["constant_data"].to_dataset() if "constant_data" in tree.children else None
        return Fit(
            model_from(json.loads(tree.attrs["model"]), guess),
            records_from(tree["observed_data"].to_dataset()),
            tree["posterior"].to_dataset().drop_encoding(),
            int(tree.attrs["seed"]),
        )
    except (KeyError, TypeError, ValueError) as error:
        raise DataError(f"{path} is damaged ({error}). {remedy}") from error
