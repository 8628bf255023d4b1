"""The pump paper's own Gibbs sampler, written plainly, to set beside the package's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import companion as cp
from companion.chapters.race import Runners, Sample
from companion.chapters.simulation.pumps import HORIZON, simulate_pumps

# The paper prints no prior. This one expects the hazard to rise to about one failure in 900 days.
TOTAL_SHAPE, RATE = 5.5, 5000.0
_PIECES = 4  # of an interval, over which a varying rate is taken as constant
_BATCH = 64
_CHAINS, _BURN_IN, _SWEEPS = 4, 1000, 2000  # the burn-in is the paper's


@dataclass(frozen=True, eq=False)
class Grouped:
    """The simulated pumps' failures, counted on an even grid, as the paper has them."""

    ends: np.ndarray
    failures: np.ndarray
    survivors: int

    @classmethod
    def of(cls, intervals: int) -> "Grouped":
        """Count the stand-in's failures in this many intervals."""
        frame, ends = simulate_pumps(), np.linspace(0, HORIZON, intervals + 1)
        failed = frame["failed"] == 1
        return cls(ends, np.histogram(frame["days"][failed], ends)[0], int((~failed).sum()))

    @property
    def prior(self) -> cp.Gamma:
        """The prior of each increment."""
        return cp.Gamma(TOTAL_SHAPE / len(self.failures), RATE)

    def fit(self, seed: int, **options: int) -> cp.Fit:
        """Fit the same counts and prior with the package's sampler."""
        rows = {
            "time": self.ends,
            "upper": [*self.ends[1:], np.inf],
            "n": [*self.failures, self.survivors],
        }
        lives = cp.read_lifetimes(pd.DataFrame(rows).query("n > 0"), time_upper="upper", count="n")
        model = cp.MonotoneHazard(grid=self.ends, increments=self.prior)
        return model.fit(lives, seed=seed, **options)  # type: ignore[arg-type]


def gibbs(
    data: Grouped,
    sweeps: int,
    seed: int,
    *,
    rejection: bool = False,
    fall: float = 1.0,
    censor_at_right_ends: bool = False,
) -> tuple[np.ndarray, float]:
    """Return draws of the increments, and the mean number of proposals that each one took.

    Within each interval the prior's rate falls by the factor ``fall``. The plain gamma step uses
    its value at the left end. ``censor_at_right_ends`` is equation 5 as printed.
    """
    rng, left, width = np.random.default_rng(seed), data.ends[:-1], np.diff(data.ends)
    lived = np.maximum(left[:, None] - left, 0)  # under step k, by those that failed in interval j
    load = data.failures @ lived
    load = load + data.survivors * (HORIZON - (data.ends[1:] if censor_at_right_ends else left))
    owner = np.repeat(np.arange(len(left)), data.failures)
    steps, kept, proposals = np.full(len(left), data.prior.shape / RATE), [], 0
    for _ in range(sweeps):
        hazard = np.cumsum(steps)
        # Where in its interval each failure fell: an exponential, truncated at 1.
        rise = (hazard * width)[owner]
        shares = -np.log1p(rng.random(len(owner)) * np.expm1(-rise)) / rise
        within = np.bincount(owner, shares, len(left)) * width
        # Which step caused each failure: a multinomial, in proportion to the steps so far.
        caused = np.bincount(
            hazard.searchsorted(rng.random(len(owner)) * hazard[owner]), minlength=len(left)
        )
        exposure = load + np.cumsum(within[::-1])[::-1]
        if rejection:
            steps, used = _by_rejection(rng, data.prior.shape, fall, caused, exposure)
        else:
            steps, used = rng.gamma(data.prior.shape + caused, 1 / (RATE + exposure)), len(left)
        kept.append(steps)
        proposals += used
    return np.array(kept), proposals / sweeps / len(left)


def _by_rejection(
    rng: np.random.Generator, shape: float, fall: float, caused: np.ndarray, exposure: np.ndarray
) -> tuple[np.ndarray, int]:
    """Propose from the prior, and accept by the likelihood δ^caused exp(−exposure δ)."""
    rates = RATE / fall ** ((np.arange(_PIECES) + 0.5) / _PIECES)
    steps, waiting, used = np.empty(len(caused)), np.arange(len(caused)), 0
    while len(waiting):
        trials = rng.gamma(shape / _PIECES, 1 / rates, (len(waiting), _BATCH, _PIECES)).sum(axis=2)
        events, expected = caused[waiting, None], exposure[waiting, None] * trials
        chance = (expected / np.maximum(events, 1)) ** events * np.exp(events - expected)
        accepted = rng.random(trials.shape) < chance
        done, first = accepted.any(axis=1), accepted.argmax(axis=1)
        steps[waiting[done]] = trials[done, first[done]]
        used += int(np.where(done, first + 1, _BATCH).sum())
        waiting = waiting[~done]
    return steps, used


def runners(seed: int) -> Runners:
    """Fit the simulated pumps in 11 intervals, by the paper's rejection sampler and by ours."""
    data = Grouped.of(11)

    def named(hazard: np.ndarray) -> Sample:
        return {
            "First hazard, per 1,000 days": 1000 * hazard[..., 0],
            "Middle hazard, per 1,000 days": 1000 * hazard[..., 5],
            "Last hazard, per 1,000 days": 1000 * hazard[..., -1],
            "Failures by day 880": hazard @ np.diff(data.ends),
        }

    def theirs() -> Sample:
        seeds = np.random.SeedSequence(seed).generate_state(_CHAINS)
        chains = [gibbs(data, _BURN_IN + _SWEEPS, int(x), rejection=True)[0] for x in seeds]
        return named(np.cumsum(chains, axis=2)[:, _BURN_IN:])

    def ours() -> Sample:
        return named(data.fit(seed, chains=_CHAINS, threads=1).posterior["hazard"].to_numpy())

    return theirs, ours
