"""The appendix's sampler, corrected, and ours share no code and have one posterior."""

from support import assert_agrees

from companion.chapters import track_gibbs
from companion.chapters.ledger import difference
from companion.inference.diagnostics import estimate


def test_the_same_posterior(seed):
    theirs, ours = (run() for run in track_gibbs.runners(seed))
    assert list(theirs) == list(ours) == track_gibbs.QUANTITIES
    for name in theirs:
        assert_agrees(difference(estimate(theirs[name]), estimate(ours[name])), 0)
