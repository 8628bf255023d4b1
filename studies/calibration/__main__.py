"""Calibrate the samplers by simulation. A study of some variants is stored only if asked."""

import argparse
import datetime
import multiprocessing
import platform
import re
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from companion.inference.chains import thread_count
from studies.calibration.results import STORED, Study, load
from studies.calibration.study import calibrate
from studies.calibration.variants import VARIANTS


def main() -> int:
    """Run the study that the command line asks for, and return 1 if any variant fails."""
    parser = argparse.ArgumentParser("nox -s calibrate --", description=__doc__)
    parser.add_argument("variants", nargs="*", help=f"names, or their starts: {' '.join(VARIANTS)}")
    parser.add_argument("--data-sets", type=_positive, default=500, help="for each variant (500)")
    parser.add_argument("--seed", type=_positive, default=1)
    parser.add_argument("--workers", type=_positive, default=thread_count(), help="processes")
    parser.add_argument("--output", type=Path, help="a JSON file, in place of the stored one")
    parser.add_argument("--update", action="store_true", help="put these in the stored study")
    asked = parser.parse_args()
    if asked.update and any(load().settings[x] != vars(asked)[x] for x in ("data_sets", "seed")):
        parser.error("--update needs the stored study's --data-sets and --seed.")
    for start in asked.variants:
        if not any(name.startswith(start) for name in VARIANTS):
            parser.error(f"no variant begins with {start!r}. They are: {' '.join(VARIANTS)}")
    names = [name for name in VARIANTS if name.startswith(tuple(asked.variants or [""]))]

    # Processes, because so small a fit spends much of its time in Python.
    with ProcessPoolExecutor(asked.workers, multiprocessing.get_context("spawn")) as pool:
        study = calibrate(names, data_sets=asked.data_sets, seed=asked.seed, executor=pool)
    if asked.update:
        _updated(load(), study).save(asked.output or STORED)
    elif path := asked.output or (None if asked.variants else STORED):
        replace(study, machine=_machine(asked.workers)).save(path)

    summary, quantities = study.summary(), study.quantities()
    print(summary.to_string(float_format="{:.3g}".format))
    print(f"\nA quantity is outside its band at p ≤ {study.level:.2g}.")
    for row in quantities[~quantities["inside"]].itertuples():
        print(f"{row.variant}: {row.quantity} is outside, with p = {row.p_value:.2g}")
    for name, outcome in study.outcomes.items():
        for error, times in outcome.errors.items():
            print(f"{name}: {times} failed with {error}")
    return int(not summary["passed"].all())


def _updated(stored: Study, fresh: Study) -> Study:
    """Keep the stored study's machine, and the variants in their order."""
    outcomes = stored.outcomes | fresh.outcomes
    return replace(stored, outcomes={x: outcomes[x] for x in VARIANTS if x in outcomes})


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"give a whole number above 0, not {text!r}")
    return int(text)


def _machine(workers: int) -> dict[str, Any]:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    packages = {name: version(name) for name in ("bayesmaint", "numba", "numpy", "scipy")}
    return {
        "processor": named[1] if named else platform.processor() or platform.machine(),
        "workers": workers,
        "date": datetime.date.today().isoformat(),
        "versions": {"python": platform.python_version(), **packages},
    }


if __name__ == "__main__":
    raise SystemExit(main())
