"""The gamma distribution, kept accurate for tiny and for huge shapes."""

import math

import numpy as np

from companion.kernels import kernel


@kernel
def draw_log_gamma(rng: np.random.Generator, shape: float) -> float:
    """Draw the log of a Gamma(shape, 1) variable, which itself underflows at small shapes."""
    if shape >= 1.0:
        return math.log(rng.standard_gamma(shape))
    return math.log(rng.standard_gamma(shape + 1.0)) - rng.standard_exponential() / shape


@kernel
def log_rising(shape: float, events: float) -> float:
    """Return log Γ(shape + events) − log Γ(shape), for a whole number of events."""
    if events == 0.0:
        return 0.0
    if events <= 12.0 and shape < 1e20:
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


@kernel
def log_growth(rate: float, log_rate: float, load: float) -> float:
    """Return log(1 + load / rate), also where ``rate`` has underflowed and only its log is left."""
    if load == 0.0:
        return 0.0
    ratio = load / rate
    return math.log1p(ratio) if ratio < 1e200 else math.log(load) - log_rate


@kernel
def log_marginal(shape: float, rate: float, log_rate: float, events: float, load: float) -> float:
    """Return log E[r^events exp(−r load)] for r ~ Gamma(shape, rate)."""
    growth = log_growth(rate, log_rate, load)
    return log_rising(shape, events) - shape * growth - events * (log_rate + growth)


@kernel
def log_any_event(expected: float) -> float:
    """Return the log chance that a Poisson count with this mean is not zero."""
    return math.log(-math.expm1(-expected))
