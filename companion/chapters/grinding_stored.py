"""Read the rail-grinding chapter's long runs, which ``studies/grinding.py`` stores."""

import numpy as np
import pandas as pd

from companion.chapters.ledger import Ledger
from companion.chapters.simulation.rails import EFFECTS
from companion.datasets import data_file
from companion.inference.diagnostics import Estimate

SENSITIVITY, FULL_RUN = "grinding_priors_simulated.csv", "grinding_gibbs_simulated.csv"
QUANTITIES = ("shape", *EFFECTS, "groups")
PAPER = "The paper's"


def stored(file: str, column: str) -> pd.DataFrame:
    """Return one statistic, with a row for each run and a column for each quantity."""
    rows = pd.read_csv(data_file(f"results/{file}"))
    return rows.pivot_table(column, "run", "quantity", sort=False)


def largest_moves(quantities: list[str], in_sds: bool = True) -> dict[str, Estimate]:
    """Return the furthest that a tighter prior, and a wider, moves any of these posterior means."""
    mean, error, sd = (stored(SENSITIVITY, x)[quantities] for x in ("mean", "error", "sd"))
    unit, found = sd.loc[PAPER] if in_sds else 1, {}
    for reading, sign in {"tighter": "÷", "wider": "×"}.items():
        runs = mean.index.str.contains(sign)
        moves = ((mean[runs] - mean.loc[PAPER]).abs() / unit).to_numpy()
        errors = ((error[runs] ** 2 + error.loc[PAPER] ** 2) ** 0.5 / unit).to_numpy()
        found[reading] = Estimate(float(moves.max()), float(errors.flat[moves.argmax()]))
    return found


def enter_sensitivity(ledger: Ledger) -> None:
    """Enter the claim that other variances make no difference. The paper does not name them."""
    ledger["sensitivity.grinding"] = largest_moves(["grinding"])
    ledger["sensitivity.others"] = largest_moves(["shape", "curve", "weight", "speed"])
    ledger["sensitivity.groups"] = largest_moves(["groups"], in_sds=False)


def full_run() -> tuple[float, float]:
    """Return the least effective draws of the paper's full run, and its widest gap from ours."""
    mean, error, size = (stored(FULL_RUN, x) for x in ("mean", "error", "effective draws"))
    gaps = (mean.loc["theirs"] - mean.loc["ours"]) / np.hypot(*error.to_numpy())
    return float(size.loc["theirs"].to_numpy().min()), float(np.abs(gaps.to_numpy()).max())
