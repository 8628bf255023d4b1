"""Counts from a Poisson process whose mean grows as a power of age."""

from dataclasses import dataclass

import numpy as np

from companion.forecasts.hazard import Hazard, PowerLaw
from companion.kernels.spells import SPELL
from companion.models.frailty.fleet import Fleet
from companion.models.frailty.model import FrailtyModel
from companion.records.counts import Counts


@dataclass(frozen=True, repr=False)
class PowerLawProcess(FrailtyModel[Counts]):
    """Failures under minimal repair, with H(t) = rate × t^shape × exp(effects · z).

    The count in an interval is Poisson, with mean the exposure times the rise of H. The arguments
    and the posterior are those of :class:`WeibullPH`.

    Parameters
    ----------
    frailty : {"none", "gamma", "dirichlet"}
    rate : prior, optional
        Per unit of exposure.
    shape : prior, optional
        Above 1, failures come ever faster.
    effects : prior or dict, optional
    concentration : prior, optional

    Notes
    -----
    A forecast is the expected count per unit of exposure. For a new unit under a frailty it uses
    the fleet's mean rate, so its spread is what is unknown about that mean. Pass
    ``keeps_rate=True`` for the spread of one new unit, or for its chance of no failure.

    Examples
    --------
    >>> fit = cp.PowerLawProcess(frailty="gamma").fit(rails, seed=1)
    >>> bool(fit.posterior["effects"].sel(covariate="grinding").mean() < 0)
    True
    """

    takes = Counts
    _ends_life = False

    def _spells(self, records: Counts) -> np.ndarray:
        return count_spells(records)

    def _new_unit(self, rng: np.random.Generator, fleet: Fleet, keeps_rate: bool) -> Hazard:
        return (
            fleet.one_rate(rng) if keeps_rate else PowerLaw(fleet.shape, fleet.mixed(rng).log_rate)
        )


def count_spells(records: Counts) -> np.ndarray:
    """Return a spell for each row, in the user's units."""
    from scipy.special import gammaln

    spells = np.zeros(len(records), SPELL)
    spells["unit"] = records.units.get_indexer(records.unit)
    with np.errstate(divide="ignore"):
        spells["log_start"] = np.log(records.start)
    spells["log_stop"] = spells["log_upper"] = np.log(records.stop)
    spells["events"], spells["weight"], spells["exact"] = (
        records.count,
        records.exposure,
        records.exact,
    )
    spells["constant"] = records.count * np.log(records.exposure) - gammaln(records.count + 1)
    return spells
