"""Time a first result in a new process, with Numba's cache empty and then filled."""

import os
import resource
import statistics
import subprocess
import sys
from tempfile import TemporaryDirectory

import pandas as pd

from studies.benchmarks import ONE_THREAD, PROCESSOR_TIME, ROOT
from studies.benchmarks.release import released
from studies.benchmarks.results import store

_REPEATS = 3
_TOOLS = """
records = cp.read_lifetimes("data/machine_tools.csv", time="life", unit="tool",
                            covariates=["log(speed)", "log(feed)", "log(depth)"])
fit = cp.WeibullPH({!r}).fit(records, seed=1)
cp.age_replacement(fit.forecast(unit=1), planned_cost=100, failure_cost=200)
"""
_RAILS = """
records = cp.read_counts("data/rail_defects_simulated.csv", unit="section", count="defects",
                         exposure="miles", covariates=["grinding", "curve", "weight", "speed"])
fit = cp.{}.fit(records, seed=1)
cp.block_replacement(fit.forecast(unit=1), planned_cost=10, failure_cost=1)
"""
_PUMPS = """
records = cp.read_lifetimes("data/pumps_simulated.csv", time="days", event="failed")
fit = cp.MonotoneHazard().fit(records, seed=1)
cp.maintenance_schedule(fit.forecast(), 880, planned_cost=19_000, failure_cost=129_000)
"""
_TRACK = """
fit = cp.TrackGeometry().fit(cp.read_inspections("data/track_inspections_simulated.csv"), seed=1)
railway = cp.Railway(tamping_cost=1500, renewal_cost=100_000, unplanned_cost=5000,
                     annual_tonnage=10, inspections_per_year=4)
cp.alert_limit(fit.forecast(), railway, seed=1)
"""
# Each but the imports reads the records, fits and plans.
WORK = {
    "import": ("Import alone", ""),
    "import_all": ("Import, with every name loaded", "from companion import *"),
    "weibull": ("Weibull, the 24 tools", _TOOLS.format("none")),
    "weibull_dirichlet": ("Dirichlet Weibull, the 24 tools", _TOOLS.format("dirichlet")),
    "dirichlet": (
        "Dirichlet power law, 132 sections",
        _RAILS.format("PowerLawProcess('dirichlet')"),
    ),
    "gamma_process": ("Gamma process, 132 sections", _RAILS.format("GammaProcess()")),
    "monotone": ("Increasing hazard, 408 lives", _PUMPS),
    "track": ("Track, 2 × 74 × 36", _TRACK),
}


def children_seconds() -> float:
    """Return the processor time of all the processes that this one has run."""
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def seconds(code: str, cache: str, folder: str = str(ROOT)) -> float:
    """Time a whole process, from its start to its exit."""
    command = [sys.executable, "-c", f"import companion as cp\n{code}"]
    environment = os.environ | ONE_THREAD | {"NUMBA_CACHE_DIR": cache, "TQDM_DISABLE": "1"}
    began = children_seconds()
    subprocess.run(command, check=True, cwd=folder, env=environment)
    return children_seconds() - began


def measure(name: str, release: str) -> dict:
    """Give each case a cache of its own, so that none gains from another's compilation."""
    title, code = WORK[name]
    runs = []
    for _ in range(_REPEATS):
        with TemporaryDirectory() as old, TemporaryDirectory() as cache:
            runs.append([seconds(code, old, release), seconds(code, cache), seconds(code, cache)])
    before, first, later = map(statistics.median, zip(*runs, strict=True))
    print(f"{title}: {first:.1f} s ({before:.1f} as released), then {later:.2f} s", flush=True)
    about = {"case": name, "title": title, "simulated": "_simulated" in code}
    return about | {
        "released_seconds": before,
        "first_seconds": first,
        "later_seconds": later,
        "compile_seconds": first - later,
    }


if __name__ == "__main__":
    with released() as folder:
        rows = [measure(name, folder) for name in sys.argv[1:] or WORK]
    if not sys.argv[1:]:
        store("waiting", pd.DataFrame(rows), clock=PROCESSOR_TIME)
