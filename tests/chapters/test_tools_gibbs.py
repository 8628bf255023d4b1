"""The machine-tool paper's sampler has the same posterior as ours."""

from support import assert_agrees

from companion.chapters.ledger import difference
from companion.chapters.tools_gibbs import runners
from companion.inference.diagnostics import estimate


def test_both_samplers_give_the_same_means_and_spreads(seed):
    theirs, ours = (run() for run in runners(seed))
    for name in ours:
        for statistic in ("mean", "sd"):
            both = estimate(theirs[name], statistic), estimate(ours[name], statistic)
            assert_agrees(difference(*both), 0)
