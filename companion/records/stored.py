"""Validated records as a dataset with a value per row."""

import json
from dataclasses import fields, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from companion.records.base import Records, columns_of
from companion.records.counts import Counts
from companion.records.covariates import Covariates
from companion.records.history import History
from companion.records.inspections import Inspections
from companion.records.lifetimes import Lifetimes

if TYPE_CHECKING:
    import xarray as xr

_KINDS: dict[str, type[Records]] = {
    kind.__name__: kind for kind in (Lifetimes, Counts, Inspections, History)
}


def records_to(records: Records) -> "xr.Dataset":
    """Store the arrays by name, and the raw covariates by number, since any text may name one."""
    import xarray as xr

    arrays, covariates, columns = columns_of(records), records.covariates, []
    # Fields that format 1 began without are kept apart, so that every release can open the file.
    later = [each.name for each in fields(records) if each.metadata.get("later")]
    others = [
        x.name for x in fields(records) if not x.metadata and x.name not in {*arrays, "covariates"}
    ]
    for number, (name, values) in enumerate(covariates.raw.items()):
        is_category = isinstance(values.dtype, pd.CategoricalDtype)
        arrays[f"covariate_{number}"] = (values.cat.codes if is_category else values).to_numpy()
        levels = values.cat.categories.tolist() if is_category else None
        columns.append({"name": name, "levels": levels})
    about = {
        "kind": type(records).__name__,
        "details": {name: getattr(records, name) for name in others},
        "later": {
            name: np.asarray(getattr(records, name)).tolist()
            for name in later
            if getattr(records, name) is not None
        },
        "terms": covariates.terms,
        "columns": columns,
    }
    variables = {name: ("row", values) for name, values in arrays.items()}
    return xr.Dataset(variables, attrs={"records": json.dumps(about)})


def records_from(stored: "xr.Dataset") -> Records:
    """Rebuild the records. Their terms pass the same checks as a user's."""
    about = json.loads(stored.attrs["records"])
    arrays: dict = {str(name): _native(values.to_numpy()) for name, values in stored.items()}
    raw = pd.DataFrame(index=range(stored.sizes["row"]))
    for number, column in enumerate(about["columns"]):
        values, levels = arrays.pop(f"covariate_{number}"), column["levels"]
        raw[column["name"]] = (
            values if levels is None else pd.Categorical.from_codes(values, levels)
        )
    covariates = Covariates.rebuilt(raw, about["terms"])
    later: dict = {
        x: np.array(v) if isinstance(v, list) else v for x, v in about.get("later", {}).items()
    }
    records = _KINDS[about["kind"]](covariates=covariates, **arrays, **about["details"], **later)
    return replace(records, reading=tuple(records.reading))


def _native(values: np.ndarray) -> np.ndarray:
    return values.astype(object) if values.dtype.kind in "UT" else values
