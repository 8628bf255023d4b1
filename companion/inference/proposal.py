"""A mixture of Student t distributions, fitted to a posterior that may bend or have two peaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from companion.inference.approximation import Approximation, LogDensity

DEGREES = 5.0
_ROUNDS = 3
_POINTS_PER_BELL = 250
_EVEN = 0.3  # the effective share of weighted draws, above which one bell will do
_FUNNEL = (0.4, 1.0, 2.5)  # widths of bells
_GUARD = 0.25  # the odds of a proposal from a wide twin
_PROBES, _MOST_PATCHES = 1500, 4
_STICKY = math.log(25)  # of a weight over the mean, which holds a chain for about as many steps
_GRAIN = 64  # shares are rounded, so that one seed gives the same draws on any processor


class Target(NamedTuple):
    """The log of prior × likelihood, and rows of points from which to climb to its peaks."""

    log_density: LogDensity
    starts: np.ndarray


@dataclass(frozen=True, eq=False)
class Proposal:
    """``shares`` are the chances of the bells."""

    log_density: LogDensity
    bells: Sequence[Approximation]
    shares: np.ndarray
    log_evidence: float = 0.0  # a rough one, from the last round of fitting
    evenness: float = 1.0  # the effective share of that round's draws

    @classmethod
    def fitted(cls, target: Target, rng: np.random.Generator) -> Self:
        """Put a bell on each peak, and refit them to weighted draws."""
        bells: list[Approximation] = []
        for start in target.starts:
            bell = Approximation.at_mode(target.log_density, start)
            # Two bells on one peak would stay alike, so the second waits at its start.
            if any(np.square(other.whiten(bell.centre)).sum() < 0.25 for other in bells):
                bell = Approximation.at_mode(target.log_density, start, climb=False)
            bells.append(bell)
        proposal = cls(target.log_density, bells, np.full(len(bells), 1 / len(bells)))
        if len(bells) > 1:
            proposal, rounds = proposal._widened(1.0), _ROUNDS  # the new bells settle along ridges
        elif (proposal := proposal.refitted(rng)).evenness > _EVEN:
            return proposal
        else:  # Few failures and several effects make a funnel, which narrows with the spread.
            (bell,), rounds = proposal.bells, 2 * _ROUNDS
            bells = [Approximation(bell.centre, width * bell.root) for width in _FUNNEL]
            proposal = cls(target.log_density, bells, np.full(len(bells), 1 / len(bells)))
        for _ in range(rounds):
            proposal = proposal.refitted(rng)
        return proposal.patched(rng, np.empty((0, len(target.starts[0]))))

    def mended(self, rng: np.random.Generator, stuck: np.ndarray) -> Self:
        """Add bells if any of these points, where chains stayed long, is proposed too rarely."""
        if not len(stuck) or self.guarded().log_weights(stuck).max() < self.log_evidence + _STICKY:
            return self
        return self.patched(rng, stuck)

    def guarded(self) -> Self:
        """Return what a chain proposes from. A single bell that fits well needs no guard."""
        return self._widened(_GUARD) if len(self.bells) > 1 else self

    def draw(self, rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
        """Return each point's bell, and the points."""
        which = np.cumsum(self.shares[:-1]).searchsorted(rng.random(size))
        mixing = np.sqrt(rng.chisquare(DEGREES, (size, 1)) / DEGREES)
        points = rng.standard_normal((size, len(self.bells[0].centre))) / mixing
        for index, bell in enumerate(self.bells):
            points[which == index] = bell.centre + points[which == index] @ bell.root.T
        return which, points

    def source(self, rng: np.random.Generator, point: np.ndarray) -> int:
        """Draw the bell that a point, given as one row, came from."""
        return int((self._log_parts(point)[:, 0] + rng.gumbel(size=len(self.bells))).argmax())

    def log_weights(self, points: np.ndarray) -> np.ndarray:
        """Return the log of the target over the proposal. The weights' mean is the evidence."""
        return self.log_density(points) - np.logaddexp.reduce(self._log_parts(points))

    def _log_parts(self, points: np.ndarray) -> np.ndarray:
        """Return bells × points of the log of each bell's share times its density."""
        size = points.shape[1]
        power = (DEGREES + size) / 2
        constant = (
            math.lgamma(power) - math.lgamma(DEGREES / 2) - size / 2 * np.log(DEGREES * np.pi)
        )
        parts = [
            -np.log(np.diag(bell.root)).sum()
            - power * np.log1p((bell.whiten(points) ** 2).sum(axis=1) / DEGREES)
            for bell in self.bells
        ]
        return constant + np.log(self.shares)[:, None] + parts

    def _widened(self, odds: float) -> Self:
        """Give each bell a wider twin, lest a chain stick where proposals are too rare."""
        twins = [Approximation(bell.centre, 2.5 * bell.root) for bell in self.bells]
        shares = np.append(self.shares, odds * self.shares) / (1 + odds)
        return replace(self, bells=[*self.bells, *twins], shares=shares)

    def patched(self, rng: np.random.Generator, suspects: np.ndarray) -> Self:
        """Put bells where proposals are far too rare, as on a narrow spur, if anywhere."""
        proposal = self
        for _ in range(_MOST_PATCHES):
            points = np.vstack([suspects, proposal._widened(1.0).draw(rng, _PROBES)[1]])
            logs = proposal.guarded().log_weights(points)
            if logs.max() < proposal.log_evidence + _STICKY:
                break
            bell = Approximation.at_mode(self.log_density, points[logs.argmax()], climb=False)
            shares = np.append(0.9 * proposal.shares, 0.1)
            proposal = replace(proposal, bells=[*proposal.bells, bell], shares=shares)
            proposal = proposal.refitted(rng)
        return proposal

    def refitted(self, rng: np.random.Generator) -> Self:
        """Take a step of expectation–maximisation."""
        _, points = self.draw(rng, _POINTS_PER_BELL * len(self.bells))
        logs, parts = self.log_weights(points), self._log_parts(points)
        weights = np.exp(logs - logs.max())
        log_evidence = logs.max() + np.log(weights.mean())
        evenness = weights.mean() ** 2 / (weights**2).mean()
        weights = weights.clip(max=weights.mean() * math.sqrt(len(points)))  # so that none rules
        owned = weights * np.exp(parts - np.logaddexp.reduce(parts))
        bells = [bell.reweighed(points, x) for bell, x in zip(self.bells, owned, strict=True)]
        shares = rounded_shares(owned.sum(axis=1))
        return type(self)(self.log_density, bells, shares, log_evidence, evenness)


def rounded_shares(weights: np.ndarray) -> np.ndarray:
    """Turn weights into chances, none of which is tiny."""
    grains = 1 + np.round(_GRAIN * weights / weights.sum())
    return grains / grains.sum()
