"""What is asked of a sampler, and what it gives back."""

from dataclasses import dataclass

from studies.benchmarks.peers.cases import Draws

CHAINS = 4


@dataclass(frozen=True)
class Setting:
    """How long to run each chain, and on how many seeds. Our samplers choose the rest."""

    draws: int
    seeds: int
    warm_up: int | None = None
    thin: int | None = None


@dataclass(frozen=True)
class Run:
    """One seed's reported quantities. The seconds count warm-up, but not compilation."""

    reported: Draws
    seconds: float
    compile_seconds: float | None = None
    divergences: int | None = None
