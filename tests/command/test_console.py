"""A console that lacks a letter shows its code, and the command goes on."""

import io
import sys
from pathlib import Path

import pytest

from companion.command.main import main
from companion.command.options import USES

NAME = "泵-Żółć"
RUN = ["run", "machine-tools", "--planned-cost", "1", "--failure-cost", "5", "--out", NAME]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["list"], 0),
        (["run", "--help"], 0),
        (["copy", "machine-tools", "--out", NAME], 0),
        (["copy", NAME], 2),
        ([*RUN, "--data", f"{NAME}.csv"], 0),
        ([*RUN, "--data", f"{NAME}.csv", "--time", NAME], 2),
    ],
)
def test_a_letter_that_the_console_lacks(arguments, status, encoding, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(f"{NAME}.csv").write_text("time\n5\n7\n")
    monkeypatch.setitem(USES, "machine-tools", (NAME, NAME))
    results = {"warnings": [NAME], "checks": []}
    monkeypatch.setattr("companion.command.run.run", lambda *_, **__: results)
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, io.TextIOWrapper(io.BytesIO(), encoding))
    with pytest.raises(SystemExit, match=str(status)):
        sys.exit(main(arguments))
    assert r"\u6cf5" in (sys.stderr if status else sys.stdout).detach().getvalue().decode(encoding)
