"""The model that lives and counts share: H(t) = rate × t^shape × exp(effects · z)."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from typing_extensions import override

from companion.checks import checked_seed, finite, one_of, whole
from companion.forecasts.hazard import Forecast, Hazard, PowerLaw
from companion.inference.chains import Sampling
from companion.inference.draws import Draws, Variables, dataset
from companion.kernels.frailty import NONE, PER_GROUP, PER_UNIT
from companion.models.frailty.concentration import draw_concentration
from companion.models.frailty.fleet import Fleet, groups_of
from companion.models.frailty.likelihood import FrailtyLikelihood
from companion.models.frailty.problem import Problem
from companion.models.frailty.sampler import sample
from companion.models.hazard import Failures, HazardModel, Subject
from companion.models.prior_table import prior_table, row
from companion.models.scaling import Scaling
from companion.priors import (
    Distribution,
    EffectPriors,
    Gamma,
    Prior,
    check_prior,
    checked_effects,
    draw_logs,
    draw_signed,
    effect_priors,
)
from companion.records.base import position
from companion.records.questions import one_by_one

if TYPE_CHECKING:
    import xarray as xr

FRAILTY_VARIANCE = Gamma(1, 1)
CONCENTRATION = Gamma(1, 1)

_FRAILTIES = {"none": NONE, "gamma": PER_UNIT, "dirichlet": PER_GROUP}


@dataclass(frozen=True, repr=False)
class FrailtyModel(HazardModel[Failures]):
    """A power-law hazard whose rate may differ between units."""

    frailty: str = "none"
    _: KW_ONLY
    rate: Prior | None = None
    shape: Prior | None = None
    effects: EffectPriors = None
    concentration: Prior | None = None

    _ends_life: ClassVar[bool]  # whether a failure ends the unit, or is repaired

    def __post_init__(self) -> None:
        one_of("frailty", self.frailty, list(_FRAILTIES))
        for name in ("rate", "shape", "concentration"):
            check_prior(name, getattr(self, name))
        object.__setattr__(self, "effects", checked_effects(self.effects))
        if self.frailty != "none" and not isinstance(self.rate, Gamma | None):
            raise ValueError(
                f"Under a frailty, rate is the distribution of the units' rates. It must be a "
                f"Gamma, or left out to be learned, not {self.rate!r}."
            )
        if self.frailty != "dirichlet" and self.concentration is not None:
            raise ValueError('concentration applies only to frailty="dirichlet". Leave it out.')

    def prior_forecast(
        self,
        covariates: Mapping[str, float] | None = None,
        *,
        draws: int = 4000,
        seed: int | None = None,
        keeps_rate: bool = False,
    ) -> Forecast:
        """Forecast a new unit before any data, from the priors that were given.

        Parameters
        ----------
        covariates : dict, optional
            The value of each term, such as ``{"log(speed)": 6.1}``. With no records there is no
            formula to apply to raw values.
        draws : int
        seed : int, optional
        keeps_rate : bool
            As in :meth:`Fit.forecast`.

        Returns
        -------
        Forecast

        Raises
        ------
        ValueError
            If a prior is left out: the defaults take their scale from the records.

        Examples
        --------
        >>> model = cp.WeibullPH(shape=2, rate=cp.Gamma(4, 40_000))
        >>> print(f"{model.prior_forecast(seed=1).survival([100]).mean():.1f}")
        0.4
        """
        values = {name: finite(name, value) for name, value in (covariates or {}).items()}
        effects = effect_priors(self.effects, list(values))
        if self.rate is None or self.shape is None or None in effects:
            raise ValueError(
                "A forecast before any data needs priors for the rate, the shape and every "
                "effect. The default priors take their scale from the records."
            )
        if getattr(self, "lives", None):
            raise ValueError("A stated range of lives needs a fit. Leave it out here.")
        rng, size = np.random.default_rng(checked_seed(seed)), whole("draws", draws, 1)
        shape = np.exp(np.maximum(draw_logs(rng, self.shape, size), -600))
        linear = np.zeros(size)
        for prior, value in zip(effects, values.values(), strict=True):
            linear += value * draw_signed(rng, prior or 0.0, size)
        forecast: Hazard = PowerLaw(shape, draw_logs(rng, self.rate, size) + linear)
        if self.frailty != "none":
            log_mean, variance = self._given_base(size)
            fleet = Fleet(shape, log_mean + linear, variance)
            if self.frailty == "dirichlet":
                concentration = draw_concentration(rng, self._concentration, 1, np.ones(size))
                fleet = replace(fleet, concentration=concentration)
            forecast = self._new_unit(rng, fleet, keeps_rate)
        return replace(forecast, notes=("No data was used: the result rests on the prior.",))

    @abstractmethod
    def _spells(self, records: Failures) -> np.ndarray:
        """Return a spell for each row, in the user's units."""

    @property
    def _concentration(self) -> Prior:
        return CONCENTRATION if self.concentration is None else self.concentration

    def _as_sampled(self, records: Failures) -> Failures:
        """Like units in one row each need a rate of their own under a frailty."""
        return records if self.frailty == "none" else one_by_one(records)

    def _scaling(self, records: Failures) -> Scaling:
        """Choose the sampler's units, which also place the default priors."""
        return Scaling.of(self._spells(records), records.covariates.design)

    def _problem(self, records: Failures) -> Problem:
        records = self._as_sampled(records)
        spells, design = self._spells(records), records.covariates.design
        scaling = self._scaling(records)
        mean, variance = self.rate, 1.0 if self.frailty == "none" else FRAILTY_VARIANCE
        if self.frailty != "none" and isinstance(self.rate, Gamma):
            mean, variance = self.rate.shape / self.rate.rate, 1 / self.rate.shape
        effects = effect_priors(self.effects, records.covariates.names)
        priors = prior_table(
            scaling, self.shape, effects, mean, row(variance), accelerated=self._ends_life
        )
        frailty = _FRAILTIES[self.frailty]
        return Problem(
            frailty, scaling, *scaling.apply(spells, design), priors, self._concentration
        )

    @override
    def sample(self, records: Failures, sampling: Sampling) -> "xr.Dataset":
        problem = self._problem(records)
        kept = sample(problem, sampling)
        parameters = kept["parameters"]
        shape, effects = parameters[..., 0], parameters[..., 1:-2] / problem.scaling.spread
        shift = problem.scaling.shift(shape, effects)
        log_mean = parameters[..., -2] - shift
        variables: Variables = {"shape": ((), shape)}
        if records.covariates.names:
            variables["effects"] = (("covariate",), effects)
        if self.frailty == "none":
            if not isinstance(self.rate, Distribution | None):
                log_mean[:] = np.log(self.rate)  # shifting there and back leaves rounding noise
            variables["log_rate"] = ((), log_mean)
        else:
            kept["log_rates"] -= shift[..., None]
            variables["log_rate"] = (("unit",), kept["log_rates"])
            if self.rate is None:
                variables["log_mean_rate"] = ((), log_mean)
                variables["frailty_variance"] = ((), parameters[..., -1])
        if self.frailty == "dirichlet":
            variables["groups"] = ((), kept["groups"].astype(np.int64))
            variables["concentration"] = ((), kept["concentration"])
        units = self._as_sampled(records).units
        return dataset(variables, covariate=records.covariates.names, unit=units)

    def _given_base(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        assert isinstance(self.rate, Gamma)
        shape, rate = self.rate.shape, self.rate.rate
        return np.full(size, np.log(shape) - np.log(rate)), np.full(size, 1 / shape)

    def _base(self, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        """Return draws of the base distribution's log mean and relative variance."""
        size = draws.posterior["shape"].size
        if self.frailty == "none":
            return draws["log_rate"], np.ones(size)
        if self.rate is None:
            return draws["log_mean_rate"], draws["frailty_variance"]
        return self._given_base(size)

    @override
    def hazard(self, records: Failures, draws: Draws, subject: Subject) -> Hazard:
        shape, linear = draws["shape"], draws.effects @ subject.design + subject.log_exposure
        if self.frailty == "none":
            return PowerLaw(shape, draws["log_rate"] + linear)
        if subject.unit is not None:
            column = position(self._as_sampled(records), subject.unit)
            return PowerLaw(shape, draws["log_rate"][:, column] + linear)
        log_mean, variance = self._base(draws)
        fleet = Fleet(shape, log_mean + linear, variance)
        if self.frailty == "dirichlet":
            groups = groups_of(draws["log_rate"], linear)
            fleet = replace(fleet, concentration=draws["concentration"], groups=groups)
        return self._new_unit(draws.generator("new unit"), fleet, subject.keeps_rate)

    def _new_unit(self, rng: np.random.Generator, fleet: Fleet, keeps_rate: bool) -> Hazard:
        return fleet.one_rate(rng) if keeps_rate else fleet.mixed(rng)

    @override
    def likelihood(self, records: Failures, draws: Draws) -> FrailtyLikelihood:
        return FrailtyLikelihood(
            records, draws, self._problem(records), self._base(draws), self._spells
        )
