import numpy as np
from support import assert_agrees, assert_mean

from companion.chapters.ledger import difference
from companion.chapters.rail_replacement import made_up
from companion.chapters.replacement_gibbs import gibbs, runners
from companion.inference.diagnostics import estimate


def test_the_papers_sampler_and_ours_agree(seed):
    theirs, ours = (run() for run in runners(seed))
    for name in theirs:
        for of in ("mean", "sd"):
            assert_agrees(difference(estimate(theirs[name], of), estimate(ours[name], of)), 0)


def test_one_section_has_its_closed_form_before_inside_and_after_its_interval(seed):
    counts, rng = made_up(("A", 2, 5, 9)), np.random.default_rng(seed)
    _, paths = gibbs(counts, lambda age: age, 1, [2, 3, 5, 7], 5000, rng)
    for draws, mean in zip(paths.T, [2, 2 + 6 / 3, 2 + 6, 2 + 6 + 2], strict=True):
        assert_mean(draws, mean)
