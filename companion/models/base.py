"""What all models share: the checks around a fit, and a description for saving."""

import warnings
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Self

from typing_extensions import override

from companion.checks import ConvergenceWarning, DataWarning, checked_seed, whole
from companion.inference.chains import Sampling
from companion.inference.fit import Fit, draws_of, fit_quietly
from companion.inference.interface import Description, F_co, Fittable, R, check_records
from companion.inference.summary import Convergence
from companion.models.describing import plain
from companion.records.questions import cautions

if TYPE_CHECKING:
    import xarray as xr


class Model(Fittable[R, F_co]):
    """An immutable set of priors. Each model is a frozen dataclass, whose fields are saved."""

    def fit(
        self,
        records: R,
        *,
        draws: int = 1000,
        chains: int = 4,
        seed: int | None = None,
        threads: int | None = None,
        progress: bool = True,
    ) -> Fit[Self, R, F_co]:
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
        check_records(self, records)
        records.covariates.check_separable(records.source)
        fit = fit_quietly(self, records, sampling)
        for caution in cautions(records):
            warnings.warn(caution, DataWarning, stacklevel=2)
        if not fit.converged:
            warnings.warn(
                "This fit has not converged: do not base a decision on it. "
                f"{Convergence(draws_of(fit)).doubts()} "
                f"Fit again with more draws, such as draws={max(1000, 4 * draws)}. If that does "
                "not help, use a simpler model or firmer priors.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return fit

    @override
    def describe(self, records: R) -> Description:
        return Description(plain(self))

    @classmethod
    def restore(cls, arguments: dict[str, Any], table: "xr.Dataset | None") -> Self:
        """Undo ``describe``.

        :meta private:
        """
        return cls(**arguments)

    def __repr__(self) -> str:
        given = [f for f in fields(self) if getattr(self, f.name) != f.default]  # type: ignore[arg-type]
        arguments = ", ".join(f"{f.name}={getattr(self, f.name)!r}" for f in given)
        return f"{type(self).__name__}({arguments})"
