"""An executed chapter as one HTML file, with the answer first and nothing fetched."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode

from companion.records.reading.labels import HARMLESS
from companion.records.reading.rows import SKIPPED
from companion.report.slider import SCRIPT_DIGEST

# The outputs of cells with these tags come first, under these headings.
_SECTIONS = {
    "answer": "The recommendation",
    "worth": "How sure it is, and what it saves",
    "costs": "If a failure costs more, or less",
    "work": "The work list",
    "outlook": "What lies ahead",
    "tested": "Would it have worked?",
    "lives": "What the plan rests on",
    "reading": "How the file was read",
    "checks": "The model's checks",
}


def _math(content: str, options: dict) -> str:
    return convert(content, display="block" if options["display_mode"] else "inline")


_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .disable(["image", "autolink"])
    .use(dollarmath_plugin, renderer=_math)
)


def write_report(
    notebook: NotebookNode, question: str, results: dict[str, Any], path: Path
) -> None:
    """Lay the notebook out for a manager."""
    sections: dict[str, list] = {tag: [] for tag in _SECTIONS}
    analysis: list[dict] = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            analysis.append({"html": _html(cell.source)})
            continue
        outputs = [_part(output) for output in cell.outputs]
        if not sections["answer"]:  # what was warned of until then is in the results
            outputs = [part for part in outputs if not part.get("warning")]
        folded = analysis.pop()["code"] + "\n\n" if analysis and "code" in analysis[-1] else ""
        analysis.append({"code": folded + cell.source})
        tag = next((tag for tag in _SECTIONS if tag in cell.metadata.get("tags", [])), "")
        sections.get(tag, analysis).extend(outputs)
    environment = Environment(loader=PackageLoader("companion.report", ""), autoescape=True)
    page = environment.get_template("report.html").render(
        question=question,
        headings=_SECTIONS,
        sections=sections,
        analysis=analysis,
        script=SCRIPT_DIGEST,
        doubts=[text for text in results["warnings"] if HARMLESS not in text]
        + [check["text"] for check in results["checks"] if not check["passed"]],
        skipped=[text for text in results["reading"] if text.startswith(SKIPPED)],
        **results,
    )
    path.write_text(page, "utf-8", errors="replace")


def _html(text: str) -> Markup:
    """Render Markdown one level of heading down. Any HTML in it stays text."""
    tokens = _MARKDOWN.parse(text)
    for token in tokens:
        if token.type.startswith("heading_"):
            token.tag = f"h{min(max(int(token.tag[1]) + 1, 3), 6)}"
    return Markup(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def _part(output: NotebookNode) -> dict[str, Any]:
    data, notes = output.get("data", {}), output.get("metadata", {})
    if "image/png" in data:
        return {
            "image": data["image/png"].strip(),
            "caption": notes["caption"],
            "alt": notes["alt"],
        }
    if notes.get("slider"):
        return {"html": Markup(data["text/html"])}
    if "text/markdown" in data:
        return {"html": _html(data["text/markdown"]), "warning": notes.get("warning")}
    return {"text": data.get("text/plain", output.get("text", ""))}
