"""Each number that a paper prints, our value for it, and the verdict that follows."""

import json
import math
import re
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from companion.chapters import CHAPTERS
from companion.checks import listed, one_of
from companion.datasets import data_file
from companion.inference.diagnostics import Estimate
from companion.report.output import markdown, say

# By what our value was computed from: the verdict if it agrees, and if it does not.
_VERDICTS = {"printed": ("reproduced", "differs"), "stand-in": ("consistent", "inconsistent")}
NOT_CHECKABLE = "not checkable"
VERDICTS = (*_VERDICTS["printed"], *_VERDICTS["stand-in"], NOT_CHECKABLE)
_RULES = {"equal": "within {tolerance:g}", "above": "above {value:g}", "below": "below {value:g}"}


@dataclass(frozen=True)
class Claim:
    """A row of a file in ``data/claims``. That folder's README explains the columns."""

    id: str
    place: str
    quantity: str
    printed: str
    basis: str
    relation: str
    value: float
    tolerance: float
    missing: str

    def __post_init__(self) -> None:
        one_of(f"The basis of claim {self.id!r}", self.basis, [*_VERDICTS, "none"])
        if self.basis != "none":
            one_of(f"The relation of claim {self.id!r}", self.relation, list(_RULES))

    def verdict(self, ours: Estimate) -> str:
        """Judge our value. A direction must be clear of the noise, or a tie would pass by luck."""
        agrees, disagrees = _VERDICTS[self.basis]
        if self.relation != "equal":
            lead = (ours.value - self.value) * (1 if self.relation == "above" else -1)
            return agrees if lead > 2 * ours.error else disagrees
        margin = self.tolerance - abs(ours.value - self.value)
        doubt = " (borderline)" if abs(margin) < 2 * ours.error else ""
        return (agrees if margin >= 0 else disagrees) + doubt

    def row(self, ours: Estimate | None) -> dict[str, str]:
        """Write the claim's row of the ledger."""
        printed = re.sub(r"^-", "−", self.printed)
        row = {"Place": _unbroken(self.place), "Quantity": self.quantity, "Paper": printed}
        if ours is None:
            return row | {"Ours": "", "Rule": self.missing, "Verdict": NOT_CHECKABLE}
        rule = _unbroken(_RULES[self.relation].format(**asdict(self)))
        ours_text = _unbroken(_with_error(ours))
        return row | {"Ours": ours_text, "Rule": rule, "Verdict": self.verdict(ours)}


class Ledger:
    """The claims of one chapter's paper. Assign our value to each: ``ledger[id] = value``."""

    def __init__(self, chapter: str) -> None:
        rows = pd.read_csv(data_file(f"claims/{chapter}.csv"), dtype=str, keep_default_na=False)
        rows["value"] = rows["value"].where(rows["value"] != "", rows["printed"])
        for column in ("value", "tolerance"):
            rows[column] = pd.to_numeric(rows[column].str.replace(",", ""), errors="coerce")
        self._chapter = chapter
        self._claims = {row["id"]: Claim(**row) for row in rows.to_dict("records")}
        self._ours: dict[str, Estimate] = {}

    def __setitem__(self, claim: str, ours: Estimate | float) -> None:
        one_of("The claim", claim, self._checkable)
        estimate = ours if isinstance(ours, Estimate) else Estimate(float(ours), 0.0)
        if math.isnan(estimate.value) or math.isnan(estimate.error):
            raise ValueError(f"Our value for the claim {claim!r} is not a number.")
        self._ours[claim] = estimate

    def __getitem__(self, claim: str) -> float:
        return self._ours[claim].value

    def printed(self, claim: str) -> float:
        """Return the paper's value."""
        return self._claims[claim].value

    def show(self, *prefixes: str) -> None:
        """Show the claims whose ids begin with one of the prefixes."""
        say(markdown(self.rows(*prefixes)))

    def rows(self, *prefixes: str) -> pd.DataFrame:
        """Judge those claims, or all of them. Each one that can be checked must have been."""
        names = [name for name in self._claims if name.startswith(prefixes or "")]
        if open_claims := [x for x in names if x in self._checkable and x not in self._ours]:
            raise ValueError(f"No value was computed for the claims {listed(open_claims)}.")
        return pd.DataFrame([self._claims[name].row(self._ours.get(name)) for name in names])

    def close(self) -> None:
        """Show the tally, and leave every row in the notebook for the book's ledger page."""
        rows = self.rows()
        counts = [f"*{name}* ({count})" for name, count in tally(rows).items() if count]
        say(
            f"The paper has {len(rows)} rows in [the ledger](ledger.ipynb). "
            f"The verdicts: {', '.join(counts)}.",
            ledger=rows.to_dict("split", index=False),
        )

    @property
    def _checkable(self) -> list[str]:
        return [name for name, claim in self._claims.items() if claim.basis != "none"]


def difference(first: Estimate, second: Estimate) -> Estimate:
    """Subtract two independent estimates."""
    return Estimate(first.value - second.value, math.hypot(first.error, second.error))


def tally(rows: pd.DataFrame) -> dict[str, int]:
    """Count the rows with each verdict."""
    return {name: int(rows["Verdict"].str.startswith(name).sum()) for name in VERDICTS}


def gather(folder: Path) -> dict[str, pd.DataFrame]:
    """Collect the rows that each executed chapter left in its notebook."""
    gathered = {}
    for chapter, title in CHAPTERS.items():
        cells = json.loads((folder / f"{chapter}.ipynb").read_text("utf-8"))["cells"]
        notes = [out.get("metadata", {}) for cell in cells for out in cell.get("outputs", [])]
        (rows,) = (note["ledger"] for note in notes if "ledger" in note)
        gathered[f"[{title}]({chapter}.ipynb)"] = pd.DataFrame(**rows)
    return gathered


def show_book(folder: Path = Path()) -> None:
    """Show the tally of every chapter, and then its rows."""
    chapters = gather(folder)
    say(markdown(pd.DataFrame(map(tally, chapters.values()), pd.Index(chapters, name="Chapter"))))
    for chapter, rows in chapters.items():
        say(f"**{chapter}**\n\n{markdown(rows)}")


def _with_error(ours: Estimate) -> str:
    """Write the error to one digit, and the value to the same place."""
    if ours.error < 1e-5 * abs(ours.value) or ours.error == 0:
        return f"{ours.value:,.{5 if abs(ours.value) > 1e-3 else 1}g}".replace("-", "−")
    places = max(0, -math.floor(math.log10(float(f"{ours.error:.1g}"))))
    return f"{ours.value:z,.{places}f} ± {ours.error:,.{places}f}".replace("-", "−")


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")
