"""Run one study, and print its row: python -m studies.benchmarks.scale.study CASE SIZE."""

import json
import resource
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import companion as cp
from studies.benchmarks.scale.cases import CASES, FUTURES, Case


def peak_gigabytes() -> float:
    """Return the most memory that this process has held so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e9 if sys.platform == "darwin" else peak * 1024 / 1e9


def study(case: Case, size: int) -> dict:
    """Fit, decide and score. Each stage's memory is the peak up to its end."""
    records, row = case.records(size), {}

    def timed(stage: str, work: Callable[[], Any]) -> Any:
        began = time.process_time()
        result = work()
        row[f"{stage}_seconds"], row[f"{stage}_gb"] = time.process_time() - began, peak_gigabytes()
        return result

    fit = timed("fit", lambda: case.model.fit(records, seed=1, progress=False))
    plan = timed("decision", lambda: case.decide(fit))
    timed("loo", lambda: cp.loo(fit))
    timed("dic", lambda: cp.dic(fit))
    return {
        "size": size,
        "units": len(records.units),
        "rows": len(records),
        "futures": FUTURES if isinstance(plan, cp.AlertPlan) else None,
        "converged": fit.converged,
        "seconds": sum(value for name, value in row.items() if name.endswith("seconds")),
        "peak_gb": peak_gigabytes(),
        "draws_gb": fit.posterior.nbytes / 1e9,
        **row,
    }


if __name__ == "__main__":
    name, size = sys.argv[1:]
    case = CASES[name]
    warnings.simplefilter("ignore", cp.ConvergenceWarning)  # the row says whether it converged
    study(case, 1)  # loads the kernels and the late imports
    about = {"case": name, "title": case.title, "simulated": True}
    print(json.dumps(about | study(case, int(size))))
