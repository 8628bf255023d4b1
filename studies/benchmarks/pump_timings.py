"""Time the pump samplers on the sizes of the paper's Table 1, and store the table for the book."""

import time
import warnings
from collections.abc import Callable
from functools import partial

import pandas as pd

import companion as cp
from companion.chapters.pump_gibbs import Grouped, gibbs
from companion.datasets import data_file


def seconds(work: Callable[[], object]) -> float:
    """Return the least time of three runs."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


if __name__ == "__main__":
    warnings.simplefilter("ignore", cp.ConvergenceWarning)  # the sizes are the paper's, not ours
    rows = []
    for draws in (1000, 5000, 10_000):
        for data in map(Grouped.of, (11, 22)):
            rows.append(
                {
                    "draws": draws,
                    "increments": len(data.failures),
                    "rejection step": seconds(partial(gibbs, data, draws, 1, rejection=True)),
                    "gamma step": seconds(partial(gibbs, data, draws, 1)),
                    "our fit": seconds(partial(data.fit, 1, draws=draws, chains=1)),
                }
            )
    pd.DataFrame(rows).to_csv(
        data_file("pump_timings_simulated.csv"), index=False, float_format="%.2f"
    )
    print(pd.DataFrame(rows).round(2).to_string(index=False))
