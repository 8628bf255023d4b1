"""What a reader sees without a click runs in an empty notebook, and gives the page's results."""

import ast

import nbformat
import papermill
import pytest
from support import ROOT

import companion as cp
from companion.chapters import CHAPTERS, LESSONS
from companion.chapters.sources import chapter_notebook, tags_of

HIDDEN = {"remove-cell", "remove-input", "hide-cell", "hide-input"}
PAGES = [*CHAPTERS, *LESSONS, "ledger"]


def visible_cells(page):
    cells, in_solution = [], False
    for cell in nbformat.read(ROOT / f"book/{page}.ipynb", 4).cells:
        if cell.cell_type == "markdown":
            opens, closes = (cell.source.rfind(f"{{solution-{x}}}") for x in ("start", "end"))
            in_solution = in_solution if opens == closes else opens > closes
        elif not (in_solution or tags_of(cell) & HIDDEN):
            cells.append(cell)
    return cells


def results(cell):
    """The text that a cell gave. A figure's pixels depend on the fonts."""
    shown = [x.get("text") or x.data for x in cell.outputs if "image/png" not in x.get("data", {})]
    return [x if isinstance(x, str) else x.get("text/html", x["text/plain"]) for x in shown]


def executed(notebook, folder, **parameters):
    nbformat.write(notebook, path := folder / "page.ipynb")
    return papermill.execute_notebook(
        path, path, parameters, kernel_name="python3", cwd=folder, progress_bar=False
    )


@pytest.mark.parametrize("page", PAGES)
def test_only_public_names_are_shown(page):
    for node in ast.walk(ast.parse("\n".join(cell.source for cell in visible_cells(page)))):
        assert not isinstance(node, ast.ImportFrom)
        if isinstance(node, ast.Import):
            allowed = {"companion", "numpy", "pandas", "matplotlib.pyplot"}
            assert {each.name for each in node.names} <= allowed
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            if isinstance(node.value, ast.Name) and node.value.id == "cp":
                assert node.attr in [*cp.__all__, "plots"]


@pytest.mark.parametrize("page", [page for page in PAGES if visible_cells(page)])
def test_the_visible_cells_give_the_pages_results(page, tmp_path, monkeypatch):
    monkeypatch.setenv("TQDM_DISABLE", "1")  # a busy machine would show a progress bar
    stored = visible_cells(page)
    pasted = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(x.source) for x in stored])
    pasted.metadata.language_info = {"name": "python"}
    found = [results(cell) for cell in executed(pasted, tmp_path).cells]
    assert found == [results(cell) for cell in stored]
    assert any(found)


def test_papermill_reruns_a_chapter_on_other_data_with_folded_parameters_too(tmp_path):
    (tmp_path / "lives_simulated.csv").write_text(
        "hours,broke,n\n" + "".join(f"{100 + 9 * i},{int(i < 9)},{1 + i % 2}\n" for i in range(12))
    )
    given = dict(data="lives_simulated.csv", time="hours", event="broke", count="n", unit=None)
    given |= dict(covariates=[], setting={}, frailty="none", time_unit="hour", failure_cost=900)
    notebook = executed(chapter_notebook("machine-tools", ["paper", "book"]), tmp_path, **given)
    lives = cp.read_lifetimes(tmp_path / given["data"], time="hours", event="broke", count="n")
    plan = cp.age_replacement(cp.WeibullPH().fit(lives, seed=1).forecast(), 100, 900)
    answer = next(cell for cell in notebook.cells if "answer" in tags_of(cell))
    assert f"{plan.optimum:.3g} hours" in answer.outputs[0].data["text/markdown"]
