"""The spells' likelihood for the sampler, which needs only totals, and needs them fast.

A table has a row for each of the fields below and a column for each spell, so that loops run
along several spells at a time. The design is covariates × spells.
"""

import math

import numpy as np

from companion.kernels import inner, simd, vectorised
from companion.kernels.stream import Stream, uniform

# A span is log(stop / start) and a width is log(upper / stop). The last two are work space.
LOG_STOP, SPAN, LOG_UPPER, WIDTH, WEIGHT, EXACT, COUNTED, LINEAR, LOAD = range(9)


def as_table(spells: np.ndarray) -> np.ndarray:
    """Lay spells out in that way."""
    table, start, stop = np.zeros((9, len(spells))), spells["log_start"], spells["log_stop"]
    table[LOG_STOP], table[LOG_UPPER] = np.maximum(stop, -1e100), spells["log_upper"]
    np.subtract(stop, start, out=table[SPAN], where=stop > start)
    table[WIDTH], table[WEIGHT] = spells["log_upper"] - stop, spells["weight"]
    table[EXACT] = spells["events"] * spells["exact"]
    table[COUNTED] = spells["events"] - table[EXACT]
    return table


@vectorised
def fill_linear(design: np.ndarray, parameters: np.ndarray, linear: np.ndarray) -> None:
    """Fill the linear predictor. The effects follow the shape in ``parameters``."""
    for row in range(len(linear)):
        linear[row] = 0.0
    for column in range(len(design)):
        values, effect = design[column], parameters[1 + column]
        for row in range(len(linear)):
            linear[row] += effect * values[row]


@vectorised
def fill_loads(table: np.ndarray, shape: float, from_new: bool) -> float:
    """Fill each spell's load, and return the log of the factor that is free of the rates.

    ``from_new`` says that every spell starts at age 0, and that no event is merely counted.
    """
    log_stop, span, linear, load = table[LOG_STOP], table[SPAN], table[LINEAR], table[LOAD]
    weight, exact, counted = table[WEIGHT], table[EXACT], table[COUNTED]
    total, log_shape = 0.0, math.log(shape)
    for row in range(len(load)):
        power = linear[row] + shape * log_stop[row]
        total += exact[row] * (log_shape + power - log_stop[row]) + counted[row] * power
        load[row] = weight[row] * simd.exp(power)
    for row in range(0 if from_new else len(load)):
        share = simd.any_event(shape * span[row])
        term = counted[row] * simd.log(share)
        total += term if counted[row] > 0.0 else 0.0
        load[row] *= share
    return total


@vectorised
def log_windows(table: np.ndarray, shape: float, log_rate: float) -> float:
    """Return the log chance, at one rate, of the failures between inspections."""
    log_upper, width, linear, weight = table[LOG_UPPER], table[WIDTH], table[LINEAR], table[WEIGHT]
    total = 0.0
    for row in range(len(width)):
        by_then = simd.exp(log_rate + linear[row] + shape * log_upper[row])
        term = weight[row] * simd.log(simd.any_event(by_then * simd.any_event(shape * width[row])))
        total += term if width[row] > 0.0 else 0.0
    return total


@inner
def place_failures(
    rng: Stream,
    table: np.ndarray,
    spans: np.ndarray,
    units: np.ndarray,
    shape: float,
    log_rates: np.ndarray,
) -> None:
    """Draw a time for each failure between inspections, and end its spell there.

    ``spans`` are those up to the windows' starts.
    """
    for row in range(len(units)):
        if table[WIDTH, row] > 0.0:
            log_upper, share = table[LOG_UPPER, row], -math.expm1(-shape * table[WIDTH, row])
            window = share * math.exp(
                log_rates[units[row]] + table[LINEAR, row] + shape * log_upper
            )
            spent = 1.0 - uniform(rng)  # a very unlikely failure is uniform on the hazard's scale
            if window > 1e-12:
                spent = -math.log1p(spent * math.expm1(-window)) / min(window, 1e300)
            before = math.exp(-shape * table[WIDTH, row])
            table[LOG_STOP, row] = log_upper + math.log(before + spent * share) / shape
            # Not by subtraction: a failure just after a late entry would round to no time at risk.
            beyond = math.log1p(spent * math.expm1(shape * table[WIDTH, row])) / shape
            table[SPAN, row] = spans[row] + beyond
