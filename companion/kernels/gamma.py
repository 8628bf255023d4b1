"""The gamma distribution, kept accurate for tiny and for huge shapes."""

import math

import numpy as np

from companion.kernels import elementary, inner, simd, vectorised

_FEW_EVENTS = 12.0  # whose product is cheaper than two log gammas


@inner
def log_rising(shape: float, events: float) -> float:
    """Return log Γ(shape + events) − log Γ(shape), for a whole number of events."""
    if events == 0.0:
        return 0.0
    if events <= _FEW_EVENTS and shape < 1e20:
        product = shape
        for step in range(1, int(events)):
            product *= shape + step
        return math.log(product)
    total = shape + events
    if shape < 1e5:
        return math.lgamma(total) - math.lgamma(shape)
    # Stirling's series, subtracted by hand: two huge log gammas would cancel to noise.
    return (
        (shape - 0.5) * math.log1p(events / shape)
        + events * (math.log(total) - 1.0)
        + (1.0 / total - 1.0 / shape) / 12.0
    )


@inner
def log_growth(rate: float, log_rate: float, load: float) -> float:
    """Return log(1 + load / rate), also where ``rate`` has underflowed and only its log is left."""
    if load == 0.0:
        return 0.0
    ratio = load / rate
    return math.log1p(ratio) if ratio < 1e200 else math.log(load) - log_rate


@inner
def log_marginal(shape: float, rate: float, log_rate: float, events: float, load: float) -> float:
    """Return log E[r^events exp(−r load)] for r ~ Gamma(shape, rate)."""
    growth = log_growth(rate, log_rate, load)
    return log_rising(shape, events) - shape * growth - events * (log_rate + growth)


@inner
def total_log_marginal(
    shapes: np.ndarray, log_rate: float, events: np.ndarray, load: np.ndarray, count: int
) -> float:
    """Return the sum of ``log_marginal`` over the first loads, which share the gamma's rate."""
    total = _total_of_few(shapes, log_rate, events, load, count)
    if not abs(total) < math.inf:  # as when the rate has underflowed
        total, rate = 0.0, math.exp(log_rate)
        for index in range(count):
            total += log_marginal(shapes[index], rate, log_rate, events[index], load[index])
        return total
    for index in range(count):
        if events[index] > _FEW_EVENTS:
            total += log_rising(shapes[index] + _FEW_EVENTS, events[index] - _FEW_EVENTS)
    return total


@vectorised
def _total_of_few(
    shapes: np.ndarray, log_rate: float, events: np.ndarray, load: np.ndarray, count: int
) -> float:
    """Do the same, but with only the first few factors of each rising product."""
    total, scale = 0.0, math.exp(-log_rate)
    for index in range(count):
        growth = simd.log1p(load[index] * scale)
        total -= (shapes[index] + events[index]) * growth + events[index] * log_rate
    for index in range(count):
        shape, left = shapes[index], events[index]
        product = _four(shape, left) * _four(shape + 4.0, left - 4.0)
        total += simd.log(product * _four(shape + 8.0, left - 8.0))
    return total


@elementary
def _four(shape: float, events: float) -> float:
    """Return the first four factors of a rising product, or as many as it has."""
    product = (shape if events > 0.0 else 1.0) * (shape + 1.0 if events > 1.0 else 1.0)
    return product * (shape + 2.0 if events > 2.0 else 1.0) * (shape + 3.0 if events > 3.0 else 1.0)


@inner
def log_any_event(expected: float) -> float:
    """Return the log chance that a Poisson count with this mean is not zero."""
    return math.log(-math.expm1(-expected))
