"""Copy a chapter and its sample file, for a user to edit."""

import filecmp
import os
import re
import shutil
from pathlib import Path

from companion.chapters import CHAPTERS
from companion.chapters.sources import chapter_notebook, tagged
from companion.command.options import USES
from companion.datasets import data_file


def copy(chapter: str, out: Path) -> list[Path]:
    """Write the cells that suit any data, reading the sample beside them. Nothing is replaced."""
    import nbformat

    notebook = chapter_notebook(chapter, ["book", "paper"])
    cell = tagged(notebook, "parameters")
    samples = list(map(data_file, re.findall(r'cp\.data_file\("(.*)"\)', cell.source)))
    paths = [out / f"{chapter}.ipynb", *(out / sample.name for sample in samples)]
    missing = [x for x in samples if not _is_copy(out / x.name, x)]
    for path in paths[0], *(out / sample.name for sample in missing):
        if os.path.lexists(path):
            raise FileExistsError(f"{path} exists already. Move it, or choose another --out.")
    cell.source = re.sub(r"cp\.data_file\((.*)\)", r"\1", cell.source)
    opening = (
        f"# {CHAPTERS.get(chapter, chapter.capitalize())}\n\n{USES[chapter][1]} This notebook "
        f"reads `{samples[0].name}`. For your own records, change the file, its columns **and the "
        "costs** among the parameters."
    )
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell(opening))
    out.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, paths[0])
    for sample in missing:
        shutil.copyfile(sample, out / sample.name)
    return paths


def _is_copy(path: Path, sample: Path) -> bool:
    return path.is_file() and filecmp.cmp(path, sample, shallow=False)
