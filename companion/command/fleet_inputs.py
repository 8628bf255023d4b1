"""Check the files and options of ``companion run fleet``, and make the chapter's parameters."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from companion.chapters.sources import paper_parameters, run_cells
from companion.command import options
from companion.priors import stated
from companion.records.history import YEAR
from companion.records.reading.dates import one_date
from companion.records.reading.files import open_table
from companion.records.reading.numerals import read_numbers
from companion.records.reading.table import Table

Parameters = dict[str, Any]

_OF_FILE = {x.name for x in (*options.ORDERS, *options.FLEET_LIVES, *options.FLEET_FILES)}
# The columns of a table of costs, by the parameter that they make up.
_BY_PART = {
    "planned_cost": ["planned_cost"],
    "failure_cost": ["failure_cost"],
    "current": ["current"],
    "shape_between": ["shape_low", "shape_high"],
    "lives_between": ["life_low", "life_high"],
}


def parameters_for(data: Path | None, given: Parameters) -> Parameters:
    """Return every parameter. With a user's file, none of them comes from the book's case."""
    columns = options.as_keywords({x: given[x] for x in sorted(_OF_FILE & set(given))})
    if data is None:
        chosen = paper_parameters("fleet")
        chosen["columns"]["register"] = str(chosen["columns"]["register"])
    else:
        chosen = {x.name: x.default for x in options.options_of("fleet") if x.name not in _OF_FILE}
        chosen |= {"data": data, "simulated": "simulated" in data.name.casefold()}
        chosen |= {"columns": {}, "further": {}} | _units(columns)
    chosen |= {name: value for name, value in given.items() if name not in _OF_FILE}
    chosen["columns"], costs = _checked(chosen["columns"] | columns), chosen.pop("costs", None)
    if chosen["back_test"] not in ("auto", "none"):
        one_date("--back-test", chosen["back_test"])
    with warnings.catch_warnings(action="ignore"):  # the report shows them
        records = run_cells("fleet", ["records"], chosen)["records"]
        from companion.fleet.planning import checked_terms, parts_of  # late, as it loads Numba

        if costs:
            chosen |= _read_costs(
                open_table(costs, ["part"], None, None, None), chosen, list(parts_of(records))
            )
        if "cost" not in chosen["columns"] and not all(chosen[x] for x in list(_BY_PART)[:2]):
            raise ValueError(
                "Say what work costs: give --planned-cost and --failure-cost, a table by part as "
                "--costs, or the orders' column of costs as --cost."
            )
        terms = {name: chosen[name] for name in ("planned_cost", "failure_cost", "current")}
        terms |= stated(chosen["shape_between"], chosen["lives_between"])
        checked_terms(records, chosen["repair"], terms)
    return chosen | {"data": str(chosen["data"].absolute())}


def _units(columns: Parameters) -> Parameters:
    if "meter" in columns:
        return {"time_unit": "meter unit"}
    return (
        {"time_unit": "day", "time_per_year": YEAR} if {"date", "installed"} & set(columns) else {}
    )


def _checked(columns: Parameters) -> Parameters:
    """Refuse the options of the other kind of file."""
    if "date" in columns:
        if "asset" not in columns:
            raise ValueError("Work orders need --asset too: the column that names the asset.")
        others, remedy = options.FLEET_LIVES, "a table of lives, but --date is for work orders"
    else:
        if "asset" in columns and "time" in columns:
            columns.setdefault("unit", columns.pop("asset"))
        others, remedy = options.ORDERS, "work orders. Name their column of dates as --date too"
    if flags := [each.flag for each in others if each.name in columns]:
        raise ValueError(f"{flags[0]} is for {remedy}.")
    return columns


def _read_costs(table: Table, chosen: Parameters, parts: list[str]) -> Parameters:
    """Take each part's values from the table, or else from the options."""
    from companion.fleet.terms import by_part

    names, found = table.filled("part").astype(str), {}
    table.refuse(
        names.str.casefold().duplicated(), "part", "this part has an earlier row. Keep one."
    )
    for keyword, headers in _BY_PART.items():
        if any(map(table.has, headers)):
            cells = np.column_stack([read_numbers(table, x, empty=np.inf) for x in headers])
            is_given = np.isfinite(cells)
            problem = "give a number above 0, and both ends of a range, or leave it empty."
            table.refuse(
                (cells <= 0).any(axis=1) | (is_given[:, 0] != is_given[:, -1]), headers[0], problem
            )
            values = cells.tolist() if len(headers) > 1 else cells[:, 0].tolist()
            own = {x: v for x, v, kept in zip(names, values, is_given[:, 0], strict=True) if kept}
            own = by_part({f"{table.name}: {keyword}": own}, parts)
            found[keyword] = {x: v for x in parts if (v := own[x].popitem()[1] or chosen[keyword])}
    if unused := [x for x in table.unused() if any(y in x.casefold() for y in ("cost", "price"))]:
        raise ValueError(f"{table.name}: rename {unused[0]!r} to planned_cost or failure_cost.")
    if not found:
        raise ValueError(f"{table.name} needs a column planned_cost or failure_cost, beside part.")
    return found
