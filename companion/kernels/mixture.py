"""The cumulative hazard of a life whose rate is drawn from a discrete distribution."""

from typing import NamedTuple

import numpy as np

from companion.kernels import inner, kernel, simd

_LEAST, _SURVIVING, _FAILING = range(3)  # at each time: the least hazard, and shares beyond it


class Mixture(NamedTuple):
    """A draw's atoms are ``bounds[draw]:bounds[draw + 1]``, by rising rate."""

    bounds: np.ndarray
    log_rates: np.ndarray
    weights: np.ndarray  # which sum to 1 in each draw


@kernel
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
            _add_atom(shape[draw], log_rates[atom], weights[atom], log_times, work)
        for time in range(len(log_times)):
            few = failing[time] < 0.5
            out[draw, time] = least[time] - (
                simd.log1p(-failing[time]) if few else simd.log(surviving[time])
            )


@inner
def _add_atom(
    shape: float, log_rate: float, weight: float, log_times: np.ndarray, work: np.ndarray
) -> None:
    """Both shares are kept, since either may be too small to tell from the other."""
    for time in range(len(log_times)):
        excess = simd.exp(log_rate + shape * log_times[time]) - work[_LEAST, time]
        excess = excess if excess > 0.0 else 0.0  # two infinite hazards leave no number
        work[_SURVIVING, time] += weight * simd.exp(-excess)
        work[_FAILING, time] += weight * simd.any_event(excess)
