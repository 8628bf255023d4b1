"""Covariates: the user's raw columns, and the numeric design that formula terms make of them."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from companion.checks import DataError, DataWarning, listed
from companion.records.reading.labels import read_words, warn_of_near_twins
from companion.records.reading.numerals import is_number, read_numbers
from companion.records.reading.table import Table
from companion.records.terms import Terms

_NEARLY_A_NUMBER = re.compile(r"[-+−(]?[\d.,'’\s]+[-%)]?")


@dataclass(frozen=True, eq=False)
class Covariates:
    """The raw values and the design matrix, each with a row per record."""

    raw: pd.DataFrame
    design: np.ndarray
    names: tuple[str, ...] = ()
    encoding: Terms | None = None
    terms: tuple[str, ...] = ()  # as the user wrote them, so that a saved fit can rebuild the rest

    @classmethod
    def read(cls, table: Table, terms: str | Sequence[str] | None) -> "Covariates":
        """Build the design. A text column is a category, measured against its first level."""
        if not (terms := term_list(terms)):
            return cls(pd.DataFrame(index=range(len(table))), np.empty((len(table), 0)))
        parsed = Terms.parse(terms, table)
        columns = {x: _column(table, x, x in parsed.categories) for x in parsed.columns.values()}
        raw = pd.DataFrame(columns, range(len(table)))
        parsed.check_levels(raw, table.name)
        design, names = parsed.evaluate(raw, table)
        for name, values in raw.items():
            kind = "a number"
            if isinstance(values.dtype, pd.CategoricalDtype):
                kind = f"a category with the levels {listed(values.cat.categories)}"
            table.tell(f"Column {name!r} is a covariate, read as {kind}.")
        return cls(raw, design, names, parsed, tuple(terms))

    @classmethod
    def rebuilt(cls, raw: pd.DataFrame, terms: Sequence[str]) -> "Covariates":
        """Build the design again from raw values that were read before."""
        table = Table(raw, "the saved records", "index")
        if not terms:
            return cls.read(table, None)
        parsed = Terms.parse(terms, table)
        if unknown := set(parsed.columns.values()) - set(raw.columns):
            raise DataError(f"The saved records have no column {listed(unknown)}.")
        parsed.check_levels(raw, table.name)
        return cls(raw, *parsed.evaluate(raw, table), parsed, tuple(terms))

    def check_separable(self, source: str) -> None:
        """Name any covariate whose effect the data cannot tell from the others'."""
        terms = dict(zip(self.names, self.design.T, strict=True))
        for name, values in (*self.raw.items(), *terms.items()):
            if len(distinct := pd.unique(values)) == 1:
                raise DataError(
                    f"{source}, column {name!r} is constant: every row is {distinct[0]}, so its "
                    "effect cannot be told from the rate. Leave it out of the covariates."
                )
        seen: dict[bytes, str] = {}
        for name, values in terms.items():
            if (twin := seen.setdefault(values.tobytes(), name)) != name:
                raise DataError(
                    f"{source}: the covariates {twin!r} and {name!r} are identical, so their "
                    "effects cannot be told apart. Leave one out."
                )
        centred = self.design - self.design.mean(axis=0)
        own_part = np.diag(np.linalg.qr(centred / np.linalg.norm(centred, axis=0), mode="r"))
        if (redundant := np.flatnonzero(np.abs(own_part) < 1e-8)).size:
            warnings.warn(
                f"{source}: the covariate {self.names[redundant[0]]!r} is a linear combination of "
                "those before it, so only the prior tells their effects apart.",
                DataWarning,
                stacklevel=3,
            )

    def cautions_about(self, values: Mapping[str, Any]) -> list[str]:
        """Name the raw values that lie outside the records' range."""
        return [
            f"{name} = {float(values[name]):g} lies outside the records ({known.min():g} to "
            f"{known.max():g}), so its effect is extrapolated."
            for name, known in self.raw.select_dtypes("number").items()
            if not known.min() <= float(values[name]) <= known.max()
        ]

    def typical(self) -> dict[Any, Any]:
        """Return each column's median, or its commonest level."""
        return {
            name: float(f"{x.median():.6g}") if x.dtype.kind == "f" else x.mode().tolist()[0]
            for name, x in self.raw.items()
        }

    def take(self, rows: np.ndarray) -> "Covariates":
        """Keep some rows, with the same columns and levels."""
        raw = self.raw.iloc[rows].reset_index(drop=True)
        return replace(self, raw=raw, design=self.design[rows])

    def encode(self, table: Table) -> np.ndarray:
        """Build the same design from other raw values."""
        if self.encoding is None or not self.names:
            return np.empty((len(table), 0))
        raw = {}
        for name, known in self.raw.items():
            if isinstance(known.dtype, pd.CategoricalDtype):
                levels = known.cat.categories
                values = pd.Series(_levels_like(levels, table, name))
                problem = f"the records have no such level. Use one of {listed(levels)}."
                table.refuse(~values.isin(levels), name, problem)
                raw[name] = values.astype(known.dtype)
            else:
                raw[name] = read_numbers(table, name)
        return self.encoding.evaluate(pd.DataFrame(raw), table)[0]

    def applied_to(self, other: "Covariates") -> "Covariates":
        """Encode other records' raw values with these terms and levels."""
        if other.encoding is self.encoding:
            return other
        design = self.encode(Table(other.raw, "the new records", "index"))
        return replace(self, raw=other.raw, design=design)

    def encode_one(self, values: Mapping[str, Any] | None) -> np.ndarray:
        """Build one row of the design from raw column values."""
        given = {} if values is None else dict(values)
        if set(given) != set(self.raw.columns):
            raise DataError(
                f"covariates must give a raw value for each column that the fit uses, and no "
                f"other. It uses {listed(self.raw.columns)}; given: {listed(given)}."
            )
        if many := [name for name, value in given.items() if np.ndim(value)]:
            raise DataError(f"A forecast is of one unit, so give one value for {listed(many)}.")
        return self.encode(Table(pd.DataFrame([given]), "covariates"))[0]


def term_list(terms: str | Sequence[str] | None) -> list[str]:
    """Take one term, several or none."""
    return [terms] if isinstance(terms, str) else [] if terms is None else list(map(str, terms))


def _levels_like(levels: pd.Index, table: Table, name: str) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(levels):
        return read_numbers(table, name)
    return read_words(table, name).to_numpy()


def _column(table: Table, name: str, is_category: bool) -> np.ndarray | pd.Categorical:
    cells = table.filled(name)
    if isinstance(cells.dtype, pd.CategoricalDtype):
        levels = cells.cat.remove_unused_categories()
        return levels.cat.rename_categories(lambda x: str(x).strip())
    if cells.dtype.kind in "biufmM" and not is_category:
        return read_numbers(table, name)
    distinct = cells.astype(object).unique()
    if is_category and cells.dtype.kind != "b" and all(map(is_number, distinct)):
        values = read_numbers(table, name)
        whole = (values % 1 == 0).all() and np.abs(values).max() < 2**53
        # Levels are named as they are written, so 1 stays 1, but a frame's 1.0 stays 1.0.
        return pd.Categorical(values.astype(int) if whole and cells.dtype.kind != "f" else values)
    # A slip among numbers must not turn a measurement into a category.
    numbers = [x for x in distinct if is_number(x) or _NEARLY_A_NUMBER.fullmatch(str(x))]
    if not is_category and cells.isin(numbers).mean() >= 0.5:
        problem = f"this is not a number. Correct it, or write C({name}) if it is a category."
        table.refuse(~cells.isin(list(filter(is_number, numbers))), name, problem)
        return read_numbers(table, name)
    text = read_words(table, name)
    warn_of_near_twins(table, name, text.unique(), "levels")
    return text.astype("category")
