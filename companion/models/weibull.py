"""Weibull lives with proportional hazards."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from typing_extensions import override

from companion.inference.chains import Sampling
from companion.kernels.spells import SPELL
from companion.models.frailty.model import FrailtyModel
from companion.models.imagined import check_stated, with_imagined
from companion.priors import LivesBetween
from companion.records.lifetimes import Lifetimes

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, repr=False)
class WeibullPH(FrailtyModel[Lifetimes]):
    """Lives with cumulative hazard H(t) = rate × t^shape × exp(effects · z).

    A prior that is given applies in the records' units, with the covariates as given, and a
    plain number fixes the value. A prior that is left out is scale-free, as the book's
    Methods page explains.

    Parameters
    ----------
    frailty : {"none", "gamma", "dirichlet"}
        One rate for all units, a rate for each from a gamma distribution, or rates shared within
        an unknown number of groups, from a Dirichlet process with a gamma base.
    rate : prior, optional
        The prior of the single rate. Under a frailty it is the base distribution, which must be
        a :class:`Gamma`; left out, the base's mean and variance are learned.
    shape : prior, optional
        Above 1, units wear out.
    effects : prior or dict, optional
        One prior for every effect, or a dict from covariate name to prior.
    concentration : prior, optional
        How readily the Dirichlet process opens a new group.
    lives : LivesBetween, optional
        What is known of the lives beyond the records. It is for a model with no frailty.

    Notes
    -----
    ``fit.posterior`` has ``shape``, ``effects`` (by ``covariate``, if there are any) and
    ``log_rate`` (by ``unit`` under a frailty). A learned base adds ``log_mean_rate`` and
    ``frailty_variance``, the variance of the rates over their squared mean. The Dirichlet process
    adds ``groups`` and ``concentration``.

    A late entry is conditioned on survival given the unit's own rate, so under a frailty the
    distribution of rates is that of the units that entered.

    Examples
    --------
    >>> fit = cp.WeibullPH(frailty="dirichlet").fit(tools, seed=1)
    >>> bool((fit.posterior["shape"] > 1).all())
    True
    """

    lives: LivesBetween | None = field(default=None, kw_only=True)

    takes = Lifetimes
    _ends_life = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stated(self.lives)
        if self.lives and self.frailty != "none":
            raise ValueError('A range of lives can be stated only with frailty="none".')

    @override
    def sample(self, records: Lifetimes, sampling: Sampling) -> "xr.Dataset":
        return super().sample(with_imagined(records, self.lives), sampling)

    def _spells(self, records: Lifetimes) -> np.ndarray:
        return life_spells(records)


def life_spells(records: Lifetimes) -> np.ndarray:
    """Return a spell for each row, in the user's units."""
    spells = np.zeros(len(records), SPELL)
    spells["unit"] = records.units.get_indexer(records.unit)
    with np.errstate(divide="ignore"):
        spells["log_start"], spells["log_stop"] = np.log(records.entry), np.log(records.time)
        spells["log_upper"] = np.log(np.where(records.failed, records.time_upper, records.time))
    spells["exact"] = records.failed & (spells["log_upper"] == spells["log_stop"])
    spells["weight"] = records.count
    spells["events"] = records.count * spells["exact"]
    return spells
