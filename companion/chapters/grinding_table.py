"""The block's best interval from the real rates in the rail-grinding paper's Table 1."""

from scipy.optimize import brentq

from companion.chapters.ledger import Ledger
from companion.chapters.simulation.rails import TABLE_1

# Each section's failures per mile, between the inspections of ``TABLE_1``.
FAILURES = (
    (1.803, 1),
    (1, 2.496, 1.499),
    (1.318, 1.53),
    (1, 2.33),
    (1, 1.931, 2.048, 1.116, 1.466),
)
COST_RATIO = 20


def interval(shape: float) -> float:
    """Minimise equation 10 at a known shape, with each section's curve matched to its total."""
    rates = [
        sum(found) / (ages[-1] ** shape - ages[0] ** shape)
        for found, (ages, *_) in zip(FAILURES, TABLE_1, strict=True)
    ]
    return (len(rates) * COST_RATIO / (shape - 1) / sum(rates)) ** (1 / shape)


def shape_for(target: float) -> float:
    """Return the shape at which that is the best interval."""
    return brentq(lambda shape: interval(shape) - target, 1.01, 2)


def enter(ledger: Ledger) -> None:
    """Enter the interval within the paper's range for the shape, 1 to 1.4."""
    ledger["block.table.range"] = {f"shape {shape}": interval(shape) for shape in (1.2, 1.4)}
