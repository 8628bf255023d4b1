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
# The usual way to plan is simpler than ours. Fit a Weibull by maximum likelihood, treat that one
# curve as the truth, and find its best age. This is the *plug-in* plan. **Does carrying the
# uncertainty save any money?** Real records cannot say, because no one knows their truth. So
# **everything in this chapter is simulated**.
#
# :::{admonition} In this chapter
# :class: tip
# **Aims.** Judge a method by what its plans truly cost, see where the posterior pays and where it does
# not, and follow a fleet that learns as it runs.
#
# **Prerequisites.** [The whole posterior](whole-posterior.ipynb).
# :::

# %%
import companion as cp
import numpy as np
import pandas as pd

# %% tags=["remove-cell"]
from companion.chapters.posterior_worth import design, learning, study, views
from companion.chapters.posterior_worth.plug_in import best_fit, plug_in_age
from companion.report import page
from companion.report.page import number, say, show

page.simulating(True)
regrets = study.regrets()

# %% [markdown]
# ## The design
#
# The design was fixed before any of it was run. We simulate a fleet, let each method choose an age of
# replacement, and cost that age under the truth. Its **regret** is how much more it costs than the true
# best age, in percent. A planned replacement costs 1, and a failure 5 or 25.
#
# | Truth | Lives |
# |:--|:--|
# | plain wear, unless another is named | Weibull, with shape 2.5 and scale 100 |
# | no wear | Weibull, with shape 1 |
# | hidden groups | a quarter with scale 45 and the rest with scale 120, all with shape 4 |
# | sudden wear | a low, level hazard up to age 70, and then a steep rise |
#
# The *posterior* plan comes from `WeibullPH()` with its default priors, so it assumes the same form as
# the plug-in. Where that form is wrong, a *flexible* plan joins them: a Dirichlet frailty for the
# groups, and an increasing hazard for sudden wear. A plug-in with no failures to fit never replaces.
# A test holds our plug-in to the fits and plans of the `reliability` package.
#
# Each of the ten cases has 300 fleets. That takes minutes, so `nox -s worth` stores the plans.
#
# ## The results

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
# - With a weak prior, the posterior plan is not always cheaper than the plug-in. It gains most when lives
#   are few and failures dear, and it can lose when failures are very few.
# - With enough lives, a model that suits the hazard is worth more than the choice between the two.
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
