"""A paper's own sampler beside ours: whether they agree, and how fast each is."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from companion.chapters.ledger import difference, with_error
from companion.datasets import data_file
from companion.inference.diagnostics import estimate
from companion.words import number

Sample = Mapping[str, np.ndarray]  # chain × draw after warm-up, by the quantity's name for people
Runners = tuple[Callable[[], Sample], Callable[[], Sample]]  # the paper's sampler, and ours
NAMES = "The paper's sampler", "Ours"


def agreement(theirs: Sample, ours: Sample) -> pd.DataFrame:
    """Tabulate both posterior means, and their gap in Monte Carlo errors."""
    rows = {}
    for name in theirs:
        both = estimate(theirs[name]), estimate(ours[name])
        gap = difference(*both)
        rows[name] = [*map(with_error, both), f"{abs(gap.value) / gap.error:.1f}"]
    return pd.DataFrame(rows, [*NAMES, "Gap, in errors"]).T.rename_axis("Posterior mean")


def speed(chapter: str) -> str:
    """State the effective draws per second that ``nox -s benchmark -- papers`` stored."""
    stored = pd.read_csv(data_file(f"results/race_{chapter}.csv"))
    theirs, ours = stored["effective draws"] / stored["seconds"]
    return (
        f"On one core, the paper's sampler in plain NumPy gives {number(theirs, 2)} effective "
        f"draws a second of its slowest quantity, and our compiled one gives {number(ours, 2)}. "
        "Both times include warm-up. The gap comes from the language as well as the algorithm."
    )
