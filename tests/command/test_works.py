"""Dated inspections and a log of works, from the command line."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import companion as cp
from companion.command.inputs import parameters_for
from companion.command.main import main

COSTS = {"tamping_cost": 900, "renewal_cost": 70000, "unplanned_cost": 4000}
COSTS |= {"annual_tonnage": 12, "inspections_per_year": 1}
RUN = ["run", "track-geometry", "--out", "out"]
RUN += [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()]
LOGS = "--data runs_simulated.csv --works works.csv"
TRAFFIC = dict(zip(range(2015, 2024), [8, 9, 10, 9, 11, 12, 10, 11, 12], strict=True))


@pytest.fixture
def worn(tmp_path, monkeypatch):
    """Write a line that is inspected each New Year's Day, and return what was kept track of."""
    monkeypatch.chdir(tmp_path)
    rng, runs, works = np.random.default_rng(1), [], []
    for section in range(1, 9):
        tonnage, tampings, renewed = 0, 0, False
        for year in range(2016, 2024):
            tonnage += TRAFFIC[year - 1]
            value = (0.4 + 0.01 * tonnage if renewed else 1.1 + 0.03 * tonnage) + rng.normal(
                0, 0.05
            )
            runs.append((section, f"{year}-01-01", round(value, 2), tonnage, tampings, renewed))
            if year == 2016 + 2 * section:
                works.append((section, f"{year}-01-01", "renewal"))
                tonnage, tampings, renewed = 0, 0, True
            elif value > 1.8:
                works.append((section, f"{year}-01-01", "tamping"))
                tonnage, tampings = 0, tampings + 1
    table = pd.DataFrame(
        runs, columns=["section", "date", "value", "tonnage", "tampings", "renewed"]
    )
    table.iloc[:, :3].to_csv("runs_simulated.csv", index=False)
    pd.DataFrame(works, columns=["section", "date", "work"]).to_csv("works.csv", index=False)
    return table


def test_a_report_from_the_two_logs(worn):
    traffic = [f"{year}={tonnage}" for year, tonnage in TRAFFIC.items()]
    options = f"{LOGS} --since 2015-01-01 --odds-period 0.5 --inspections 20 --past-tonnage"
    assert main([*RUN, *options.split(), *traffic]) == 0
    fit, results = cp.load("out/fit.nc"), json.loads(Path("out/results.json").read_text("utf-8"))
    for name in ("value", "tonnage", "tampings", "renewed"):
        assert getattr(fit.records, name).tolist() == pytest.approx(worn[name].tolist())
    railway = cp.Railway(**COSTS, odds_period=0.5)
    plan = cp.alert_limit(fit.forecast(), railway, inspections=20, seed=1)
    assert (results["decision"]["optimum"], results["decision"]["cost"]) == (
        plan.optimum,
        plan.cost,
    )
    digest = hashlib.sha256(Path("works.csv").read_bytes()).hexdigest()
    assert digest in results["reading"][0] and digest in Path("out/report.html").read_text("utf-8")


def test_both_logs_in_one_workbook(worn):
    with pd.ExcelWriter("line.xlsx") as book:
        for sheet, name in {"runs": "runs_simulated.csv", "done": "works.csv"}.items():
            pd.read_csv(name).to_excel(book, sheet_name=sheet, index=False)
    given = {"works": "line.xlsx", "works_sheet": "done", "since": "2015-01-01", "bridges": ["3"]}
    assert parameters_for("track-geometry", Path("line.xlsx"), COSTS | given)["bridges"] == [3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (LOGS, 'give an earlier --since "YYYY-MM-DD"'),
        (f"{LOGS} --since soon", '--since "2020-03-31"'),
        (f"{LOGS} --since 2015-01-01 --past-tonnage 2015=8", "past tonnage has no figure for 2016"),
        (f"{LOGS} --past-tonnage 2015=8 2015=9", "names a year twice"),
        (f"{LOGS} --tonnage load", "Leave out --tonnage"),
        ("--data runs_simulated.csv --works lost.csv", "There is no file"),
        ("--data runs_simulated.csv --since 2015-01-01", "Give their log as --works"),
        ("--works works.csv", "Give them as --data"),
    ],
)
def test_a_mistake_gets_one_message_before_any_fit(options, message, worn, capsys):
    assert main([*RUN, *options.split()]) == 2
    assert message in capsys.readouterr().err and not Path("out").exists()


@pytest.mark.parametrize("pair", ["2015", "last=8", "2015=0"])
def test_a_bad_years_traffic_is_named(pair, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([*RUN, "--past-tonnage", pair])
    assert "--past-tonnage: " in capsys.readouterr().err
