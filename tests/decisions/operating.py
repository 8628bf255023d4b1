"""Policies carried out one failure at a time, on Weibull lives, with none of the package's code."""

import numpy as np


def operate(rng, shape, scale, end, *, age=0.0, replace_at=np.inf, blocks=(), repaired=False):
    """Return the times of one unit's failures and of its planned replacements, up to ``end``."""
    now, failures, planned, blocks = 0.0, [], [], [*blocks, np.inf]
    while True:
        failing = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape) - age
        due = max(min(replace_at - age, blocks[0] - now), 0)
        now += min(failing, due)
        if now > end:
            return np.array(failures), np.array(planned)
        (failures if failing < due else planned).append(now)
        age = age + failing if failing < due and repaired else 0.0
        blocks = blocks[1:] if now >= blocks[0] * (1 - 1e-12) else blocks


def spending(rng, shape, scale, end, costs, rate=0.0, **rule):
    """Return the present value of one run."""
    failures, planned = operate(rng, shape, scale, end, **rule)
    return costs[0] * np.exp(-rate * planned).sum() + costs[1] * np.exp(-rate * failures).sum()
