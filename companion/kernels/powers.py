"""Power laws at many ages, which plans ask for, three times as fast as NumPy gives them."""

import numpy as np

from companion.kernels import sampler, simd


@sampler
def fill_powers(log_rate: np.ndarray, shape: np.ndarray, logs: np.ndarray, out: np.ndarray) -> None:
    """Fill ages × draws of rate × age^shape, from the logs of the ages."""
    for age in range(len(logs)):
        log_age, row = logs[age], out[age]
        for draw in range(len(row)):
            row[draw] = simd.exp(log_rate[draw] + shape[draw] * log_age)
