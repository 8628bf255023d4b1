"""The book's ledger page, from the rows that the executed chapters left in their notebooks."""

import json
from pathlib import Path

import pandas as pd

from companion.chapters import CHAPTERS
from companion.chapters.ledger import NOT_CHECKABLE, Ledger, folded, tally
from companion.checks import listed
from companion.datasets import data_file
from companion.report.output import markdown, say


def rows_of(chapter: str, folder: Path = Path()) -> pd.DataFrame:
    """Return a chapter's rows. It must have computed each one that can be checked."""
    cells = json.loads((folder / f"{chapter}.ipynb").read_text("utf-8"))["cells"]
    notes = [out.get("metadata", {}) for cell in cells for out in cell.get("outputs", [])]
    (rows,) = (pd.DataFrame(**note["ledger"]) for note in notes if "ledger" in note)
    if skipped := [claim for claim in Ledger(chapter).claims if claim not in rows.index]:
        raise ValueError(f"No value was computed for the claims {listed(skipped)} of {chapter}.")
    return rows


def show_conclusions(folder: Path = Path()) -> None:
    """Show each paper's main conclusions, with the tally of the rows that bear on each."""
    for chapter, title in CHAPTERS.items():
        rows, table = rows_of(chapter, folder), []
        for each in pd.read_csv(data_file(f"claims/conclusions/{chapter}.csv")).itertuples():
            found = tally(rows[rows.index.str.startswith(tuple(each.claims.split()))])
            table.append((each.conclusion, each.reach, found))
        columns = ["The paper concludes", "How far it can be checked", "Its rows"]
        say(f"**[{title}]({chapter}.ipynb)**\n\n{markdown(pd.DataFrame(table, columns=columns))}")


def counts(folder: Path = Path()) -> pd.DataFrame:
    """Count all the book's rows by kind of evidence, and by whether they agree."""
    rows = pd.concat(rows_of(chapter, folder) for chapter in CHAPTERS)
    verdict = rows["Verdict"].str.removesuffix(" (borderline)")
    outcomes = {"reproduced": "agree", "consistent": "agree", "differs": "disagree"}
    outcome = verdict.replace(outcomes | {"inconsistent": "disagree"})
    table = pd.crosstab(rows["Evidence"].replace("", "none"), outcome)
    kinds = ["real data", "arithmetic", "stand-in", "stand-in, built in", "none"]
    table = table.reindex(kinds, columns=["agree", "disagree", "undecided", NOT_CHECKABLE])
    return table.fillna(0).astype(int).rename_axis(index="Evidence", columns=None)


def show_rows(folder: Path = Path()) -> None:
    """Show every row of every chapter."""
    for chapter, title in CHAPTERS.items():
        say(f"**[{title}]({chapter}.ipynb)**\n\n{folded(rows_of(chapter, folder))}")
