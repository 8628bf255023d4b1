"""Execute the book's sources into notebooks that change only when a result does.

Run as ``python -m studies.book [CHAPTER ...]``, from the top of a checkout.
"""

import base64
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import jupytext
import nbformat
import papermill

from companion.chapters import CHAPTERS, LESSONS
from companion.inference.chains import thread_count


def execute(source: Path) -> None:
    """Run a jupytext source, and write the notebook beside it."""
    print(f"Executing {source.stem}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "run.ipynb"
        nbformat.write(jupytext.read(source), path)
        papermill.execute_notebook(
            path,
            path,
            cwd=source.parent,
            kernel_name="python3",
            progress_bar=False,
            extra_arguments=["--log-level=ERROR"],
        )
        notebook = nbformat.read(path, as_version=4)
    nbformat.write(tidy(notebook), source.with_suffix(".ipynb"))


def tidy(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Drop what differs between runs, and move each figure's words to where MyST-NB reads them."""
    notebook.metadata = {
        "kernelspec": notebook.metadata["kernelspec"],
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        figures = [out for out in cell.get("outputs", []) if "image/png" in out.get("data", {})]
        if len(figures) > 1 or any("alt" not in figure.metadata for figure in figures):
            raise ValueError(f"Draw one figure per cell, and pass it to show():\n{cell.source}")
        for figure in figures:
            cell.metadata["mystnb"] = {
                "figure": {"caption": figure.metadata["caption"]},
                "image": {"alt": figure.metadata["alt"]},
            }
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise ValueError(f"This cell warned:\n{cell.source}\n\n{output.text}")
    return notebook


def export_figure(notebook: Path, tag: str, out: Path) -> None:
    """Write the figure of the last cell with a tag."""
    cells = [x for x in nbformat.read(notebook, 4).cells if tag in x.metadata.get("tags", [])]
    out.write_bytes(base64.b64decode(cells[-1].outputs[-1].data["image/png"]))


if __name__ == "__main__":
    sources = [Path("book", f"{name}.py") for name in sys.argv[1:] or [*CHAPTERS, *LESSONS]]
    with ProcessPoolExecutor(thread_count()) as pool:  # much of a chapter runs on one core
        list(pool.map(execute, sources))
    execute(Path("book/ledger.py"))  # which reads the chapters' outputs
    export_figure(Path("book/machine-tools.ipynb"), "worth", Path("book/_static/plan.png"))
