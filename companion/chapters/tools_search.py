"""How closely other readings of the machine-tool paper match it, and how closely they match decoys.

``nox -s tools`` stores what each reading gives.
"""

import itertools

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import companion as cp
from companion.chapters.ledger import Ledger
from companion.datasets import data_file

PARAMETERS = ("speed", "feed", "depth", "shape")
NUMBERS = [f"{name}.{x}" for name in PARAMETERS for x in ("mean", "sd")] + ["deviance"]
CLAIMS = [f"table2.parametric.{name}" for name in NUMBERS[:-1]] + ["dic.parametric.mean_deviance"]
FLIPPED = "The paper's gaps, with other signs"


def stored(name: str) -> pd.DataFrame:
    """Read one of the study's tables."""
    return pd.read_csv(data_file(f"results/tools_{name}.csv"))


def printed() -> np.ndarray:
    """Return the paper's nine numbers for the parametric model."""
    return np.array(list(map(Ledger("machine-tools").printed, CLAIMS)))


def distances(found: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Return the root mean square gap of each row from a target, in the ledger's tolerances."""
    tolerances = np.append(np.outer(target[1:-1:2], [0.2, 0.15]), 2)
    return np.sqrt((((found - target) / tolerances) ** 2).mean(axis=-1))


def ranked(name: str) -> pd.DataFrame:
    """Return the stored ``"readings"`` or ``"edits"``, the closest to the paper first."""
    rows = stored(name)
    rows["distance"] = distances(rows[NUMBERS].to_numpy(), printed())
    return rows.sort_values("distance", kind="stable")


def flipped(start: np.ndarray) -> np.ndarray:
    """Return the targets whose every number is as far from the start as the paper's is."""
    signs = np.array(list(itertools.product([1, -1], repeat=len(NUMBERS))))[1:]
    return start + signs * (printed() - start)


def closest(rows: pd.DataFrame, targets: np.ndarray) -> np.ndarray:
    """Search the rows for each target, and return the least distances."""
    found = rows[NUMBERS].to_numpy()
    return np.array([distances(found, target).min() for target in targets])


def decoy_distances() -> dict[str, np.ndarray]:
    """Run the same search for each decoy, by its kind."""
    readings, decoys = stored("readings"), stored("decoys_simulated")
    targets = {FLIPPED: flipped(readings[NUMBERS].to_numpy()[0])}  # the first is the plain one
    for kind, rows in decoys.groupby("kind", sort=False):
        targets[str(kind)] = rows[NUMBERS].to_numpy()
    return {kind: closest(readings, each) for kind, each in targets.items()}


def decoy_table(decoys: dict[str, np.ndarray], match: float) -> pd.DataFrame:
    """Count the decoys that the search matches at least as closely as it does the paper."""
    rows = [
        (kind, len(found), np.median(found), f"{(found <= match).mean():.0%}")
        for kind, found in decoys.items()
    ]
    return pd.DataFrame(rows, columns=["Decoy", "Number", "Median distance", "Matched as closely"])


def plot(readings: pd.DataFrame, decoys: dict[str, np.ndarray]) -> list[Axes]:
    """Draw every reading's distance from the paper, and each decoy's from its closest reading."""
    top, bottom = axes = cp.plots.panels(2, 1, height=5.6)
    distance = readings["distance"]
    top.plot(distance, np.arange(1, len(distance) + 1), ".")
    top.set(xlabel="Distance from the paper (tolerances)", ylabel="Rank of reading", yscale="log")
    for (kind, found), style in zip(decoys.items(), ["-", "--", "-.", ":"], strict=True):
        bottom.ecdf(found, label=kind, linestyle=style)
    bottom.set(xlabel="Distance of the closest reading (tolerances)", ylabel="Share of decoys")
    bottom.legend(loc="lower right", fontsize="small")
    for ax in axes:
        ax.axvline(distance.min(), color="black", linewidth=0.8)
        ax.set(xscale="log", xlim=(0.1, 100))
        ax.xaxis.set_major_formatter("{x:g}")
    return axes
