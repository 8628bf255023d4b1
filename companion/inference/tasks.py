"""Independent tasks on any executor, where one that fails does not lose the rest."""

import warnings
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

from companion.checks import ConvergenceWarning, listed
from companion.inference.chains import thread_count
from companion.inference.waiting import Progress, wait_for

Name = TypeVar("Name", bound=Hashable)
Result = TypeVar("Result")

_MOST_SHOWN = 6
_UNSENDABLE = (
    "This job cannot be sent to another process. If it holds a lambda or a nested function, such "
    "as a guess, define that at the top of a module, or leave the executor out."
)


def run_tasks(
    tasks: Mapping[Name, Callable[[], Result]], executor: Executor | None, *, progress: bool = True
) -> tuple[dict[Name, Result], dict[Name, Exception]]:
    """Return the results and the errors, in the tasks' order. By default, use a thread per core."""
    if not isinstance(executor, Executor | None):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
            "For Dask, give client.get_executor()."
        )
    pool = ThreadPoolExecutor(thread_count()) if executor is None else executor
    futures: dict[Name, Future] = {}
    results, errors = {}, {}
    try:
        for name, task in tasks.items():
            futures[name] = _submitted(pool, task)
        bar = Progress("Fitting", lambda: sum(x.done() for x in futures.values()), len(futures))
        wait_for(futures.values(), bar if progress else None, raising=False)
        for name in futures:
            try:
                results[name] = futures[name].result()
            except Exception as error:
                if "pickle" in repr(error).lower():
                    error.add_note(_UNSENDABLE)
                errors[name] = error
    finally:
        for future in reversed(futures.values()):  # the last first, or workers would run ahead
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)
    return results, errors


def _submitted(executor: Executor, task: Callable[[], object]) -> Future:
    """Submit a task. A pool that has broken refuses at once, and that is the task's error."""
    try:
        return executor.submit(task)
    except Exception as error:
        refused: Future = Future()
        refused.set_exception(error)
        return refused


def described(error: Exception) -> str:
    """Give an error's kind, message and notes on one line."""
    return " ".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", [])])


def warn_of(errors: Mapping[Name, Exception], unconverged: list[Name]) -> None:
    """Tell the caller of a public function which of its fits failed, and which are in doubt."""
    if errors:
        lines = [f"{name!r}: {described(error)}" for name, error in errors.items()]
        rest = [f"And {len(lines) - _MOST_SHOWN} more."] * (len(lines) > _MOST_SHOWN)
        heading = "Some fits failed, and have no result:"
        warnings.warn("\n".join([heading, *lines[:_MOST_SHOWN], *rest]), RuntimeWarning, 3)
    if unconverged:
        warnings.warn(
            f"Some fits have not converged: {listed(unconverged, _MOST_SHOWN)}. Try more draws.",
            ConvergenceWarning,
            stacklevel=3,
        )
