"""Assertions in units of Monte Carlo error, and access to data that is not in the repository."""

from pathlib import Path

import numpy as np
import pytest

from companion.inference.diagnostics import estimate

ROOT = Path(__file__).parents[1]
ERRORS = 5  # a false alarm about once in a million comparisons


def assert_agrees(ours, truth, slack=0.0):
    """``slack`` is the reference's own uncertainty, such as its rounding."""
    value, error = ours
    assert abs(value - truth) <= ERRORS * error + slack, f"{value} ± {error} against {truth}"


def assert_mean(draws, truth, slack=0.0):
    """Take chain × draw values, or independent draws."""
    assert_agrees(estimate(np.atleast_2d(draws)), truth, slack)


def assert_share(indicators, truth):
    """A rare event may not occur at all, and then shows no error, so allow a few draws."""
    assert_mean(indicators, truth, slack=10 / np.size(indicators))


def outside_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not distributed with the project")
    return path


def field_file(name):
    """Return one of the simulated files that are saved as people save them."""
    return ROOT / "tests/field" / name.replace(".", "_simulated.")
