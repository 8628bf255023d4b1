"""Every chapter can be taught from, and the students' copies hold no solution."""

import re

import jupytext
import nbformat
import papermill
import pytest
from support import ROOT

from companion.chapters import CHAPTERS, LESSONS
from studies.students import write_all

TAUGHT = [name for name in (*CHAPTERS, *LESSONS) if name != "right-and-fast"]


@pytest.fixture(scope="module")
def students(tmp_path_factory):
    write_all(ROOT / "book", folder := tmp_path_factory.mktemp("students"))
    return folder


@pytest.mark.parametrize("name", TAUGHT)
def test_a_chapter_has_its_parts_and_its_copy_no_solution(name, students):
    cells = jupytext.read(ROOT / f"book/{name}.py").cells
    text = "\n".join(cell.source for cell in cells)
    assert all(part in text for part in ("**Aims.**", "**Prerequisites.**", "## Summary"))
    grades = re.findall(r"\{exercise\} (easy|medium|hard):", text)
    solutions = re.findall(r"\{solution-start\}.*?```\n(.*?)```\{solution-end\}", text, re.DOTALL)
    assert len(grades) == len(solutions) == text.count("{exercise}") >= 4
    assert grades == sorted(grades, key=["easy", "medium", "hard"].index) and len(set(grades)) > 1

    copy = nbformat.read(students / f"{name}.ipynb", as_version=4)
    kept = "\n".join(cell.source for cell in copy.cells)
    assert kept.count("### Exercise, ") == kept.count("# Your answer") == len(grades)
    assert not re.search(r"\{(solution|exercise|cite|admonition|func|class|term)", kept)
    after = kept[kept.index("## Exercises") :]
    lines = [line for each in solutions for line in each.splitlines() if len(line) > 30]
    assert lines and not [line for line in lines if line in after]


def test_a_students_copy_runs_outside_the_checkout(students):
    done = papermill.execute_notebook(students / "whole-posterior.ipynb", None, cwd=students)
    assert "already overdue" in str(done)
