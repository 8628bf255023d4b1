import numpy as np
from support import assert_agrees

from companion.chapters import pump_totals
from companion.chapters.ledger import difference
from companion.chapters.pump_gibbs import runners
from companion.chapters.simulation import pumps
from companion.inference.diagnostics import estimate


def test_the_papers_sampler_and_ours_agree(seed):
    theirs, ours = (run() for run in runners(seed))
    for name in theirs:
        for of in ("mean", "sd"):
            assert_agrees(difference(estimate(theirs[name], of), estimate(ours[name], of)), 0)


def test_every_curve_gives_the_printed_totals():
    np.testing.assert_allclose(pump_totals.costs().loc[:1].T, [[102_050, 84_290]] * 3)


def test_the_limits_are_convex_and_hold_any_rising_hazard_through_the_totals(seed):
    ages = np.linspace(0, pumps.HORIZON, 9)
    low, high = pump_totals.fewest_failures(ages), pump_totals.most_failures(ages)
    assert np.diff([low, high], 2).min() > -1e-12
    # Mix two random convex curves, one on each side of the totals' ratio, to pass through both.
    steps = np.random.default_rng(seed).gamma(0.2, size=(2000, 8))
    curves = steps.cumsum(axis=1).cumsum(axis=1)
    curves *= pumps.AT_HORIZON / curves[:, -1:]
    gaps = curves[:, 3] - pumps.AT_HALFWAY
    above, below = curves[gaps > 0][:100], curves[gaps < 0][:100]
    share = ((pumps.AT_HALFWAY - below[:, 3]) / (above[:, 3] - below[:, 3]))[:, None]
    early = (share * above + (1 - share) * below)[:, :4]
    assert ((low[1:5] - 1e-12 <= early) & (early <= high[1:5] + 1e-12)).all()
