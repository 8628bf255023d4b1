"""Hand a case to nutpie, in the peers' environment."""

import json
import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from studies.benchmarks import ROOT
from studies.benchmarks.peers.cases import Case
from studies.benchmarks.peers.runs import CHAINS, Run, Setting


def sample(
    python: str, name: str, case: Case, settings: Sequence[Setting]
) -> tuple[list[list[Run]], dict[str, str]]:
    """Return the runs of each setting, and the versions. One compilation serves them all."""
    options = [
        {"draws": each.draws, "tune": each.warm_up, "chains": CHAINS, "seed": seed}
        for each in settings
        for seed in range(1, each.seeds + 1)
    ]
    job = {"case": name, "monitored": case.monitored, "runs": options}
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "job.json").write_text(json.dumps(job))
        np.savez(folder / "data.npz", **case.constants())
        environment = {"PYTENSOR_FLAGS": f"compiledir={folder / 'cache'}"} | dict(os.environ)
        command = [python, "-W", "ignore", "-m", "studies.benchmarks.peers.nutpie_worker", scratch]
        subprocess.run(command, check=True, cwd=ROOT, env=environment)
        report, runs = json.loads((folder / "report.json").read_text()), []
        for index, (seconds, divergences) in enumerate(report["runs"]):
            with np.load(folder / f"{index}.npz") as draws:
                reported = case.reported(case.converted(dict(draws)))
            runs.append(Run(reported, seconds, report["compile_seconds"], divergences))
    return [[runs.pop(0) for _ in range(each.seeds)] for each in settings], report["versions"]
