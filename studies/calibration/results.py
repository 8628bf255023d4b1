"""The counts of a study's ranks, their verdicts, and the file that stores them."""

import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from companion.datasets import data_file
from studies.calibration.bands import p_value
from studies.calibration.variants import PLANTED

STORED = data_file("results/calibration.json")


@dataclass(frozen=True)
class Outcome:
    """One variant's ranks, counted in equal bins for each quantity."""

    counts: dict[str, list[int]]
    errors: dict[str, int]  # how many fits failed with each message
    unconverged: int
    seconds: float


@dataclass(frozen=True)
class Study:
    """What :func:`calibrate` returns, and :func:`load` reads.

    Attributes
    ----------
    outcomes : dict from variant to Outcome
    false_alarm : float
        For the whole study. It is shared equally among the quantities.
    settings : dict
    machine : dict
        The hardware, the date and the versions of a stored study.
    """

    outcomes: dict[str, Outcome]
    false_alarm: float
    settings: dict[str, int]
    machine: dict[str, Any] = field(default_factory=dict)

    @property
    def level(self) -> float:
        """The p-value at or below which a quantity is outside its band."""
        return self.false_alarm / max(sum(len(x.counts) for x in self.outcomes.values()), 1)

    def quantities(self) -> pd.DataFrame:
        """Tabulate each ``variant`` and ``quantity``: its ``p_value``, and if it is ``inside``."""
        rows = [
            (name, quantity, p_value(counts))
            for name, outcome in self.outcomes.items()
            for quantity, counts in outcome.counts.items()
        ]
        table = pd.DataFrame(rows, columns=["variant", "quantity", "p_value"])
        return table.assign(inside=table["p_value"] > self.level)

    def summary(self) -> pd.DataFrame:
        """Tabulate the variants. One has ``passed`` if no fit failed and no quantity is outside.

        The planted error has passed if it was caught.
        """
        table, rows = self.quantities(), {}
        for name, outcome in self.outcomes.items():
            own = table[table["variant"] == name]
            outside = int((~own["inside"]).sum())
            rows[name] = {
                "quantities": len(own),
                "outside": outside,
                "least_p": own["p_value"].min(),
                "failed": sum(outcome.errors.values()),
                "unconverged": outcome.unconverged,
                "seconds": outcome.seconds,
                "passed": not outcome.errors and bool(outside) == (name == PLANTED),
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("variant")

    def save(self, path: Path) -> None:
        """Write JSON with a line for each quantity. The verdicts are for its readers' eyes."""
        stored = asdict(self)
        for name, quantity, p, inside in self.quantities().itertuples(index=False):
            verdict = f"{'inside' if inside else 'OUTSIDE'}, p = {p:.2g}"
            stored["outcomes"][name].setdefault("verdicts", {})[quantity] = verdict
        text = json.dumps(stored, indent=1)
        text = re.sub(r"\[[\d,\s]+\]", lambda counts: "".join(counts[0].split()), text)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n", "utf-8")


def load(path: Path = STORED) -> Study:
    """Read the results of ``nox -s calibrate``.

    Parameters
    ----------
    path : pathlib.Path

    Returns
    -------
    Study

    Examples
    --------
    >>> int(load().summary().loc["planted-error", "outside"]) > 0
    True
    """
    stored = json.loads(path.read_text("utf-8"))
    for name, outcome in stored["outcomes"].items():
        outcome.pop("verdicts", None)
        stored["outcomes"][name] = Outcome(**outcome)
    return Study(**stored)
