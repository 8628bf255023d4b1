"""Chains on threads, in short chunks so that Ctrl-C and the progress bar are served."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numba import config

from companion.inference.mixing import R_HAT_LIMIT, rough_mixing
from companion.inference.waiting import Progress, wait_for
from companion.kernels import COMPILED, Sweeps

Stored = dict[str, np.ndarray]  # the draws of each quantity that a chain keeps

_CHUNK_SECONDS = 0.1
_CHEAP_SWEEP = 300  # terms; below this, a larger effective sample costs next to nothing
_MOST_EFFORT = 1_000_000  # terms per kept draw
_FIRST_CHUNK = 1_000_000  # terms
_NOT_WORTH_A_THREAD, _NOT_WORTH_A_BAR = 10_000, 1_000_000  # terms
_UNSETTLED = 1.1  # an R-hat


class Chain(Protocol):
    """A Markov chain with its own generator. Its draws must not depend on the chunking."""

    def shapes(self) -> Mapping[str, tuple[int, ...] | np.dtype]:
        """Return the shape, or the type with its shape, of one draw of each quantity kept."""

    def advance(self, sweeps: Sweeps, kept: Stored) -> None:
        """Run some sweeps, and put the draws of those that are kept in their places."""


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

    def run_until_mixed(
        self,
        chains: Sequence[Chain],
        sweep_cost: int,
        warm_up: Sequence[int],
        retune: Callable[[Stored], None],
        watched: Callable[[Stored], np.ndarray],
    ) -> Stored:
        """Warm up in rounds, then run on and thin until the effective sample is large enough.

        ``sweep_cost`` is about the number of terms in a sweep. ``watched`` gives quantities × chain
        × draw. They must be free of the user's units, so that the choice of thinning is too.
        """
        # No sweep, so that the kernel compiles within Ctrl-C's reach.
        chains[0].advance(Sweeps(0, 0, 1), _views(_storage(chains, 1), 0))
        for sweeps in warm_up:
            retune(self._fill(chains, _storage(chains, sweeps), 0, 1, sweep_cost))
        most_thin = int(np.clip(_MOST_EFFORT // sweep_cost, 10, 500))
        efficiency = 0.7 if self.thorough else 0.45 if sweep_cost < _CHEAP_SWEEP else 0.25
        limit = max(R_HAT_LIMIT, 1 + 5 / self.draws)  # few draws miss the usual one by chance
        kept, filled, thin = _storage(chains, self.draws), 0, 1
        while True:
            r_hat, ess = rough_mixing(watched(self._fill(chains, kept, filled, thin, sweep_cost)))
            shortfall = efficiency * self.draws * self.chains / ess.min(initial=np.inf)
            worst = r_hat.max(initial=1)
            if (shortfall <= 1 and worst < limit) or 2 * thin > most_thin:
                return kept
            factor = min(int(np.clip(np.ceil(1.2 * shortfall), 2, 12)), most_thin // thin)
            # The draws so far are thinned and kept, unless they look like more warm-up.
            thin, filled = thin * factor, self.draws // factor * int(worst < _UNSETTLED)
            retune(kept)
            for path in (path for values in kept.values() for path in values):
                path[:filled] = path[self.draws - 1 - factor * np.arange(filled)[::-1]]

    def _fill(
        self, chains: Sequence[Chain], kept: Stored, filled: int, thin: int, sweep_cost: int
    ) -> Stored:
        """Advance every chain until ``kept`` is full, from the draw ``filled`` on."""
        first, last = filled * thin, next(iter(kept.values())).shape[1] * thin
        done, stop = [0] * len(chains), threading.Event()

        def work(index: int) -> None:
            for start, end in _chunks(first, last, max(1, _FIRST_CHUNK // sweep_cost), stop):
                chains[index].advance(Sweeps(start, end, thin), _views(kept, index))
                done[index] = end - first

        # Plain Python gains nothing from threads, and a debugger would not follow it there.
        threads = self.threads or thread_count()
        least = _NOT_WORTH_A_THREAD if threads > 1 else _NOT_WORTH_A_BAR
        if (last - first) * sweep_cost < least or not COMPILED:
            for index in range(len(chains)):
                work(index)
            return kept
        with ThreadPoolExecutor(threads) as pool:
            try:
                pending = {pool.submit(work, index) for index in range(len(chains))}
                bar = Progress("Sampling", lambda: sum(done), (last - first) * len(chains))
                wait_for(pending, bar if self.progress else None, raising=True)
            finally:
                stop.set()
        return kept


def thread_count() -> int:
    """Return Numba's number of threads: one per core, unless NUMBA_NUM_THREADS is set."""
    return config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]


def _storage(chains: Sequence[Chain], draws: int) -> Stored:
    return {name: _empty((len(chains), draws), each) for name, each in chains[0].shapes().items()}


def _views(kept: Stored, chain: int) -> Stored:
    return {name: values[chain] for name, values in kept.items()}


def _empty(leading: tuple[int, int], each: tuple[int, ...] | np.dtype) -> np.ndarray:
    kind = each if isinstance(each, np.dtype) else np.dtype((float, each))
    return np.empty(leading + kind.shape, kind.base)


def _chunks(first: int, sweeps: int, size: int, stop: threading.Event) -> Iterator[tuple[int, int]]:
    """Cut the sweeps into ranges that each take the caller about a tenth of a second."""
    while first < sweeps and not stop.is_set():
        last, began = min(sweeps, first + size), time.perf_counter()
        yield first, last
        elapsed = max(time.perf_counter() - began, 1e-6)
        first, size = last, max(1, min(16 * size, int(size * _CHUNK_SECONDS / elapsed)))
