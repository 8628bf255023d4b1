"""Covariate terms as a formula that can only do arithmetic on columns.

formulaic evaluates Python, so it never sees a user's text. A term is cut into tokens here and
written again from names that we generate, our own functions' names and a few operators.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from companion.checks import DataError, listed
from companion.records.reading import limits
from companion.records.reading.table import Table

if TYPE_CHECKING:
    from formulaic import ModelSpec, SimpleFormula

FUNCTIONS = ("log", "log2", "log10", "exp", "sqrt", "abs", "center", "scale", "I", "C")
_NOT_IN_FORMULAIC = {"sqrt": np.sqrt, "abs": np.abs}
_TOKEN = re.compile(
    r"`(?P<quoted>[^`]*)`"
    r"|(?P<number>(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?![\w.])"
    r"|(?P<call>[\w.]+)\("
    r"|(?P<name>[\w.]+)"
    r"|(?P<operator>%in%|\*\*|//|[-+*/%:^(){},])"
    r"|(?P<other>\S)"
)
_ALIAS = re.compile(r"_[ckl]\d+(?:_\d+)?_")  # of a column, a constant or a level
_HIGHEST_ORDER = 6  # of (a + b)**n, whose expansion grows exponentially


@dataclass(eq=False)
class Terms:
    """Parsed terms. Once they have made a design, they remember its levels and centres."""

    formula: "SimpleFormula | ModelSpec" = field(init=False)
    columns: dict[str, str] = field(default_factory=dict)  # by alias, as are the next two
    constants: dict[str, float] = field(default_factory=dict)
    quoted: set[str] = field(default_factory=set)
    categories: set[str] = field(default_factory=set)  # the columns inside C()

    @classmethod
    def parse(cls, terms: Sequence[str], table: Table) -> "Terms":
        """Take each term as a column's name if the table has one such, or else as a formula."""
        from formulaic import SimpleFormula
        from formulaic.errors import FormulaicError
        from formulaic.parser import DefaultFormulaParser

        self = cls()
        written = [
            self._column(term) if table.has(term) else " ".join(self._rewritten(term, table))
            for term in terms
        ]
        try:
            parsed = DefaultFormulaParser().get_terms(" + ".join(["1", *written]))
            self.formula = SimpleFormula(list(parsed.root), _ordering="none")
        except (FormulaicError, SyntaxError, AttributeError, TypeError, RecursionError):
            raise _not_a_term(terms, table) from None
        factors = [factor.expr for term in self.formula for factor in term.factors]
        if factors[:1] != ["1"]:
            raise DataError("The covariates cannot remove the intercept: it is the model's rate.")
        self.columns = {x: self.columns[x] for x in self._aliases_in(" ".join(factors))}
        within_c = " ".join(factor for factor in factors if factor.startswith("C("))
        self.categories = {self.columns[alias] for alias in self._aliases_in(within_c)}
        return self

    def _rewritten(self, term: str, table: Table) -> Iterator[str]:
        """Yield the tokens that stand for a term's own."""
        is_code, previous = [False], ""  # for each open bracket: whether it holds arithmetic
        for token in _TOKEN.finditer(term):
            kind = token.lastgroup or "other"
            text = token[kind]
            if kind == "call" and text in FUNCTIONS:
                is_code.append(True)
                yield f"{FUNCTIONS[FUNCTIONS.index(text)]}("
            elif kind == "name" and is_code[-1] and text in ("True", "False"):
                yield repr(text == "True")
            elif kind == "name":
                yield self._column(text)
            elif kind == "quoted":
                self.quoted.add(alias := self._column(text))
                yield alias
            elif kind == "number":
                yield self._number(text, is_code[-1], is_power=previous in ("**", "^"))
            elif kind == "operator":
                if text in "({":
                    is_code.append(is_code[-1] or text == "{")
                elif text in ")}" and len(is_code) > 1:
                    is_code.pop()
                yield text
            else:
                raise _not_a_term([term], table)
            previous = previous if text == "(" else text

    def _column(self, name: str) -> str:
        known = (alias for alias, column in self.columns.items() if column == name)
        self.columns[alias := next(known, f"_c{len(self.columns)}_")] = name
        return alias

    def _number(self, text: str, is_code: bool, *, is_power: bool) -> str:
        digits = text.replace("_", "")
        value = int(digits) if digits.isdigit() and len(digits) < 300 else float(digits)
        if not is_code:
            return repr(min(value, _HIGHEST_ORDER) if is_power else value)
        known = (alias for alias, each in self.constants.items() if repr(each) == repr(value))
        self.constants[alias := next(known, f"_k{len(self.constants)}_")] = value
        return alias

    def _aliases_in(self, text: str) -> list[str]:
        return [alias for alias in _ALIAS.findall(text) if alias in self.columns]

    def check_levels(self, raw: pd.DataFrame, source: str) -> None:
        """Refuse a term with too many levels, before its design takes up the memory."""
        sizes = {name: len(x.cat.categories) for name, x in raw.select_dtypes("category").items()}
        for term in map(str, self.formula):
            size = math.prod(sizes.get(self.columns[x], 1) for x in self._aliases_in(term))
            what = f"{source}: the covariate {self._shown(term, raw)!r}"
            remedy = "Group them, or leave it out if it names the units."
            limits.check_size(what, size, limits.MAX_LEVELS, "levels", remedy)

    def evaluate(self, raw: pd.DataFrame, table: Table) -> tuple[np.ndarray, tuple[str, ...]]:
        """Return the design, with no intercept, and its columns' names."""
        from formulaic.errors import FormulaicError

        data = {alias: _masked(raw[name], alias) for alias, name in self.columns.items()}
        # As floats, constants overflow at once where whole numbers would run for ever.
        context = _NOT_IN_FORMULAIC | {x: np.float64(value) for x, value in self.constants.items()}
        try:
            with np.errstate(all="ignore"):
                matrix = self.formula.get_model_matrix(
                    pd.DataFrame(data, raw.index), context=context, na_action="ignore"
                )
            design = np.ascontiguousarray(matrix.to_numpy(float)[:, 1:])
        except (FormulaicError, TypeError, ValueError) as error:
            raise DataError(
                f"{table.name}: a covariate cannot be computed. Check that its functions are "
                f"applied to columns of numbers. {self._shown(str(error), raw)}"
            ) from None
        self.formula = matrix.model_spec
        names = tuple(self._shown(name, raw) for name in matrix.columns[1:])
        if twice := [name for name in names if names.count(name) > 1]:
            raise DataError(f"{table.name}: two covariates are called {twice[0]!r}. Rename one.")
        for name, values in zip(names, design.T, strict=True):
            problem = (
                "the term is not finite here (the log of 0, say). Correct the value or the term."
            )
            table.refuse(~np.isfinite(values), name, problem)
        return design, names

    def _shown(self, text: str, raw: pd.DataFrame) -> str:
        """Put the user's words back in place of the aliases."""

        def meaning(found: re.Match[str]) -> str:
            alias, before, after = found[0], text[: found.start()], text[found.end() :]
            if alias in self.constants:
                return repr(self.constants[alias])
            if alias not in self.columns:
                column, level = alias[2:-1].split("_")
                return str(raw[self.columns[f"_c{column}_"]].cat.categories[int(level)])
            stands_alone = before[-1:] in ":" and after[:1] in ":["
            name = self.columns[alias]
            return f"`{name}`" if alias in self.quoted and not stands_alone else name

        return _ALIAS.sub(meaning, text)


def _masked(values: pd.Series, alias: str) -> pd.Series:
    if not isinstance(values.dtype, pd.CategoricalDtype):
        return values
    levels = range(len(values.cat.categories))
    return values.cat.rename_categories([f"_l{alias[2:]}{level}_" for level in levels])


def _not_a_term(terms: Sequence[str], table: Table) -> DataError:
    return DataError(
        f"Among the covariates, {listed(terms)} is neither a column of {table.name} nor a term "
        f"such as 'log(speed)'. A term may use only columns, numbers, arithmetic and the functions "
        f"{listed(FUNCTIONS)}. The columns are {listed(table.frame.columns, 30)}."
    )
