"""Repairs and services that leave a unit between as bad as old and as good as new."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from typing_extensions import override

from companion.checks import DataError, finite
from companion.forecasts.restored import Restored
from companion.inference.any_density import sample_density
from companion.inference.chains import Sampling
from companion.inference.draws import Draws, Variables, dataset
from companion.models.hazard import HazardModel, Subject
from companion.models.parametric.space import Space
from companion.models.power_law import count_spells
from companion.models.prior_table import LOG_SHAPE_SD
from companion.models.restoration import Works, WorksLikelihood, parameters_of, target
from companion.models.scaling import Scaling
from companion.priors import LogNormal, Prior, check_prior
from companion.records.history import History

if TYPE_CHECKING:
    import xarray as xr

_ODDS = LogNormal(0, 1.75)  # under which a restoration is all but uniform
_RESTORATIONS = "repair_restoration", "planned_restoration"


@dataclass(frozen=True, repr=False, kw_only=True)
class VirtualAge(HazardModel[History]):
    """Failures with H(v) = rate × v^shape × exp(effects · z), where v is a virtual age.

    That age grows with time, and a work multiplies it by 1 − restoration (Kijima's type II). At 0
    this is :class:`PowerLawProcess`, and at 1 it is :class:`WeibullPH`. Work on any part counts for
    the whole asset, so to model one part, fit ``history.of_part(NAME)``.

    Parameters
    ----------
    shape : prior, optional
    repair_restoration, planned_restoration : float, optional
        A number from 0 to 1 fixes the value. Left out, it is learned.

    Notes
    -----
    ``fit.posterior`` has ``shape``, ``effects`` (if there are covariates), ``log_rate``,
    ``repair_restoration`` and ``planned_restoration``. A forecast is of a new unit up to its first
    failure; pass it to :func:`service_interval`. To ask whether planned service does anything, take
    the :func:`bayes_factor` against ``planned_restoration=0``.

    An asset that is older than the log is taken to have had works as often before it as in it, or
    none if the orders were read with ``original_parts``. Without ``installed``, it starts as new.

    Examples
    --------
    >>> fit = cp.VirtualAge().fit(plant.of_part("Seal"), seed=1)
    >>> bool(fit.posterior["repair_restoration"].mean() > 0.8)
    True
    """

    shape: Prior | None = None
    repair_restoration: float | None = None
    planned_restoration: float | None = None

    takes = History

    def __post_init__(self) -> None:
        check_prior("shape", self.shape)
        for name in _RESTORATIONS:
            if (value := getattr(self, name)) is not None and not 0 <= finite(name, value) <= 1:
                raise ValueError(f"{name} must be from 0 to 1, or left out, not {value!r}.")

    @override
    def sample(self, records: History, sampling: Sampling) -> "xr.Dataset":
        works, space, names = Works.of(records), self._space(records), records.covariates.names
        if not len(works.span):
            raise DataError(f"{records.source} covers no time in service. Widen the window.")
        points = sample_density([target(space, works)], sampling, len(works.span)).points
        values = np.stack([space.parameters(chain) for chain in points])
        location, effects, rest = np.split(values, [1, 1 + len(names)], axis=2)
        shape = rest[..., :1]
        variables: Variables = {"shape": ((), shape[..., 0])}
        if names:
            variables["effects"] = (("covariate",), -shape * effects)
        variables["log_rate"] = ((), (-shape * location)[..., 0])
        variables |= {x: ((), 1 - 1 / (1 + rest[..., at])) for at, x in enumerate(_RESTORATIONS, 1)}
        return dataset(variables, covariate=names)

    @override
    def hazard(self, records: History, draws: Draws, subject: Subject) -> Restored:
        log_rate = draws["log_rate"] + draws.effects @ subject.design + subject.log_exposure
        return Restored(draws["shape"], log_rate, *(1 - draws[name] for name in _RESTORATIONS))

    @override
    def likelihood(self, records: History, draws: Draws) -> WorksLikelihood:
        rng = draws.generator("evidence")
        return WorksLikelihood(self._space(records), records, parameters_of(draws), rng)

    def _space(self, records: History) -> Space:
        """Its parameters are the log scale, the effects on that, the shape, and the two odds."""
        counts = records.counts()
        spells = count_spells(
            replace(
                counts, start=0 * counts.start, stop=(counts.stop - counts.start).clip(min=1e-9)
            )
        )
        fixed = (getattr(self, name) for name in _RESTORATIONS)
        odds = [_ODDS if x is None else math.inf if x == 1 else x / (1 - x) for x in fixed]
        shapes = [self.shape or LogNormal(0, LOG_SHAPE_SD), *odds]
        scaling = Scaling.of(spells, counts.covariates.design)
        return Space(scaling, None, [None] * len(records.covariates.names), shapes)
