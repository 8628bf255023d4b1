"""Many fits at once."""

import hashlib
import warnings
from collections.abc import Hashable, Mapping
from concurrent.futures import Executor
from functools import partial

from companion.checks import DataWarning, checked_seed, whole
from companion.inference.chains import Sampling, thread_count
from companion.inference.fit import Fit, fit_quietly
from companion.inference.interface import Fittable, check_records
from companion.inference.tasks import Name, described, run_tasks, warn_of
from companion.records.base import Records
from companion.records.questions import cautions


class Fits(dict[Name, Fit]):
    """What :func:`fit_many` returns: a dict from name to :class:`Fit`, for the jobs that ran.

    Attributes
    ----------
    errors : dict from name to Exception
        The jobs that failed. Asking for the fit of one raises a ``KeyError`` that says why.
    """

    def __init__(self, fits: Mapping[Name, Fit], errors: Mapping[Name, Exception]) -> None:
        super().__init__(fits)
        self.errors = dict(errors)

    def __missing__(self, name: Name) -> Fit:
        if (error := self.errors.get(name)) is None:
            raise KeyError(name)
        raise KeyError(f"The fit of {name!r} failed. {described(error)}") from error

    def __repr__(self) -> str:
        return f"Fits({super().__repr__()}, errors={self.errors!r})"


def fit_many(
    jobs: Mapping[Name, tuple[Fittable, Records]],
    *,
    executor: Executor | None = None,
    draws: int = 1000,
    chains: int = 4,
    seed: int | None = None,
    progress: bool = True,
) -> Fits[Name]:
    """Fit a model to each class of asset, or each prior of a sensitivity study, side by side.

    A job that fails does not stop the others. Ctrl-C cancels those that have not begun.

    Parameters
    ----------
    jobs : dict from name to (model, records)
        Names are text, numbers or tuples of them.
    executor : concurrent.futures.Executor, optional
        Such as a ``ProcessPoolExecutor``, or Dask's ``client.get_executor()``. Each fit then uses
        one thread, and the executor is left open. By default, a thread per core.
    draws, chains : int
        For each fit.
    seed : int, optional
        A job's own seed comes from this and its name alone, so its draws are the same on any
        executor and in any company. ``model.fit(records, seed=fit.seed)`` repeats them.
    progress : bool
        Whether to show a bar once the batch has taken two seconds.

    Returns
    -------
    Fits

    Warns
    -----
    RuntimeWarning
        With the name and the error of each job that failed.
    ConvergenceWarning
        With the names of the fits that have not converged.
    DataWarning
        As a single fit would.

    Examples
    --------
    >>> jobs = {sd: (cp.WeibullPH(shape=cp.Normal(3, sd)), tools) for sd in [0.1, 1]}
    >>> fits = cp.fit_many(jobs, seed=1)
    >>> bool(fits[0.1].posterior["shape"].mean() < fits[1].posterior["shape"].mean())
    True
    >>> fits.errors
    {}
    """
    if not isinstance(jobs, Mapping) or not all(map(_is_job, jobs.values())):
        raise TypeError('Give a dict from names to pairs, such as {"pumps": (model, records)}.')
    sizes, seed = (whole("draws", draws, 10), whole("chains", chains, 1)), checked_seed(seed)
    # Cores that no job would take go to the chains.
    threads = max(1, thread_count() // max(len(jobs), 1)) if executor is None else 1
    tasks = {
        name: partial(_fit, *job, Sampling(*sizes, _seed_of(name, seed), threads, progress=False))
        for name, job in jobs.items()
    }
    fits = Fits(*run_tasks(tasks, executor, progress=progress))
    for name, fit in fits.items():
        for caution in cautions(fit.records):
            warnings.warn(f"{name!r}: {caution}", DataWarning, stacklevel=2)
    warn_of(fits.errors, [name for name, fit in fits.items() if not fit.converged])
    return fits


def _is_job(job: object) -> bool:
    return isinstance(job, tuple | list) and len(job) == 2 and isinstance(job[0], Fittable)


def _seed_of(name: Hashable, seed: int) -> int:
    """Use a digest, since Python's own hash of a text differs between processes."""
    parts = name if isinstance(name, tuple) else (name,)
    digest = hashlib.sha256("\0".join(map(str, (seed, *parts))).encode()).digest()
    return int.from_bytes(digest[:8]) >> 1


def _fit(model: Fittable, records: Records, sampling: Sampling) -> Fit:
    check_records(model, records)
    records.covariates.check_separable(records.source)
    return fit_quietly(model, records, sampling)
