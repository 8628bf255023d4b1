import numpy as np
import pandas as pd
import pytest
from scipy import stats

import companion as cp


def test_matches_scipy_with_ties_and_censoring(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"time": rng.integers(1, 30, 200), "event": rng.random(200) < 0.6})
    curve = cp.kaplan_meier(cp.read_lifetimes(frame))
    reference = stats.ecdf(stats.CensoredData.right_censored(frame["time"], ~frame["event"]))
    assert curve.to_numpy() == pytest.approx(reference.sf.evaluate(curve.index))


def test_late_entries_join_the_risk_set_when_they_enter():
    frame = pd.DataFrame({"time": [2, 4, 5, 6], "event": [1, 1, 0, 1], "entry": [0, 0, 2, 3]})
    curve = cp.kaplan_meier(cp.read_lifetimes(frame, entry="entry"))
    assert curve.to_dict() == pytest.approx({2: 1 / 2, 4: 1 / 3, 6: 0})


def test_single_inspections_give_the_isotonic_shares():
    # Of 10 units seen at each of ages 1, 2 and 3, there had failed 2, 6 and 4.
    frame = pd.DataFrame({"time": [0, 0, 0, 1, 2, 3], "upper": [1, 2, 3, None, None, None]})
    frame["n"] = [2, 6, 4, 8, 4, 6]
    curve = cp.kaplan_meier(cp.read_lifetimes(frame, time_upper="upper", count="n"))
    assert curve.tolist() == pytest.approx([0.8, 0.5, 0.5], abs=1e-4)


def test_no_failures_give_no_steps():
    assert cp.kaplan_meier(cp.read_lifetimes(pd.DataFrame({"time": [1], "event": [0]}))).empty
