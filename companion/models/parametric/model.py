"""The base of any parametric model of lives. CONTRIBUTING.md shows how to add one."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from typing_extensions import override

from companion.checks import finite
from companion.inference.any_density import sample_density
from companion.inference.chains import Sampling
from companion.inference.draws import Draws, Variables, dataset
from companion.models.hazard import HazardModel, Subject
from companion.models.parametric.lives import Form, LifeLikelihood, Stretched, log_posterior
from companion.models.parametric.space import Space
from companion.models.prior_table import check_possible
from companion.models.scaling import Scaling
from companion.models.weibull import life_spells
from companion.priors import (
    EffectPriors,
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

    A subclass gives that form. Each of its positive shape parameters has a field for the user's
    prior, and a default in ``_shapes``. The formulas take them in that order, as arrays.
    """

    location: Normal | float | None = None
    effects: EffectPriors = None

    takes = Lifetimes
    _shapes: ClassVar[Mapping[str, LogNormal]]

    @abstractmethod
    def _cumulative(self, log_age: np.ndarray, *shapes: Any, **_: Any) -> np.ndarray:
        """Return the standard form's cumulative hazard."""

    @abstractmethod
    def _log_slope(self, log_age: np.ndarray, *shapes: Any, **_: Any) -> np.ndarray:
        """Return the log of its derivative with respect to the log age."""

    def __post_init__(self) -> None:
        if not isinstance(self.location, Normal | None):
            finite("location (if not a Normal prior)", self.location)
        for name in self._shapes:
            check_prior(name, getattr(self, name))
        object.__setattr__(self, "effects", checked_effects(self.effects))

    @override
    def sample(self, records: Lifetimes, sampling: Sampling) -> "xr.Dataset":
        space, names = self._space(records), records.covariates.names
        log_density = partial(log_posterior, self._form, space, records)
        check_possible(log_density, space.start)
        points = sample_density(log_density, space.start, sampling, len(records))
        values = np.stack([space.parameters(chain) for chain in points])
        location, effects, shapes = np.split(values, [1, 1 + len(names)], axis=2)
        variables: Variables = {x: ((), shapes[..., at]) for at, x in enumerate(self._shapes)}
        if names:
            variables["effects"] = (("covariate",), effects)
        return dataset(variables | {"location": ((), location[..., 0])}, covariate=names)

    @override
    def hazard(self, records: Lifetimes, draws: Draws, subject: Subject) -> Stretched:
        return Stretched(self._form, self._parameters(draws), subject.design, subject.log_exposure)

    @override
    def likelihood(self, records: Lifetimes, draws: Draws) -> LifeLikelihood:
        parameters, rng = self._parameters(draws), draws.generator("evidence")
        return LifeLikelihood(self._form, self._space(records), records, parameters, rng)

    @property
    def _form(self) -> Form:
        return Form(self._cumulative, self._log_slope)

    def _space(self, lives: Lifetimes) -> Space:
        scaling = Scaling.of(life_spells(lives), lives.covariates.design)
        shapes = [getattr(self, name) or default for name, default in self._shapes.items()]
        effects = effect_priors(self.effects, lives.covariates.names)
        return Space(scaling, self.location, effects, shapes)

    def _parameters(self, draws: Draws) -> np.ndarray:
        return np.column_stack(
            [draws["location"], draws.effects, *(draws[x] for x in self._shapes)]
        )
