"""Posterior draws, with the model and the records that made them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Generic

import pandas as pd
from typing_extensions import TypeVar

from companion import checks
from companion.inference import saving
from companion.inference.chains import Sampling
from companion.inference.draws import Draws
from companion.inference.interface import Fittable, Question, check_records
from companion.inference.likelihood import Likelihood, pointwise
from companion.inference.summary import Convergence, readable_summary, summary
from companion.inference.waiting import watching_the_compiler
from companion.records.base import Records
from companion.records.questions import cautions
from companion.words import html_table

if TYPE_CHECKING:
    import xarray as xr

# A bare Fit, as from a file, may be of any model, records and forecast.
M_co = TypeVar("M_co", bound=Fittable, covariant=True, default=Any)
R_co = TypeVar("R_co", bound=Records, covariant=True, default=Any)
F_co = TypeVar("F_co", covariant=True, default=Any)

_NEAR_MISS = 1.03  # an R-hat


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Generic[M_co, R_co, F_co]):
    """What a model's ``fit`` returns.

    Attributes
    ----------
    model
        The model, with its priors.
    records
        The data.
    posterior : xarray.Dataset
        The draws in the user's units, with ``chain`` and ``draw`` first.
    seed : int
        Gives the same draws again, even if ``fit`` was called without one.

    Examples
    --------
    >>> fit = cp.WeibullPH().fit(tools, seed=1)
    >>> fit.posterior["effects"].sizes
    Frozen({'chain': 4, 'draw': 1000, 'covariate': 3})
    >>> fit.converged
    True
    """

    model: M_co
    records: R_co
    posterior: "xr.Dataset"
    seed: int

    def summary(self, *, probability: float = 0.9, full: bool = False) -> pd.DataFrame:
        """Tabulate the posterior, and how far its draws can be trusted.

        Parameters
        ----------
        probability : float
            The mass of the central interval.
        full : bool
            Whether to add the quantities that have a value for each unit or each time.

        Returns
        -------
        pandas.DataFrame
            The ``mean``, ``sd`` and interval, then ``r_hat`` (should be below 1.01), the
            effective sample sizes ``ess_bulk`` and ``ess_tail`` (should be above 400), and
            ``mcse``, the Monte Carlo error of the mean. These four are ArviZ's. The tails are at
            5% and 95%, as in ArviZ 0.23; give the ``ess`` of 1.x ``prob=(0.05, 0.95)``.

        Examples
        --------
        >>> cp.WeibullPH().fit(tools, seed=1).summary().index.tolist()
        ['shape', 'effects[log(speed)]', 'effects[log(feed)]', 'effects[log(depth)]', 'log_rate']
        """
        return summary(draws_of(self), checks.probability("probability", probability), full)

    @cached_property
    def converged(self) -> bool:
        """Whether R-hat is below 1.01 and the effective sample sizes are at least 400."""
        return Convergence(draws_of(self)).passed

    def forecast(
        self,
        *,
        unit: Hashable | None = None,
        covariates: Mapping[str, object] | None = None,
        keeps_rate: bool = False,
        exposure: float = 1.0,
    ) -> F_co:
        """Forecast a unit in the records, or a new one, from age zero.

        Parameters
        ----------
        unit : label, optional
            A known unit. Its replacements keep its own rate, and the covariates of its last row
            unless ``covariates`` gives others.
        covariates : dict, optional
            A raw value for each column that the covariates use. Without ``unit``, this is a new
            unit, whose rate comes from the fleet's distribution of rates.
        keeps_rate : bool
            For a new unit under a frailty. By default each replacement has a rate of its own, as
            tools from a box do. If true, all replacements share one unknown rate, as they do
            when the machine that holds them is the cause.
        exposure : float
            For counts, the size of the unit, such as its length. The default is per unit of
            exposure, for a known unit too.

        Returns
        -------
        Forecast
            Or a :class:`TrackForecast`, for a model of track.

        Examples
        --------
        >>> fit = cp.WeibullPH().fit(tools, seed=1)
        >>> fit.forecast(unit=1).cumulative_hazard([30, 60]).shape
        (4000, 2)
        >>> new = fit.forecast(covariates={"speed": 440, "feed": 0.00472, "depth": 0.029})
        >>> print(f"{new.survival([60]).mean():.1f}")
        0.0
        """
        doubt = "The fit has not converged, so these figures are not reliable."
        notes = cautions(self.records) + [doubt] * (not self.converged)
        question = Question(unit, covariates, keeps_rate, exposure, notes)
        return self.model.answer(self.records, draws_of(self), question)

    def save(self, path: str | PathLike[str], *, log_likelihood: bool | None = None) -> None:
        """Write the draws, the model and the records to a NetCDF file, for :func:`load` or ArviZ.

        An earlier file of that name is replaced only once the new one is complete.

        Parameters
        ----------
        path : path
            By custom, it ends in ``.nc``.
        log_likelihood : bool, optional
            Whether to add the group that ArviZ's ``loo`` needs, at 8 bytes for each draw and
            unit. By default it is added if it takes at most 200 MB.

        Examples
        --------
        >>> cp.WeibullPH().fit(tools, seed=1).save(folder / "tools.nc")
        >>> cp.load(folder / "tools.nc").seed
        1
        """
        saving.save(path, self.model, self.records, draws_of(self), log_likelihood)

    def to_arviz(self) -> "xr.DataTree":
        """Hand the draws over to ArviZ.

        Returns
        -------
        xarray.DataTree
            The groups ``posterior`` and ``log_likelihood``. The second has each unit's own rate
            integrated out, so that ArviZ's ``loo`` agrees with :func:`companion.loo`. It takes
            8 bytes for each draw and unit. In ArviZ 0.23, ``loo``, ``waic`` and ``compare`` take
            the tree as it is, and the other functions need ``az.from_datatree(tree)``.

        Examples
        --------
        >>> list(cp.WeibullPH().fit(tools, seed=1).to_arviz().children)
        ['posterior', 'log_likelihood']
        """
        from companion.inference.trees import tree_of  # late, as it loads xarray

        each = pointwise(likelihood_of(self), draws_of(self))
        return tree_of({"posterior": self.posterior, "log_likelihood": each})

    def _state(self) -> str:
        chains, draws = draws_of(self).shape
        state = "converged" if self.converged else "NOT converged"
        return f"{self.model!r}, {chains} × {draws} draws, {state}"

    def __repr__(self) -> str:
        return f"Fit({self._state()})"

    def _repr_html_(self) -> str:
        return html_table(self._state(), readable_summary(draws_of(self)), cautions(self.records))


def draws_of(fit: Fit) -> Draws:
    """Return a fit's draws as plain arrays."""
    return Draws(fit.posterior, fit.seed)


def likelihood_of(fit: Fit[Fittable]) -> Likelihood:
    """Return the likelihood of a fit's records under its draws."""
    return fit.model.likelihood(fit.records, draws_of(fit))


def fit_quietly(model: Fittable, records: Records, sampling: Sampling) -> Fit:
    """Fit without a warning, for callers that give their own."""
    check_records(model, records)
    with watching_the_compiler(sampling.progress):
        fit = Fit(model, records, model.sample(records, sampling), sampling.seed)
    # The sampler watches fewer quantities than this check does, so it can just miss.
    if not fit.converged and Convergence(draws_of(fit)).r_hat.max() < _NEAR_MISS:
        fit = replace(fit, posterior=model.sample(records, replace(sampling, thorough=True)))
    return fit
