"""The base of any parametric model of lives. CONTRIBUTING.md shows how to add one."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from typing_extensions import override

from companion.checks import finite
from companion.inference.any_density import sample_density
from companion.inference.chains import Sampling
from companion.inference.draws import Draws, Variables, dataset
from companion.models.hazard import HazardModel, Subject
from companion.models.imagined import check_stated, with_imagined
from companion.models.parametric.forecast import Stretched
from companion.models.parametric.lives import Form, Spans
from companion.models.parametric.problem import LifeLikelihood, Part, Problem
from companion.models.parametric.space import Space
from companion.models.scaling import Scaling
from companion.models.weibull import life_spells
from companion.priors import (
    EffectPriors,
    LivesBetween,
    LogNormal,
    Normal,
    check_prior,
    checked_effects,
    effect_priors,
)
from companion.records.lifetimes import Lifetimes

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, repr=False, kw_only=True)
class ParametricLife(HazardModel[Lifetimes]):
    """A life is exp(location + effects · z) times one from a standard form.

    A subclass gives that form. Each of its positive shape parameters has a default prior in
    ``_shapes``, and may have a field for the user's. The formulas take them by name, as arrays.
    """

    location: Normal | float | None = None
    effects: EffectPriors = None
    lives: LivesBetween | None = None

    takes = Lifetimes
    _shapes: ClassVar[Mapping[str, LogNormal]]

    @abstractmethod
    def _cumulative(self, log_age: np.ndarray, *shapes: Any, **_: Any) -> np.ndarray:
        """Return the cumulative hazard H, where ``log_age`` is x = log(age / scale)."""

    @abstractmethod
    def _log_slope(self, log_age: np.ndarray, *shapes: Any, **_: Any) -> np.ndarray:
        """Return log(dH/dx), which is the standard form's log hazard plus x."""

    def __post_init__(self) -> None:
        if not isinstance(self.location, Normal | None):
            finite("location (if not a Normal prior)", self.location)
        for name in self._shapes:
            check_prior(name, getattr(self, name, None))
        check_stated(self.lives)
        object.__setattr__(self, "effects", checked_effects(self.effects))

    @override
    def sample(self, records: Lifetimes, sampling: Sampling) -> "xr.Dataset":
        problem, names = self.problem(records), records.covariates.names
        points = sample_density([problem.target()], sampling, len(problem.spans.time)).points
        values = np.stack([problem.space.parameters(chain) for chain in points])
        location, effects, shapes = np.split(values, [1, 1 + len(names)], axis=2)
        variables: Variables = {x: ((), shapes[..., at]) for at, x in enumerate(self._shapes)}
        if names:
            variables["effects"] = (("covariate",), effects)
        return dataset(variables | {"location": ((), location[..., 0])}, covariate=names)

    @override
    def hazard(self, records: Lifetimes, draws: Draws, subject: Subject) -> Stretched:
        return Stretched({"": self._part(draws)}, subject.design, subject.log_exposure)

    @override
    def likelihood(self, records: Lifetimes, draws: Draws) -> LifeLikelihood:
        rng = draws.generator("evidence")
        return LifeLikelihood([self.problem(records)], [self._part(draws)], records, rng)

    @property
    def form(self) -> Form:
        """The two formulas.

        :meta private:
        """
        return Form(self._cumulative, self._log_slope, list(self._shapes))

    def problem(self, records: Lifetimes) -> Problem:
        """Put the form, the priors and the lives together.

        :meta private:
        """
        self._check_slope()
        lives = with_imagined(records, self.lives)
        scaling = Scaling.of(life_spells(lives), lives.covariates.design)
        shapes = [getattr(self, name, None) or default for name, default in self._shapes.items()]
        effects = effect_priors(self.effects, lives.covariates.names)
        space = Space(scaling, self.location, effects, shapes)
        return Problem(self.form, space, Spans.of(lives).merged())

    def _check_slope(self) -> None:
        """A wrong second formula would give a confident fit of nonsense."""
        shapes = {name: np.exp([[prior.log_mean]]) for name, prior in self._shapes.items()}
        ages, step = np.array([[-0.5, 0.3]]), 1e-5
        rise = self._cumulative(ages + step, **shapes) - self._cumulative(ages - step, **shapes)
        if not np.allclose(np.exp(self._log_slope(ages, **shapes)), rise / (2 * step), rtol=1e-4):
            raise ValueError(
                f"In {type(self).__name__}, _log_slope must be the log of the derivative of "
                "_cumulative with respect to log_age, and it is not."
            )

    def _part(self, draws: Draws) -> Part:
        columns = [draws["location"], draws.effects, *(draws[name] for name in self._shapes)]
        return Part(self.form, np.arange(len(columns[0])), np.column_stack(columns))
