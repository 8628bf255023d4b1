"""Simulate control-limit policies on a line, all under the same random numbers."""

from typing import NamedTuple

import numpy as np

from companion.kernels import inner, kernel, simd

RENEWALS, TAMPINGS, INTERVENTIONS, RESTRICTIONS = range(4)
_START, _RATE, _TONNAGE, _VALUE = range(4)  # of a section, under each policy


class Future(NamedTuple):
    """One possible truth, with its luck."""

    initial: np.ndarray  # states × sections
    rate: np.ndarray
    growth: np.ndarray  # of each section's start, at a tamping
    noise: np.ndarray  # sections × inspections


class Track(NamedTuple):
    """Each section now, and what befalls it."""

    renewed: np.ndarray
    tampings: np.ndarray
    tonnage: np.ndarray
    traffic: float  # between two inspections
    log_odds: np.ndarray  # sections × the two kinds of unplanned event, at a value of 0
    slopes: np.ndarray  # of those against the value
    lags: np.ndarray  # the chances are added up at each of these tonnages before an inspection


class Policies(NamedTuple):
    """Each has an entry for each policy."""

    limit: np.ndarray
    renew_within: np.ndarray


@kernel
def simulate(future: Future, track: Track, policies: Policies) -> np.ndarray:
    """Return inspections × the four kinds of event × policies, over all sections."""
    runs, count = future.noise.shape[1], len(policies.limit)
    out, states = np.zeros((runs, 4, count)), np.empty((4, count))
    for section in range(len(future.growth)):
        state, growth = int(track.renewed[section]), future.growth[section]
        new = future.initial[1, section], future.rate[1, section]
        for policy in range(count):
            states[_START, policy] = (
                future.initial[state, section] * growth ** track.tampings[section]
            )
            states[_RATE, policy] = future.rate[state, section]
            states[_TONNAGE, policy] = track.tonnage[section]
        for run in range(runs):
            _wear(states, track.traffic, future.noise[section, run])
            for kind in range(2):
                risks, log_odds = out[run, INTERVENTIONS + kind], track.log_odds[section, kind]
                for lag in track.lags:
                    _add_risks(states, lag, log_odds, track.slopes[kind], risks)
            _work(states, policies, track.traffic, new, growth, out[run])
    return out


@inner
def _wear(states: np.ndarray, traffic: float, noise: float) -> None:
    for policy in range(states.shape[1]):
        states[_TONNAGE, policy] += traffic
        worn = states[_RATE, policy] * states[_TONNAGE, policy]
        states[_VALUE, policy] = states[_START, policy] + worn + noise


@inner
def _add_risks(
    states: np.ndarray, lag: float, log_odds: float, slope: float, out: np.ndarray
) -> None:
    values, rates = states[_VALUE], states[_RATE]
    for policy in range(len(out)):
        value = values[policy] - rates[policy] * lag
        out[policy] += 1.0 / (1.0 + simd.exp(-log_odds - slope * value))


@inner
def _work(
    states: np.ndarray,
    policies: Policies,
    traffic: float,
    new: tuple[float, float],
    growth: float,
    out: np.ndarray,
) -> None:
    """Tamp or renew at the limit. ``new`` is renewed track's start and rate."""
    limits, renew_within = policies
    for policy in range(len(limits)):
        if states[_VALUE, policy] >= limits[policy]:
            if states[_TONNAGE, policy] <= renew_within[policy] * traffic * (1.0 + 1e-9):
                out[RENEWALS, policy] += 1.0
                states[_START, policy], states[_RATE, policy] = new
            else:
                out[TAMPINGS, policy] += 1.0
                states[_START, policy] *= growth
            states[_TONNAGE, policy] = 0.0
