"""Covariate terms as a formula that can only do arithmetic on columns."""

import ast
import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from companion.checks import DataError, listed
from companion.records import limits
from companion.records.table import Table

FUNCTIONS = ("log", "log2", "log10", "exp", "sqrt", "abs", "center", "scale", "I", "C")
_SYNTAX = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.Load)
_QUOTED = re.compile(r"`([^`]*)`")


def parse_terms(terms: Sequence[str], table: Table) -> tuple[Any, list[str], set[str]]:
    """Return the formula, the columns that it reads, and those that ``C()`` makes categories."""
    from formulaic import Formula
    from formulaic.errors import FormulaicError

    quoted = [f"`{term}`" if table.has(term) else term for term in terms]
    try:
        formula: Any = Formula(" + ".join(["1", *quoted]), _ordering="none")
        factors = [factor for term in formula for factor in term.factors]
    except (FormulaicError, SyntaxError, AttributeError, TypeError):
        raise DataError(
            f"The covariates {listed(terms)} are not all columns of {table.name} or formula "
            f"terms such as 'log(speed)'. Its columns are {listed(table.frame.columns)}."
        ) from None
    if not factors or factors[0].expr != "1":
        raise DataError("The covariates cannot remove the intercept: it is the model's rate.")
    columns: list[str] = []
    categories: set[str] = set()
    for factor in factors:
        if factor.eval_method.value == "lookup":
            columns.append(factor.expr)
        elif factor.eval_method.value == "python":
            columns += (read := _columns_in(factor.expr))
            if factor.expr.startswith("C("):
                categories.update(read)
    return formula, list(dict.fromkeys(columns)), categories


def check_levels(formula: Any, raw: pd.DataFrame, table: Table) -> None:
    """Refuse a term with too many levels, before its design takes up the memory."""
    levels = {name: len(x.cat.categories) for name, x in raw.select_dtypes("category").items()}
    remedy = "Group them, or leave it out if it names the units."
    for term in formula:
        columns: list[str] = []
        for factor in term.factors:
            is_code = factor.eval_method.value == "python"
            columns += _columns_in(factor.expr) if is_code else [factor.expr]
        size = math.prod([levels[name] for name in columns if name in levels])
        source = f"{table.name}: the covariate {str(term)!r}"
        limits.check_size(source, size, limits.MAX_LEVELS, "levels", remedy)


def _columns_in(expression: str) -> list[str]:
    """List the columns of an expression, refusing anything but arithmetic."""
    columns = _QUOTED.findall(expression)
    nodes = list(ast.walk(ast.parse(_QUOTED.sub("1", expression), mode="eval")))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    for node in nodes:
        if node in called:
            allowed = isinstance(node, ast.Name) and node.id in FUNCTIONS
        elif isinstance(node, ast.Name):
            columns.append(node.id)
            allowed = True
        elif isinstance(node, ast.Constant):
            allowed = isinstance(node.value, int | float)
        else:
            allowed = isinstance(node, (*_SYNTAX, ast.Call))
        if not allowed:
            raise DataError(
                f"The covariate {expression!r} may use only columns, numbers, arithmetic and "
                f"the functions {listed(FUNCTIONS)}. Compute anything else as a new column."
            )
    return columns
