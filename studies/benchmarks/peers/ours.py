"""Time our samplers."""

import time

from studies.benchmarks.peers.cases import Case
from studies.benchmarks.peers.runs import CHAINS, Run, Setting


def sample(case: Case, setting: Setting) -> list[Run]:
    """Time whole calls of ``fit``, with their convergence check, after one that compiles."""
    case.model.fit(case.records, seed=0, progress=False)
    runs = []
    for seed in range(1, setting.seeds + 1):
        began = time.perf_counter()
        fit = case.model.fit(
            case.records, draws=setting.draws, chains=CHAINS, seed=seed, progress=False
        )
        seconds = time.perf_counter() - began
        runs.append(Run(case.reported({k: x.values for k, x in fit.posterior.items()}), seconds))
    return runs
