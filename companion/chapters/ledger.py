"""Each number that a paper prints, our value for it, and the verdict that follows."""

import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import pandas as pd

from companion.checks import one_of
from companion.datasets import data_file
from companion.inference.diagnostics import Estimate
from companion.report.output import markdown, say

# By what our value was computed from: its name, the verdict if it agrees, and if it does not.
EVIDENCE = {
    "data": ("real data", "reproduced", "differs"),
    "arithmetic": ("arithmetic", "reproduced", "differs"),
    "stand-in": ("stand-in", "consistent", "inconsistent"),
    "built-in": ("stand-in, built in", "consistent", "inconsistent"),
}
UNDECIDED, NOT_CHECKABLE = "undecided", "not checkable"
_RULES = {"equal": "within {tolerance:g}", "above": "above {value:g}", "below": "below {value:g}"}

Readings = Mapping[str, Estimate]  # our value, under each reading of what the paper leaves open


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
        one_of(f"The basis of claim {self.id!r}", self.basis, [*EVIDENCE, "none"])
        if self.basis != "none":
            one_of(f"The relation of claim {self.id!r}", self.relation, list(_RULES))

    def verdict(self, ours: Estimate) -> str:
        """Judge our value. A direction must be clear of the noise, or a tie would pass by luck."""
        _, agrees, disagrees = EVIDENCE[self.basis]
        if self.relation == "equal":
            margin = self.tolerance - abs(ours.value - self.value)
            holds, is_close = margin >= 0, abs(margin) < 2 * ours.error
        else:
            lead = (ours.value - self.value) * (1 if self.relation == "above" else -1)
            holds, is_close = lead > 2 * ours.error, abs(lead) < 4 * ours.error
        return (agrees if holds else disagrees) + " (borderline)" * bool(is_close)

    def row(self, ours: Readings) -> dict[str, str]:
        """Write the claim's row of the ledger. No verdict rests on one reading among several."""
        printed = re.sub(r"^-", "−", self.printed)
        row = {"Place": _unbroken(self.place), "Quantity": self.quantity, "Paper": printed}
        if not ours:
            return row | {
                "Ours": "",
                "Rule": self.missing,
                "Evidence": "",
                "Verdict": NOT_CHECKABLE,
            }
        verdicts = sorted(map(self.verdict, ours.values()))
        is_clear = len({each.split()[0] for each in verdicts}) == 1
        values = (_unbroken(with_error(x)) + f" ({name})" * bool(name) for name, x in ours.items())
        return row | {
            "Ours": "; ".join(values),
            "Rule": _unbroken(_RULES[self.relation].format(**asdict(self))),
            "Evidence": EVIDENCE[self.basis][0],
            "Verdict": verdicts[-1] if is_clear else UNDECIDED,
        }


class Ledger:
    """The claims of one chapter's paper. Assign our value to each: ``ledger[id] = value``."""

    def __init__(self, chapter: str) -> None:
        rows = pd.read_csv(data_file(f"claims/{chapter}.csv"), dtype=str, keep_default_na=False)
        rows["value"] = rows["value"].where(rows["value"] != "", rows["printed"])
        for column in ("value", "tolerance"):
            rows[column] = pd.to_numeric(rows[column].str.replace(",", ""), errors="coerce")
        self.claims = {row["id"]: Claim(**row) for row in rows.to_dict("records")}
        self._ours: dict[str, Readings] = {x: {} for x in self.claims if x not in self._checkable}

    def __setitem__(
        self, claim: str, ours: Estimate | float | Mapping[str, Estimate | float]
    ) -> None:
        one_of("The claim", claim, self._checkable)
        given = ours if isinstance(ours, Mapping) else {"": ours}
        readings = {
            name: x if isinstance(x, Estimate) else Estimate(float(x), 0.0)
            for name, x in given.items()
        }
        if any(math.isnan(x.value + x.error) for x in readings.values()):
            raise ValueError(f"Our value for the claim {claim!r} is not a number.")
        self._ours[claim] = readings

    def __getitem__(self, claim: str) -> float:
        """Return our value, under the first reading."""
        return next(iter(self._ours[claim].values())).value

    def printed(self, claim: str) -> float:
        """Return the paper's value."""
        return self.claims[claim].value

    def rows(self, *prefixes: str) -> pd.DataFrame:
        """Judge the claims so far entered whose ids begin with one of the prefixes, or all."""
        names = [x for x in self.claims if x.startswith(prefixes or "") and x in self._ours]
        return pd.DataFrame([self.claims[x].row(self._ours[x]) for x in names], names)

    def show(self, *prefixes: str) -> None:
        """Show those rows, folded under their tally."""
        say(folded(self.rows(*prefixes)))

    def close(self) -> None:
        """Show the tally, and leave every row in the notebook for the book's ledger page."""
        rows = self.rows()
        say(
            f"The paper has {len(rows)} rows in [the ledger](ledger.ipynb). {tally(rows)}",
            ledger=rows.to_dict("split"),
        )

    @property
    def _checkable(self) -> list[str]:
        return [name for name, claim in self.claims.items() if claim.basis != "none"]


def difference(first: Estimate, second: Estimate) -> Estimate:
    """Subtract two independent estimates."""
    return Estimate(first.value - second.value, math.hypot(first.error, second.error))


_KINDS = {
    "real data": "From real data",
    "arithmetic": "By arithmetic on printed numbers",
    "stand-in": "On a stand-in",
    "stand-in, built in": "Built into the stand-in",
}


def tally(rows: pd.DataFrame) -> str:
    """Count the verdicts within each kind of evidence, which must never be added together."""
    sentences = []
    for kind, opening in _KINDS.items():
        verdicts = rows["Verdict"][rows["Evidence"] == kind].str.removesuffix(" (borderline)")
        counts = [f"{n} {_plural(x, n)}" for x, n in sorted(verdicts.value_counts().items())]
        sentences += [f"{opening}: {', '.join(counts)}."] * bool(counts)
    unchecked = int((rows["Verdict"] == NOT_CHECKABLE).sum())
    return " ".join(sentences + [f"Not checkable: {unchecked}."] * bool(unchecked))


def _plural(verdict: str, count: int) -> str:
    return "differ" if verdict == "differs" and count > 1 else verdict


def folded(rows: pd.DataFrame) -> str:
    """Write rows as a table that opens on a click, in a notebook and in the book."""
    table = markdown(rows.reset_index(drop=True))
    return f"<details><summary>{tally(rows)}</summary>\n\n{table}\n\n</details>"


def with_error(ours: Estimate) -> str:
    """Write the error to one digit, and the value to the same place."""
    if ours.error < 1e-5 * abs(ours.value) or ours.error == 0:
        return f"{ours.value:,.{5 if abs(ours.value) > 1e-3 else 1}g}".replace("-", "−")
    places = max(0, -math.floor(math.log10(float(f"{ours.error:.1g}"))))
    return f"{ours.value:z,.{places}f} ± {ours.error:,.{places}f}".replace("-", "−")


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")
