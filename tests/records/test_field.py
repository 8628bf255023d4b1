"""Each simulated field file gives its clean twin's records, or a message that names the cause."""

import json
import re
import warnings

import numpy as np
import pytest
from support import ROOT, field_file, outside_data

import companion as cp

CASES = {x["file"]: x for x in json.loads((ROOT / "tests/field/cases.json").read_text("utf-8"))}
REMEDIES = {
    "running_flag.csv": {"failure_code": "no"},
    "work_type.csv": {"event": "Work type", "failure_code": "CM"},
    "grouped.csv": {"count": "Number in State"},
    "subtotals.csv": {"skip_bad_rows": True},
    "failure_mode.csv": {"covariates": None},
    "uncomputed.xlsx": {"event": "state"},
}


def read(name, **options):
    return cp.read_lifetimes(field_file(name), **options)


def assert_is_twin(name, **remedy):
    twin, options = CASES[name]["twin"]
    ours, theirs = read(name, **CASES[name]["read"] | remedy), read(twin, **options)
    assert ours.to_frame().iloc[:, 1:5].equals(theirs.to_frame().iloc[:, 1:5])
    assert np.array_equal(ours.covariates.design, theirs.covariates.design)


@pytest.mark.parametrize("name", [name for name in CASES if not CASES[name]["told"]])
def test_an_ordinary_file_is_read_with_no_warning(name):
    assert_is_twin(name)


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name]["told"]])
def test_a_trap_is_named(name):
    with pytest.raises((cp.DataError, cp.DataWarning), match=re.escape(CASES[name]["told"])):
        read(name, **CASES[name]["read"])


@pytest.mark.parametrize("name", REMEDIES)
def test_the_remedy_gives_the_twin(name):
    assert_is_twin(name, **REMEDIES[name])


def test_a_real_log_of_failures_gets_the_one_warning_that_matters():
    dates = {"installed": "ASSET_YEAR_INSTALLED", "removed": "INCIDENT_DATE"}
    with warnings.catch_warnings(record=True, action="always") as caught:
        cp.read_lifetimes(outside_data("water_main_breaks.csv"), **dates, skip_bad_rows=True)
    (message,) = [str(each.message) for each in caught]
    assert "log of failures alone" in message and "entry=" in message


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("aarset.csv", {}),
        ("capacitors.csv", {}),
        ("capacitors.csv", {"covariates": ["temperature_c", "voltage"]}),
        ("generator_fans.csv", {}),
        ("insulating_fluid.csv", {}),
        ("lathe_tools.csv", {}),
        ("shock_absorbers.csv", {"time": "miles"}),
        ("bearing_cages.csv", {"time": "hours", "count": "count"}),
        ("turbine_cracks.csv", {"time": "lower", "time_upper": "upper", "count": "count"}),
        (
            "device_g.csv",
            {"time": "kilocycles", "event": "mode", "failure_code": ["Surge", "Wearout"]},
        ),
    ],
)
def test_sound_real_files_raise_no_alarm(name, options):
    assert cp.read_lifetimes(outside_data(name), **options).failed.any()
