"""The committed notebooks match their sources, and nbval really guards their numbers."""

import re
import subprocess
import sys

import jupytext
import nbformat
import pytest
from support import ROOT

SOURCES = sorted(ROOT.glob("book/*.py"))


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_notebook_matches_its_source(source):
    written, executed = (
        [(cell.source, cell.metadata.get("tags")) for cell in jupytext.read(path).cells]
        for path in (source, source.with_suffix(".ipynb"))
    )
    assert written == executed, "run nox -s book"
    assert not re.search("nbval", source.read_text("utf-8"), re.IGNORECASE)


def test_nbval_fails_on_a_changed_number_and_nothing_else(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "book/machine-tools.ipynb", as_version=4)
    answer = next(i for i, cell in enumerate(notebook.cells) if "page.recommend" in cell.source)
    del notebook.cells[answer + 1 :]
    nbformat.write(notebook, tmp_path / "kept.ipynb")
    data = notebook.cells[answer].outputs[0].data
    data["text/markdown"] = re.sub(
        r"\d", lambda d: str(9 - int(d[0])), data["text/markdown"], count=1
    )
    nbformat.write(notebook, tmp_path / "changed.ipynb")

    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-rf"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"^FAILED (\w+)", report, re.MULTILINE) == ["changed"], report
