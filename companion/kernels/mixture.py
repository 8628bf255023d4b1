"""The cumulative hazard of a life whose rate is drawn from a discrete distribution."""

import math

import numpy as np

from companion.kernels import kernel


@kernel
def mixture_hazard(
    shape: np.ndarray,
    log_times: np.ndarray,
    bounds: np.ndarray,
    log_rates: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    """Return draws × times of −log Σ weight × exp(−rate × time^shape).

    A draw's atoms are ``bounds[draw]:bounds[draw + 1]``, by rising rate; their weights sum to 1.
    """
    out = np.empty((len(shape), len(log_times)))
    rates = np.empty(np.max(bounds[1:] - bounds[:-1]))
    for draw in range(len(shape)):
        first, count = bounds[draw], bounds[draw + 1] - bounds[draw]
        # Rates relative to the greatest cost one exponential per time, unless they would underflow.
        top = log_rates[first + count - 1]
        narrow = top - log_rates[first] < 600.0
        for atom in range(count):
            rates[atom] = math.exp(log_rates[first + atom] - top)
        for time in range(len(log_times)):
            log_power = shape[draw] * log_times[time]
            greatest = math.exp(top + log_power)
            least = math.exp(log_rates[first] + log_power)
            if least == math.inf:
                out[draw, time] = least
                continue
            surviving, failing = weights[first], 0.0
            for atom in range(1, count):
                if narrow and greatest < math.inf:
                    excess = greatest * rates[atom] - least
                else:
                    excess = math.exp(log_rates[first + atom] + log_power) - least
                if excess < 1e-4:
                    lost = excess * (1.0 - excess * (0.5 - excess / 6.0))
                    kept = 1.0 - lost
                else:
                    kept = math.exp(-excess) if excess < 60.0 else 0.0
                    lost = 1.0 - kept
                surviving += weights[first + atom] * kept
                failing += weights[first + atom] * lost
            log_surviving = math.log1p(-failing) if failing < 0.5 else math.log(surviving)
            out[draw, time] = least - log_surviving
    return out
