"""Numba only: arrays and a Generator in, arrays out."""

from numba import njit

# NumPy's error model turns a division by zero into inf, which a sampler simply rejects.
kernel = njit(cache=True, nogil=True, error_model="numpy")
