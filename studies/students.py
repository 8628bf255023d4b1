"""Write the book's notebooks without their solutions: ``python -m studies.students``."""

import re
import sys
from pathlib import Path

import jupytext
import nbformat

from companion.chapters.sources import plain_markdown

_SOLUTION = re.compile(r"```\{solution-start\}.*?```|```\{solution-end\}\s*```", re.DOTALL)
_EXERCISE = re.compile(r"```\{exercise\} *([^\n]*)\n:label:[^\n]*\n(.*?)```", re.DOTALL)
_ADMONITION = re.compile(r":::\{admonition\} *([^\n]*)\n:class:[^\n]*\n(.*?):::", re.DOTALL)


def without_solutions(source: Path) -> nbformat.NotebookNode:
    """Put an empty cell in each solution's place, and leave only plain Markdown."""
    notebook, cells, hidden = jupytext.read(source), [], False
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cells += [] if hidden else [nbformat.v4.new_code_cell(cell.source)]
            continue
        for index, text in enumerate(_SOLUTION.split(cell.source)):
            hidden ^= index > 0
            if hidden and index:
                cells.append(nbformat.v4.new_code_cell("# Your answer"))
            elif not hidden and text.strip():
                text = _ADMONITION.sub(
                    r"**\1**\n\n\2", _EXERCISE.sub(r"### Exercise, \1\n\n\2", text)
                )
                cells.append(nbformat.v4.new_markdown_cell(plain_markdown(text.strip())))
    return nbformat.v4.new_notebook(
        cells=cells, metadata={"kernelspec": notebook.metadata.kernelspec}
    )


def write_all(book: Path, out: Path) -> None:
    """Write each chapter that has exercises."""
    out.mkdir(parents=True, exist_ok=True)
    for source in sorted(book.glob("*.py")):
        if "{exercise}" in source.read_text("utf-8"):
            nbformat.write(without_solutions(source), target := out / f"{source.stem}.ipynb")
            print(f"Wrote {target}")


if __name__ == "__main__":
    write_all(Path("book"), Path(sys.argv[1] if sys.argv[1:] else "_build/students"))
