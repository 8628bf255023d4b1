"""The exact Dirichlet-process posterior, by listing every partition. It shares no package code."""

import itertools
import math

import numpy as np
from scipy import integrate, special


def partitions(items):
    if not items:
        yield []
        return
    first, *rest = items
    for blocks in partitions(rest):
        yield [(first,), *blocks]
        for index, block in enumerate(blocks):
            yield [*blocks[:index], (first, *block), *blocks[index + 1 :]]


def gamma_marginal(shape, rate, events, load, windows=()):
    """E[r^events exp(−r load) Π (1 − exp(−r window))] for r ~ Gamma(shape, rate)."""
    total = 0.0
    for size in range(len(windows) + 1):
        for chosen in itertools.combinations(windows, size):
            after = rate + load + sum(chosen)
            term = special.poch(shape, events) * (rate / after) ** shape / after**events
            total = total + (-1) ** size * term
    return np.maximum(total, 0)


def partition_weight(concentration, units, groups, power=0):
    """E[M^(groups + power) Γ(M) / Γ(M + units)], for a fixed M or a SciPy distribution."""

    def given(m):
        return m ** (groups + power) / special.poch(m, units)

    if np.isscalar(concentration):
        return given(concentration)
    return integrate.quad(lambda m: given(m) * concentration.pdf(m), 0, np.inf)[0]


class Enumeration:
    """``marginal(block)`` is a group's likelihood on a grid, whose prior masses are ``prior``."""

    def __init__(self, units, marginal, prior, concentration):
        count = len(units)
        subsets = (c for size in range(count) for c in itertools.combinations(units, size + 1))
        blocks = {block: math.factorial(len(block) - 1) * marginal(block) for block in subsets}
        weights = [partition_weight(concentration, count, k + 1) for k in range(count)]
        self.grid = np.zeros(np.shape(prior))
        self.groups = np.zeros(count)
        self.together = np.zeros((max(units) + 1,) * 2)
        for partition in partitions(list(units)):
            mass = prior * weights[len(partition) - 1] * math.prod(blocks[b] for b in partition)
            self.grid += mass
            self.groups[len(partition) - 1] += (total := mass.sum())
            for block in partition:
                self.together[np.ix_(block, block)] += total
        self.evidence = self.grid.sum()
        self.grid, self.groups, self.together = (
            x / self.evidence for x in (self.grid, self.groups, self.together)
        )
        means = [partition_weight(concentration, count, k + 1, 1) for k in range(count)]
        self.concentration = self.groups @ (np.array(means) / weights)

    def mean(self, values):
        return (self.grid * values).sum()


def by_groups_of_like_units(sizes, marginal, most):
    """Sum Π (size − 1)! × marginal over the partitions into 1 to ``most`` groups.

    There are ``sizes`` units of each of a few kinds, and ``marginal`` takes rows of a group's
    number of each. The sums are coefficients in the powers of one group's generating function.
    """
    held = np.indices(np.add(sizes, 1)).reshape(len(sizes), -1).T
    one = special.factorial(held.sum(axis=1) - 1) * marginal(held)  # 0 for the empty group
    one /= special.factorial(held).prod(axis=1)
    places = np.arange(len(held))
    times_one = np.where((held[:, None] >= held).all(axis=2), one[places[:, None] - places], 0)
    power, sums = one, []
    for groups in range(1, most + 1):
        sums.append(power[-1] * special.factorial(sizes).prod())
        power = times_one @ power / (groups + 1)
    return np.array(sums)
