"""Time whole reports at the sizes of real fleets, against the one on 24 lives."""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import companion as cp
from studies.benchmarks import ROOT
from studies.benchmarks.fleets import write_all
from studies.benchmarks.release import released
from studies.benchmarks.results import store

_REPEATS = 5


def measure(options: str, folder: Path, code: str) -> dict:
    """Run the command. The memory is that of its largest process, which is the notebook's."""
    out, environment = f"by {Path(code).name}", os.environ | {"PYTHONPATH": code}
    command = [sys.executable, "-m", "companion", "run", *options.split(), "--out", out]
    began = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"This failed: {options}")
    seconds, per_megabyte = time.perf_counter() - began, 1024 ** (1 + (sys.platform == "darwin"))
    converged = json.loads((folder / out / "results.json").read_text("utf-8"))["converged"]
    return {"seconds": seconds, "megabytes": usage.ru_maxrss / per_megabyte, "converged": converged}


def plan_over_fit() -> float:
    """Return the time of an age plan from 4,000 draws, over that of its Weibull fit."""
    tools, ratios = cp.read_lifetimes(cp.data_file("machine_tools.csv"), time="life"), []
    for seed in range(41):
        began = time.perf_counter()
        fit = cp.WeibullPH().fit(tools, seed=seed)
        fitted = time.perf_counter()
        cp.age_replacement(fit.forecast(), 1, 5)
        ratios.append((time.perf_counter() - fitted) / (fitted - began))
    return statistics.median(ratios)


if __name__ == "__main__":
    with TemporaryDirectory() as name, released() as release:
        cases = {case: (options, str(ROOT)) for case, options in write_all(Path(name)).items()}
        cases["24 lives, by the first release"] = cases["24 lives"][0], release
        runs = pd.DataFrame(
            {"case": case} | measure(options, Path(name), code)
            for _ in range(_REPEATS)  # of which the median passes over any compiling
            for case, (options, code) in cases.items()
        )
    ways = {"seconds": "median", "megabytes": "max", "converged": "all"}
    rows = runs.groupby("case", sort=False).agg(ways).reset_index()
    rows = rows.assign(ratio=rows["seconds"] / rows["seconds"][0], plan_over_fit=plan_over_fit())
    print(rows.to_string())
    store("reports", rows)
