"""Compile one PyMC model and time nutpie on it. This runs in the peers' environment."""

import json
import sys
import time
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import nutpie
import pymc as pm

from studies.benchmarks.peers import pymc_models


def main(folder: Path) -> None:
    """Do the job in the folder, and leave there the draws and times of each run."""
    job = json.loads((folder / "job.json").read_text())
    data = {name: x if x.ndim else x.item() for name, x in np.load(folder / "data.npz").items()}
    began = time.process_time()
    with pm.Model() as model:
        getattr(pymc_models, job["case"])(SimpleNamespace(**data))
    compiled = nutpie.compile_pymc_model(model, var_names=job["monitored"])
    common = {"cores": 1, "progress_bar": False, "save_warmup": False}
    nutpie.sample(compiled, draws=2, tune=2, chains=1, seed=0, **common)
    report: dict = {"compile_seconds": time.process_time() - began, "runs": []}
    for index, options in enumerate(job["runs"]):
        began = time.process_time()
        trace = nutpie.sample(compiled, **options, **common)
        seconds = time.process_time() - began
        report["runs"].append([seconds, int(trace.sample_stats["diverging"].sum())])
        np.savez(folder / f"{index}.npz", **{x: trace.posterior[x] for x in job["monitored"]})
    report["versions"] = {name: version(name) for name in ("pymc", "nutpie")}
    (folder / "report.json").write_text(json.dumps(report))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
