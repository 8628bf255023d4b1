"""The samplers' own exp and log agree with NumPy's, at the edges too."""

import numpy as np
import pytest
from numba import njit
from scipy.special import gammaln

from companion.kernels import simd

WIDE = np.geomspace(1e-300, 1e300, 20_001)


@pytest.mark.parametrize(
    ("ours", "theirs", "values"),
    [
        (simd.exp, np.exp, [*np.linspace(-706, 708, 20_001), -np.inf, -800, 800, np.inf]),
        (simd.log, np.log, [*WIDE, *np.linspace(0.5, 2, 3001), 0, np.inf]),
        (simd.log1p, np.log1p, [*WIDE, 0, -0.5, -1e-20]),
        (simd.sin, np.sin, np.linspace(-np.pi / 2, np.pi / 2, 3001)),
        (simd.any_event, lambda x: -np.expm1(-x), [*WIDE, *np.linspace(0, 40, 3001), np.inf]),
    ],
)
def test_against_numpy(ours, theirs, values):
    @njit
    def each(values):
        return np.array([ours(value) for value in values])

    values = np.append(values, np.nan)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(each(values), theirs(values), rtol=1e-14)


def test_log_gamma():
    values = np.append(np.geomspace(1e-300, 1e30, 3001), np.linspace(0.01, 20, 3001))
    found = njit(lambda values: np.array([simd.log_gamma(x) for x in values]))(values)
    np.testing.assert_allclose(found, gammaln(values), rtol=1e-14, atol=1e-11)
