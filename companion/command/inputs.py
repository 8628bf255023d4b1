"""Check a run's file and options at once, and complete them into the chapter's parameters."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

import companion as cp
from companion.chapters.sources import paper_parameters, run_cells
from companion.checks import listed
from companion.command import fleet_inputs, options
from companion.inference.mixing import FEWER_DRAWS, MANY_RATES
from companion.priors import stated
from companion.records.base import Records, position
from companion.records.lifetimes import check_total

Parameters = dict[str, Any]

_MOST_GROUPED = 300  # units under the default Dirichlet process


def parameters_for(chapter: str, data: Path | None, given: Parameters) -> Parameters:
    """Return every parameter. With a user's file, none of them comes from the paper's case."""
    if chapter == "fleet":
        return fleet_inputs.parameters_for(data, given)
    known = [each for each in options.options_of(chapter) if each.name != "compare"]
    if chapter == "track-geometry":
        _check_works(data, given)
    if data is None:
        chosen = paper_parameters(chapter)
        chosen["data"] = str(chosen["data"])
    else:
        if missing := [each for each in known if each.required and each.name not in given]:
            lines = "".join(f"\n  {each.flag}: {each.meaning}" for each in missing)
            raise ValueError(f"With your own data, these must be given too:{lines}")
        chosen = {each.name: each.default for each in known} | {"data": str(data.absolute())}
        chosen |= {"simulated": "simulated" in data.name.casefold(), "aims": {}}
        chosen |= _NEUTRAL.get(chapter, {})
    about_file = {each.name for each in options.OPTIONS[chapter]["the file"]}
    chosen = {name: value for name, value in (chosen | given).items() if name not in about_file}
    chosen["file_options"] = options.as_keywords(
        {name: given[name] for name in sorted(about_file & set(given))}
    )
    if "installed" in given and "time_unit" not in given:
        chosen["time_unit"] = "day"
    if "time_per_year" in chosen and chosen["discount_rate"]:
        from companion.report.outlook import aims  # late, as it loads Matplotlib and IPython

        aims(None, None, chosen["discount_rate"], chosen["time_per_year"])
    with warnings.catch_warnings(action="ignore"):  # the report shows them
        records = _read(chapter, data or Path(chosen["data"]), chosen)
        records.covariates.check_separable(records.source)
        if isinstance(records, cp.Lifetimes):
            check_total(records)
        return chosen | _COMPLETIONS[chapter](records, chosen) | _for_size(records, chosen, given)


def _for_size(records: Records, chosen: Parameters, given: Parameters) -> Parameters:
    """Replace defaults that cannot serve so many units. ``notes`` says so."""
    if "frailty" not in chosen:
        return {}
    changes: Parameters = {}
    size, notes, is_single = len(records.units), [], False
    if isinstance(records, cp.Lifetimes) and (is_single := size == len(records)):
        size = int(records.count.sum())
    if size > _MOST_GROUPED and "frailty" not in given:
        changes["frailty"] = "none" if is_single else "gamma"
        notes.append(
            f"With {size:,} units, a search for hidden groups is slow, so this report uses "
            f"--frailty {changes['frailty']}. To search all the same, give --frailty dirichlet."
        )
    if size > MANY_RATES and "draws" not in given and not isinstance(records, cp.Lifetimes):
        changes["draws"] = FEWER_DRAWS
        notes.append(f"To save memory, each chain keeps {FEWER_DRAWS} draws. --draws changes that.")
    return changes | {"notes": notes} if notes else {}


def _check_works(data: Path | None, given: Parameters) -> None:
    """Refuse options that a log of works needs, or that it leaves no use for."""
    if "works" not in given:
        if flags := [each.flag for each in options.WITH_WORKS if each.name in given]:
            raise ValueError(f"{flags[0]} is for dated inspections. Give their log as --works too.")
        return
    if data is None:
        raise ValueError("--works needs the dated inspections too. Give them as --data.")
    if flags := [x.flag for x in options.INSPECTIONS if given.get(x.name, x.name) != x.name]:
        raise ValueError(
            f"Leave out {flags[0]}. With --works, name the columns section, date and value in the "
            "inspections, and section, date and work in the log. Both may have area and segment."
        )
    years = [year for year, _ in given.get("past_tonnage", [])]
    if len(set(years)) < len(years):
        raise ValueError(f"--past-tonnage names a year twice: {listed(years)}. Name each once.")


def _read(chapter: str, path: Path, chosen: Parameters) -> Records:
    """Read the file with the chapter's own cells, so that a bad one is refused at once."""
    values = chosen | chosen["file_options"]
    if chapter.startswith("rail"):
        of_log = [each.flag for each in options.LOG + options.CODES if values.get(each.name)]
        if chosen["time"] is None and of_log:
            raise ValueError(f"{of_log[0]} is for a log with a row per failure. Give --time too.")
        if chosen["time"] is not None and "failures_at" in values:
            raise ValueError("--failures-at is for rows with a start and a stop. Leave out --time.")
    names = run_cells(chapter, ["records"], chosen | {"data": path})
    return next(each for each in names.values() if isinstance(each, Records))


def _setting(records: Records, pairs: dict | list[str] | None) -> Parameters:
    """Fill a unit's covariates up with the records' medians and commonest levels."""
    raw = records.covariates.raw
    given = pairs if isinstance(pairs, dict) else dict(_split(x, raw.columns) for x in pairs or [])
    typical = records.covariates.typical()
    setting = typical | given
    records.covariates.encode_one(setting)
    numeric = {name for name, value in typical.items() if not isinstance(value, str)}
    return {x: pd.to_numeric([v]).item() if x in numeric else v for x, v in setting.items()}


def _split(pair: str, columns: Iterable[str]) -> tuple[str, str]:
    """Split COLUMN=VALUE. Either may itself hold an equals sign."""
    for name in sorted(columns, key=len, reverse=True):
        if pair[: len(name) + 1].casefold() == f"{name}=".casefold():
            return name, pair[len(name) + 1 :].strip()
    raise ValueError(f"{pair!r} does not set a covariate. The covariates use {listed(columns)}.")


def _labels(records: Records, labels: Iterable | None) -> list:
    return records.units[[position(records, label) for label in labels or []]].tolist()


def _tools(records: Records, chosen: Parameters) -> Parameters:
    stated(chosen.get("shape_between"), chosen.get("lives_between"))  # which checks the ranges
    return {"setting": _setting(records, chosen["setting"])}


def _pump(records: Records, chosen: Parameters) -> Parameters:
    if chosen["trip_probability"] and chosen["trip_cost"] is None:
        raise ValueError("--trip-probability needs --trip-cost, the whole cost of such a failure.")
    if chosen["current"] and chosen["horizon"] / chosen["current"] > 10_000:
        raise ValueError("--current is under a ten-thousandth of --horizon. Give both in one unit.")
    return _tools(records, chosen)


def _grinding(records: Records, chosen: Parameters) -> Parameters:
    block = _labels(records, chosen["block"])
    if len(set(block)) < len(block):
        raise ValueError(f"--block names a unit twice: {listed(block)}. Name each once.")
    return {"block": block or None}


def _replacement(records: Records, chosen: Parameters) -> Parameters:
    return {"settings": [_setting(records, pairs) for pairs in chosen["settings"] or [None]]}


def _track(records: Any, chosen: Parameters) -> Parameters:
    from companion.models.track.layout import Layout  # late, as it loads Numba

    _ = Layout(records, chosen["spatial"]).sections  # refuses sections that have no order
    cp.SpeedGroup(chosen["speed"], chosen["intervention"], chosen["restriction"])
    trains = [
        x
        if isinstance(x, dict)
        else dict(zip(("per_year", "speed", "delay_price"), x, strict=True))
        for x in chosen["trains"] or []
    ]
    names = [name for name in cp.Railway.__dataclass_fields__ if chosen.get(name)]
    railway: Parameters = {name: chosen[name] for name in names}
    railway["trains"] = [cp.Train(**each) for each in trains]
    cp.Railway(**railway)
    marked = {name: _labels(records, chosen[name]) for name in ("bridges", "switches")}
    return marked | {"trains": trains}


_COMPLETIONS = {
    "machine-tools": _tools,
    "rail-grinding": _grinding,
    "rail-replacement": _replacement,
    "pump-schedule": _pump,
    "track-geometry": _track,
}
# Parameters that describe the paper's case, and have no option.
_NEUTRAL: dict[str, Parameters] = {
    "machine-tools": {"axis_names": {}, "knowledge": {}},
    "track-geometry": {"illustrative": False},
}
