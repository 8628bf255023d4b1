from dataclasses import replace

import pytest

from companion import Estimate
from companion.chapters.ledger import Claim, Ledger
from companion.words import number

CLAIM = Claim("id", "Table 1", "Mean", "10", "printed", "equal", 10, 1, "")


@pytest.mark.parametrize(
    ("changes", "ours", "verdict"),
    [
        ({}, (10.5, 0.01), "reproduced"),
        ({}, (8.5, 0.01), "differs"),
        ({}, (11.1, 0.1), "differs (borderline)"),
        ({"basis": "stand-in"}, (10, 0), "consistent"),
        ({"basis": "stand-in"}, (12, 0), "inconsistent"),
        ({"relation": "above"}, (11, 0.1), "reproduced"),
        ({"relation": "above"}, (10.1, 0.1), "differs"),
        ({"relation": "below"}, (11, 0.1), "differs"),
        ({"basis": "none"}, None, "not checkable"),
    ],
)
def test_verdicts(changes, ours, verdict):
    assert replace(CLAIM, **changes).row(ours and Estimate(*ours))["Verdict"] == verdict


def test_no_claim_can_be_skipped_or_invented():
    ledger = Ledger("machine-tools")
    with pytest.raises(ValueError, match="No value was computed"):
        ledger.close()
    with pytest.raises(ValueError, match="The claim must be one of"):
        ledger["table9"] = 1
    with pytest.raises(ValueError, match="not a number"):
        ledger["groups.mean"] = float("nan")


@pytest.mark.parametrize(
    ("value", "text"), [(9.996, "10.0"), (-0.012345, "−0.0123"), (84290, "84,300"), (0, "0")]
)
def test_numbers_in_prose(value, text):
    assert number(value) == text
