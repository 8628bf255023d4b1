"""A chapter's source, cut down to a notebook that stands without the book."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from companion.datasets import data_file, shipped

if TYPE_CHECKING:
    from nbformat import NotebookNode

_CITATION = re.compile(r"\s*\{cite\}`[^`]*`")
_ROLE = re.compile(r"\{\w+\}`~?(?:companion\.)?([^`]*)`")
_BOOK_LINK = re.compile(r"\[([^\]]*)\]\((?!https?:)[^)]*\)")


def chapter_notebook(chapter: str, without: Collection[str]) -> "NotebookNode":
    """Read a chapter, less the cells with some tags. It is paired with no source."""
    import jupytext

    source = shipped("book") / f"{chapter}.py"
    notebook = jupytext.reads(source.read_text("utf-8"), "py:percent")
    notebook.metadata.pop("jupytext", None)
    notebook.cells = [cell for cell in notebook.cells if not tags_of(cell).intersection(without)]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = plain_markdown(cell.source)
    return notebook


def plain_markdown(text: str) -> str:
    """Drop the citations, roles and links that only the built book can resolve."""
    return _BOOK_LINK.sub(r"\1", _ROLE.sub(r"`\1`", _CITATION.sub("", text)))


def tags_of(cell: "NotebookNode") -> set[str]:
    """Return a cell's tags."""
    return set(cell.metadata.get("tags", []))


def tagged(notebook: "NotebookNode", tag: str) -> "NotebookNode":
    """Return the first cell with a tag."""
    return next(cell for cell in notebook.cells if tag in tags_of(cell))


def paper_parameters(chapter: str) -> dict[str, Any]:
    """Return the values in a chapter's own parameters cell."""
    values: dict[str, Any] = {}
    source = tagged(chapter_notebook(chapter, ()), "parameters").source
    exec(source, {"data_file": data_file}, values)
    return values
