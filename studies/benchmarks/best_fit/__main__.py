"""Run the libraries in turn, several times over, each time in a new process."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from studies.benchmarks import ONE_THREAD, PROCESSOR_TIME, ROOT
from studies.benchmarks.results import store

_ROUNDS = 3


def lives(size: int) -> pd.DataFrame:
    """Simulate Weibull lives, of which about a third are still working."""
    rng = np.random.default_rng(0)
    life, watched = 1000 * rng.weibull(2.5, size), rng.uniform(300, 2000, size)
    return pd.DataFrame({"time": np.minimum(life, watched).round(2), "event": 1 * (life < watched)})


def run(python: str, library: str, path: Path) -> dict:
    """Return what the worker found."""
    command = [python, "-m", "studies.benchmarks.best_fit.worker", library, str(path)]
    environment = os.environ | ONE_THREAD | {"MPLBACKEND": "agg", "TQDM_DISABLE": "1"}
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment))


parser = argparse.ArgumentParser(prog="python -m studies.benchmarks.best_fit", description=__doc__)
parser.add_argument("--python", required=True, help="one that has reliability and lifelines")
peers = parser.parse_args().python
pythons, rows = {"companion": sys.executable, "reliability": peers, "lifelines": peers}, []
with TemporaryDirectory() as folder:
    for size in (24, 30_000):
        lives(size).to_csv(path := Path(folder, "lives_simulated.csv"), index=False)
        for library in list(pythons) * _ROUNDS:  # the median leaves out a first run's compiling
            rows.append({"lives": size, "library": library} | run(pythons[library], library, path))
runs = pd.DataFrame(rows)
versions = dict(runs.query("library != 'companion'")[["library", "version"]].to_numpy())
table = runs.groupby(["lives", "library"], sort=False).median(numeric_only=True).reset_index()
print(table.to_string(index=False))
store("best_fit", table.assign(simulated=True), versions, PROCESSOR_TIME)
