import re
from dataclasses import replace

import nbformat
import pandas as pd
import pytest
from support import ROOT

from companion import Estimate
from companion.chapters import CHAPTERS
from companion.chapters.ledger import Claim, Ledger, tally
from companion.chapters.ledger_page import rows_of
from companion.words import number

CLAIM = Claim("id", "Table 1", "Mean", "10", "data", "equal", 10, 1, "")


@pytest.mark.parametrize(
    ("changes", "ours", "verdict"),
    [
        ({}, (10.5, 0.01), "reproduced"),
        ({}, (8.5, 0.01), "differs"),
        ({}, (11.1, 0.1), "differs (borderline)"),
        ({"basis": "stand-in"}, (10, 0), "consistent"),
        ({"basis": "stand-in"}, (12, 0), "inconsistent"),
        ({"relation": "above"}, (11, 0.1), "reproduced"),
        ({"relation": "above"}, (10.1, 0.1), "differs (borderline)"),
        ({"relation": "above"}, (10.3, 0.1), "reproduced (borderline)"),
        ({"relation": "below"}, (11, 0.1), "differs"),
        ({"basis": "none"}, None, "not checkable"),
    ],
)
def test_verdicts(changes, ours, verdict):
    assert (
        replace(CLAIM, **changes).row({"": Estimate(*ours)} if ours else {})["Verdict"] == verdict
    )


def test_a_verdict_that_turns_on_our_reading_is_undecided():
    near, also_near, far = Estimate(10, 0), Estimate(10.5, 0), Estimate(20, 0)
    assert CLAIM.row({"one": near, "other": also_near})["Verdict"] == "reproduced"
    row = CLAIM.row({"one": near, "other": far})
    assert (row["Ours"], row["Verdict"]) == ("10 (one); 20 (other)", "undecided")


def test_the_tally_keeps_the_kinds_of_evidence_apart():
    claims = [replace(CLAIM, basis=x) for x in ("data", "data", "arithmetic", "built-in")]
    rows = pd.DataFrame([claim.row({"": Estimate(10, 0)}) for claim in claims])
    assert tally(rows) == (
        "From real data: 2 reproduced. By arithmetic on printed numbers: 1 reproduced. "
        "Built into the stand-in: 1 consistent."
    )


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_each_conclusion_names_claims(chapter):
    table = pd.read_csv(ROOT / f"data/claims/conclusions/{chapter}.csv")
    for prefix in " ".join(table["claims"]).split():
        assert any(claim.startswith(prefix) for claim in Ledger(chapter).claims), prefix


def numbered(last, prefix=""):
    return [f"{prefix}{n}" for n in range(1, last + 1)]


PRINTED = {
    "machine-tools": {"Table": numbered(3), "Figure": numbered(12)},
    "rail-grinding": {"Table": numbered(2), "Figure": numbered(5)},
    "rail-replacement": {"Figure": numbered(9, "2.")},
    "pump-schedule": {"Table": numbered(2), "Figure": numbered(5)},
    "track-geometry": {"Table": ["I", "II"], "Figure": numbered(2)},
}


def named(kind, text):
    """The numbers in phrases such as "Figures 3 to 6" and "Figures 2.3 (apart) and 2.4"."""
    one, found = r"(?:\d+(?:\.\d+)?|I+)\b", set()
    text = re.sub(r" \([a-z]+\)", "", " ".join(text.replace("\n#", " ").split()))
    for phrase in re.findall(rf"{kind} {one}|{kind}s {one}(?:(?:, | and | to |–){one})+", text):
        found.update(re.findall(one, phrase))
        for first, last in re.findall(r"(\d+)(?: to |–)(\d+)", phrase):
            found.update(map(str, range(int(first), int(last))))
    return found


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_each_table_and_figure_of_the_paper_is_in_the_chapter_or_the_ledger(chapter):
    reasons = [claim.place for claim in Ledger(chapter).claims.values() if claim.missing]
    text = "; ".join([(ROOT / f"book/{chapter}.py").read_text("utf-8"), *reasons])
    for kind, numbers in PRINTED[chapter].items():
        assert not set(numbers) - named(kind, text), kind


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_claim_has_the_basis_that_its_paper_allows(chapter):
    for claim in Ledger(chapter).claims.values():
        assert (claim.basis == "data") == (chapter == "machine-tools"), claim.id
        assert (claim.basis == "none") == bool(claim.missing), claim.id


def test_no_claim_can_be_skipped_or_invented(tmp_path):
    ledger = Ledger("machine-tools")
    ledger["groups.mean"] = 1
    output = nbformat.v4.new_output(
        "display_data", metadata={"ledger": ledger.rows().to_dict("split")}
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[output])])
    nbformat.write(notebook, tmp_path / "machine-tools.ipynb")
    with pytest.raises(ValueError, match="No value was computed"):
        rows_of("machine-tools", tmp_path)
    with pytest.raises(ValueError, match="The claim must be one of"):
        ledger["table9"] = 1
    with pytest.raises(ValueError, match="not a number"):
        ledger["groups.mean"] = float("nan")


@pytest.mark.parametrize(
    ("value", "text"), [(9.996, "10.0"), (-0.012345, "−0.0123"), (84290, "84,300"), (0, "0")]
)
def test_numbers_in_prose(value, text):
    assert number(value) == text
