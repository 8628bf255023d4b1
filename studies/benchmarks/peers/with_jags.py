"""Drive the command line of JAGS, with a process for each chain."""

import re
import shutil
import subprocess
import time
from collections.abc import Mapping
from pathlib import Path
from subprocess import PIPE, STDOUT
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from studies.benchmarks.peers.cases import Case, Draws
from studies.benchmarks.peers.runs import CHAINS, Run, Setting

MODELS = Path(__file__).with_name("jags")


def version() -> str | None:
    """Return the version of JAGS, if it is installed."""
    if not shutil.which("jags"):
        return None
    greeting = subprocess.run(["jags"], input="exit\n", capture_output=True, text=True).stdout
    return re.findall(r"JAGS (\S+)", greeting)[0]


def sample(name: str, case: Case, setting: Setting) -> list[Run]:
    """Run a chain at a time. The seconds leave out starting, compiling and writing the draws."""
    runs = []
    for seed in range(1, setting.seeds + 1):
        seeds = range(CHAINS * seed, CHAINS * (seed + 1))
        chains, compiling, seconds = zip(
            *(_chain(name, case, setting, x) for x in seeds), strict=True
        )
        draws = {key: np.stack([chain[key] for chain in chains]) for key in case.monitored}
        runs.append(Run(case.reported(case.converted(draws)), sum(seconds), max(compiling)))
    return runs


def _chain(name: str, case: Case, setting: Setting, seed: int) -> tuple[Draws, float, float]:
    """Return a chain's draws, and its seconds of compiling and of sampling."""
    thin = setting.thin or 1
    script = [
        *('model in "model.bug"', 'data in "data.R"', "compile, nchains(1)"),
        *('parameters in "start.R"', "initialize", "pwd", f"update {setting.warm_up}, by(0)"),
        *(f"monitor {variable}, thin({thin})" for variable in case.monitored),
        *(f"update {setting.draws * thin}, by(0)", "pwd", "coda *", "exit"),
    ]
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copy(MODELS / f"{name}.bug", folder / "model.bug")
        (folder / "data.R").write_text(_dump(case.constants()))
        generator = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed}\n'
        (folder / "start.R").write_text(generator + _dump(case.starts()))
        (folder / "script").write_text("\n".join(script) + "\n")
        marks, said, began = [], [], time.perf_counter()
        command = ["jags", "script"]
        with subprocess.Popen(
            command, cwd=folder, stdout=PIPE, stderr=STDOUT, text=True
        ) as process:
            for line in process.stdout or ():
                said.append(line)
                if folder.name in line:  # JAGS has no clock, so pwd marks the stages
                    marks.append(_seconds(process.pid, began))
        if process.returncode or len(marks) != 2:
            raise RuntimeError(f"JAGS failed on {name}:\n{''.join(said)}")
        return _read_coda(folder, setting.draws), marks[0], marks[1] - marks[0]


def _seconds(process: int, began: float) -> float:
    """Return a process's processor time, or where the system does not tell, the clock's."""
    counts = Path(f"/proc/{process}/schedstat")
    return (
        int(counts.read_text().split()[0]) / 1e9 if counts.exists() else time.perf_counter() - began
    )


def _dump(values: Mapping[str, Any]) -> str:
    """Write arrays as R does, with the first index running fastest."""
    lines = []
    for name, value in values.items():
        array = np.array(value, float, ndmin=1)
        numbers, shape = (", ".join(map(str, x)) for x in (array.ravel("F").tolist(), array.shape))
        lines.append(f'"{name}" <- structure(c({numbers}), .Dim = c({shape}))\n')
    return "".join(lines)


def _read_coda(folder: Path, draws: int) -> Draws:
    values = pd.read_csv(folder / "CODAchain1.txt", sep=r"\s+", header=None)[1].to_numpy()
    last = {}
    for line in (folder / "CODAindex.txt").read_text().splitlines():
        label, _, stop = line.split()
        name, *indices = re.findall(r"\w+", label)
        last[name] = [int(index) for index in reversed(indices)], int(stop)
    return {
        name: values[stop - draws * int(np.prod(shape)) : stop].reshape(*shape, draws).T
        for name, (shape, stop) in last.items()
    }
