"""Get the released code from git, and have it write the references or the users' notebooks.

To write the references again: ``PYTHONPATH=tests python -m promises.release``.
"""

import io
import json
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import nbformat
import papermill

COMMIT = "8b733c3"
TESTS = Path(__file__).parents[1]


def as_released(task, folder):
    """Unpack the release in the folder, and call one of the functions below with its code."""
    git = ["git", "archive", "--format=zip", COMMIT]
    archive = subprocess.run(git, cwd=TESTS.parent, stdout=subprocess.PIPE, check=True).stdout
    zipfile.ZipFile(io.BytesIO(archive)).extractall(code := folder / "release")
    paths = os.pathsep.join(map(str, [code, code / "tests", TESTS]))
    script = f"from promises.release import {task.__name__} as task; task()"
    environment = os.environ | {"PYTHONPATH": paths}
    subprocess.run([sys.executable, "-c", script], cwd=folder, env=environment, check=True)


def write_notebooks():
    """Write each notebook that a user may hold, with any file that it reads, but run none."""
    from command.foreign import write
    from companion.chapters.students import write_all

    from companion.chapters import CHAPTERS
    from companion.command import main, run

    def prepare(chapter, parameters, out, with_paper):
        with tempfile.TemporaryDirectory() as folder:
            notebook = run._execute(chapter, parameters, Path(folder), with_paper)
        nbformat.write(notebook, out / f"{chapter}.ipynb")
        return {"warnings": [], "checks": []}

    write_all(Path("release/book"), Path("students"))
    unexecuted = partial(papermill.execute_notebook, prepare_only=True)
    with patch.object(run, "run", prepare), patch.object(papermill, "execute_notebook", unexecuted):
        for chapter in CHAPTERS:
            assert main.main(["copy", chapter, "--out", "copy"]) == 0
            assert main.main(["run", chapter, "--out", "analysis-paper"]) == 0
            assert main.main(["run", *write(chapter, Path.cwd()), "--out", "analysis-own"]) == 0


def write_references():
    from command.foreign import write
    from promises import surface

    from companion import load
    from companion.chapters import CHAPTERS
    from companion.command.main import main

    def store(name, entries):  # one to a line
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(x)}" for key, x in entries.items())
        (surface.RELEASE / f"{name}.json").write_text(f"{{\n{lines}\n}}\n", "utf-8")

    surface.RELEASE.mkdir(exist_ok=True)
    store("library", surface.library())
    store("command", surface.command())

    write_notebooks()
    paths = sorted(Path().glob("*/*.ipynb"))
    uses = set().union(*(surface.uses(nbformat.read(path, 4)) for path in paths))
    notebooks = {"names": [path.with_suffix("").as_posix() for path in paths], "uses": sorted(uses)}
    (surface.RELEASE / "notebooks.json").write_text(json.dumps(notebooks, indent=0) + "\n", "utf-8")

    # One run's four files, less the pictures and this computer's folders.
    Path("lives_simulated.csv").write_text("time\n31\n47\n52\n58\n66\n74\n")
    options = ["--data", "lives_simulated.csv", "--planned-cost", "1", "--failure-cost", "5"]
    assert main(["run", "machine-tools", *options, "--draws", "10", "--out", "small"]) == 0
    fit = load("small/fit.nc")
    replace(fit, records=replace(fit.records, source="/lives_simulated.csv")).save("small/fit.nc")
    with zipfile.ZipFile(surface.RELEASE / "output_simulated.zip", "w", zipfile.ZIP_LZMA) as output:
        for path in sorted(Path("small").iterdir()):
            content = path.read_bytes()
            if path.suffix != ".nc":
                content = re.sub(rb"iVBOR[\w+/=]+", b"", content).replace(bytes(Path.cwd()), b"")
            output.writestr(path.name, content)

    cases = {chapter: write(chapter, Path.cwd()) for chapter in CHAPTERS}
    results = {}
    for case, arguments in (cases | {"paper": ["rail-replacement"]}).items():
        assert main(["run", *arguments, "--out", case]) == 0
        results[case] = sorted(surface.keys(json.loads(Path(case, "results.json").read_bytes())))
    store("results", results)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        as_released(write_references, Path(name))
