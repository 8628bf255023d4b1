"""Copy a chapter and its sample file, for a user to edit."""

import filecmp
import os
import re
import shutil
from pathlib import Path

from companion.chapters import CHAPTERS
from companion.chapters.sources import chapter_notebook, paper_parameters, tagged
from companion.command.options import USES


def copy(chapter: str, out: Path) -> list[Path]:
    """Write the cells that suit any data, reading the sample beside them. Nothing is replaced."""
    import nbformat

    sample = paper_parameters(chapter)["data"]
    paths = [out / f"{chapter}.ipynb", out / sample.name]
    taken = [path for path in paths if os.path.lexists(path)]
    has_sample = paths[1].is_file() and filecmp.cmp(paths[1], sample, shallow=False)
    if taken and not (taken == paths[1:] and has_sample):
        raise FileExistsError(f"{taken[0]} exists already. Move it, or choose another --out.")
    notebook = chapter_notebook(chapter, ["book", "paper"])
    cell = tagged(notebook, "parameters")
    cell.source = re.sub(r"cp\.data_file\((.*)\)", r"\1", cell.source)
    opening = (
        f"# {CHAPTERS[chapter]}\n\n{USES[chapter][1]} This notebook reads `{sample.name}`. For "
        "your own records, change the file, its columns **and the costs** among the parameters."
    )
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell(opening))
    out.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, paths[0])
    if not has_sample:
        shutil.copyfile(sample, paths[1])
    return paths
