# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What is the posterior worth?
#
# The usual way to plan is simpler than ours. Fit a curve by maximum likelihood, treat it as the truth,
# and find its best age. This is the *plug-in* plan. A careful user fits both a Weibull and a lognormal,
# and keeps the likelier. **Does carrying the uncertainty save any money?** Real records cannot say,
# because no one knows their truth. So **everything in this chapter is simulated**.
#
# :::{admonition} In this chapter
# :class: tip
# **Aims.** Judge a method by what its plans truly cost, see where the posterior pays and where it does
# not, and follow a fleet that learns as it runs.
#
# **Prerequisites.** [The whole posterior](whole-posterior.ipynb), and the ensemble in
# [When you do not know the form](unknown-form.ipynb).
# :::

# %%
import companion as cp
import numpy as np
import pandas as pd

# %% tags=["remove-cell"]
from companion.chapters.posterior_worth import (
    design,
    forms,
    learning,
    study,
    views,
)
from companion.chapters.posterior_worth.plug_in import best_fit, plug_in_age
from companion.report import page
from companion.report.page import number, say, show

page.simulating(True)
regrets = study.regrets()
fleets = forms.by_fleet(forms.regrets())

# %% [markdown]
# ## The design
#
# We simulate a fleet, let each method choose an age of
# replacement, and cost that age under the truth. Its **regret** is how much more it costs than the true
# best age, in percent. A planned replacement costs 1, and a failure 5 or 25.
#
# | Truth | Lives | Is it one of the ensemble's forms? |
# |:--|:--|:--|
# | plain wear | Weibull, with shape 2.5 and scale 100 | yes |
# | no wear | Weibull, with shape 1 | yes |
# | lognormal | median 100, and a log sd of 0.7 | yes |
# | bathtub | a Weibull hazard of shape 0.5, added to one of shape 4 | yes |
# | hidden groups | a quarter with scale 45 and the rest with scale 120, all with shape 4 | yes |
# | gamma | shape 3 and mean 105 | no |
# | log-logistic | shape 4 and median 100 | no |
# | sudden wear | a low, level hazard up to age 70, and then a steep rise | no |
#
# Each truth has 40 fleets of each of four sizes, and no method is told the form. The rival is the
# *better of two* best fits, and the *Weibull fit* is there for scale. With no failure to fit, they
# never replace. Tests hold them to SciPy's fits and to the `reliability` package's plans. Ours is
# `Ensemble()` with its defaults. *Relative* is the same fit, planned with `plan_on="relative"`. The
# study takes minutes, so `nox -s worth` stores the plans.
#
# ## When the form is unknown

# %% tags=["remove-input"]
say("""
**Mean regret (%) on simulated fleets,** over both costs of failure. ± is one standard error. The saving is
the better fit's regret less the ensemble's, fleet by fleet.
""")
page.table(views.mean_by(fleets, "truth", "Truth"))
page.table(views.mean_by(fleets, "size", "Fleet"))

# %% tags=["hide-input"]
show(
    views.savings_plot(fleets["saving"], cp.plots.panels(height=5)[0]),
    """What the ensemble saves against the better of two best fits, with two standard errors. It loses
    to the left of the line. The axis is logarithmic beyond 5.""",
    "Points with bars for eight truths. Most are near zero, some lie to the left, and those for the bathtub and sudden wear lie far to the right.",
)

# %% tags=["remove-input", "answer"]
overall = fleets.mean()
young = fleets.xs("24 units, 80% censored", level="size").mean()
say(f"""
**On average, yes, but not everywhere.** Over {len(fleets):,} simulated fleets, the ensemble's plans cost {overall[forms.OURS]:.1f}% more
than the true best, against {overall[forms.RIVAL]:.1f}% for the better of two best fits and {overall["Weibull fit"]:.1f}% for a Weibull. With most units
still running, it does no better than the first and worse than the second: {young[forms.OURS]:.0f}%, against {young[forms.RIVAL]:.0f}% and {young["Weibull fit"]:.0f}%.
""")

# %% tags=["remove-input"]
cases = fleets["saving"].groupby(["truth", "size"], sort=False)
scores = cases.mean() / cases.sem()
behind = "; ".join(
    f"{truth} with {size}" for truth, size in scores.index[scores < -2]
)
by_truth = fleets.groupby("truth", sort=False).mean()
odd = ["bathtub", "sudden wear"]
rest = by_truth.drop(odd).mean()
plain = by_truth.loc["plain wear"]
plans = pd.read_csv(forms.STORED).query(
    "size == '24 units, 80% censored' and truth != 'no wear'"
)
never = (plans[[forms.OURS, "Weibull fit"]] == np.inf).mean()
say(f"""
Of the {len(scores)} cases, the ensemble is ahead of its rival by over two standard errors in {(scores > 2).sum()}, and behind
in {(scores < -2).sum()} ({behind}).

- **It wins where neither simple curve fits.** The bathtub and sudden wear give all of the net gain, and more lives
  do not cure a best fit of them. Over the other six truths, the ensemble's regret is {rest[forms.OURS]:.1f}%, its rival's {rest[forms.RIVAL]:.1f}%, and
  the Weibull fit's {rest["Weibull fit"]:.1f}%.
- **It loses to a right guess.** Under plain wear, a Weibull fit's regret is {plain["Weibull fit"]:.1f}% and the ensemble's {plain[forms.OURS]:.1f}%.
  Doubt has a price when there was nothing to doubt.
- **It loses when a handful of early failures is all there is.** They cannot tell wear from a long tail, and half the prior is on the
  long tail. In those fleets, leaving out the truth with no wear, the ensemble never replaces in {never[forms.OURS]:.0%} of its plans, and the
  Weibull fit in {never["Weibull fit"]:.0%}. On the real populations in [Methods](methods.md), some of which do have long tails, the same caution pays.
- **Planning on relative cost does not help here.** Its regret is {overall["relative"]:.1f}% in all, and {young["relative"]:.0f}% in those young fleets.
""")

# %% [markdown]
# ## When both assume a Weibull
#
# What is the uncertainty in the parameters worth by itself? In a second study, the *posterior* plan comes
# from `WeibullPH()` with its default priors, and the *plug-in* is the Weibull fit. The truth is plain
# wear unless another is named. Where a Weibull is wrong, a *flexible* plan joins them: a Dirichlet
# frailty for the groups, and an increasing hazard for sudden wear. Each of the ten cases has 300 fleets.

# %% tags=["remove-input"]
for cost in design.FAILURE_COSTS:
    say(
        f"**Mean regret (%) on simulated fleets, when a failure costs {cost:g}.** ± is one standard error."
    )
    page.table(views.mean_regrets(regrets.loc[cost]))

# %% tags=["remove-input"]
say(views.verdicts(regrets))

# %% tags=["remove-input"]
ages = pd.read_csv(study.STORED).query("scenario == '24 units, 80% censored'")
later = (ages["posterior"] > ages["plug-in"]).mean()
never = (ages[["posterior", "plug-in"]] == np.inf).mean()
say(f"""
Many of those gaps are clear but tiny. Four things matter.

- **With 100 complete lives, the two plans differ by about half a point or less.** There is little doubt left to carry.
- **The posterior pays with few lives and dear failures, and where there is no wear.** A small sample
  often looks more regular than its source, and the plug-in believes it.
- **It loses when a handful of failures is all there is.** With 24 units and 80% censored, our weak prior
  leaves room for lives that go on and on. The posterior plan is the later one {later:.0%} of the time, and
  never replaces in {never["posterior"]:.0%} of cases, against {never["plug-in"]:.0%}. Every one of these fleets does wear, which
  neither method was told. The last exercise tries telling it.
- **With enough lives, the model's form matters more than either.** Under sudden wear both Weibull plans stay about a quarter
  too dear, however many lives they see. Only the flexible plan improves.

A posterior plan is the best on average over the truths that its prior allows. That is no promise for any
one truth, as these results show.
""")

# %% tags=["hide-input"]
axes = cp.plots.panels(1, 2, height=3.4, share_y=True)
for ax, case in zip(axes, ["8 units", "24 units, 80% censored"], strict=True):
    views.tail_plot(regrets.loc[25].loc[case], ax).set_title(case)
    ax.label_outer()
show(
    axes,
    "The share of fleets whose regret is above each value, when a failure costs 25.",
    "Two panels of falling curves on log axes. The posterior's is lower on the left, and higher on the right.",
)

# %% [markdown]
# ## A fleet that learns
#
# Records do not stop when the plan is made. Here six units with plain wear run to failure. We fit, and
# run the next six under the plan. Then we fit again, and so on. A failure costs 5. A plug-in planner
# meets the same lives.

# %%
shares = np.random.default_rng(1).random((20, 6))  # 20 batches of 6 units
batches = 100 * (-np.log(1 - shares)) ** (1 / 2.5)
age, seen, chosen = np.inf, [], []
for lives in batches:
    seen.append(
        pd.DataFrame({"time": np.minimum(lives, age), "event": lives < age})
    )
    fit = cp.WeibullPH().fit(cp.read_lifetimes(pd.concat(seen)), seed=1)
    age = cp.age_replacement(fit.forecast(), 1, 5).optimum
    chosen.append(round(age))
print(chosen)

# %% tags=["hide-input"]
history = learning.learn(units=6, rounds=20, failure_cost=5, seed=1)
left, right = cp.plots.panels(1, 2, height=3.4)
views.ages_plot(history, design.WEAR.best_age(5), left)
views.regret_plot(history, right)
show(
    left,
    """Left: the age chosen after each batch, in the 90% interval of the true best age. Right: its true
    regret, and the regret that the posterior expects of itself.""",
    "Two lines that settle near a level line inside a narrowing band, and three falling curves of regret.",
)

# %% tags=["remove-input"]
first, last = history.iloc[0], history.iloc[-1]
say(f"""
After the first six simulated lives, the best age could lie anywhere from {number(first["lower"])} to {number(first["upper"])}.
After {history.index[-1]}, the range is {number(last["lower"])} to {number(last["upper"])}, and the truth is {number(design.WEAR.best_age(5))}. Only
{last["failures"] - first["failures"]:.0f} of the later {history.index[-1] - 6} lives ended in a failure. Over all the batches, our regret averaged
{history["regret"].mean():.1f}% and the plug-in's {history["plug-in regret"].mean():.1f}%, though one fleet proves nothing.
""")

# %% [markdown]
# Learning is slow, because a good plan prevents the failures that would teach us. And the fleet never
# again sees an old unit, so it would be slow to find out if it were replacing too early. The
# expected regret is the value of perfect information. Unlike the true regret, it can be computed from real
# records, and it says when to stop worrying.
#
# ## Summary
#
# - Judge a method by the true cost of its plans, over many fleets.
# - Most of the gain comes from doubting the form, and it comes where the hazard is far from any simple
#   curve. Where a simple curve is right, the ensemble gains little, or loses.
# - When most units are still running, a weak prior can lose to a Weibull best fit. If you know that a
#   part wears, say so.
# - What the posterior alone gives is a warning: it says how much its own plan may be losing.
#
# ## Exercises
#
# All use simulated fleets.
#
# ```{exercise} easy: the typical fleet
# :label: worth-median
# With 8 units and a failure that costs 25, compare the two methods' median regrets with their means.
# ```
#
# ```{solution-start} worth-median
# :class: dropdown
# ```

# %%
small = regrets.loc[25].loc["8 units"][["plug-in", "posterior"]]
page.table(small.agg(["median", "mean"]), places=1)

# %% [markdown]
# A mean far above the median says that a few fleets pay most of the bill.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: which way to err
# :label: worth-direction
# Under plain wear and a failure that costs 25, find the regret of replacing at half the best age, and at
# twice it. Then that of a tenth, and of never.
# ```
#
# ```{solution-start} worth-direction
# :class: dropdown
# ```

# %%
best = design.WEAR.best_age(25)
for name, factor in {
    "Half": 0.5,
    "Twice": 2,
    "A tenth": 0.1,
    "Never": np.inf,
}.items():
    say(f"{name}: {design.WEAR.regret(factor * best, 25):.0%}.")

# %% [markdown]
# Large errors are dear in both directions. A plan that allows for them keeps away from both.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: the best fit's bias
# :label: worth-bias
# Simulate 500 fleets of 8 units with plain wear. How does the mean of the fitted shapes compare with the
# true 2.5?
# ```
#
# ```{solution-start} worth-bias
# :class: dropdown
# ```

# %%
rng = np.random.default_rng(1)
shapes = [
    best_fit(design.SCENARIOS["8 units"].records(rng))[0] for _ in range(500)
]
say(f"It is {np.mean(shapes):.2f} ± {np.std(shapes) / np.sqrt(500):.2f}.")

# %% [markdown]
# A small sample looks more regular than its source, so the plug-in is too sure of when units fail.
#
# ```{solution-end}
# ```
#
# ```{exercise} hard: what a good prior adds
# :label: worth-prior
# An engineer knows that such parts wear, with a shape near 2 or 3. Over 40 fresh fleets of 24 units, 80%
# censored, compare the plug-in with a plan that uses `shape=cp.Gamma(10, 4)`. A failure costs 5.
# ```
#
# ```{solution-start} worth-prior
# :class: dropdown
# ```

# %%
rng, model, ages = (
    np.random.default_rng(1),
    cp.WeibullPH(shape=cp.Gamma(10, 4)),
    [],
)
while len(ages) < 40:
    lives = design.SCENARIOS["24 units, 80% censored"].records(rng)
    if lives.failed.any():  # or the fit would warn that it rests on the prior
        forecast = model.fit(lives, seed=1).forecast()
        ages.append(
            [
                plug_in_age(lives, 1, 5),
                cp.age_replacement(forecast, 1, 5).optimum,
            ]
        )
ours = pd.DataFrame(
    100 * design.WEAR.regret(np.array(ages), 5),
    columns=["plug-in", "with the prior"],
)
ours["saving"] = ours["plug-in"] - ours["with the prior"]
page.table(ours.agg(["mean", "sem"]), places=1)

# %% [markdown]
# The prior turns a loss into a likely gain, though 40 fleets are too few to be sure, and any with no
# failure were left out. It also happens to be right. Try `cp.Gamma(50, 10)` to see what a firm, wrong one costs.
#
# ```{solution-end}
# ```
