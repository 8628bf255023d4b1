"""What all models share: the checks around a fit."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from companion.checks import ConvergenceWarning, DataWarning, checked_seed, listed, positive, whole
from companion.forecast import Forecast
from companion.inference.chains import Sampling
from companion.inference.fit import Fit, Subject
from companion.inference.likelihood import Likelihood
from companion.models.scaling import untested_directions
from companion.records.base import Records

if TYPE_CHECKING:
    import xarray as xr

_NEAR_MISS = 1.03


class Model(ABC):
    """An immutable set of priors, with a sampler, a forecast and a likelihood."""

    _records: ClassVar[type[Records]]

    def fit(
        self,
        records: Records,
        *,
        draws: int = 1000,
        chains: int = 4,
        seed: int | None = None,
        threads: int | None = None,
        progress: bool = True,
    ) -> Fit:
        """Draw from the posterior. Warm-up and thinning are chosen by the sampler.

        Parameters
        ----------
        records
            From the reader for this model's kind of data.
        draws : int
            The draws to keep from each chain, after warm-up.
        chains : int
        seed : int, optional
            The same seed gives the same draws, whatever the number of threads.
        threads : int, optional
            By default, Numba's number: one per core, unless ``NUMBA_NUM_THREADS`` is set.
        progress : bool
            Whether to show a bar once a run has taken two seconds.

        Returns
        -------
        Fit

        Warns
        -----
        ConvergenceWarning
            If R-hat or an effective sample size says that the draws cannot be trusted.
        DataWarning
            If the records hold no failure, or otherwise leave the result to the prior.

        Examples
        --------
        >>> cp.WeibullPH(frailty="gamma").fit(tools, seed=1)
        Fit(WeibullPH(frailty='gamma'), 4 × 1000 draws, converged)
        """
        sampling = Sampling(
            whole("draws", draws, 10),
            whole("chains", chains, 1),
            checked_seed(seed),
            None if threads is None else whole("threads", threads, 1),
            progress,
        )
        self._check(records)
        records.covariates.check_separable(records.source)
        fit = self._fit(records, sampling)
        for caution in records._cautions():
            warnings.warn(caution, DataWarning, stacklevel=2)
        if not fit.converged:
            warnings.warn(
                f"This fit has not converged: do not base a decision on it. {fit._doubts} "
                f"Fit again with more draws, such as draws={max(1000, 4 * draws)}. If that does "
                "not help, use a simpler model or firmer priors.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return fit

    def _fit(self, records: Records, sampling: Sampling) -> Fit:
        """Fit without a warning, for callers that report on many fits at once."""
        self._check(records)
        fit = Fit(self, records, self._sample(records, sampling), sampling.seed)
        # The sampler watches fewer quantities than this check does, so it can just miss.
        if not fit.converged and fit._mixing["r_hat"].max() < _NEAR_MISS:
            posterior = self._sample(records, replace(sampling, thorough=True))
            fit = Fit(self, records, posterior, sampling.seed)
        return fit

    def _check(self, records: object) -> None:
        if not isinstance(records, self._records):
            kind = self._records.__name__
            raise TypeError(
                f"{type(self).__name__} needs {kind}, not a {type(records).__name__}. "
                f"Read the data with read_{kind.lower()} first."
            )

    @abstractmethod
    def _sample(self, records: Any, sampling: Sampling) -> "xr.Dataset": ...

    @abstractmethod
    def _answer(
        self,
        fit: Fit,
        unit: Hashable | None,
        covariates: Mapping[str, Any] | None,
        keeps_rate: bool,
        exposure: float,
    ) -> Any:
        """Do the work of :meth:`Fit.forecast`."""

    @abstractmethod
    def _likelihood(self, fit: Fit) -> Likelihood: ...

    def __repr__(self) -> str:
        given = [f for f in fields(self) if getattr(self, f.name) != f.default]  # type: ignore[arg-type]
        arguments = ", ".join(f"{f.name}={getattr(self, f.name)!r}" for f in given)
        return f"{type(self).__name__}({arguments})"


class HazardModel(Model):
    """A model of failures, whose forecast is a cumulative hazard."""

    def _answer(
        self,
        fit: Fit,
        unit: Hashable | None,
        covariates: Mapping[str, Any] | None,
        keeps_rate: bool,
        exposure: float,
    ) -> Forecast:
        records, notes = fit.records, fit._cautions() + fit.records._remarks()
        design = None if unit is None else records._design_of(unit)
        if design is None or covariates is not None:
            design = records.covariates.encode_one(covariates)
            notes += records.covariates.cautions_about({} if covariates is None else covariates)
        notes += _untested(records, design)
        subject = Subject(design, unit, keeps_rate, np.log(positive("exposure", exposure)))
        return replace(
            self._forecast(fit, subject),
            observed_from=records.observed_from,
            observed_until=records.observed_until,
            notes=tuple(notes),
        )

    @abstractmethod
    def _forecast(self, fit: Fit, subject: Subject) -> Forecast: ...


def _untested(records: Records, design: np.ndarray) -> list[str]:
    """Say so if no unit with such covariates has failed."""
    covariates, failed = records.covariates, records._failure_rows()
    if not (failed.any() and covariates.names):
        return []
    directions = untested_directions(covariates.design, failed)
    apart = np.abs(directions @ (design - covariates.design[failed.argmax()])) > 1e-6
    terms = np.array(covariates.names)[directions[apart].any(axis=0)]
    names = [name for name in covariates.raw if any(name in term for term in terms)]
    return [
        f"No unit with this one's {listed(names)} has failed, so that effect rests on the prior, "
        "and so does its life. Plan again when some have, or give a prior from experience."
    ] * bool(names)


def dataset(
    variables: Mapping[str, tuple[tuple[str, ...], np.ndarray]], **labels: Any
) -> "xr.Dataset":
    """Build a posterior from each variable's further dimensions and its chain × draw values."""
    import xarray as xr

    arrays = {
        name: (("chain", "draw", *dims), values) for name, (dims, values) in variables.items()
    }
    chains, draws = next(iter(arrays.values()))[1].shape[:2]
    labels |= {"chain": np.arange(chains), "draw": np.arange(draws)}
    used = [dim for dims, _ in arrays.values() for dim in dims]
    return xr.Dataset(arrays, {dim: np.asarray(labels[dim]) for dim in dict.fromkeys(used)})
