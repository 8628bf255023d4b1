"""A run replaces its own earlier files, all or none, and nothing else."""

import json
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import nbformat
import papermill
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from promises.surface import released_output

import companion as cp
from companion.command.delivery import OUTPUTS, check_replaceable, deliver
from companion.command.main import main
from companion.command.ownership import mark


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def as_written_now(folder):
    released_output(folder)
    results = json.loads((folder / "results.json").read_bytes()) | {"written_by": "companion run"}
    (folder / "results.json").write_text(json.dumps(results))
    mark(folder)
    return folder


@pytest.fixture
def new(tmp_path):
    return as_written_now(tmp_path / "new")


@pytest.fixture(params=[released_output, as_written_now])
def out(request, tmp_path):
    request.param(tmp_path / "out")
    return tmp_path / "out"


def assert_refused(out, name):
    with pytest.raises(FileExistsError, match=re.escape(f"overwrite {out / name}, but")):
        check_replaceable(out)


def edit(path, change):
    change(notebook := nbformat.read(path, 4))
    nbformat.write(notebook, path)


def test_its_own_files_are_replaced_and_others_left(new, out):
    (out / "notes.txt").write_bytes(b"mine")
    deliver(new, out)
    assert contents(out) == contents(new) | {"notes.txt": b"mine"}


@pytest.mark.parametrize("name", OUTPUTS)
def test_a_file_is_known_without_the_other_three(name, new, tmp_path):
    shutil.copy(new / name, tmp_path)
    check_replaceable(tmp_path)


@pytest.mark.parametrize("name", OUTPUTS)
@pytest.mark.parametrize(
    "content",
    [b"", b"\xff\0", b"[1]", b'{"format": 1}', b"<head><title>Maintenance report: May</title>"],
)
def test_anothers_file_stops_the_run_before_the_fit(name, content, tmp_path, capsys):
    (tmp_path / name).write_bytes(content)
    assert main(["run", "machine-tools", "--out", str(tmp_path)]) == 2
    printed = capsys.readouterr()
    assert str(tmp_path / name) in printed.err and "another --out" in printed.err
    assert not printed.out and contents(tmp_path) == {name: content}


def test_the_input_is_not_overwritten(tmp_path, capsys):
    (data := tmp_path / "results.json").write_text("time\n5\n7\n")
    options = ["--planned-cost", "1", "--failure-cost", "5", "--out", str(tmp_path)]
    assert main(["run", "machine-tools", "--data", str(data), *options]) == 2
    assert f"overwrite {data}" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["folder", "link", "broken link"])
def test_a_folder_or_link_is_not_replaced(kind, new, tmp_path):
    if kind == "folder":
        (tmp_path / "report.html").mkdir()
    else:
        (tmp_path / "report.html").symlink_to(new / ("report.html" if kind == "link" else "gone"))
    assert_refused(tmp_path, "report.html")


@pytest.mark.parametrize(
    "change",
    [
        lambda fit: replace(fit, seed=2),
        lambda fit: replace(fit, model=replace(fit.model, shape=cp.Gamma(3, 1))),
        lambda fit: cp.AcceleratedLife().fit(fit.records, seed=fit.seed),
        lambda fit: replace(fit, posterior=fit.posterior.isel(draw=slice(5))),
        lambda fit: replace(fit, records=replace(fit.records, source="other.csv")),
        lambda fit: replace(fit, records=replace(fit.records, reading=("Rows read: 5.",))),
    ],
    ids=["seed", "prior", "model", "draws", "file", "reading"],
)
def test_a_users_saved_fit_is_kept(change, out):
    change(cp.load(out / "fit.nc")).save(out / "fit.nc")
    assert_refused(out, "fit.nc")


def test_no_unmarked_fit_is_taken_for_that_of_a_later_run(new):
    cp.load(new / "fit.nc").save(new / "fit.nc")
    assert_refused(new, "fit.nc")


@pytest.mark.parametrize("parameters", ["not through papermill", {}, {"seed": 2}], ids=str)
def test_a_users_copy_of_the_chapter_is_kept(parameters, tmp_path):
    assert main(["copy", "machine-tools", "--out", str(tmp_path)]) == 0
    path = (tmp_path / "machine-tools.ipynb").rename(tmp_path / "analysis.ipynb")
    if isinstance(parameters, dict):
        papermill.execute_notebook(path, path, parameters, prepare_only=True)
        edit(path, lambda x: [cell.metadata.update(papermill={}) for cell in x.cells])  # as if run
    assert_refused(tmp_path, "analysis.ipynb")


def another_cost(notebook):
    for cell in notebook.cells:
        cell.source = cell.source.replace("failure_cost = 5\n", "failure_cost = 8\n")


@pytest.mark.parametrize("change", [another_cost, lambda x: x.cells.append(new_markdown_cell("!"))])
def test_an_edited_notebook_is_kept(change, out):
    edit(out / "analysis.ipynb", change)
    assert_refused(out, "analysis.ipynb")


def test_an_edited_report_is_kept(new):
    (path := new / "report.html").write_bytes(path.read_bytes().replace(b"<main>", b"<main>Agreed"))
    assert_refused(new, "report.html")


def test_running_saving_and_other_line_ends_are_no_edit(out):
    def rerun(notebook):
        notebook.metadata.language_info = {"name": "python"}
        notebook.cells.append(new_code_cell())
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.update(outputs=[], execution_count=99)

    edit(out / "analysis.ipynb", rerun)
    for name in OUTPUTS[1:]:
        (out / name).write_text((out / name).read_text("utf-8"), "utf-8", newline="\r\n")
    check_replaceable(out)


def test_a_file_saved_during_the_fit_is_kept(new, out):
    (out / "report.html").write_text("mine")
    before = contents(out)
    with pytest.raises(FileExistsError, match=r"report\.html"):
        deliver(new, out)
    assert contents(out) == before


def lock(monkeypatch, is_locked):
    """Refuse a rename as Windows does, over a file that a program has open."""

    def rename(source, target):
        if is_locked(Path(target)):
            raise PermissionError(13, "Access is denied")
        os.replace(source, target)

    monkeypatch.setattr(Path, "replace", rename)


@pytest.mark.parametrize("name", OUTPUTS)
@pytest.mark.parametrize("missing", [None, "fit.nc"])
def test_a_locked_file_leaves_the_earlier_set_whole(name, missing, new, tmp_path, monkeypatch):
    released_output(out := tmp_path / "out")
    if missing:
        (out / missing).unlink()
    before = contents(out)
    lock(monkeypatch, lambda path: path == out / name)
    with pytest.raises(OSError, match=f"{name} cannot be replaced .* Close .* unchanged"):
        deliver(new, out)
    assert contents(out) == before


def test_an_earlier_file_that_cannot_be_put_back_is_kept_aside(new, tmp_path, monkeypatch):
    before, free = released_output(out := tmp_path / "out"), iter([False])
    lock(monkeypatch, lambda _: next(free, True))
    with pytest.raises(OSError, match=r"new fit\.nc could not be taken back") as caught:
        deliver(new, out)
    (kept,) = out.glob("earlier-*")
    assert str(kept) in str(caught.value) and contents(kept) == {"fit.nc": before["fit.nc"]}


def test_a_file_locked_against_reading_is_not_called_anothers(new, monkeypatch):
    def denied(path, *_):
        raise PermissionError(13, "Access is denied", str(path))

    monkeypatch.setattr(Path, "open", denied)
    with pytest.raises(OSError, match=r"fit\.nc cannot be read .* Close"):
        check_replaceable(new)


def test_a_copy_is_not_written_through_a_link(tmp_path):
    (tmp_path / "machine-tools.ipynb").symlink_to(tmp_path / "elsewhere")
    assert main(["copy", "machine-tools", "--out", str(tmp_path)]) == 2
    assert not (tmp_path / "elsewhere").exists()
