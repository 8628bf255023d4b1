"""Areas under curves whose logs are known at the ends and the middle of each cell."""

import numpy as np

from companion.kernels import elementary, sampler, simd


@elementary
def _mean_height(rise: float, left: float, right: float) -> float:
    """Return the mean of an exponential from its two ends, and the rise of its log."""
    return (right - left) / rise if abs(rise) > 1e-5 else (left + right) / 2


@elementary
def _larger(one: float, other: float) -> float:
    return other if one < other else one


@sampler
def fill_areas(
    left: np.ndarray, middle: np.ndarray, right: np.ndarray, areas: np.ndarray, errors: np.ndarray
) -> None:
    """Fill the areas at a width of 1, extrapolated from one piece and two, and their errors."""
    for at in range(len(areas)):
        first, half, last = simd.exp(left[at]), simd.exp(middle[at]), simd.exp(right[at])
        coarse = _mean_height(right[at] - left[at], first, last)
        fine = _mean_height(middle[at] - left[at], first, half) / 2
        fine += _mean_height(right[at] - middle[at], half, last) / 2
        # Scaled by the peak, because both rules miss most of a cell that holds a cliff.
        peak = _larger(_larger(first, last), half)
        disagreement = abs(fine - coarse) / _larger(_larger(fine, coarse), 1e-300)
        areas[at] = _larger(fine + (fine - coarse) / 3, fine / 2)
        errors[at] = peak if fine < 1e-100 * peak else peak * disagreement
