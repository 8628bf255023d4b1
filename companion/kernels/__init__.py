"""Numba only: arrays and random numbers in, arrays out."""

import hashlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import config, njit

from companion.kernels.compiling import PIPELINE

COMPILED = not config.DISABLE_JIT  # type: ignore[attr-defined]

INDEX = np.uint32  # unsigned, so that a loop need not test for a negative one
Record: TypeAlias = Any  # a row of a structured array, whose fields Numba makes attributes

_SOURCES = sorted(Path(__file__).parent.glob("[!.]*.py"))
_DIGEST = hashlib.sha256(b"".join(map(Path.read_bytes, _SOURCES))).hexdigest()[:12]
# NumPy's error model turns a division by zero into inf, which a sampler simply rejects.
_KERNEL: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": PIPELINE,
}


class Sweeps(NamedTuple):
    """A sampler runs the sweeps from ``first`` up to ``last``, and keeps every ``thin``-th."""

    first: int
    last: int
    thin: int


def kernel(function: Callable, **options: Any) -> Callable:
    """Compile a function that Python calls, and keep the result on disk where that is possible."""
    # Numba checks only the function's own file for changes, though its callees are compiled into
    # it. But it files the result under this name, which an edit to any kernel now changes.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return njit(function, cache=True, **_KERNEL, **options)
    except RuntimeError:  # no folder can be written to, so each process compiles for itself
        return njit(function, **_KERNEL, **options)


sampler = partial(kernel, _nrt=False)  # one that allocates nothing, and so compiles sooner
# For what only kernels call. It cannot allocate, since it keeps no count of references: those
# counts took most of a small sampler's time. Having no wrapper for Python halves the compiling.
_INNER: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "pipeline_class": PIPELINE,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
inner = njit(**_INNER, fastmath=False)
LANES = 16  # a loop takes this many terms at a time, and any that are left over one by one
# Its sums may be taken in any order, so that its loops run several terms at a time.
vectorised = njit(**_INNER, fastmath={"reassoc", "contract"})
# The same, where the call itself would be a good part of the cost.
inlined = njit(**_INNER, fastmath={"reassoc", "contract"}, forceinline=True)
# Small enough to be part of such a loop.
elementary = njit(**_INNER, fastmath={"contract"}, forceinline=True)

if not COMPILED:
    from companion.kernels import plain

    kernel = sampler = plain.as_compiled  # type: ignore[assignment]
    inner = vectorised = inlined = elementary = plain.with_numpy_math
