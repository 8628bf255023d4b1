"""Move the large groups of a Dirichlet process, with their units' labels summed out.

Moving one unit at a time, a large group takes as many sweeps to grow or dissolve as it has units.
So each group gets a rate, and a weight drawn from Gamma(its size, 1). Those that weigh over
``LEAST`` become the atoms of a mixture, whose density is

    V(groups) × Π over atoms of base(rate) exp(−weight) / weight × Π over their units of
    Σ over atoms of weight × rate^events exp(−rate × load).

The table that stands for the units may be one of bins, which is quick but only nearly right.
"""

import math
from typing import NamedTuple

import numpy as np

from companion.kernels import inner, simd, vectorised
from companion.kernels.bins import COUNT, EVENTS, LOAD, PEAK, SUM, TRIAL
from companion.kernels.priors import Base
from companion.kernels.stream import Stream, exponential, log_gamma, normal, uniform

LEAST = 3.0
MOST = 48  # atoms; with more than this, all the groups stay as they are
WEIGHT, LOG_RATE, STANDARD = range(3)  # of an atom; the last is its log rate, standardised
_NEW, _OTHER_NEW = MOST, MOST + 1  # the places of two proposed atoms


class Mixture(NamedTuple):
    """The atoms, and how well each fits each of the first ``size`` columns of a table."""

    atoms: np.ndarray  # a row for each of their fields
    table: np.ndarray  # as in bins.py
    fits: np.ndarray  # atoms × columns, divided by the exponential of the column's PEAK
    size: int

    @classmethod
    def of(cls, table: np.ndarray) -> "Mixture":
        """Make room."""
        size = table.shape[1]
        return cls(np.zeros((STANDARD + 1, MOST + 2)), table, np.empty((MOST + 2, size)), size)


@inner
def log_base(base: Base, log_rate: float) -> float:
    """Return the density of a log rate, times Γ(the base's shape)."""
    return base.shape * (base.log_rate + log_rate) - math.exp(base.log_rate + log_rate)


@vectorised
def fill_fits(mixture: Mixture, count: int) -> float:
    """Refill all that follows from the loads and the atoms, and return the log likelihood."""
    atoms, table, fits, size = mixture
    events, load, peak, sums, total = table[EVENTS], table[LOAD], table[PEAK], table[SUM], 0.0
    for at in range(size):
        peak[at] = events[at] * (simd.log((events[at] + 1e-9) / (load[at] + 1e-200)) - 1.0)
        total += table[COUNT, at] * peak[at]
        sums[at] = 0.0
    for atom in range(count):
        own, weight = fits[atom], atoms[WEIGHT, atom]
        _fill_fit(table, size, atoms[LOG_RATE, atom], own)
        for at in range(size):
            sums[at] += weight * own[at]
    return total + _log_product(table[COUNT], sums, size)


@vectorised
def _fill_fit(table: np.ndarray, size: int, log_rate: float, out: np.ndarray) -> None:
    events, load, peak, rate = table[EVENTS], table[LOAD], table[PEAK], math.exp(log_rate)
    for at in range(size):
        out[at] = simd.exp(events[at] * log_rate - load[at] * rate - peak[at])


@vectorised
def _log_product(powers: np.ndarray, values: np.ndarray, size: int) -> float:
    total = 0.0
    for at in range(size):
        term = powers[at] * simd.log(values[at])
        total += term if powers[at] else 0.0
    return total


@vectorised
def _try(mixture: Mixture, host: int, guest: int, weight: float) -> float:
    """Return ``_log_product`` with the new atoms in place of a host and a guest's weight."""
    atoms, table, fits, size = mixture
    sums, trial, hosts = table[SUM], table[TRIAL], atoms[WEIGHT, host]
    first, second = atoms[WEIGHT, _NEW], atoms[WEIGHT, _OTHER_NEW]
    other = _OTHER_NEW if second else _NEW
    for atom in range(_NEW, other + 1):
        _fill_fit(table, size, atoms[LOG_RATE, atom], fits[atom])
    for at in range(size):
        rest = sums[at] - hosts * fits[host, at] - weight * fits[guest, at]
        trial[at] = max(rest, 0.0) + first * fits[_NEW, at] + second * fits[other, at]
    return _log_product(table[COUNT], trial, size)


@inner
def _put(mixture: Mixture, source: int, place: int) -> None:
    atoms, _, fits, size = mixture
    atoms[WEIGHT, place], atoms[LOG_RATE, place] = atoms[WEIGHT, source], atoms[LOG_RATE, source]
    for at in range(size):
        fits[place, at] = fits[source, at]


@inner
def _reach(weight: float) -> float:
    """Return how far in log rate a guest of this weight may be from its host, and be likely."""
    return 1.5 / math.sqrt(math.sqrt(weight))


@inner
def _log_arrival(
    base: Base, log_norm: float, weight: float, log_rate: float, total: float, centre: float
) -> float:
    """Return the density with which a guest is proposed, in its log weight and log rate."""
    reach = _reach(weight)
    near = math.exp(-0.5 * ((log_rate - centre) / reach) ** 2) / (reach * math.sqrt(2 * math.pi))
    anywhere = math.exp(log_base(base, log_rate) - log_norm)
    return math.log(0.5 * (near + anywhere) / math.log(total / LEAST - 1.0))


@inner
def move_atoms(
    rng: Stream, mixture: Mixture, count: int, base: Base, log_opening: np.ndarray, tries: int
) -> tuple[int, float]:
    """Take Metropolis steps in which a guest atom arrives, leaves or moves.

    A host atom makes up for the guest, so that the pair's weight and its mean root rate stay as
    they were. The records fix those two far more tightly than anything else about the pair.
    ``log_opening`` is as for ``regroup``, but begins at the number of small groups. Returns
    the new count, and the rise in the log likelihood.
    """
    atoms, table, _fits, size = mixture
    weights, log_rates, log_norm = atoms[WEIGHT], atoms[LOG_RATE], math.lgamma(base.shape)
    fill_fits(mixture, count)
    height = start = _log_product(table[COUNT], table[SUM], size)
    for _ in range(tries):
        luck, host = uniform(rng), int(uniform(rng) * count)
        arrives, leaves = luck < 0.3, luck > 0.7
        if count == (MOST if arrives else 1) or (arrives and count == len(log_opening)):
            continue
        guest = (host + 1 + int(uniform(rng) * (count - 1))) % count
        weight, log_rate = 0.0 if arrives else weights[guest], log_rates[guest]
        total, own = weights[host] + weight, weights[host] * math.exp(0.5 * log_rates[host])
        roots = own + (0.0 if arrives else weight * math.exp(0.5 * log_rate))
        centre = 2.0 * math.log(roots / total)
        new_weight, new_log_rate, gain = 0.0, 0.0, 0.0
        if arrives:
            new_weight = LEAST * (total / LEAST - 1.0) ** uniform(rng)
            if uniform(rng) < 0.5:
                new_log_rate = centre + _reach(new_weight) * normal(rng)
            else:
                new_log_rate = log_gamma(rng, base.shape) - base.log_rate
            gain = log_opening[count] - math.log(count + 1.0) - log_norm
            gain -= _log_arrival(base, log_norm, new_weight, new_log_rate, total, centre)
        elif leaves:
            gain = math.log(float(count)) + log_norm - log_opening[count - 1]
            gain += _log_arrival(base, log_norm, weight, log_rate, total, centre)
        else:
            step = math.exp(-2.5 * uniform(rng))
            new_weight = weight * math.exp(1.5 * step * normal(rng))
            new_log_rate = log_rate + step * normal(rng)
        rest, new_own = total - new_weight, roots - new_weight * math.exp(0.5 * new_log_rate)
        if not (
            rest > LEAST and (leaves or new_weight > LEAST) and min(own, new_own) > 1e-9 * roots
        ):
            continue
        weights[_NEW], log_rates[_NEW] = rest, 2.0 * math.log(new_own / rest)
        weights[_OTHER_NEW], log_rates[_OTHER_NEW] = new_weight, new_log_rate
        gain += math.log(weights[host] / rest * own / new_own)  # 1 / weight, and the Jacobian
        gain += log_base(base, log_rates[_NEW]) - log_base(base, log_rates[host])
        gain += 0.0 if leaves else log_base(base, new_log_rate)
        gain -= 0.0 if arrives else log_base(base, log_rate)
        proposed = _try(mixture, host, guest, weight)
        if height - exponential(rng) < proposed + gain < math.inf:
            height, count = proposed, count + int(arrives) - int(leaves)
            _put(mixture, _NEW, host)
            _put(mixture, count if leaves else _OTHER_NEW, count - 1 if arrives else guest)
            for at in range(size):
                table[SUM, at] = table[TRIAL, at]
    return count, height - start


@inner
def draw_labels(rng: Stream, mixture: Mixture, count: int, first: int, label: np.ndarray) -> None:
    """Draw an atom for each unit whose label is ``first``, which is that of the first atom."""
    atoms, table, fits, _ = mixture
    left = table[TRIAL]
    for unit in range(len(label)):
        left[unit] = uniform(rng) * table[SUM, unit] if label[unit] == first else math.inf
    for atom in range(count - 1):
        own, weight = fits[atom], atoms[WEIGHT, atom]
        for unit in range(len(label)):
            left[unit] -= weight * own[unit]
            label[unit] += left[unit] <= 0.0
