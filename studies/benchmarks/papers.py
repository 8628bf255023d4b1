"""Time each paper's own sampler and ours, on one core, and store their effective draws.

Run as ``python -m studies.benchmarks.papers [CHAPTER ...]``.
"""

import sys
import time
from collections.abc import Callable
from importlib import import_module

import numpy as np
import pandas as pd

from companion.chapters.race import NAMES, Sample
from companion.datasets import data_file
from companion.inference.diagnostics import array_stats

MODULES = {
    "machine-tools": "tools_gibbs",
    "rail-grinding": "grinding_gibbs",
    "rail-replacement": "replacement_gibbs",
    "pump-schedule": "pump_gibbs",
    "track-geometry": "track_gibbs",
}


def timed(run: Callable[[], Sample]) -> dict[str, float]:
    """Return the processor time of one run, and its least effective sample size."""
    began = time.process_time()
    sample = run()
    seconds = time.process_time() - began
    sizes = [
        array_stats().ess(np.asarray(draws, float), method="mean") for draws in sample.values()
    ]
    return {"seconds": round(seconds, 3), "effective draws": round(float(min(sizes)))}


if __name__ == "__main__":
    for chapter in sys.argv[1:] or MODULES:
        theirs, ours = import_module(f"companion.chapters.{MODULES[chapter]}").runners(seed=1)
        ours()  # so that nothing is left to compile or import
        table = pd.DataFrame([timed(theirs), timed(ours)], pd.Index(NAMES, name="sampler"))
        table.to_csv(data_file("results") / f"race_{chapter}.csv")
        print(chapter, table, sep="\n")
