"""A chapter's source, cut down to a notebook that stands without the book."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import companion
from companion.datasets import shipped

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


def run_cells(chapter: str, tags: Collection[str], given: dict[str, Any]) -> dict[str, Any]:
    """Run a chapter's cells that have one of the tags, and return the names that they set."""
    names: dict[str, Any] = {}
    for cell in chapter_notebook(chapter, ()).cells:
        if tags_of(cell).intersection(tags):
            exec(cell.source, {"cp": companion, **given}, names)
    return names


def paper_parameters(chapter: str) -> dict[str, Any]:
    """Return a chapter's own parameters."""
    return run_cells(chapter, ["defaults", "parameters"], {})
