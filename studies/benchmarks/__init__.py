"""Measure speed and memory, and store the figures for the book: `nox -s benchmark`."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CORES = 2

# Set before Numba loads, and inherited by every process that a benchmark starts.
os.environ.setdefault("NUMBA_NUM_THREADS", str(CORES))
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each import would compile anew

# For the parts that count processor time. A library's idle threads would spin, and be counted.
ONE_THREAD = dict.fromkeys(["NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
PROCESSOR_TIME = "processor seconds, on one thread"
