"""Run each study in a process of its own, so that its peak memory is its own.

Name some cases to measure only those again.
"""

import json
import os
import subprocess
import sys

import pandas as pd

from studies.benchmarks import ONE_THREAD, PROCESSOR_TIME, ROOT, tables
from studies.benchmarks.results import store
from studies.benchmarks.scale.cases import CASES

MOST_GIGABYTES = 4.0
_LINE = (
    "{case:18}{size:4}× {peak_gb:5.2f} GB {seconds:6.1f} s: fit {fit_seconds:.1f}, "
    "decision {decision_seconds:.1f}, loo {loo_seconds:.1f}, dic {dic_seconds:.1f}; "
    "converged: {converged}"
)


def run(name: str, size: int) -> dict:
    """Return the row of a case at a size."""
    command = [sys.executable, "-m", "studies.benchmarks.scale.study", name, str(size)]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | ONE_THREAD))


rows = []
for name in sys.argv[1:] or CASES:
    run(name, 1)  # the compiler's memory would otherwise count towards the first size
    for size in CASES[name].sizes:
        rows.append(run(name, size))
        print(_LINE.format(**rows[-1]), flush=True)
    # As it goes, since the largest take minutes. The other cases keep their stored rows.
    stored = tables.rows("scale")
    merged = pd.concat([stored[stored["case"] != name], pd.DataFrame(rows).query("case == @name")])
    store("scale", pd.concat(merged[merged["case"] == x] for x in CASES), clock=PROCESSOR_TIME)
table = pd.DataFrame(rows)
if len(large := table[table["peak_gb"] > MOST_GIGABYTES]):
    sys.exit(f"Over {MOST_GIGABYTES:g} GB:\n{large[['case', 'size', 'peak_gb']].to_string()}")
