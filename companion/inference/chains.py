"""Chains on threads, in short chunks so that Ctrl-C and the progress bar are served."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numba import config

from companion.inference.diagnostics import R_HAT_LIMIT, mixing

Draws = dict[str, np.ndarray]

_CHUNK_SECONDS = 0.1
_BAR_DELAY_SECONDS = 2.0
_CHEAP_SWEEP = 300  # terms; below this, a larger effective sample costs next to nothing
_MOST_RERUNS = 4
_MOST_EFFORT = 200_000  # terms per kept draw


class Chain(Protocol):
    """A Markov chain with its own generator. Its draws must not depend on the chunking."""

    def shapes(self) -> Mapping[str, tuple[int, ...] | np.dtype]:
        """Return the shape, or the type with its shape, of one draw of each quantity kept."""

    def advance(self, first: int, last: int, thin: int, kept: Draws) -> None:
        """Run the sweeps from ``first`` up to ``last``, and keep every ``thin``-th."""


@dataclass(frozen=True)
class Sampling:
    """What the caller of ``fit`` asked for."""

    draws: int
    chains: int
    seed: int
    threads: int | None = None
    progress: bool = True
    thorough: bool = False

    def generators(self) -> list[np.random.Generator]:
        """Return a generator for each chain, then one for the work after sampling."""
        return np.random.default_rng(self.seed).spawn(self.chains + 1)

    def run(self, chains: Sequence[Chain], draws: int, thin: int = 1) -> Draws:
        """Advance every chain, and return arrays with the chain and the draw first."""
        shapes = chains[0].shapes()
        kept = {name: _empty((len(chains), draws), shape) for name, shape in shapes.items()}
        views = [{name: kept[name][index] for name in kept} for index in range(len(chains))]
        chains[0].advance(0, 0, thin, views[0])  # compiles where Ctrl-C can reach it
        sweeps, done, stop = draws * thin, [0] * len(chains), threading.Event()

        def work(index: int) -> None:
            for first, last in _chunks(sweeps, stop):
                chains[index].advance(first, last, thin, views[index])
                done[index] = last

        with ThreadPoolExecutor(self.threads or thread_count()) as pool:
            try:
                pending = {pool.submit(work, index) for index in range(len(chains))}
                self._watch(pending, lambda: sum(done), sweeps * len(chains))
            finally:
                stop.set()
        return kept

    def run_until_mixed(
        self,
        chains: Sequence[Chain],
        watched: Callable[[Draws], np.ndarray],
        sweep_cost: int,
        retune: Callable[[Draws], None] | None = None,
    ) -> Draws:
        """Thin until the effective sample is a good part of the draws.

        Each discarded run is more warm-up. ``watched`` gives quantities × chain × draw. They must
        be free of the user's units, so that the choice of thinning is too. ``sweep_cost`` is about
        the number of terms in a sweep.
        """
        most_thin = int(np.clip(_MOST_EFFORT // sweep_cost, 10, 300))
        efficiency = 0.6 if self.thorough else 0.4 if sweep_cost < _CHEAP_SWEEP else 0.2
        wanted = efficiency * self.draws * self.chains
        thin = 1
        for rerun in range(_MOST_RERUNS + 1):
            kept = self.run(chains, self.draws, thin)
            r_hat, bulk, tail = mixing(watched(kept))
            shortfall = wanted / np.minimum(bulk, tail).min(initial=np.inf)
            mixed = shortfall <= 1 and r_hat.max(initial=1) < R_HAT_LIMIT
            if mixed or thin == most_thin or rerun == _MOST_RERUNS:
                break
            thin = min(most_thin, int(thin * np.clip(np.ceil(1.3 * shortfall), 2, 12)))
            if retune:
                retune(kept)
            kept.clear()  # or two runs would be held at once
        return kept

    def _watch(self, pending: set, done: Callable[[], int], total: int) -> None:
        from tqdm import tqdm

        hidden = not self.progress or bool(os.environ.get("TQDM_DISABLE"))
        with tqdm(
            desc="Sampling",
            total=total,
            unit=" sweeps",
            delay=_BAR_DELAY_SECONDS,
            leave=False,
            disable=hidden,
        ) as bar:
            while pending:
                finished, pending = wait(pending, _CHUNK_SECONDS, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                bar.update(done() - bar.n)


def thread_count() -> int:
    """Return Numba's number of threads: one per core, unless NUMBA_NUM_THREADS is set."""
    return config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]


def _empty(leading: tuple[int, int], each: tuple[int, ...] | np.dtype) -> np.ndarray:
    return np.empty(leading, each) if isinstance(each, np.dtype) else np.empty(leading + each)


def _chunks(sweeps: int, stop: threading.Event) -> Iterator[tuple[int, int]]:
    """Cut the sweeps into ranges that each take the caller about a tenth of a second."""
    first, size = 0, 1
    while first < sweeps and not stop.is_set():
        last, began = min(sweeps, first + size), time.perf_counter()
        yield first, last
        elapsed = max(time.perf_counter() - began, 1e-6)
        first, size = last, max(1, min(16 * size, int(size * _CHUNK_SECONDS / elapsed)))
