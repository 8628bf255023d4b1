"""Simulate control-limit policies on a line, all under the same random numbers."""

import numpy as np

from companion.kernels import inner, kernel, simd

RENEWALS, TAMPINGS, INTERVENTIONS, RESTRICTIONS = range(4)
_START, _RATE, _TONNAGE, _VALUE = range(4)  # of a section, under each policy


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
    """Return inspections × the four kinds of event × policies, over all sections, for one truth.

    ``initial`` and ``rate`` are states × sections. ``now`` has each section's state, tampings and
    tonnage, and ``noise`` its error at each inspection. The two kinds of unplanned event have the
    log odds ``log_odds[section] + slopes × value``.
    """
    out, states = np.zeros((noise.shape[1], 4, len(limits))), np.empty((4, len(limits)))
    for section in range(len(growth)):
        state, fresh = (
            int(now[section, 0]),
            (initial[1, section], rate[1, section], growth[section]),
        )
        for policy in range(len(limits)):
            states[_START, policy] = initial[state, section] * growth[section] ** now[section, 1]
            states[_RATE, policy], states[_TONNAGE, policy] = rate[state, section], now[section, 2]
        for run in range(noise.shape[1]):
            _wear(states, traffic, noise[section, run])
            for kind in range(2):
                risks = out[run, INTERVENTIONS + kind]
                _add_risks(states[_VALUE], log_odds[section, kind], slopes[kind], risks)
            _work(states, limits, renew_within, traffic, fresh, out[run])
    return out


@inner
def _wear(states: np.ndarray, traffic: float, noise: float) -> None:
    for policy in range(states.shape[1]):
        states[_TONNAGE, policy] += traffic
        worn = states[_RATE, policy] * states[_TONNAGE, policy]
        states[_VALUE, policy] = states[_START, policy] + worn + noise


@inner
def _add_risks(values: np.ndarray, log_odds: float, slope: float, out: np.ndarray) -> None:
    for policy in range(len(out)):
        out[policy] += 1.0 / (1.0 + simd.exp(-log_odds - slope * values[policy]))


@inner
def _work(
    states: np.ndarray,
    limits: np.ndarray,
    renew_within: np.ndarray,
    traffic: float,
    fresh: tuple,
    out: np.ndarray,
) -> None:
    """Tamp or renew at the limit. ``fresh`` has renewed track's start and rate, and the growth."""
    for policy in range(len(limits)):
        if states[_VALUE, policy] >= limits[policy]:
            if states[_TONNAGE, policy] <= renew_within[policy] * traffic * (1.0 + 1e-9):
                out[RENEWALS, policy] += 1.0
                states[_START, policy], states[_RATE, policy] = fresh[0], fresh[1]
            else:
                out[TAMPINGS, policy] += 1.0
                states[_START, policy] *= fresh[2]
            states[_TONNAGE, policy] = 0.0
