"""Numba only: arrays and a Generator in, arrays out."""

from typing import Any

from numba import njit

# NumPy's error model turns a division by zero into inf, which a sampler simply rejects.
kernel = njit(cache=True, nogil=True, error_model="numpy")

# For what only kernels call. It cannot allocate, since it keeps no count of references: those
# counts took most of a small sampler's time. Having no wrapper for Python halves the compiling.
_INNER: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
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
