"""Simulate control-limit policies on a line, all under the same random numbers."""

import math

import numpy as np

from companion.kernels import kernel

RENEWALS, TAMPINGS, INTERVENTIONS, RESTRICTIONS = range(4)


@kernel
def simulate(
    initial: np.ndarray,
    rate: np.ndarray,
    growth: np.ndarray,
    now: np.ndarray,
    noise: np.ndarray,
    log_odds: np.ndarray,
    slopes: np.ndarray,
    limits: np.ndarray,
    renew_within: np.ndarray,
    traffic: float,
) -> np.ndarray:
    """Return policies × inspections × the four kinds of event, summed over sections, for one truth.

    ``initial`` and ``rate`` are states × sections. ``now`` has each section's state, tampings and
    tonnage, and ``noise`` its error at each inspection. The two kinds of unplanned event have the
    log odds ``log_odds[section] + slopes × value``.
    """
    out = np.zeros((len(limits), noise.shape[1], 4))
    for section in range(len(growth)):
        for policy in range(len(limits)):
            state, tonnage = int(now[section, 0]), now[section, 2]
            start = initial[state, section] * growth[section] ** now[section, 1]
            for run in range(noise.shape[1]):
                tonnage += traffic
                value = start + rate[state, section] * tonnage + noise[section, run]
                for kind in range(2):
                    against = math.exp(-log_odds[section, kind] - slopes[kind] * value)
                    out[policy, run, INTERVENTIONS + kind] += 1.0 / (1.0 + against)
                if value >= limits[policy]:
                    if tonnage <= renew_within[policy] * traffic * (1.0 + 1e-9):
                        out[policy, run, RENEWALS] += 1.0
                        state, start = 1, initial[1, section]
                    else:
                        out[policy, run, TAMPINGS] += 1.0
                        start *= growth[section]
                    tonnage = 0.0
    return out
