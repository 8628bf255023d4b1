import numpy as np
import pytest
from scipy import stats
from support import assert_agrees, assert_mean

import companion as cp
from companion.chapters import grinding_dic, grinding_gibbs, grinding_table, rail_grinding
from companion.chapters.grinding_rejection import draw
from companion.chapters.ledger import difference
from companion.chapters.rails import stand_in
from companion.inference.diagnostics import estimate


def test_the_papers_sampler_gives_our_posterior(seed):
    theirs, ours = (run() for run in grinding_gibbs.runners(seed))
    for name in ours:
        for statistic in ("mean", "sd"):
            assert_agrees(difference(*(estimate(x[name], statistic) for x in (theirs, ours))), 0)


@pytest.mark.parametrize("near", [0.01, 1.5, 40])
def test_adaptive_rejection_draws_a_gamma_from_any_start(seed, near):
    rng = np.random.default_rng(seed)
    draws = [
        draw(rng, lambda x: (2 * np.log(x) - 2 * x, 2 / x - 2), near, lowest=0) for _ in range(3000)
    ]
    levels = stats.gamma(3, scale=0.5).cdf(draws)
    for level in (0.1, 0.5, 0.9):
        assert_mean(levels < level, level)


def test_adaptive_rejection_refuses_heavy_tails(seed):
    rng = np.random.default_rng(seed)
    with pytest.raises(ValueError, match="log-concave"):
        for _ in range(5000):
            draw(rng, lambda x: (-2 * np.log1p(x**2), -4 * x / (1 + x**2)), 0)


def test_the_plug_ins_agree_where_only_one_rate_is_unknown(seed):
    fit = cp.PowerLawProcess(shape=1.2).fit(stand_in(covariates=[]), seed=seed)
    for result in grinding_dic.dics(fit).values():
        assert result.mean_deviance.value == pytest.approx(cp.dic(fit).mean_deviance.value)
        assert_agrees(result.effective_parameters, 1, slack=0.01)


def test_the_line_without_empty_intervals_is_a_plain_regression():
    counts = stand_in()
    rows = counts.to_frame().query("count > 0")
    rates = rows["count"] / rows["exposure"] / (rows["stop"] - rows["start"])
    line = stats.linregress(np.log(rows["start"] + rows["stop"]), np.log(rates))
    found = rail_grinding.empirical_tests(counts, drop_empty=True)
    assert found.loc["line", "p"] == pytest.approx(line.pvalue)


def test_the_interval_from_table_1_has_the_least_cost():
    ages, cost = np.arange(300, 2000), 0
    for found, (seen, *_) in zip(grinding_table.FAILURES, grinding_table.TABLE_1, strict=True):
        assert len(found) == len(seen) - 1
        cost += (20 + sum(found) * ages**1.4 / (seen[-1] ** 1.4 - seen[0] ** 1.4)) / ages
    assert grinding_table.interval(1.4) == pytest.approx(ages[cost.argmin()], abs=1)
