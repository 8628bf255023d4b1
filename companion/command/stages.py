"""Tell the user what a long run is doing."""

import threading
import time
from typing import Any

from nbformat import NotebookNode
from papermill.engines import NBClientEngine, papermill_engines

from companion.chapters.sources import tags_of

STAGED = "companion-stages"

_SECONDS = 5.0  # between two lines
# What the cells do, from the first one that has the tag.
_STAGES = {
    "records": "Reading the records",
    "fit": "Fitting and planning; a machine's first fit also compiles its sampler",
    "command": "Checking the fit, and saving it",
    "answer": "Drawing the records and the fit",
    "compare": "Comparing other models",
    "worth": "Finding how sure the plan is",
    "work": "Making the work list",
    "outlook": "Simulating what lies ahead",
}


class _Engine(NBClientEngine):
    """Papermill's own engine, with a thread that looks which cell is running."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, *given: Any, **named: Any) -> Any:
        finished = threading.Event()
        threading.Thread(target=_tell, args=(nb_man.nb, finished), daemon=True).start()
        try:
            return super().execute_managed_notebook(nb_man, *given, **named)
        finally:
            finished.set()


def _tell(notebook: NotebookNode, finished: threading.Event) -> None:
    began, wait, last = time.monotonic(), _SECONDS, ""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    while not finished.wait(wait):
        begun = [x for x in cells if x.metadata["papermill"]["status"] != "pending"]
        stages = [_STAGES[tag] for x in begun[1:] for tag in sorted(tags_of(x) & set(_STAGES))]
        stage = stages[-1] if stages else "Starting"
        wait, last = min(2 * wait, 60) if stage == last else _SECONDS, stage
        seconds = time.monotonic() - began
        print(f"{seconds:4.0f} s, step {len(begun)} of {len(cells)}: {stage}.", flush=True)


papermill_engines.register(STAGED, _Engine)
