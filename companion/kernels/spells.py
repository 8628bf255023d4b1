"""Spells of observation under a power-law hazard: the form that lives and counts share.

Given its rate r, a unit's likelihood is ``factor × r^events × exp(−r × load)``, times
``1 − exp(−r × window)`` for each life that ended at an unknown time between two inspections.
"""

import math

import numpy as np

from companion.kernels import kernel

SPELL = np.dtype(
    [
        ("unit", np.int64),  # spells are sorted by unit
        ("log_start", np.float64),
        ("log_stop", np.float64),
        ("log_upper", np.float64),  # a life ended in (stop, upper]; otherwise equal to log_stop
        ("events", np.float64),
        ("weight", np.float64),  # the exposure, or the number of like lives
        ("constant", np.float64),  # the part of the log factor that no parameter touches
        ("exact", np.bool_),  # the events fell at stop, not somewhere in (start, stop]
    ],
    align=True,
)


@kernel
def rise(shape: float, linear: float, log_start: float, log_stop: float) -> float:
    """Return exp(linear) × (stop^shape − start^shape)."""
    if log_stop <= log_start:
        return 0.0
    top = math.exp(linear + shape * log_stop)
    if log_start == -math.inf:
        return top
    return -top * math.expm1(shape * (log_start - log_stop))


@kernel
def tally(
    spells: np.ndarray,
    design: np.ndarray,
    parameters: np.ndarray,
    load: np.ndarray,
    log_factor: np.ndarray,
    window: np.ndarray,
) -> None:
    """Fill each unit's load and log factor, and each spell's window.

    ``parameters`` begins with the shape, followed by the effects.
    """
    shape = parameters[0]
    log_shape = math.log(shape)
    load[:] = 0.0
    log_factor[:] = 0.0
    for row in range(len(spells)):
        spell = spells[row]
        linear = 0.0
        for column in range(design.shape[1]):
            linear += design[row, column] * parameters[1 + column]
        expected = rise(shape, linear, spell.log_start, spell.log_stop)
        load[spell.unit] += spell.weight * expected
        window[row] = rise(shape, linear, spell.log_stop, spell.log_upper)
        if spell.events > 0.0:
            if spell.exact:
                each = log_shape + (shape - 1.0) * spell.log_stop + linear
            else:
                each = math.log(expected)
            log_factor[spell.unit] += spell.events * each + spell.constant


@kernel
def place_failures(
    rng: np.random.Generator,
    observed: np.ndarray,
    completed: np.ndarray,
    design: np.ndarray,
    parameters: np.ndarray,
    log_rate: np.ndarray,
) -> None:
    """Draw a time for each failure that is known only to lie between two inspections."""
    shape = parameters[0]
    for row in range(len(observed)):
        spell = observed[row]
        if spell.log_upper > spell.log_stop:
            linear = log_rate[spell.unit]
            for column in range(design.shape[1]):
                linear += design[row, column] * parameters[1 + column]
            window = rise(shape, linear, spell.log_stop, spell.log_upper)
            uniform = 1.0 - rng.random()
            if window > 1e-12:
                log_spent = math.log(-math.log1p(uniform * math.expm1(-window))) - linear
            else:
                # So unlikely a failure is uniform on the hazard's scale, whatever the rate.
                whole = rise(shape, -shape * spell.log_upper, spell.log_stop, spell.log_upper)
                log_spent = math.log(uniform * whole) + shape * spell.log_upper
            log_time = np.logaddexp(shape * spell.log_stop, log_spent) / shape
            completed[row].log_stop = completed[row].log_upper = log_time
