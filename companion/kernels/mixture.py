"""The cumulative hazard of a life whose rate is drawn from a discrete distribution."""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import inner, sampler, simd

_LEAST, _SURVIVING, _FAILING = range(3)  # at each time: the least hazard, and shares beyond it
_FAR = 40.0  # between two log rates, beyond which the lesser is lost in rounding


class Mixture(NamedTuple):
    """A draw's atoms are ``bounds[draw]:bounds[draw + 1]``, by rising rate."""

    bounds: np.ndarray
    log_rates: np.ndarray
    weights: np.ndarray  # which sum to 1 in each draw


@sampler
def mixture_hazard(
    shape: np.ndarray, log_times: np.ndarray, mixture: Mixture, work: np.ndarray, out: np.ndarray
) -> None:
    """Fill draws × times of −log Σ weight × exp(−rate × time^shape). ``work`` is 3 × times."""
    bounds, log_rates, weights = mixture
    least, surviving, failing = work[_LEAST], work[_SURVIVING], work[_FAILING]
    for draw in range(len(shape)):
        first = bounds[draw]
        for time in range(len(log_times)):
            least[time] = simd.exp(log_rates[first] + shape[draw] * log_times[time])
            surviving[time], failing[time] = weights[first], 0.0
        for atom in range(first + 1, bounds[draw + 1]):
            gap = log_rates[atom] - log_rates[first]
            if gap < _FAR:
                _add_atom(weights[atom], math.expm1(gap), least, surviving, failing)
                continue
            for time in range(len(log_times)):  # the least hazard may have underflowed
                out[draw, time] = simd.exp(log_rates[atom] + shape[draw] * log_times[time])
            _add_atom(weights[atom], 1.0, out[draw], surviving, failing)
        for time in range(len(log_times)):
            few = failing[time] < 0.5
            out[draw, time] = least[time] - (
                simd.log1p(-failing[time]) if few else simd.log(surviving[time])
            )


@inner
def _add_atom(
    weight: float, factor: float, hazards: np.ndarray, surviving: np.ndarray, failing: np.ndarray
) -> None:
    """Both shares are kept, since either may be too small to tell from the other."""
    for time in range(len(hazards)):
        excess = factor * hazards[time] if factor > 0.0 else 0.0  # the hazard may be infinite
        survives, fails = simd.exp(-excess), simd.any_event(excess)
        surviving[time] += weight * survives
        failing[time] += weight * fails
