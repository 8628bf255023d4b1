"""Time our samplers."""

import time

from studies.benchmarks.peers.cases import Case
from studies.benchmarks.peers.runs import CHAINS, Run, Setting


def sample(case: Case, setting: Setting, round_: int) -> list[Run]:
    """Time whole calls of ``fit``, with their convergence check, after one that compiles.

    Each round has its own seeds.
    """
    case.model.fit(case.records, seed=0, progress=False)
    runs = []
    for seed in range(round_ * setting.seeds + 1, (round_ + 1) * setting.seeds + 1):
        began = time.process_time()
        fit = case.model.fit(
            case.records, draws=setting.draws, chains=CHAINS, seed=seed, progress=False
        )
        seconds = time.process_time() - began
        runs.append(Run(case.reported({k: x.values for k, x in fit.posterior.items()}), seconds))
    return runs
