"""The command, as a user meets it."""

import hashlib
import json
import re
import shlex
import signal
import subprocess
import sys
import time
from html.parser import HTMLParser

import nbformat
import numpy as np
import pytest
from command.foreign import HOSTILE, write
from promises.surface import assert_keys_kept, released_output
from support import ROOT

import companion as cp
from companion.chapters import CHAPTERS
from companion.chapters.sources import paper_parameters
from companion.command.delivery import OUTPUTS, check_replaceable
from companion.command.inputs import parameters_for
from companion.command.main import main
from companion.command.options import OPTIONS, options_of

COMMAND = [sys.executable, "-m", "companion", "run"]
COSTS = ["--planned-cost", "1", "--failure-cost", "5"]
OF_THE_PAPERS = (
    r"paper|ledger|Merrick|Andrade|Belyi|MGT|\bmiles?\b|\bfpm\b|lathe|illustrative costs"
)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def run(arguments, folder):
    done = subprocess.run([*COMMAND, *arguments, "--out", "out"], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    check_replaceable(folder / "out")
    text = (folder / "out/results.json").read_text("utf-8")
    return json.loads(text, parse_constant=pytest.fail), Page(folder / "out/report.html")


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_on_a_file_that_is_not_its_own(chapter, tmp_path):
    released_output(tmp_path / "out")
    results, page = run(arguments := write(chapter, tmp_path), tmp_path)
    assert_keys_kept(results, chapter)
    assert {path.name for path in (tmp_path / "out").iterdir()} == set(OUTPUTS)
    data = (tmp_path / arguments[2]).read_bytes()
    assert results["input"]["sha256"] == hashlib.sha256(data).hexdigest()
    assert all(check["passed"] for check in results["checks"])
    assert not re.findall(OF_THE_PAPERS, page.text)
    assert not page.tags & {"script", "b", "iframe"} and {"math", "details", "img"} <= page.tags
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    order = ["The answer on simulated data", "90% interval", "Rows read", "computation settled"]
    assert sorted(order, key=page.text.index) == order
    assert ("Current practice" in page.text) == ("--current" in arguments)
    nbformat.validate(nbformat.read(tmp_path / "out/analysis.ipynb", as_version=4))

    fit, decision = cp.load(tmp_path / "out/fit.nc"), results["decision"]
    if chapter == "machine-tools":
        assert f"a new unit at <b>site</b> {HOSTILE}, with" in page.text
        plan = cp.age_replacement(fit.forecast(covariates={"<b>site</b>": HOSTILE}), 750, 5100)
        assert (decision["optimum"], decision["cost"]) == (plan.optimum, plan.cost)
        assert decision["against_current"]["expected"] == plan.regret(3000).expected
    elif chapter == "pump-schedule":
        plan = cp.maintenance_schedule(fit.forecast(), 9000, 750, 5100)
        assert decision["optimum"] == plan.optimum.tolist()
        assert decision["against_current"]["cost"] == pytest.approx(plan.curve["cost"][1])


def test_never_replace_is_null_and_warnings_reach_the_report(tmp_path):
    rows = "".join(f"{age},{int(age % 3 == 0)}\n" for age in range(5, 12))
    (tmp_path / "few.csv").write_text(f"time,censored\n{rows}")
    dear = ["--planned-cost", "9", "--failure-cost", "5", "--frailty", "none"]
    results, page = run(["machine-tools", "--data", "few.csv", *dear], tmp_path)
    assert (results["decision"]["optimum"], results["decision"]["planned_work"]) == (None, False)
    assert "costs at least as much as a failure" in page.text
    assert "--event" in results["warnings"][0] and results["warnings"][0] in page.text
    assert "2 warnings about the file" in page.text and "cannot be checked" in page.text


def test_stated_knowledge_is_used_compared_and_contradicted(tmp_path):
    lives = 1000 * np.random.default_rng(0).weibull(1, 80)
    (tmp_path / "lives_simulated.csv").write_text("time\n" + "\n".join(map(str, lives)))
    options = "machine-tools --data lives_simulated.csv --frailty none --shape-between 3 4"
    results, page = run([*options.split(), *COSTS], tmp_path)
    assert cp.load(tmp_path / "out/fit.nc").model.shape == cp.between(3, 4)
    assert "You stated a shape of 3 to 4, but the records alone" in results["warnings"][0]
    assert "The records alone" in page.text and "B10 life" in page.text
    assert "Score (elpd)" not in page.text


@pytest.mark.parametrize(
    ("given", "frailty"), [({}, "none"), ({"frailty": "dirichlet"}, "dirichlet")]
)
def test_only_a_default_model_gives_way_to_size(given, frailty, tmp_path):
    (path := tmp_path / "lives.csv").write_text("time,event,n\n5,1,200\n7,0,200\n")
    given = given | dict(count="n")
    given |= dict(planned_cost=1, failure_cost=5)
    chosen = parameters_for("machine-tools", path, given)
    assert (chosen["frailty"], "notes" in chosen) == (frailty, frailty == "none")


def test_without_data_it_is_the_papers_case(tmp_path):
    results, page = run(["rail-replacement"], tmp_path)
    assert_keys_kept(results, "paper")
    assert "Against the paper" in page.text and "{cite}" not in page.text
    assert results["input"]["name"] == "rail_defects_simulated.csv"
    book = nbformat.read(ROOT / "book/rail-replacement.ipynb", as_version=4)
    answer = next(cell for cell in book.cells if "answer" in cell.metadata.get("tags", []))
    assert answer.outputs[0].data["text/markdown"].split("**")[1] in page.text


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_leaves_earlier_results_whole(stop, tmp_path):
    earlier = released_output(out := tmp_path / "out")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "machine-tools", "--out", out], **pipes) as process:
        assert "readable" in process.stdout.readline()
        time.sleep(4)
        process.send_signal(stop)
        message = process.communicate(timeout=60)[1]
    assert (process.returncode, message) == (
        130,
        "companion: Stopped. Earlier results are unchanged.\n",
    )
    assert {path.name: path.read_bytes() for path in out.iterdir()} == earlier


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time\n5\n", [], "--planned-cost"),
        ("hours\n5\n", COSTS, "--time"),
        ("time\n5\nsoon\n", COSTS, r"bad.csv, row 2 \(line 3\), column 'time'"),
        ("time,event\n5,1\n6,2\n", COSTS, "--failure-code"),
        ("time;x\n1,234;a\n2,345;a\n", COSTS, '--decimal "'),
        ("time,x\n5,1\n6,1\n", [*COSTS, "--covariates", "x"], "constant"),
        ("time,x\n5,a\n6,b\n", [*COSTS, "--covariates", "x", "--setting", "x=c"], "'a', 'b'"),
        ("time,x\n5,a\n6,b\n", [*COSTS, "--setting", "x=a"], "does not set a covariate"),
        ("\0\1\2\xff", COSTS, "bad.csv"),
    ],
)
def test_a_bad_file_gets_one_message_and_no_kernel(content, options, message, tmp_path, capsys):
    (path := tmp_path / "bad.csv").write_text(content, "latin-1")
    out = tmp_path / "out"
    assert main(["run", "machine-tools", "--data", str(path), *options, "--out", str(out)]) == 2
    printed = capsys.readouterr()
    assert re.search(message, printed.err) and printed.err.count("companion:") == 1
    assert not printed.out and not out.exists()


@pytest.mark.parametrize("cost", ["-1", "nan", "1,000", "$5"])
def test_a_bad_option_is_named(cost, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "machine-tools", f"--planned-cost={cost}", "--out", "out"])
    assert "--planned-cost: give a number above 0" in capsys.readouterr().err


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_options_are_the_chapters_parameters(chapter, capsys):
    paper = paper_parameters(chapter)
    of_file = {option.name for option in OPTIONS[chapter]["the file"]}
    names = {option.name for option in options_of(chapter)} - of_file - {"compare"}
    unlisted = {"data", "file_options", "aims", "knowledge", "axis_names", "illustrative"}
    assert set(paper) - unlisted == names
    assert set(parameters_for(chapter, None, {})) == set(paper)
    with pytest.raises(SystemExit, match="0"):
        main(["run", "--help"])
    shown = capsys.readouterr().out
    assert all(option.flag in shown for option in options_of(chapter))
    assert main(["list"]) == 0 and chapter in capsys.readouterr().out


def test_the_pages_samples_are_read(tmp_path, monkeypatch):
    class Checked(Exception):
        pass

    def stop(chapter, parameters, *_, **__):
        assert set(parameters) == set(paper_parameters(chapter))
        raise Checked

    monkeypatch.setattr("companion.command.run.run", stop)
    page = (ROOT / "book/own-data.md").read_text("utf-8")
    pattern = r"```text\n([^`]*)```\s*(?:```text\n([^`]*)```\s*)?```sh\ncompanion ([^`]*)```"
    samples = re.findall(pattern, page)
    assert len(samples) == 7
    monkeypatch.chdir(tmp_path)
    for table, works, command in samples:
        arguments = shlex.split(command.replace("\\\n", ""))
        (tmp_path / arguments[3]).write_text(table)
        for name in ("works.csv", "assets.csv"):
            (tmp_path / name).write_text(works)
        with pytest.raises(Checked):
            main(arguments)


def test_a_copy_runs_beside_its_sample_and_replaces_nothing(tmp_path, capsys):
    import papermill

    assert main(["copy", "pump-schedule", "--out", str(tmp_path)]) == 0
    assert main(["copy", "pump-schedule", "--out", str(tmp_path)]) == 2
    assert "exists already" in capsys.readouterr().err
    assert 'data = "pumps_simulated.csv"' in str(nbformat.read(tmp_path / "pump-schedule.ipynb", 4))
    done = papermill.execute_notebook(tmp_path / "pump-schedule.ipynb", None, cwd=tmp_path)
    assert "maintain at day 440" in str(done)


def test_chosen_and_skipped_rows_a_warning_and_real_sizes(tmp_path):
    rows = ["pipe,start,stop,count,km,metal"]
    for pipe, km in enumerate([0.5, 1, 4.5]):  # 20 breaks a km in each, so H(t) = 20 √t
        rows += [f"{pipe},{a * a},{(a + 1) ** 2},{20 * km:g},{km},CI" for a in range(4)]
    rows += ["7,0,9,1,1,PVC", "8,0,9,-1,1,CI"]
    (tmp_path / "pipes_simulated.csv").write_text("\n".join(rows))
    options = "--unit pipe --exposure km --frailty none --period 1.5 --skip-bad-rows"
    options += " --where metal=ci metal=iron --data pipes_simulated.csv"
    results, page = run(["rail-grinding", *options.split(), *COSTS], tmp_path)
    answer = page.text.index("The answer on simulated data: run to failure")
    assert page.text.index("no row is 'iron'") < answer > page.text.index("Rows skipped: 1")
    assert "'metal' is not 'ci', 'iron': 1." in " ".join(results["reading"])
    budget = re.search(
        r"next 9 time units, from the present ages, .* cost ([\d,]+), or", page.text
    )[1]
    assert float(budget) == pytest.approx(5 * 6 * 20 * (25**0.5 - 16**0.5), rel=0.05)
    failures = re.search(r"In all\s+(\d+) ", page.text)[1]
    assert 5 * float(failures) == pytest.approx(float(budget), rel=0.03)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.parametrize(
    ("text", "options", "refusal"),
    [
        ("time" + ",x" * 199 + "\n" + ("1," * 199 + "1\n") * 250_000, "", "50,000,200 cells"),
        ("time,n\n5,1000000000\n7,1\n", "--count n", "1,000,000,001 lives"),
    ],
    ids=["cells", "count"],
)
def test_a_file_just_past_a_limit_is_refused_within_2_gb(text, options, refusal, tmp_path):
    (tmp_path / "big.csv").write_text(text)
    command = [*COMMAND, "machine-tools", "--data", "big.csv", *options.split(), *COSTS]
    capped = f"ulimit -v 2000000; exec {shlex.join(command)} --out out"
    done = subprocess.run(["sh", "-c", capped], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and refusal in done.stderr
