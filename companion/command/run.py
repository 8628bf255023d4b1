"""Execute a chapter, and put its results in place only when all of them are complete."""

import hashlib
import json
import logging
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat.v4 import new_code_cell

import companion
from companion.chapters.sources import chapter_notebook, tagged, tags_of
from companion.command.delivery import deliver, outputs_of
from companion.command.messages import in_flags
from companion.command.options import FURTHER_FILES, USES
from companion.command.ownership import WORK_FILES, digest_of, mark
from companion.command.stages import STAGED
from companion.report.document import write_report

RESULTS_FORMAT = 1

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "xarray", "arviz-stats", "formulaic")
_KERNEL = "companion-run"
_LAUNCH = """
import gc, runpy
gc.set_threshold(100_000)  # imports make many objects, and little rubbish
runpy.run_module("ipykernel_launcher", run_name="__main__")
"""
_OPENING = """
from companion.command.messages import in_flags
from companion.report.results import hand_over, hand_over_fleet, word_warnings
word_warnings(lambda text: in_flags(text).replace({!r}, ""))
"""


def run(
    chapter: str, parameters: dict[str, Any], out: Path, *, with_paper: bool, compare: bool
) -> dict:
    """Write the outputs to ``out``, and return the results."""
    parameters = dict(parameters)
    notes = parameters.pop("notes", [])
    given = parameters["columns" if chapter == "fleet" else "file_options"]
    paths = [Path(x) for x in (parameters["data"], *filter(None, map(given.get, FURTHER_FILES)))]
    sources = list(map(_described, paths))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        notebook = _execute(chapter, parameters, folder, with_paper, compare or with_paper)
        for path, source in zip(paths, sources, strict=True):
            if _described(path) != source:
                raise ValueError(f"{path} changed during the run. Run it again.")
        results = {
            "format": RESULTS_FORMAT,
            "written_by": "companion run",
            "chapter": chapter,
            **json.loads((folder / "results.json").read_text("utf-8")),
            "notes": notes,
            "input": sources[0],
            "further_inputs": sources[1:],
            "work_files": {x: digest_of(folder / x) for x in WORK_FILES if (folder / x).exists()},
            "parameters": parameters,
            "seed": parameters["seed"],
            "versions": {"bayesmaint": companion.__version__, "python": sys.version.split()[0]}
            | {library: version(library) for library in _LIBRARIES},
        }
        for check in results["checks"]:
            check["text"] = in_flags(check["text"])
        text = json.dumps(results, indent=2, allow_nan=False)
        (folder / "results.json").write_text(text + "\n", "utf-8")
        nbformat.write(notebook, folder / "analysis.ipynb")
        write_report(notebook, USES[chapter][1], results, folder / "report.html")
        mark(folder)
        deliver(folder, out, outputs_of(chapter))
    return results


def _described(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return {"name": path.name, "bytes": path.stat().st_size, "sha256": digest}


def _execute(
    chapter: str, parameters: dict[str, Any], folder: Path, with_paper: bool, with_comparisons: bool
) -> nbformat.NotebookNode:
    without = ["book", "defaults", *["paper"] * (not with_paper)]
    notebook = chapter_notebook(chapter, without + ["compare"] * (not with_comparisons))
    hand_over = "hand_over_fleet(report)" if chapter == "fleet" else "hand_over(fit, plan, current)"
    cells, kernelspec = notebook.cells, dict(notebook.metadata["kernelspec"])
    tagged(notebook, "parameters").source = ""
    own = {"tags": ["command"]}
    cells.insert(cells.index(tagged(notebook, "answer")), new_code_cell(hand_over, metadata=own))
    cells.insert(
        0,
        new_code_cell(_OPENING.format(f"{Path(parameters['data']).parent}{os.sep}"), metadata=own),
    )
    for library in ("papermill", "traitlets", "asyncio"):  # whose logs would bury our one message
        logging.getLogger(library).setLevel(logging.CRITICAL)
    with _own_kernel(folder):
        notebook = papermill.execute_notebook(
            notebook,
            None,
            parameters,
            kernel_name=_KERNEL,
            cwd=folder,
            progress_bar=False,
            engine_name=STAGED,
            shutdown_kernel="immediate",  # every file is closed by then
        )
    notebook.cells = [x for x in notebook.cells if not tags_of(x) & {"command", "parameters"}]
    tagged(notebook, "injected-parameters").metadata["tags"] = ["parameters"]
    notebook.metadata = {"kernelspec": kernelspec}
    return notebook


@contextmanager
def _own_kernel(folder: Path) -> Iterator[None]:
    """Make the kernel this very Python, whatever else the user has named "python3"."""
    (spec := folder / "kernels" / _KERNEL).mkdir(parents=True)
    command = [sys.executable, "-c", _LAUNCH, "-f", "{connection_file}"]
    about = {
        "argv": [*command, "--log-level=CRITICAL", "--HistoryManager.enabled=False"],
        "display_name": _KERNEL,
        "language": "python",
    }
    (spec / "kernel.json").write_text(json.dumps(about))
    before = dict(os.environ)
    os.environ.update(JUPYTER_PATH=str(folder), IPYTHONDIR=str(folder / "ipython"))
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)
