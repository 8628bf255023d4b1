"""Mark the command's files, and tell them from a user's files of the same names.

Release 0.1.0 marked nothing, so its files are known by what they hold.
"""

import hashlib
import html
import json
import re
from pathlib import Path
from typing import Any

WORK_FILES = ("work_list.csv", "work_list.xlsx")  # known by their digests in results.json
_MARK = "bayesmaint_command"
_LARGEST = 200_000_000  # bytes of text; the command's own files take a few million
_HEAD = ("content=\"default-src 'none'; img-src data:;", "<title>Maintenance report: ")
_SEAL = re.compile(rf"<!-- {_MARK} (\w+) -->")
_UNMARKED_MODELS = {
    "machine-tools": "WeibullPH",
    "rail-grinding": "PowerLawProcess",
    "rail-replacement": "GammaProcess",
    "pump-schedule": "MonotoneHazard",
    "track-geometry": "TrackGeometry",
}


def mark(folder: Path) -> None:
    """Mark the fit, and seal the notebook and the report so that a later edit shows."""
    import h5netcdf

    with h5netcdf.File(folder / "fit.nc", "r+") as fit:
        fit.attrs[_MARK] = "run"
    notebook = json.loads(_text(path := folder / "analysis.ipynb"))
    notebook["metadata"][_MARK] = _digest(json.dumps(_sources(notebook)))
    path.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", "utf-8")
    report = _text(path := folder / "report.html")
    path.write_text(f"{report}\n<!-- {_MARK} {_digest(report)} -->\n", "utf-8")


def is_own(path: Path) -> bool:
    """Whether the command wrote this file, and it holds no work of the user's."""
    if path.is_symlink() or not path.is_file():
        return False
    path.open("rb").close()  # a file that is locked is not thereby someone else's
    tests = {".nc": _is_fit, ".ipynb": _is_notebook, ".html": _is_report, ".json": _is_results}
    tests |= {".csv": _is_work_file, ".xlsx": _is_work_file}
    try:
        return tests[path.suffix](path)
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return False  # it is not even laid out as ours is


def _text(path: Path) -> str:
    if path.stat().st_size > _LARGEST:
        raise ValueError(f"{path} is too large to be the command's.")
    return path.read_text("utf-8")  # which evens out the line ends that git may have changed


def _digest(text: str) -> str:
    return hashlib.sha256(text.strip().encode()).hexdigest()


def _sources(notebook: dict[str, Any]) -> list[str]:
    """Return what was typed. Running a notebook changes the rest, and may add an empty cell."""
    return [text for cell in notebook["cells"] if (text := "".join(cell["source"]).strip())]


def _is_results(path: Path) -> bool:
    results = json.loads(_text(path))
    is_laid_out = {"format", "chapter"} <= set(results) and {"decision", "parts"} & set(results)
    return bool(is_laid_out) and "bayesmaint" in results["versions"]


def digest_of(path: Path) -> str:
    """Sum a file up, whatever git has done to its line ends."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _is_work_file(path: Path) -> bool:
    results = json.loads(_text(path.with_name("results.json")))
    return results["work_files"][path.name] == digest_of(path)


def _is_report(path: Path) -> bool:
    if seal := _SEAL.search(text := _text(path)):
        return seal[1] == _digest(text.replace(seal[0], ""))
    return all(line in text.partition("</head>")[0] for line in _HEAD)


def _is_notebook(path: Path) -> bool:
    notebook = json.loads(_text(path))
    if seal := notebook["metadata"].get(_MARK):
        return seal == _digest(json.dumps(_sources(notebook)))
    # Papermill's notes were left on each cell, but taken off the notebook.
    cells = [cell for cell in notebook["cells"] if "".join(cell["source"]).strip()]
    if "papermill" in notebook["metadata"] or any("papermill" not in x["metadata"] for x in cells):
        return False
    code = _sources({"cells": [cell for cell in cells if cell["cell_type"] == "code"]})
    signs = ("import companion as cp\n", "# Parameters\n", "page.recommend")
    if not all(any(sign in text for text in code) for sign in signs):
        return False
    if not (report := path.with_name("report.html")).exists() or not is_own(report):
        return True
    shown = html.unescape(_text(report))  # which quotes the code as it was written
    return all(text in shown for text in code)


def _is_fit(path: Path) -> bool:
    import h5py

    # Given an open file, HDF5 does not ask for a lock that another reader may deny.
    with path.open("rb") as file, h5py.File(file) as fit:
        if _MARK in fit.attrs:
            return True
        # Unmarked, it is just what fit.save writes, so it must be the fit of the results beside it.
        results = json.loads(_text(path.with_name("results.json")))
        given, model = results["parameters"], json.loads(fit.attrs["model"])
        records = json.loads(fit["observed_data"].attrs["records"])
        return (
            "written_by" not in results
            and model["kind"] == _UNMARKED_MODELS[results["chapter"]]
            and all(value == given.get(name) for name, value in model["arguments"].items())
            and fit.attrs["seed"] == str(given["seed"])
            and len(fit["posterior/draw"]) == given["draws"]
            and given["data"] in records["details"]["source"]
            and records["details"]["reading"] == results["reading"]
        )
