"""exp, log and more, without calls or branches, so that a loop over them runs several at a time.

Numba's own are scalar, and about eight times slower in such a loop. These are good to 1e-14 of
the result, and take anything under 1e-307 as 0.
"""

import math
from typing import Any

import numpy as np
from numba import float64, int64
from numba.extending import intrinsic

from companion.kernels import COMPILED, elementary

_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest whole number in the last bits
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_ROUNDER_BITS = 0x4338000000000000


def _cast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def _bits(_: Any, value: Any) -> Any:
    return int64(float64), _cast


@intrinsic
def _from_bits(_: Any, bits: Any) -> Any:
    return float64(int64), _cast


@elementary
def _exp_parts(x: float) -> tuple[float, float]:
    """Return a power of two, and the share by which exp(x) exceeds it, by Taylor's series."""
    rounded = x * (1 / math.log(2.0)) + _ROUNDER
    power = rounded - _ROUNDER
    r = x - power * _LN2_HIGH - power * _LN2_LOW
    r2 = r * r
    low = 1 / 2 + r * (1 / 6) + r2 * (1 / 24 + r * (1 / 120))
    middle = 1 / 720 + r * (1 / 5040) + r2 * (1 / 40320 + r * (1 / 362880))
    high = 1 / 3628800 + r * (1 / 39916800) + r2 * (1 / 479001600)
    share = r + r2 * (low + r2 * r2 * (middle + r2 * r2 * high))
    return _from_bits((_bits(rounded) + 1023) << 52), share  # type: ignore[call-arg]


@elementary
def exp(x: float) -> float:
    """Return e to the power x."""
    scale, share = _exp_parts(x)
    value = 0.0 if x < -707.0 else scale + scale * share
    return math.inf if x > 709.0 else value


@elementary
def any_event(expected: float) -> float:
    """Return 1 − exp(−expected), for a value of 0 or more."""
    scale, share = _exp_parts(-expected)
    value = (1.0 - scale) - scale * share
    return 1.0 if expected > 707.0 else value


@elementary
def log(x: float) -> float:
    """Return the natural log of a value of 0 or more, by the series of artanh."""
    power = (_bits(x) - _ROOT_HALF_BITS) >> 52  # type: ignore[call-arg]
    rest = _from_bits(_bits(x) - (power << 52))  # type: ignore[call-arg]
    s = (rest - 1.0) / (rest + 1.0)
    s2 = s * s
    s4 = s2 * s2
    low = 2 / 3 + s2 * (2 / 5) + s4 * (2 / 7 + s2 * (2 / 9))
    high = 2 / 11 + s2 * (2 / 13) + s4 * (2 / 15 + s2 * (2 / 17))
    whole = _from_bits(power + _ROUNDER_BITS) - _ROUNDER  # type: ignore[call-arg]
    value = whole * math.log(2.0) + s * (2.0 + s2 * (low + s4 * s4 * high))
    value = -math.inf if x < 1e-307 else value
    return value if x < math.inf else x


@elementary
def log1p(x: float) -> float:
    """Return log(1 + x), for a finite value above −1."""
    total = 1.0 + x
    return log(total) + (x - (total - 1.0)) / total


@elementary
def as_float(whole: int) -> float:
    """Convert a whole number from 0 to 2⁵², which older processors do only one at a time."""
    return _from_bits(whole + 0x4330000000000000) - 2.0**52  # type: ignore[call-arg]


@elementary
def sin(x: float) -> float:
    """Return the sine of an angle within a quarter turn of 0, by Taylor's series."""
    s = x * x
    high = 1 - s * (1 / 156) * (1 - s * (1 / 210) * (1 - s * (1 / 272) * (1 - s * (1 / 342))))
    middle = 1 - s * (1 / 42) * (1 - s * (1 / 72) * (1 - s * (1 / 110) * high))
    return x * (1 - s * (1 / 6) * (1 - s * (1 / 20) * middle))


@elementary
def log_gamma(x: float) -> float:
    """Return log Γ(x) to 1e-11, for x from 1e-300 to 1e30, by Stirling's series at x + 8."""
    pair, far = x * (x + 7.0), x + 8.0
    step = 1.0 / (far * far)
    series = (1 / 12 - step * (1 / 360 - step * (1 / 1260 - step * (1 / 1680)))) * far * step
    steps = log(pair * (pair + 6.0) * (pair + 10.0) * (pair + 12.0))
    return (far - 0.5) * log(far) - far + 0.5 * math.log(2 * math.pi) + series - steps


if not COMPILED:  # Python has no intrinsics
    exp, log, log1p, as_float = np.exp, np.log, np.log1p, np.float64

    def any_event(expected: float) -> float:
        """Return 1 − exp(−expected)."""
        return -np.expm1(-expected)
