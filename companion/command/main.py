"""Parse the command line, and turn every failure into one message."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import companion
from companion.command.copying import copy
from companion.command.delivery import check_replaceable, outputs_of
from companion.command.inputs import parameters_for
from companion.command.inspecting import hint, inspect
from companion.command.messages import in_flags
from companion.command.options import FILE, OPTIONS, USES

_KEPT = "Earlier results are unchanged."


class _Failed(Exception):
    """An analysis that began, but did not finish."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"companion: {message.rstrip('.')}. See {self.prog} --help.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack the letters of a path
            stream.reconfigure(errors="backslashreplace")
    given = vars(_parser().parse_args(arguments))
    action = given.pop("action")
    stops: list[int] = []

    def stop(number: int, _: object) -> None:
        stops.append(number)
        raise KeyboardInterrupt

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        action(**given)
    except BaseException as error:
        if stops:  # a library that is stopped halfway may raise anything
            return _fail(f"Stopped. {_KEPT}", 130)
        if isinstance(error, _Failed):
            return _fail(f"{error} {_KEPT}", 1)
        if isinstance(error, ValueError | OSError):
            return _fail(in_flags(str(error)), 2)
        raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    return 0


def console() -> int:
    """Run it as a program of its own, which lives too briefly to need its garbage collected."""
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()  # or leaving would take a fifth of a second
    return status


def _fail(message: str, status: int) -> int:
    print(f"companion: {message}", file=sys.stderr)
    return status


def _list() -> None:
    for chapter, (records, question) in USES.items():
        print(f"{chapter}\n  Data:     {records}\n  Question: {question}\n")
    print("To see what a file holds, and a command for it: companion inspect FILE")
    print("For a chapter's columns and costs: companion run CHAPTER --help")


def _copy(chapter: str, out: Path) -> None:
    print(f"Wrote {' and '.join(map(str, copy(chapter, out)))}. Open the first in Jupyter.")


def _run(chapter: str, out: Path, data: Path | None = None, **given: Any) -> None:
    compare = given.pop("compare", False)
    try:
        parameters = parameters_for(chapter, data, given)
    except ValueError as error:
        raise ValueError(f"{error}{hint(chapter, data, given)}") from None
    if out.exists() and not (out.is_dir() and os.access(out, os.W_OK)):
        raise ValueError(f"--out must be a folder that you can write to, and {out} is not.")
    check_replaceable(out, outputs_of(chapter))
    out.mkdir(parents=True, exist_ok=True)
    print(f"{Path(parameters['data']).name} is readable. Fitting and planning...", flush=True)

    for note in parameters.get("notes", ()):
        print(note, flush=True)

    from papermill import PapermillExecutionError

    from companion.command.run import run

    # The paper's cells are worded for its own case, so any change to that leaves them out.
    with_paper = data is None and given.keys() <= {"seed"}
    try:
        results = run(chapter, parameters, out, with_paper=with_paper, compare=compare)
    except PapermillExecutionError as error:
        reason = in_flags(error.evalue) or error.ename
        raise _Failed(f"The analysis failed: {reason.rstrip('.')}.") from error
    except RuntimeError as error:  # which is how a notebook's client reports a lost kernel
        raise _Failed("The analysis was stopped, or ran out of memory.") from error
    doubts = [*results["warnings"], *(x["text"] for x in results["checks"] if not x["passed"])]
    for doubt in doubts:
        print(f"Warning: {doubt}", file=sys.stderr)
    print(f"Wrote {_outputs(chapter)} in {out}.")


def _outputs(chapter: str) -> str:
    return ", ".join(sorted(outputs_of(chapter), key=lambda name: name != "report.html"))


def _inspect(files: list[Path], **reading: Any) -> None:
    print(inspect(files, **reading))


def _parser() -> argparse.ArgumentParser:
    about = "From failure and inspection records to a maintenance decision."
    parser = _Parser(prog="companion", description=about)
    parser.add_argument("--version", action="version", version=companion.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    listing = commands.add_parser("list", help="say which chapter suits which data and question")
    listing.set_defaults(action=_list)

    looking = commands.add_parser("inspect", help="say what a file holds, and how to run it")
    meaning = "a table, or a log of work orders and its register"
    looking.add_argument("files", type=Path, nargs="+", metavar="FILE", help=meaning)
    for option in FILE[:3]:
        looking.add_argument(option.flag, help=option.meaning, **option.parsing)
    looking.set_defaults(action=_inspect)

    copying = commands.add_parser("copy", help="copy a chapter and a sample file, to edit")
    copying.add_argument("chapter", choices=list(USES))
    copying.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="by default, here")
    copying.set_defaults(action=_copy)

    running = commands.add_parser(
        "run",
        help="run a chapter on your file; companion run --help lists the options",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    chapters = running.add_subparsers(required=True, metavar="CHAPTER", dest="chapter")
    running.epilog = "\n\n".join(_add_chapter(chapters, name).format_help() for name in USES)
    running.set_defaults(action=_run)
    return parser


def _add_chapter(chapters: Any, name: str) -> argparse.ArgumentParser:
    records, question = USES[name]
    parser = chapters.add_parser(
        name,
        help=question,
        usage="%(prog)s [--data FILE] [--option VALUE ...] --out DIR",
        description=f"{question} For {records}.",
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    meaning = "a CSV, TSV, xlsx, xls, ods or Parquet file; without it, the book's case is run"
    parser.add_argument("--data", type=Path, metavar="FILE", help=meaning)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help=f"gets {_outputs(name)}"
    )
    for title, options in OPTIONS[name].items():
        group = parser.add_argument_group(title)
        for option in options:
            note = "" if option.default is None else f" (default: {option.default})"
            note = " (required with --data)" if option.required else note
            group.add_argument(option.flag, help=option.meaning + note, **option.parsing)
    return parser
