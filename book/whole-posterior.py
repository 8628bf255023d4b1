# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The whole posterior
#
# A plan names one age. Its owner will have more questions. How far off could that be? Is it really
# better than what we do now? Should we test more units first? How many spares do we need? **Each
# is answered from the same draws that gave the plan.**
#
# :::{admonition} In this chapter
# :class: tip
# **Aims.** Put a band on a cost curve, find the regret of a choice and the value of more data, plan
# with caution, a cap or discounting, and look ahead for a fleet.
#
# **Prerequisites.** [From prior to decision](prior-to-decision.ipynb), and age replacement in
# [Machine tools](machine-tools.ipynb).
# :::
#
# ## A short record
#
# Here are twelve made-up bearings, five of which have failed. A planned change costs 400 and a
# failure 3,000. The workshop now changes them at 3,000 hours.

# %%
import companion as cp
import numpy as np
import pandas as pd

# %% tags=["remove-cell"]
from companion.chapters import figures
from companion.report import page
from companion.report.outlook import outlook_table
from companion.report.page import number, say, show

page.simulating(True)

# %%
failed = [1450, 2100, 2550, 3300, 3900]
working = [400, 900, 1300, 1800, 2400, 2900, 2950]
bearings = pd.DataFrame({"time": failed + working, "event": [1] * 5 + [0] * 7})
fit = cp.WeibullPH().fit(cp.read_lifetimes(bearings), seed=1)
forecast = fit.forecast()
costs = {"planned_cost": 400, "failure_cost": 3000}
plan = cp.age_replacement(forecast, **costs)
plan

# %% [markdown]
# ## How sure is the plan?
#
# Each posterior draw is one possible truth, with a cost curve of its own. The plan minimises their
# mean. `plan.band()` gives their spread, and `plan.optima()` the best age under each.

# %% tags=["hide-input"]
left, right = cp.plots.panels(1, 2, height=3.3)
cp.plots.cost_band(plan, left, time_unit="hour")
cp.plots.optima(plan, right, time_unit="hour")
show(
    left,
    """Left: the expected cost, in the band of the true cost. Right: the chance that the true best
    age is at most each value.""",
    "A cost curve with a flat minimum in a wide band, and a curve that rises from zero towards one.",
)

# %% tags=["remove-input"]
low, high = np.quantile(plan.optima(), [0.05, 0.95], method="inverted_cdf")
near = plan.near_best()
say(f"""
With these made-up bearings, the true best age lies between {number(low)} and {number(high)} hours
(90%). That matters less than it seems, because the curve is flat: `plan.near_best()` says that any
age from {number(near[0])} to {number(near[1])} is within 1% of the least expected cost. Pick one that
suits the workshop's calendar.
""")

# %% [markdown]
# ## Is it better than what we do now?
#
# The *regret* of a choice is what it costs beyond the plan. Compare the two **within each draw**. A
# draw with short lives makes both dear, so their separate bands overlap even when one always wins.

# %%
regret = plan.regret(3000)

# %% tags=["remove-input"]
say(f"""
Changing at 3,000 hours is expected to cost {number(regret.expected, 2)} an hour more than the plan, or
{regret.expected / plan.cost:.0%}. The 90% interval is {number(regret.lower, 2)} to {number(regret.upper, 2)},
and the chance that the plan is in truth the cheaper is {page.chance(regret.chance_plan_wins)}.
""")

# %% [markdown]
# ## Should we test more first?
#
# If we were told the truth $\theta$, we would choose its own best age $T$. The mean saving is the
# **value of perfect information**:
#
# $$\min_T \mathrm{E}\, C(T, \theta) - \mathrm{E} \min_T C(T, \theta).$$
#
# A real test tells us less. To value one, imagine it many times: take a draw as the truth, simulate
# the test, weigh all the draws by how well they explain its result, and choose again. No refit is
# needed.

# %%
sizes = [2, 5, 10, 20, 40, 80]
tests = {
    "Run to failure": [plan.value_of_testing(n, seed=1) for n in sizes],
    "Stopped at 1,500 hours": [
        plan.value_of_testing(n, until=1500, seed=1) for n in sizes
    ],
}
perfect = plan.value_of_information()

# %% tags=["hide-input"]
show(
    figures.value_plot(sizes, tests, perfect, "hour"),
    "What a test of more bearings is expected to save, per bearing in service. Bars are two Monte Carlo errors.",
    "Two curves that rise with the size of the test and flatten below a line for perfect information.",
)

# %% tags=["remove-input"]
hours = 50 * 5 * 6000
ten = tests["Run to failure"][2].value
say(f"""
Suppose that 50 bearings will each run 6,000 hours a year for five years. Then no study can be worth
more than {number(perfect * hours, 2)}, and running ten more to failure is worth {number(ten * hours, 2)}. Set
that against what the test would cost, and the time that it would take.
""")

# %% [markdown]
# ## Caution, caps and discounting
#
# Every decision function takes three further keywords.
#
# - **`plan_on`** guards against being wrong about the fleet. A probability such as 0.9 minimises
#   that quantile of the true cost. `TailMean(0.9)` minimises the mean of the dearest tenth.
# - **`max_failure_probability`** caps the chance that a unit fails between planned changes. Use it
#   where a failure does harm that has no price.
# - **`discount_rate`** makes later costs count for less. It is per unit of the records' time. For
#   track, the `Railway` holds a rate per year.

# %%
aims = {
    "Least expected cost": {},
    "90% quantile": {"plan_on": 0.9},
    "Tail mean": {"plan_on": cp.TailMean(0.9)},
    "At most 2% fail": {"max_failure_probability": 0.02},
    "Discounted at 10% a year": {"discount_rate": np.log(1.1) / 6000},
}
plans = {
    name: cp.age_replacement(forecast, **costs, **aim)
    for name, aim in aims.items()
}

# %% tags=["hide-input"]
rows = {
    name: {
        "age (hours)": each.optimum,
        "extra expected cost": f"{plan.regret(each.optimum).expected / plan.cost:z.1%}",
        "chance of failing": f"{each.failure_probability:.1%}",
    }
    for name, each in plans.items()
}
page.table(pd.DataFrame.from_dict(rows, orient="index").rename_axis("Aim"))

# %% [markdown]
# Here the dearest truths are those with short lives, so caution brings the change forward. Were
# they those with little wear, it could put it off. Discounting hardly matters when a life is short
# against a year.
#
# ## What will the fleet need?
#
# `outlook` runs the working bearings forward from their present ages. Each simulated future takes
# one draw as the truth for all of them, so the intervals hold both chance and doubt.

# %%
outlook = plan.outlook(working, period=500, periods=6, seed=1)

# %% tags=["remove-input"]
outlook_table(outlook.rename_axis("Up to (hours)"))
stock = plan.outlook(working, 3000, 1, seed=1)["spares"].iloc[0]
say(f"""
These are means, with 90% intervals, for the made-up bearings. The first period is dear because
{sum(age > plan.optimum for age in working)} of them are already overdue. Over all 3,000 hours they use {stock["mean"]:.1f}
spares on average, and a stock of {stock["upper"]:.0f} is enough at least 95 times in 100.
""")

# %% [markdown]
# Do not add up the periods' upper ends: bad periods rarely all come together. Pass
# `cumulative=True` for the running totals and their own intervals.
#
# ## Summary
#
# - The best age can be very uncertain while a broad range of ages costs nearly the same.
# - Compare two choices draw by draw.
# - The value of perfect information caps what any study is worth, and a small test often gets much
#   of it.
# - Caution and caps have a price in expected cost, and `regret` gives it.
# - The same methods work on block plans and schedules. A track plan has `yearly_outlook`, and no
#   value of testing.
#
# ## Exercises
#
# All use the made-up bearings.
#
# ```{exercise} easy: a round number
# :label: whole-round
# The workshop would like to change bearings at 2,000 hours. What does that cost?
# ```
#
# ```{solution-start} whole-round
# :class: dropdown
# ```

# %%
rounded = plan.regret(2000)
say(f"It costs {rounded.expected / plan.cost:.1%} more than the plan.")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} medium: the price behind a cap
# :label: whole-cap
# A cap of 2% acts as if failures were dearer. Find, to within 20%, the failure cost at which the
# plan with no cap has that chance of failing.
# ```
#
# ```{solution-start} whole-cap
# :class: dropdown
# ```

# %%
price = 3000
while cp.age_replacement(forecast, 400, price).failure_probability > 0.02:
    price *= 1.2
say(f"The cap treats a failure as if it cost about {number(price, 2)}.")

# %% [markdown]
# Ask whether anyone would defend that price. If not, the cap is too tight.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: how large a test?
# :label: whole-test
# Running a bearing to failure on a rig costs 1,000. For the fleet of 50 above, which of the sizes
# tried gives the greatest net gain?
# ```
#
# ```{solution-start} whole-test
# :class: dropdown
# ```

# %%
values = zip(sizes, tests["Run to failure"], strict=True)
gains = {n: each.value * hours - 1000 * n for n, each in values}
best = max(gains, key=gains.get)
say(f"A test of {best} gains about {number(gains[best], 2)}.")

# %% [markdown]
# The value levels off while the cost keeps rising, so there is always a best size.
#
# ```{solution-end}
# ```
#
# ```{exercise} hard: doubt does not average out
# :label: whole-doubt
# Take fleets of 10 and of 1,000 new bearings, over 3,000 hours. Compare the width of the interval
# for failures, relative to its mean, with that of a plan that takes the posterior medians as known.
# ```
#
# ```{solution-start} whole-doubt
# :class: dropdown
# ```

# %%
shape = fit.posterior["shape"]
scale = np.exp(-fit.posterior["log_rate"] / shape)
known = cp.Forecast.weibull(float(shape.median()), float(scale.median()))
for name, each in {
    "Posterior": plan,
    "Known": cp.age_replacement(known, **costs),
}.items():
    for size in (10, 1000):
        mean, lower, upper = each.outlook([0] * size, 3000, 1, seed=1)[
            "failures"
        ].iloc[0]
        say(
            f"{name}, {size:,} bearings: the width is {(upper - lower) / mean:.1f} times the mean."
        )

# %% [markdown]
# Chance shrinks with the square root of the fleet's size. Doubt about the truth is shared by every
# unit, and does not shrink at all.
#
# ```{solution-end}
# ```
