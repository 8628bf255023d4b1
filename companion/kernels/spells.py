"""Spells of observation under a power-law hazard: the form that lives and counts share.

Given its rate r, a unit's likelihood is ``factor × r^events × exp(−r × load)``, times
``1 − exp(−r × window)`` for each life that ended at an unknown time between two inspections.
"""

import math

import numpy as np

from companion.kernels import inner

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


@inner
def rise(shape: float, linear: float, log_start: float, log_stop: float) -> float:
    """Return exp(linear) × (stop^shape − start^shape)."""
    if log_stop <= log_start:
        return 0.0
    top = math.exp(linear + shape * log_stop)
    if log_start == -math.inf:
        return top
    return -top * math.expm1(shape * (log_start - log_stop))


@inner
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
