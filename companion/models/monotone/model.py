"""The extended gamma process, for a rising, a falling or a bathtub hazard."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import override

from companion.checks import one_of
from companion.inference.chains import Sampling
from companion.inference.draws import Draws, Variables, dataset
from companion.models.hazard import HazardModel, Subject
from companion.models.monotone.grid import checked_grid, grid_ends, steepness
from companion.models.monotone.sampler import STEP, sample
from companion.models.monotone.steps import StepLikelihood, Steps
from companion.models.prior_table import prior_table, row
from companion.models.scaling import Scaling
from companion.models.weibull import life_spells
from companion.priors import EffectPriors, Gamma, checked_effects, effect_priors
from companion.records.lifetimes import Lifetimes

if TYPE_CHECKING:
    import xarray as xr

_FLOOR_SHAPE = 0.5
_STEPS_SHAPE = 5.0  # in all, over the ages observed
_LEAST_PACE = 0.02  # of even steps, so that no age is ruled out for a rise


@dataclass(frozen=True, repr=False)
class MonotoneHazard(HazardModel[Lifetimes]):
    """Lives whose hazard has a known trend, but no assumed form.

    The hazard is constant on each interval (grid[j − 1], grid[j]], and changes between them by
    independent gamma increments. Covariates multiply it by exp(effects · z).

    Parameters
    ----------
    trend : {"increasing", "decreasing", "bathtub"}
        If increasing, the hazard on interval j is δ_1 + … + δ_j; if decreasing, δ_j + … + δ_J. A
        bathtub falls to δ_1 in an unknown interval and then rises; δ_j is its step into j.
    grid : array or int, optional
        The intervals' ends, which must reach the greatest age in the records. Or their number (24
        by default), to have them placed where the failures are.
    increments : Gamma or list of Gamma, optional
        The prior of every δ, or of each, with all covariates at 0. The default is scale-free, and
        means the same on any grid.
    effects : prior or dict, optional
        One prior for every effect, or a dict from covariate name to prior.

    Notes
    -----
    ``fit.posterior`` has ``hazard``, by each ``interval``'s upper end. It is for covariates of 0 if
    ``increments`` is given, and otherwise for the failures' mean covariates. There are ``effects``
    if there are covariates, and a bathtub has ``turning_point``, the middle of its lowest interval.

    Past the grid, the hazard stays at its last value. A forecast warns when it is asked about an
    age beyond the records.

    Examples
    --------
    >>> hazard = cp.MonotoneHazard().fit(tools, seed=1).posterior["hazard"]
    >>> hazard.shape, bool((hazard.diff("interval") >= 0).all())
    ((4, 1000, 24), True)
    """

    trend: str = "increasing"
    _: KW_ONLY
    grid: int | ArrayLike | None = None
    increments: Gamma | Sequence[Gamma] | None = None
    effects: EffectPriors = None

    takes = Lifetimes

    def __post_init__(self) -> None:
        one_of("trend", self.trend, ["increasing", "decreasing", "bathtub"])
        object.__setattr__(self, "grid", checked_grid(self.grid))
        object.__setattr__(self, "effects", checked_effects(self.effects))
        if isinstance(self.increments, Iterable):
            object.__setattr__(self, "increments", tuple(self.increments))
        each = self.increments if isinstance(self.increments, tuple) else [self.increments]
        if self.increments is not None and not all(isinstance(prior, Gamma) for prior in each):
            raise ValueError(
                f"increments must be a Gamma or a list of them, not {self.increments!r}."
            )

    def _scaling(self, lives: Lifetimes) -> Scaling:
        """Take as the unit of time the mean time between failures, so that hazards are near 1."""
        scaling = Scaling.of(life_spells(lives), lives.covariates.design)
        return replace(
            scaling, log_time=scaling.log_time - scaling.log_crude_rate, log_crude_rate=0
        )

    def _clock(self, lives: Lifetimes) -> tuple[float, float]:
        """Return the greatest age, and the power of age in which default steps come evenly."""
        return lives.observed_until, 1.0 if self.trend == "decreasing" else steepness(lives)

    def _steps(self, ends: np.ndarray, lives: Lifetimes) -> np.ndarray:
        """Return the priors of the floor and of each step after it."""
        steps = np.zeros(len(ends) - 1, STEP)
        if self.increments is None:
            oldest, power = self._clock(lives)
            middles = (ends[:-1] + ends[1:]) / 2 / oldest
            apart = np.diff(np.where(middles < 1, middles.clip(max=1) ** power, middles))
            apart = np.maximum(apart, _LEAST_PACE * np.diff(middles))
            steps["shape"] = np.append(_FLOOR_SHAPE, _STEPS_SHAPE * apart)
            steps["rate"] = _STEPS_SHAPE / power
            steps["rate"][0] = _FLOOR_SHAPE
            return steps
        each = (
            [self.increments] * len(steps)
            if isinstance(self.increments, Gamma)
            else self.increments
        )
        if len(each) != len(steps):
            raise ValueError(f"increments has {len(each)} priors, for {len(steps)} intervals.")
        steps["shape"], steps["rate"] = [p.shape for p in each], [p.rate for p in each]
        return np.roll(steps, 1) if self.trend == "decreasing" else steps

    @override
    def sample(self, records: Lifetimes, sampling: Sampling) -> "xr.Dataset":
        ends, scaling = grid_ends(checked_grid(self.grid), records), self._scaling(records)
        effects = effect_priors(self.effects, records.covariates.names)
        # With a shape and a rate of 1, the table's log level is the shift to the sampler's units.
        priors = prior_table(scaling, 1.0, effects, 1.0, row(1.0), accelerated=False)
        priors["given"][-2] = self.increments is not None
        steps, unit = self._steps(ends, records), np.exp(scaling.log_time)
        kept = sample(records, ends, self.trend, scaling, unit, priors, steps, sampling)
        drawn = kept["parameters"][..., 1:-2] / scaling.spread
        log_factor = drawn @ (self._origin(scaling) - scaling.centre) - scaling.log_time
        variables: Variables = {"effects": (("covariate",), drawn)} if drawn.size else {}
        if self.trend == "bathtub":
            variables["turning_point"] = ((), (ends[:-1] + ends[1:])[kept["turn"].astype(int)] / 2)
        variables["hazard"] = (("interval",), kept["hazard"] * np.exp(log_factor)[..., None])
        return dataset(variables, covariate=records.covariates.names, interval=ends[1:])

    def _origin(self, scaling: Scaling) -> np.ndarray:
        """Return the covariates that the posterior's ``hazard`` is for."""
        return scaling.centre * (self.increments is None)

    @override
    def hazard(self, records: Lifetimes, draws: Draws, subject: Subject) -> Steps:
        offset = subject.design - self._origin(self._scaling(records))
        risk = np.exp(draws.effects @ offset + subject.log_exposure)
        ends = np.append(0, draws.posterior["interval"])
        return Steps(ends, draws["hazard"] * risk[:, None])

    @override
    def likelihood(self, records: Lifetimes, draws: Draws) -> StepLikelihood:
        centre = self._scaling(records).centre
        return StepLikelihood(
            records, self.hazard(records, draws, Subject(centre)).quiet(), draws.effects, centre
        )
