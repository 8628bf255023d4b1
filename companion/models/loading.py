"""Read a saved fit. Nothing in the file is run, and it chooses no module to import."""

import json
import pkgutil
from importlib import import_module
from os import PathLike
from pathlib import Path

from companion import models
from companion.checks import DataError, listed
from companion.inference.fit import Fit
from companion.inference.saving import FORMAT
from companion.models.base import Model
from companion.models.describing import rebuilt, saved_name
from companion.records.stored import records_from


def load(path: str | PathLike[str], part: str | None = None) -> Fit:
    """Read a fit that :meth:`Fit.save` wrote, in this release or any earlier one.

    Parameters
    ----------
    path : path
    part : str, optional
        The file of ``companion run fleet`` has a fit for each part. By default, its report's first.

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
    if part is not None:
        fits = [tree, *(tree["parts"].children.values() if "parts" in tree.children else ())]
        named = {each.attrs["part"]: each for each in fits if "part" in each.attrs}
        if part not in named:
            raise DataError(f"{path} has no part {part!r}. Its parts are {listed(named, 30)}.")
        tree = named[part]
    try:
        table = tree["constant_data"].to_dataset() if "constant_data" in tree.children else None
        about = json.loads(tree.attrs["model"])
        known = _known_models()
        if (kind := known.get(about["kind"])) is None:
            raise LookupError(about["kind"])
        return Fit(
            kind.restore(
                {name: rebuilt(x, known) for name, x in about["arguments"].items()}, table
            ),
            records_from(tree["observed_data"].to_dataset()),
            tree["posterior"].to_dataset().drop_encoding(),
            int(tree.attrs["seed"]),
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise DataError(f"{path} is damaged ({error}). {remedy}") from error
    except LookupError as error:
        raise DataError(
            f"{path} is a fit of the model {error}, which is not known here. Upgrade bayesmaint, "
            "or if the model is your own, import it first."
        ) from None


def _known_models() -> dict[str, type[Model]]:
    """Find every model in this folder, and any other that the program has defined."""
    for module in pkgutil.walk_packages(models.__path__, f"{models.__name__}."):
        import_module(module.name)
    kinds = Model.__subclasses__()
    for kind in kinds:  # which grows
        kinds += kind.__subclasses__()
    return {saved_name(kind): kind for kind in kinds}
