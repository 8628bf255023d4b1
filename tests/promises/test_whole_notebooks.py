"""The notebooks that users hold from the release run from top to bottom on today's code."""

import os

import nbformat
import papermill
import pytest
from promises.release import as_released, write_notebooks
from promises.surface import promised
from support import ROOT

pytestmark = pytest.mark.skipif(
    not os.environ.get("RUN_RELEASED_NOTEBOOKS"), reason="slow, and needs git: nox -s promises"
)


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    as_released(write_notebooks, folder := tmp_path_factory.mktemp("held"))
    return folder


@pytest.mark.parametrize("name", promised("notebooks")["names"])
def test_a_released_notebook_runs(name, held, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(path := held / f"{name}.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("import companion; print(companion.__file__)"))
    done = papermill.execute_notebook(notebook, None, cwd=path.parent, progress_bar=False)
    assert done.cells[-1].outputs[0].text.strip() == str(ROOT / "companion" / "__init__.py")
