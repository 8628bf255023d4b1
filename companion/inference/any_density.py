"""A sampler in plain NumPy for any posterior of a few parameters, so that a model needs no kernel.

NumPy is quick only on many points at once. So most moves are Metropolis steps whose proposals do
not depend on where the chain is. After each batch of them comes one elliptical slice step, which
moves even where the proposal is poor.

Given several densities, such as rival forms of a model, the same steps jump between them. The
chain then visits each in proportion to its evidence.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from companion.inference.chains import Sampling, Stored
from companion.inference.proposal import DEGREES, Proposal, Target, rounded_shares
from companion.kernels import Sweeps

_BATCH = 250
_ANGLES = 8  # tried at once
_SUSPECTS = 30  # the states where chains stayed longest
_WARM_UP = (_BATCH,)
_WORTH_THREADS = 300  # terms; below this, NumPy holds Python's lock for most of the time


class Sampled(NamedTuple):
    """Chain × draw of the density that was visited, and of the point, filled up with zeros."""

    which: np.ndarray
    points: np.ndarray


def sample_density(targets: Sequence[Target], sampling: Sampling, cost: int) -> Sampled:
    """``cost`` is about the number of terms in a density."""
    *streams, spare = sampling.generators()
    proposals = [Proposal.fitted(target, spare) for target in targets]
    chains = [_Chain(proposals, rng) for rng in streams]

    def retune(kept: Stored) -> None:
        states, stays = np.unique(np.vstack(list(kept["state"])), axis=0, return_counts=True)
        stuck = states[np.argsort(-stays, kind="stable")[:_SUSPECTS]]
        for which, old in enumerate(proposals):
            points = stuck[stuck[:, 0] == which, 1 : 1 + len(old.bells[0].centre)]
            proposals[which] = old.mended(spare, points)
        for chain in chains:
            chain.use(proposals)

    def watched(kept: Stored) -> np.ndarray:
        values = np.moveaxis(kept["state"], 2, 0)
        return values[np.ptp(values, axis=(1, 2)) > 0]

    sampling = sampling if cost >= _WORTH_THREADS else replace(sampling, threads=1)
    states = sampling.run_until_mixed(chains, cost, _WARM_UP, retune, watched)["state"]
    return Sampled(states[..., 0].astype(int), states[..., 1:])


def log_evidence_weights(
    targets: Sequence[Target], rng: np.random.Generator, size: int
) -> np.ndarray:
    """Return the logs of independent, unbiased estimates of the sum of the densities' integrals."""
    return _Chain([Proposal.fitted(target, rng) for target in targets], rng).propose(size)[2]


class _Chain:
    """A state is a density's number and a point. Its height is the log of its weight."""

    def __init__(self, proposals: Sequence[Proposal], rng: np.random.Generator) -> None:
        self._sizes = [len(each.bells[0].centre) for each in proposals]
        self._rng, self._state = rng, np.empty(0)
        self.use(proposals)

    def use(self, proposals: Sequence[Proposal]) -> None:
        """Go on from the present state with these proposals."""
        evidence = np.array([each.log_evidence for each in proposals])
        self._shares = rounded_shares(np.exp(evidence - evidence.max()))
        self._proposals, self._path = [each.guarded() for each in proposals], self._walk()

    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {"state": (1 + max(self._sizes),)}

    def advance(self, sweeps: Sweeps, kept: Stored) -> None:
        for sweep, state in zip(range(sweeps.first, sweeps.last), self._path, strict=False):
            if (sweep + 1) % sweeps.thin == 0:
                kept["state"][sweep // sweeps.thin] = self._state = state

    def propose(self, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return states, the bell that each came from, and their heights."""
        states = np.zeros((size, 1 + max(self._sizes)))
        bells, heights = np.empty(size, int), np.empty(size)
        states[:, 0] = np.cumsum(self._shares[:-1]).searchsorted(self._rng.random(size))
        for which in np.unique(states[:, 0]).astype(int):
            rows = states[:, 0] == which
            bells[rows], points = self._proposals[which].draw(self._rng, rows.sum())
            states[rows, 1 : 1 + points.shape[1]] = points
            heights[rows] = self._heights(which, points)
        return states, bells, heights

    def _heights(self, which: int, points: np.ndarray) -> np.ndarray:
        return self._proposals[which].log_weights(points) - np.log(self._shares[which])

    def _walk(self) -> Iterator[np.ndarray]:
        state, bell, height = np.zeros(1 + max(self._sizes)), 0, -np.inf
        if len(self._state):
            state, which = self._state, int(self._state[0])
            point = state[None, 1 : 1 + self._sizes[which]]
            bell = self._proposals[which].source(self._rng, point)
            height = self._heights(which, point)[0]
        while True:
            states, bells, heights = self.propose(_BATCH)
            leaps = heights + self._rng.standard_exponential(_BATCH)
            for there, leap in enumerate(leaps.tolist()):
                if leap > height:
                    state, bell, height = states[there], bells[there], heights[there]
                yield state
            state, height = self._slice(state, bell, height)

    def _slice(self, state: np.ndarray, bell: int, height: float) -> tuple[np.ndarray, float]:
        """Shrink towards the state along an ellipse, trying several refusals' angles at once."""
        rng, which = self._rng, int(state[0])
        size, around = self._sizes[which], self._proposals[which].bells[bell]
        position = around.whiten(state[1 : 1 + size])
        sd = np.sqrt((DEGREES + position @ position) / rng.chisquare(DEGREES + size))
        axis, level = sd * rng.standard_normal(size), height - rng.standard_exponential()
        angle = 2 * np.pi * rng.random()
        low, high = angle - 2 * np.pi, angle
        while high - low > 1e-12:
            angles = []
            for share in rng.random(_ANGLES).tolist():
                angles.append(angle)
                low, high = (angle, high) if angle < 0 else (low, angle)
                angle = low + (high - low) * share
            trials = np.outer(np.cos(angles), position) + np.outer(np.sin(angles), axis)
            points = around.centre + trials @ around.root.T
            for point, found in zip(points, self._heights(which, points), strict=True):
                if found > level:
                    return np.hstack([which, point, state[1 + size :]]), found
        return state, height
