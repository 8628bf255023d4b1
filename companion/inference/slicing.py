"""Chains that move their parameters by elliptical slices, and how they are tuned."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from companion.inference.approximation import Approximation, LogDensity
from companion.inference.chains import Sampling, Stored
from companion.inference.mixing import least_mixed
from companion.kernels import Sweeps
from companion.kernels.ellipse import Ellipse
from companion.kernels.stream import Stream, new_stream

_SETTLING, _TUNING = 50, 30  # sweeps of warm-up: at first, and then for each coordinate
_WATCHED = 4  # of each kept quantity that has many elements


@dataclass(eq=False)
class SliceChain:
    """A kernel's ``advance``, with what it takes.

    ``bundle`` is its named tuple of what is kept: the ``points``, and whatever has a shape in
    ``others``. The last ``held`` coordinates are left out of the slices, for the kernel to move.
    """

    kernel: Callable[..., None]
    rng: np.random.Generator
    data: tuple
    state: tuple
    approximation: Approximation
    bundle: Callable[..., tuple]
    others: dict[str, tuple[int, ...]]
    held: int = 0
    position: np.ndarray = field(init=False)
    stream: Stream = field(init=False)

    def __post_init__(self) -> None:
        self.position = self.rng.standard_normal(len(self.approximation.centre))
        self.stream = new_stream(self.rng)

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """Return the shape of one draw of each quantity that is kept."""
        return {"points": self.position.shape, **self.others}

    def advance(self, sweeps: Sweeps, kept: Stored) -> None:
        """Run some sweeps."""
        axis, trial, point = np.empty((3, len(self.position)))
        room = axis[: len(axis) - self.held], trial, point
        ellipse = Ellipse(self.approximation.centre, self.approximation.root, self.position, *room)
        self.kernel(self.stream, self.data, self.state, ellipse, sweeps, self.bundle(**kept))


def on_rows(kernel: Callable[..., None], data: tuple, state: tuple) -> LogDensity:
    """Wrap a kernel that fills a log density at some points. An overflow counts as no density."""

    def log_density(points: np.ndarray) -> np.ndarray:
        values = np.empty(len(points))
        kernel(data, state, points, values)
        return np.where(values < np.inf, values, -np.inf)

    return log_density


def run_tuned(
    chains: Sequence[SliceChain],
    sampling: Sampling,
    sweep_cost: int,
    tune_also: Callable[[Stored], None] = lambda _: None,
    detached: bool = False,
) -> Stored:
    """Warm up, refitting the shared approximation between rounds, and then run until mixed.

    If ``detached``, the last coordinate does not follow the others when they move.
    """

    def retune(kept: Stored) -> None:
        tune_also(kept)
        points = np.concatenate(kept["points"][:, kept["points"].shape[1] // 4 :])
        approximation = chains[0].approximation.updated(points)
        if detached:
            approximation.root[-1, :-1] = 0.0
        for chain, path in zip(chains, kept["points"], strict=True):
            chain.approximation, chain.position = approximation, approximation.whiten(path[-1])

    coordinates = len(chains[0].position)
    rounds = (_SETTLING, _TUNING * min(coordinates, 20)) if coordinates else (2 * _SETTLING,)
    return sampling.run_until_mixed(chains, sweep_cost, rounds, retune, _watched)


def _watched(kept: Stored) -> np.ndarray:
    """Pick the coordinates, and the least mixed of all else but the parameters they stand for."""
    parts = [np.moveaxis(kept["points"], 2, 0)]
    for name in kept.keys() - {"points", "parameters", "moments"}:
        values = np.moveaxis(np.atleast_3d(kept[name]), 2, 0)
        parts.append(values[least_mixed(values, _WATCHED)])
    return np.concatenate(parts)
