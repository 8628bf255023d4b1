"""Time the default fits, once compiled, and report the worst diagnostics over five seeds."""

import time
import tracemalloc
from typing import Any
from unittest import mock

import pandas as pd

import companion as cp
from companion.chapters.machine_tools import table_1
from companion.chapters.rails import stand_in
from companion.inference.chains import Sampling
from companion.simulation.pumps import pump, simulate_lives, simulate_pumps
from companion.simulation.rails import simulate_rails
from companion.simulation.track import simulate_track


def measure(model: Any, records: Any) -> dict[str, float]:
    """Time whole calls of ``fit``: warm-up and the convergence check are included."""
    model.fit(records, seed=0)
    seconds, summaries = [], []
    for seed in range(1, 6):
        began = time.perf_counter()
        fit = model.fit(records, seed=seed, progress=False)
        seconds.append(time.perf_counter() - began)
        summaries.append(fit._mixing)
    rows = pd.concat(summaries)
    return {
        "median seconds": pd.Series(seconds).median(),
        "most seconds": max(seconds),
        "greatest R-hat": rows["r_hat"].max(),
        "least ESS": rows["ess"].min(),
    }


def sweep_costs(model: Any, copies: int) -> dict[str, float]:
    """Measure a fixed run on several simulated railways as one, each with its own interval ends."""
    frames = [
        simulate_rails(seed).eval(f"section = section + {1000 * seed}") for seed in range(copies)
    ]
    records, run, seconds = stand_in(pd.concat(frames)), Sampling.run, []

    def timed(self: Sampling, chains: Any, draws: int, thin: int = 1) -> Any:
        began = time.perf_counter()
        kept = run(self, chains, draws, thin)
        seconds.append((time.perf_counter() - began) / (draws * thin))
        return kept

    tracemalloc.start()
    with mock.patch.object(Sampling, "run", timed):
        model._fit(records, Sampling(10, 1, seed=1, progress=False))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"rows": len(records), "time per sweep": seconds[2], "peak memory": peak}


def main() -> None:
    """Print the times of the default fits, then how a sweep's cost grows."""
    kinds = ("none", "gamma", "dirichlet")
    cases: dict = {f"24 tools, {kind}": (cp.WeibullPH(kind), table_1()) for kind in kinds}
    models = {kind: cp.PowerLawProcess(kind) for kind in kinds} | {
        "gamma process": cp.GammaProcess()
    }
    cases |= {f"132 sections, {name}": (model, stand_in()) for name, model in models.items()}
    many = simulate_lives(pump, 100_000, 880, seed=0)
    for name, frame in {"408 pumps": simulate_pumps(), "100,000 pumps": many}.items():
        cases[name] = cp.MonotoneHazard(), cp.read_lifetimes(frame, time="days", event="failed")
    cases["148 track sections"] = cp.TrackGeometry(), cp.read_inspections(simulate_track())
    times = pd.DataFrame({name: measure(*case) for name, case in cases.items()})
    print(times.T.round(3).to_string())
    for name in ("dirichlet", "gamma process"):
        costs = pd.DataFrame([sweep_costs(models[name], copies) for copies in (1, 10, 100)])
        print(f"\nGrowth, {name}:\n{(costs / costs.iloc[0]).round(1).to_string(index=False)}")


if __name__ == "__main__":
    main()
