"""A model for each way of failing, with the other ways as censoring."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import override

from companion.checks import DataError
from companion.forecasts.modes import Competing
from companion.inference.chains import Sampling
from companion.inference.draws import Draws
from companion.inference.likelihood import Likelihood
from companion.models.ensemble import Ensemble
from companion.models.hazard import HazardModel, Subject
from companion.models.parametric.model import ParametricLife
from companion.models.weibull import WeibullPH
from companion.records.lifetimes import Lifetimes

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, repr=False)
class FailureModes(HazardModel[Lifetimes]):
    """Lives that end at the first of several independent ways of failing.

    Read the lives with ``mode``. Then :func:`age_replacement` takes a failure cost for each mode,
    and the plan's ``by_mode`` shows which one drives it.

    Parameters
    ----------
    model : WeibullPH, AcceleratedLife or Ensemble
        It is fitted to each mode. By default ``WeibullPH()``.

    Notes
    -----
    ``fit.posterior`` has that model's variables, each by ``mode``. A failure between inspections
    censors the other modes at the middle of its window.

    Examples
    --------
    >>> why = ["leak", "wear", "leak", "wear", "wear", None]
    >>> rows = {"time": [3, 20, 9, 24, 22, 25], "why": why}
    >>> fit = cp.FailureModes().fit(cp.read_lifetimes(pd.DataFrame(rows), mode="why"), seed=1)
    >>> fit.posterior["shape"].mean(["chain", "draw"]).idxmax().item()
    'wear'
    """

    model: WeibullPH | ParametricLife | Ensemble = field(default_factory=WeibullPH)

    takes = Lifetimes

    def __post_init__(self) -> None:
        if not isinstance(self.model, WeibullPH | ParametricLife | Ensemble):
            raise TypeError(
                f"Give a WeibullPH(), AcceleratedLife() or Ensemble(), not {self.model!r}."
            )
        if self.model.lives:
            raise ValueError("A range of lives is about all modes together. Leave it out here.")

    @override
    def sample(self, records: Lifetimes, sampling: Sampling) -> "xr.Dataset":
        import xarray as xr

        if not (modes := sorted(set(records.mode.tolist()) - {""})):
            raise DataError(
                f'{records.source} has no failure with a mode. Read it with mode="NAME".'
            )
        seeds = np.random.default_rng(sampling.seed).integers(2**62, size=len(modes)).tolist()
        posteriors = [
            self.model.sample(_of_mode(records, mode), replace(sampling, seed=seed))
            for mode, seed in zip(modes, seeds, strict=True)
        ]
        joined = xr.concat(posteriors, "mode", data_vars="all", join="exact")
        return joined.assign_coords(mode=modes).transpose("chain", "draw", "mode", ...)

    @override
    def hazard(self, records: Lifetimes, draws: Draws, subject: Subject) -> Competing:
        own = _split(records, draws)
        return Competing({mode: self.model.hazard(*each, subject) for mode, each in own.items()})

    @override
    def likelihood(self, records: Lifetimes, draws: Draws) -> "_Joint":
        own = _split(records, draws)
        return _Joint(list(own), [self.model.likelihood(*each) for each in own.values()])


def _of_mode(lives: Lifetimes, mode: str) -> Lifetimes:
    other = lives.failed & (lives.mode != mode)
    time = np.where(other, (lives.time + lives.time_upper) / 2, lives.time)
    return replace(lives, time=time, time_upper=np.where(other, np.inf, lives.time_upper))


def _split(records: Lifetimes, draws: Draws) -> dict[str, tuple[Lifetimes, Draws]]:
    return {
        mode: (
            _of_mode(records, mode),
            Draws(draws.posterior.sel(mode=mode, drop=True), draws.seed + at),
        )
        for at, mode in enumerate(draws.posterior["mode"].values.tolist())
    }


@dataclass(frozen=True, eq=False)
class _Joint:
    """The likelihood of the lives and of their modes, which is the product of each mode's."""

    modes: Sequence[str]
    each: Sequence[Likelihood]

    @property
    def units(self) -> pd.Index:
        return self.each[0].units

    def of_draws(self) -> np.ndarray:
        return np.sum([x.of_draws() for x in self.each], axis=0)

    def at_mean(self, rows: np.ndarray) -> float:
        return sum(x.at_mean(rows) for x in self.each)

    def left_out(self) -> Iterator[np.ndarray]:
        return (np.sum(x, axis=0) for x in zip(*(x.left_out() for x in self.each), strict=True))

    def of_new(self, records: Lifetimes) -> np.ndarray:
        if unknown := set(records.mode[records.failed].tolist()) - set(self.modes):
            raise DataError(f"The new records need the modes {self.modes}, not {sorted(unknown)}.")
        pairs = zip(self.modes, self.each, strict=True)
        return np.sum([x.of_new(_of_mode(records, mode)) for mode, x in pairs], axis=0)

    def log_evidence_weights(self, size: int) -> np.ndarray:
        return np.sum([x.log_evidence_weights(size) for x in self.each], axis=0)
