"""Kernels as plain Python, for a debugger: what runs under ``NUMBA_DISABLE_JIT=1``.

Compiled code carries on with an infinity or a NaN, which a sampler then rejects. Python would
raise, so here the kernels compute with NumPy's numbers and functions instead.
"""

from collections.abc import Callable
from functools import wraps
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.special import gammaln

_NAMES = ("cos", "exp", "expm1", "inf", "isnan", "log", "log1p", "nan", "pi", "sin", "sqrt")
_MATH = SimpleNamespace(lgamma=gammaln, **{name: getattr(np, name) for name in _NAMES})


def as_compiled(function: Callable) -> Callable:
    """Make a kernel, and all that it calls, treat numbers and records as compiled code does."""

    @wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*_converted(arguments))

    with_numpy_math(function)
    return run


def with_numpy_math(function: Callable) -> Callable:
    """Replace ``math`` in the function's own module."""
    function.__globals__["math"] = _MATH
    return function


def _converted(value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_converted, value))  # a named one keeps its names
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view((np.record, value.dtype))  # whose fields are attributes
    return np.float64(value) if isinstance(value, float) else value
