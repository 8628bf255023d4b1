# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Failure and repair
#
# A plant's pumps each have a seal. Changing one during a planned stop costs 400 dollars. A seal that
# fails in service costs 2,000, with the lost output. Change them too often and you throw good seals
# away; too seldom, and you pay for leaks. **When should a seal be changed?**
#
# The seals and their costs are made up, so we know the truth about them. This chapter answers the
# question from that truth. The next one answers it from a few records, as you would have to.
#
# :::{admonition} In this chapter
# :class: tip
# **Aims.** Describe a life by its survival, hazard and cumulative hazard. Use records of units that
# have not yet failed. Tell a repair from a renewal. Cost the three classic replacement policies.
#
# **Prerequisites.** Probability, conditional probability and the mean. An integral as an area.
# Enough Python to call a function.
# :::

# %%
import companion as cp
import numpy as np
import pandas as pd

# %% tags=["remove-cell"]
from companion.chapters import basics
from companion.report import page
from companion.report.page import number, say, show

# %% [markdown]
# `cp` is the book's package. The rest words and draws these pages.
#
# ## Three views of one life
#
# A **unit** is the thing that fails, here a seal. Its **life** is its age at failure. Age may be
# counted in months, running hours or tonnes carried: use whatever causes the wear. Lives vary, and
# three curves each say how.
#
# - The **survival** $S(t)$ is the chance that a new unit still works at age $t$.
# - The **hazard** $h(t)$ is the rate of failure among units that still work. At a hazard of 0.02 per
#   month, about 2 of every 100 working seals fail in the next month.
# - The **cumulative hazard** $H(t)$ is the area under the hazard up to age $t$: the risk run so far.
#   It is not a probability, and can pass 1.
#
# To reach age $t$, a unit must come through every short step $dt$ before it. Each has a chance of
# $1 - h \, dt$, or nearly $e^{-h \, dt}$. Multiply them together, and
#
# $$S(t) = e^{-H(t)}, \qquad H(t) = \int_0^t h(u) \, du.$$
#
# So any one curve gives the other two. The usual form for them is the **Weibull**:
#
# $$H(t) = (t / \eta)^{\gamma}.$$
#
# The **scale** $\eta$ is the age at which $H$ reaches 1, when 63% of units have failed. The **shape**
# $\gamma$ says what age does to the hazard.

# %% tags=["hide-input"]
show(
    basics.plot_shapes([3, 1, 0.7]),
    """Three made-up Weibull lives with a scale of 40 months. The hazard shows their difference most
    plainly.""",
    """Survival, hazard and cumulative hazard against age. The hazard rises for shape 3, is level for
    shape 1 and falls for shape 0.7.""",
)

# %% [markdown]
# | Shape | The hazard | A typical cause | A new unit is |
# |:--|:--|:--|:--|
# | above 1 | rises | wear, fatigue, corrosion | safer than an old one |
# | 1 | is level | chance shocks | no safer |
# | below 1 | falls | flaws in making or fitting | riskier |
#
# **Replacing a working unit can pay only if its hazard rises.** Our seals have a shape of 3 and a
# scale of 40 months. The package holds such a curve as a `Forecast`.

# %%
seal = cp.Forecast.weibull(shape=3, scale=40)
seal.survival([12, 24, 36, 48]).round(3)

# %% [markdown]
# Those are the chances of lasting one, two, three and four years.
#
# ## Units that have not failed
#
# Real curves come from records. Here are simulated records of 60 seals, fitted at various times over
# the last four years. `time` is a seal's age in months, and `event` says whether it failed then.

# %%
rng = np.random.default_rng(1)
life, watched = 40 * rng.weibull(3, 60), rng.uniform(1, 48, 60)
records = pd.DataFrame(
    {"time": np.minimum(life, watched).round(1), "event": life <= watched}
)
records.head(4)

# %% tags=["hide-input"]
page.simulating(True)
show(
    basics.plot_records(records),
    "Each line is one seal's time in service, up to its failure or to today.",
    "Sixty horizontal lines sorted by length. Most end in a mark for a seal that still works.",
)

# %% [markdown]
# Most of the seals still work. Their lives are **censored**: we know only that each is longer than
# the seal's present age. That is information, and the longest lives are the likeliest to be censored.
#
# The **Kaplan–Meier** estimate of survival uses it, with no assumed form. At each age when a seal
# failed, count those *at risk*: the seals that were seen to reach that age. If $d$ of these $n$ failed,
# multiply the survival so far by $1 - d/n$. A censored seal counts as at risk for as long as it was
# watched, and then leaves without a failure.

# %%
lives = cp.read_lifetimes(records, time="time", event="event")
curve = cp.kaplan_meier(lives)
at_risk = [(records["time"] >= age).sum() for age in curve.index]
steps = pd.DataFrame({"at risk": at_risk, "survival": curve})
steps.head(4).round(3)

# %% [markdown]
# Two shortcuts are tempting: to leave the survivors out, or to treat their ages as lives.

# %% tags=["hide-input"]
many = basics.seal_records(6000, seed=1)
show(
    basics.plot_readings([records, many], seal),
    "Three estimates of survival, from our records and from a hundred times as many.",
    """Two panels of three estimates and the true curve. With many seals, Kaplan–Meier lies on the
    truth and both shortcuts lie well below it.""",
)

# %% tags=["remove-input"]
few, lots = (
    [f"{each.loc[:30].iloc[-1]:.0%}" for each in basics.readings(rows).values()]
    for rows in (records, many)
)
say(f"""
In truth {seal.survival([30]).item():.0%} of seals last 30 months. Our records hold only {records["event"].sum()} failures, and
all three estimates miss: Kaplan–Meier says {few[0]}, and the shortcuts {few[1]} and {few[2]}. But
Kaplan–Meier's error is luck, and more records cure it. With {len(many):,} seals it says {lots[0]}, while the
shortcuts still say {lots[1]} and {lots[2]}.
""")

# %% [markdown]
# **So keep the survivors.** A seal that was changed as planned is censored too. One condition
# applies: the reason for censoring must say nothing about the life that was left. If fitters pull
# the seals that have started to weep, the rest will look too good.
#
# ## Repair or renewal
#
# What follows a failure? There are two simple cases, and real work lies between them.
#
# - A **renewal** leaves the unit *as good as new*. Fit a new seal, and age starts again from 0.
# - A **minimal repair** leaves it *as bad as old*. Patch the leak, and the seal carries on at the
#   same age and hazard. Mending one crack in a mile of rail is like this.

# %% tags=["hide-input"]
show(
    basics.plot_repairs(seed=1),
    "Failures of the same kind of seal, when each is patched and when each is replaced.",
    """Two panels of failure counts against time. Under minimal repair they climb ever faster. Under
    renewal they climb slowly and steadily.""",
)
page.simulating(False)

# %% [markdown]
# Under minimal repair, the expected number of failures by age $t$ is just $H(t)$. The count itself
# has a Poisson distribution with that mean, and the stream of failures is called a **Poisson
# process**. Under renewal, the expected number is the **renewal function** $N(t)$. It seldom has a
# formula, so the package computes it. In the long run it gains one failure per mean life.
#
# ## Three classic policies
#
# A **policy** is a rule for when to do the work. Each of these has one number $T$ to choose.
#
# | Policy | Planned replacement | At a failure |
# |:--|:--|:--|
# | age replacement | when the unit reaches age $T$ | renew it |
# | block replacement | every $T$ on the calendar, whatever its age | renew it |
# | periodic, with minimal repair | every $T$ on the calendar | patch it |
#
# Each policy repeats a **cycle**, after which everything starts afresh. Over many cycles,
#
# $$\text{cost per month} = \frac{\text{mean cost of a cycle}}{\text{mean length of a cycle}}.$$
#
# Write $c_P$ for the cost of a planned replacement and $c_F$ for that of a failure. Under age
# replacement, a cycle ends as planned with chance $S(T)$, and otherwise in failure. Its mean length is
# the area under the survival curve up to $T$. So it costs
#
# $$C(T) = \frac{c_P \, S(T) + c_F \, (1 - S(T))}{\int_0^T S(t) \, dt}.$$
#
# In the other two, every cycle lasts $T$. It holds one planned replacement and any failures:
#
# $$C_\text{block}(T) = \frac{c_P + c_F \, N(T)}{T},$$
#
# $$C_\text{periodic}(T) = \frac{c_P + c_F \, H(T)}{T}.$$
#
# The package finds the best $T$ and returns it in a `Plan`. It treats the periodic policy as a block
# with minimal repair, and so does the rest of the book.

# %%
costs = {"planned_cost": 400, "failure_cost": 2000}
plans = {
    "Age": cp.age_replacement(seal, **costs),
    "Block": cp.block_replacement(seal, **costs, repair="renewal"),
    "Periodic": cp.block_replacement(seal, **costs, repair="minimal"),
}
plans["Age"]

# %% tags=["hide-input"]
ax = page.cost_curves(plans, "month")
ax.set(xlim=(0, 45), ylim=(0, 80), xlabel="Age or interval T (months)")
ax.set_ylabel("Cost (dollars per month)")
show(
    ax,
    """What each policy costs for the made-up seal. Dots mark the best choices, and the thin line is
    the cost of renewing only at failure.""",
    "Three U-shaped cost curves with minima close together. That of age replacement is lowest.",
)

# %% tags=["remove-input"]
age, block, periodic = plans.values()
low, high = age.near_best(0.05)
say(f"""
**Change each seal at {number(age.optimum)} months.** That costs {number(age.cost)} dollars a month, against
{number(age.run_to_failure_cost)} for *running to failure*, with no planned work. Only
{1 - seal.survival([age.optimum]).item():.0%} of seals then fail in service. The curve is flat near its minimum: any age
from {low:.0f} to {high:.0f} months costs within about 5% of the best.

Block replacement costs {number(block.cost)}, since it sometimes discards a seal that is nearly new. In return,
nobody has to track ages, and all the pumps can be done in one stop. Patching costs {number(periodic.cost)}, since
it leaves worn seals in service. It can win only if a patch is cheaper than a renewal.
""")

# %% [markdown]
# All of this took the shape and the scale as known. They never are, and that is the subject of
# [the next chapter](prior-to-decision.ipynb).
#
# ## Summary
#
# - Survival, hazard and cumulative hazard describe the same life, and $S = e^{-H}$.
# - Early replacement pays only if the hazard rises and a failure costs more than planned work.
# - Units that still work are data. Without them, lives look too short.
# - A renewal sets age back to 0. A minimal repair does not, and then $H(t)$ counts the failures.
# - A policy's long-run cost is the mean cost of a cycle over its mean length.
#
# ## Exercises
#
# ```{exercise} easy: one more year
# :label: failure-one-more-year
# What is the chance that a new seal lasts a year? And that a seal which works at three years lasts
# one more?
# ```
#
# ```{solution-start} failure-one-more-year
# :class: dropdown
# ```
#
# Given that it has reached age $s$, a unit reaches age $t$ with chance $S(t) / S(s)$.

# %%
one, three, four = seal.survival([12, 36, 48])[0]
say(f"The chances are {one:.0%} when new, and {four / three:.0%} when old.")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} easy: less wear
# :label: failure-less-wear
# Keep the scale and the costs. What does age replacement save over running to failure, for shapes of
# 3, 2, 1.5 and 1? Guess the last before you compute it.
# ```
#
# ```{solution-start} failure-less-wear
# :class: dropdown
# ```

# %%
for shape in (3, 2, 1.5, 1):
    plan = cp.age_replacement(cp.Forecast.weibull(shape, 40), **costs)
    saving = 1 - plan.cost / plan.run_to_failure_cost
    say(f"Shape {shape}: best age {number(plan.optimum)}, saving {saving:.0%}.")

# %% [markdown]
# With a level hazard, an old seal is as good as a new one. A best age of ∞ means run to failure.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: Kaplan–Meier by hand
# :label: failure-by-hand
# Of six seals, three failed, at 10, 22 and 31 months. The others still work, at 15, 25 and 40. Estimate
# the chance of lasting 35 months with pencil and paper, and check it with the package.
# ```
#
# ```{solution-start} failure-by-hand
# :class: dropdown
# ```
#
# At the three failures, six, four and two seals are at risk.

# %%
six = pd.DataFrame({"time": [10, 15, 22, 25, 31, 40], "event": [1, 0] * 3})
by_hand = (1 - 1 / 6) * (1 - 1 / 4) * (1 - 1 / 2)
by_package = cp.kaplan_meier(cp.read_lifetimes(six)).iloc[-1]
say(f"By hand it is {by_hand:.4f}, and the package gives {by_package:.4f}.")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} medium: a cheap patch
# :label: failure-cheap-patch
# Find a formula for the best interval of the periodic policy with a Weibull life. Use it for a patch
# that costs 1,200 dollars in all. Does patching now beat age replacement?
# ```
#
# ```{solution-start} failure-cheap-patch
# :class: dropdown
# ```
#
# The derivative of the cost is 0 where $c_F \, (\gamma - 1) \, H(T) = c_P$. So
#
# $$T = \eta \left( \frac{c_P}{c_F \, (\gamma - 1)} \right)^{1/\gamma}.$$

# %%
by_formula = 40 * (400 / (1200 * (3 - 1))) ** (1 / 3)
patched = cp.block_replacement(seal, 400, 1200, repair="minimal")
say(f"""
The formula gives {number(by_formula)} months and the package {number(patched.optimum)}.
Patching wins, at {number(patched.cost)} dollars a month against {number(plans["Age"].cost)}.
""")

# %% [markdown]
# ```{solution-end}
# ```
#
# ```{exercise} medium: one stop for all
# :label: failure-one-stop
# Changing all the seals in one stop saves labour. How cheap must each planned change become before
# block replacement matches age replacement at 400 dollars?
# ```
#
# ```{solution-start} failure-one-stop
# :class: dropdown
# ```

# %%
from scipy.optimize import brentq


def extra(price: float) -> float:
    plan = cp.block_replacement(seal, price, 2000, repair="renewal")
    return plan.cost - plans["Age"].cost


say(f"They break even at {brentq(extra, 200, 400):.0f} dollars a seal.")

# %% [markdown]
# A small discount is enough, which is one reason why block replacement is common.
#
# ```{solution-end}
# ```
#
# ```{exercise} hard: check the cost by simulation
# :label: failure-simulate
# Simulate a million cycles of the best age replacement. Divide the total cost by the total time, and
# compare it with the plan. Then take each cycle's own cost per month, and average those. Why do the
# two differ, and which would the plant's accounts show?
# ```
#
# ```{solution-start} failure-simulate
# :class: dropdown
# ```

# %%
best = plans["Age"]
life = 40 * np.random.default_rng(1).weibull(3, 1_000_000)
length = np.minimum(life, best.optimum)
paid = np.where(life < best.optimum, 2000, 400)
say(f"""
The totals give {number(paid.sum() / length.sum())} dollars a month, and the plan says {number(best.cost)}.
The average of the cycles' own rates is {number((paid / length).mean())}.
""")

# %% [markdown]
# The accounts show the first. The second gives a short, dear cycle the same weight as a long one,
# though it fills less of the calendar. It returns in [Machine tools](machine-tools.ipynb) as the
# *one-cycle* cost.
#
# ```{solution-end}
# ```
