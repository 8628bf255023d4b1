"""Time the default fits, once compiled, and report the worst diagnostics over ten seeds."""

import time
from typing import Any

import pandas as pd

import companion as cp
from companion.chapters.machine_tools import table_1


def measure(model: Any, records: Any) -> dict[str, float]:
    """Time whole calls of ``fit``: warm-up and the convergence check are included."""
    model.fit(records, seed=0)
    seconds, summaries = [], []
    for seed in range(1, 11):
        began = time.perf_counter()
        fit = model.fit(records, seed=seed, progress=False)
        seconds.append(time.perf_counter() - began)
        summaries.append(fit.summary(units=True))
    rows = pd.concat(summaries)
    return {
        "median seconds": pd.Series(seconds).median(),
        "most seconds": max(seconds),
        "greatest R-hat": rows["r_hat"].max(),
        "least ESS": rows[["ess_bulk", "ess_tail"]].min(axis=None),
    }


if __name__ == "__main__":
    cases = {
        f"24 tools, {kind}": (cp.WeibullPH(kind), table_1())
        for kind in ("none", "gamma", "dirichlet")
    }
    print(
        pd.DataFrame({name: measure(*case) for name, case in cases.items()}).T.round(3).to_string()
    )
