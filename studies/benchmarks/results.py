"""Store a part's rows, with the hardware and versions that gave them."""

import json
import platform
import re
from collections.abc import Mapping
from datetime import date
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from studies.benchmarks import CORES, ROOT


def store(
    part: str,
    rows: pd.DataFrame,
    versions: Mapping[str, str] | None = None,
    clock: str = "seconds by the clock",
) -> None:
    """Write data/results/benchmark_<part>.json."""
    ours = {name: version(name) for name in ("bayesmaint", "numba", "numpy", "arviz-stats")}
    rounded = rows.map(lambda x: float(f"{x:.4g}") if isinstance(x, float) else x)
    content = {
        "command": f"nox -s benchmark -- {part}",
        "date": date.today().isoformat(),
        "hardware": {"processor": _processor(), "cores": CORES, "system": platform.system()},
        "clock": clock,
        "versions": {"python": platform.python_version(), **ours, **(versions or {})},
        "rows": json.loads(rounded.to_json(orient="records")),
    }
    path = ROOT / "data" / "results" / f"benchmark_{part}.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return named[1] if named else platform.processor() or platform.machine()
