"""From an export to a report and a work list, as an engineer meets it."""

import json
import os
import shlex
import shutil
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from command.foreign import HOSTILE
from support import ROOT

import companion as cp
from companion.command.delivery import check_replaceable, deliver, outputs_of
from companion.command.inputs import parameters_for
from companion.command.main import _parser, main
from companion.report.fleet import FleetReport

FORMULA = '=HYPERLINK("x")'
PLANT = [ROOT / f"data/plant_{name}_simulated.csv" for name in ("orders", "register")]


def suggested(files, capsys):
    assert main(["inspect", *map(str, files)]) == 0
    lines = capsys.readouterr().out.splitlines()
    return shlex.split(next(x for x in lines if x.startswith("  companion run")))[1:]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    orders, register = (pd.read_csv(x).replace(["P-110", "p-110"], FORMULA) for x in PLANT)
    orders = orders.replace("Bearing", HOSTILE).query("Component != 'Coupling'")
    orders.loc[orders.index[-1] + 9] = ["P-120", "2020-05-05", "CM", "Casing", 20_000]
    orders.to_excel(folder / "orders_simulated.xlsx", index=False, engine="openpyxl")
    book = openpyxl.load_workbook(folder / "orders_simulated.xlsx")
    for (cell,) in book.active.iter_rows(max_col=1):
        cell.data_type = "s"
    book.save(folder / "orders_simulated.xlsx")
    register.to_csv(folder / "assets.csv", index=False)
    pd.DataFrame({"Part": ["seal"], "Failure cost": [4000]}).to_csv(folder / "costs.csv")
    options = (
        "run fleet --data orders_simulated.xlsx --register assets.csv --asset Equipment "
        "--date Date --kind Type --failure-code CM EM --planned-code PM --part Component "
        "--installed Start-up --retired Retired --since 2015-01-01 --as-of 2024-12-31 "
        "--cost Cost --costs costs.csv --planned-cost 600 --budget 3000 --out out"
    )
    command = [sys.executable, "-m", "companion", *options.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "out"


def test_the_results_and_the_saved_fits(out):
    results = json.loads((out / "results.json").read_text("utf-8"), parse_constant=pytest.fail)
    seal, casing = results["parts"]["Seal"], results["parts"]["Casing"]
    assert results["converged"] and len(results["back_test"]["periods"]) == 4
    assert (casing["failures"], casing["decision"], casing["in_service"]) == (1, None, 78)
    plan = cp.age_replacement(cp.load(out / "fit.nc", "Seal").forecast(), 600, 4000)
    assert (seal["decision"]["optimum"], seal["in_service"]) == (plan.optimum, 78)
    assert seal["decision"]["cost"] == pytest.approx(plan.cost)
    other = cp.load(out / "fit.nc", HOSTILE).records
    assert 0 < other.failed.sum() <= results["parts"][HOSTILE]["failures"] < seal["failures"]
    with pytest.raises(cp.DataError, match="no part 'Casing'"):
        cp.load(out / "fit.nc", "Casing")


def test_the_work_list_keeps_text_as_text(out):
    work = pd.read_csv(out / "work_list.csv")
    assert len(work) == 3 * 78 and work["do_now"].sum() == 5
    assert f"'{FORMULA}" in set(work["asset"]) and FORMULA not in set(work["asset"])
    rows = list(openpyxl.load_workbook(out / "work_list.xlsx").active.iter_rows(min_row=2))
    assert [row[0].value for row in rows] == work["asset"].str.lstrip("'").tolist()
    assert not [cell for row in rows for cell in row if cell.data_type == "f" or cell.hyperlink]


def test_an_edited_work_list_is_kept_and_a_stale_one_removed(out, tmp_path):
    shutil.copytree(out, copy := tmp_path / "copy")
    check_replaceable(copy, outputs_of("fleet"))
    with (copy / "work_list.csv").open("a") as file:
        file.write("my note\n")
    with pytest.raises(FileExistsError, match=r"work_list\.csv"):
        check_replaceable(copy, outputs_of("fleet"))
    deliver(out, copy, outputs_of("machine-tools"))
    assert [path.name for path in copy.glob("work_list.*")] == ["work_list.csv"]


@pytest.mark.skipif(not os.environ.get("BOOK_IS_BUILT"), reason="run nox -s site")
def test_the_page_in_chromium(out):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, faults = browser.new_page(viewport={"width": 1200, "height": 900}, offline=True), []
        for event in ("console", "pageerror", "dialog", "requestfailed"):
            page.on(event, lambda fault: faults.append(fault))
        page.goto((out / "report.html").as_uri())
        table = page.locator("#answer table")
        assert HOSTILE in table.inner_text() and not table.locator("img").count()
        assert table.bounding_box()["y"] + table.bounding_box()["height"] < 900
        seal, ages = page.locator(".view:visible tr", has_text="Seal").locator("td").nth(2), []
        assert seal.inner_text() in table.inner_text()
        for key in ("Home", "End"):
            page.locator("input[type=range]").press(key)
            ages.append(
                float(seal.inner_text().split()[2].replace(",", "").replace("failure", "inf"))
            )
        assert ages[0] > 3 * ages[1]
        page.emulate_media(media="print")
        assert not page.locator(".slider").is_visible()
        assert page.get_by_text("As assumed", exact=True).is_visible() and not faults


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (PLANT[::-1], dict(asset="Equipment", failure_code=["CM", "EM"], installed="Start-up")),
        (["tests/field/dates_simulated.csv"], dict(installed="fitted", removed="removed")),
        (["tests/field/units_in_cells_simulated.csv"], dict(time="hours", event="failed")),
        (["tests/field/start_stop_lives_simulated.csv"], dict(entry="start", unit="pump")),
        (["data/rail_defects_simulated.csv"], dict(chapter="rail-grinding", count="defects")),
        (["data/track_inspections_simulated.csv"], dict(chapter="track-geometry")),
    ],
)
def test_inspect_prints_a_command_that_reads_the_file(files, expected, capsys):
    given = vars(_parser().parse_args(suggested([ROOT / x for x in files], capsys)))
    assert expected.items() <= given.items()
    chapter, data, _, _ = map(given.pop, ("chapter", "data", "action", "out"))
    assert parameters_for(chapter, data, given)["data"] == str(data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("machine-tools --time Date", "holds dates, and ages are needed"),
        ("rail-grinding", "companion run fleet --data"),
        ("fleet", "--asset Equipment --date Date --kind Type"),
        ("fleet --date Date", "need --asset"),
        ("fleet --kind Type", "--kind is for work orders"),
        ("fleet --asset Equipment --date Date --kind Type", "'PM' (611)"),
        ("fleet --asset Equipment --date Date --shape-between 4 2", "high end"),
    ],
)
def test_a_wrong_start_gets_its_remedy(options, message, tmp_path, capsys):
    rest = ["--data", str(PLANT[0]), "--planned-cost", "1", "--failure-cost", "5"]
    assert main(["run", *options.split(), *rest, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


@pytest.mark.parametrize("installed", [None, "laid"])
def test_minimal_repair_with_no_ages_is_doubted(installed):
    log = pd.DataFrame({"pipe": list("AB") * 6, "day": [f"{x}-06-01" for x in range(2010, 2022)]})
    history = cp.read_work_orders(
        log.assign(laid=1990), asset="pipe", date="day", installed=installed
    )
    fleet = cp.plan_fleet(history, 9, 1, repair="minimal", seed=1)
    found = " ".join(x.text for x in FleetReport(fleet, "day", None, None, "none").findings)
    assert ("No asset has a known age" in found) == (installed is None)


def test_a_copy_has_both_its_files(tmp_path):
    assert main(["copy", "fleet", "--out", str(tmp_path)]) == 0
    assert {x.name for x in tmp_path.iterdir()} == {"fleet.ipynb", *(x.name for x in PLANT)}
