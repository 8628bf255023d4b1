# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["paper"]
# # A fleet: from work orders to a work list
#
# A plant has eighty pumps, and ten years of their work orders. **What should be done to each kind of
# part, and to which pumps first?** The plant is simulated, so that we can check the answer. Your own
# export needs [one command](#on-your-data).

# %%
import companion as cp

# %% tags=["remove-cell", "defaults"]
# Further parameters, which most cases leave alone.
current = (
    None  # the age or interval in use now; by default, as the records show
)
shape_between = lives_between = None  # ranges, from what you know
back_test = "auto"  # the last day that it may see, or "none"
time_unit = "day"
time_per_year = None  # for a table of lives
tail_mean = None  # 0.9 plans for the dearest tenth of the draws
period = None  # until the next chance to act; by default, a month
draws = None

# %% tags=["parameters"]
data = cp.data_file("plant_orders_simulated.csv")
simulated = True
columns = {
    "asset": "Equipment",
    "date": "Date",
    "kind": "Type",
    "failure_code": ["CM", "EM"],
    "planned_code": "PM",
    "part": "Component",
    "cost": "Cost",
    "register": cp.data_file("plant_register_simulated.csv"),
    "installed": "Start-up",
    "retired": "Retired",
    "since": "2015-01-01",
    "as_of": "2024-12-31",
}
planned_cost = {"Bearing": 900}  # the other costs come from the orders
failure_cost = None
repair = "replace"  # or "minimal", or "partial"
budget = 10_000  # for next month's planned work
seed = 1
further = {}  # for plan_fleet, such as {"shape": cp.between(2, 4)}

# %% tags=["remove-cell"]
from companion.priors import stated
from companion.report import outlook, page
from companion.report.fleet import FleetReport
from companion.report.page import number, say

page.simulating(simulated)
further = (
    dict(current=current, time_per_year=time_per_year, draws=draws)
    | dict(plan_on=outlook.aims(tail_mean, None)["plan_on"])
    | stated(shape_between, lives_between)
    | further
)

# %% tags=["records"]
read = cp.read_work_orders if "date" in columns else cp.read_lifetimes
records = read(data, **columns)

# %% tags=["fit"]
fleet = cp.plan_fleet(
    records, planned_cost, failure_cost, repair=repair, seed=seed, **further
)

# %% tags=["remove-cell"]
report = FleetReport(fleet, time_unit, period, budget, back_test)

# %% tags=["remove-input", "answer"]
report.answer()

# %% [markdown] tags=["book"]
# :::{admonition} In this chapter
# :class: tip
# **Aims.** Turn work orders into lives without the usual slips, plan each part, order the work, and
# test the whole method on the plant's own past.
#
# **Prerequisites.** None to use it. [Failure and repair](failure-and-repair.ipynb) and [From prior to
# decision](prior-to-decision.ipynb) explain the ideas.
# :::

# %% [markdown]
# ## The data
#
# A log says when work was done, and a model needs to know how long things lasted. Four rules lead
# from one to the other:
#
# - Planned work is no failure. It shows only that the part would have lasted longer.
# - The time since the last work is a life in progress, and an asset with no order is a survivor.
# - A part that was fitted before the log began has an unknown age, not an age of 0.
# - Several orders for one job count once.

# %% [markdown] tags=["book"]
# Here are the first lives of the seals. Each row of both files is either used, or listed in
# `records.left_out` with its reason.

# %% tags=["book"]
records.lifetimes(part="Seal")

# %% tags=["remove-input", "reading"]
page.account(records)

# %% [markdown]
# ## The model
#
# You need not choose one. You say what a repair does, and each part gets the model that goes with it.
#
# | `repair` | After a failure, the unit is | The model | The decision |
# |:--|:--|:--|:--|
# | `"replace"` | new | an average over four forms of life | an age of replacement |
# | `"minimal"` | as bad as old | a power-law process, in which each asset has its own rate | an age of renewal |
# | `"partial"` | somewhat younger | a virtual age, which each work sets back | an interval between services |
#
# Each plan has the least cost in the long run, averaged over all that the records leave open.
# Planned work is advised only if it saves at least 1%.

# %% [markdown]
# ## The fit and its checks
#
# The B10 life is the age by which a tenth of new units have failed.

# %% tags=["remove-input", "lives"]
report.parts()

# %% tags=["remove-input", "checks"]
report.checks()

# %% tags=["remove-input", "checks"]
report.figure()

# %% [markdown] tags=["paper"]
# On these axes, a steep line means wear, and a slope of 1 means chance. The simulation's seals wear,
# its bearings fail both ways, and its couplings fail by chance alone. So the plant's yearly change of
# couplings buys nothing. Its casings never failed, so the log does not know of them.

# %% [markdown]
# ## The decision
#
# "Now" is the practice that the records show, priced by the same model as the plan. So the saving
# does not depend on whether last year was a lucky one.

# %% tags=["book"]
fleet

# %% tags=["remove-input", "costs"]
report.failure_costs()

# %% [markdown]
# ### The work list
#
# Waiting a period risks a failure, but gets a period's more use from the part. Acting now is *worth*
# the first less the second. A budget goes first to the work that is worth most for its price.

# %% tags=["book"]
work = fleet.work_list(budget=budget)

# %% tags=["remove-input", "work"]
report.work_list()

# %% tags=["remove-input", "outlook"]
report.outlook()

# %% [markdown] tags=["book"]
# ## Would it have worked?
#
# `fleet.back_test()` hides the last fifth of the log, plans again, and then looks.

# %% tags=["remove-input", "tested"]
report.back_test()

# %% [markdown] tags=["book"]
# A work list is for the coming period. Later on, the parts at its top have been changed, so its lead
# fades.
#
# ## On your data
#
# First ask what your files seem to hold. That prints a command to start from, such as the second.
#
# ```sh
# companion inspect orders.xlsx assets.csv
# companion run fleet --data orders.xlsx --register assets.csv --asset Equipment --date Date \
#     --kind Type --failure-code CM EM --planned-code PM --part Component --installed Start-up \
#     --planned-cost 600 --failure-cost 4000 --out report
# ```
#
# It writes a report like this page, and the whole work list as a workbook. [Use your own
# data](own-data.md) has costs by part, meters, repaired assets and plain tables of lives.
#
# ## Summary
#
# - Most slips are made between the export and the table of lives. Survivors, planned work and parts of
#   unknown age each need their own rule.
# - Planned work pays only on parts that wear. Stopping it elsewhere is a saving too.
# - The plan often moves less than the cost of a failure does, so a rough figure will do.
# - A back-test checks the reading, the model and the ordering together, on your own past.
#
# ## Exercises
#
# ```{exercise} easy: half the budget
# :label: fleet-half-budget
# The budget is halved. What share of the month's saving is lost?
# ```
#
# ```{solution-start} fleet-half-budget
# :class: dropdown
# ```

# %% tags=["book"]
half = fleet.work_list(budget=budget / 2)
whole, left = (each["do_now"] @ each["worth"] for each in (work, half))
say(
    f"It falls from {number(whole)} to {number(left)}, by {1 - left / whole:.0%}."
)

# %% [markdown] tags=["book"]
# That is less than half, as the work that is dropped was worth least.
#
# ```{solution-end}
# ```
#
# ```{exercise} easy: lost production
# :label: fleet-lost-production
# The orders leave out lost production, which would triple the cost of a seal's failure. What does it
# cost to keep to the plan all the same?
# ```
#
# ```{solution-start} fleet-lost-production
# :class: dropdown
# ```

# %% tags=["book"]
best, loss = fleet.by_failure_cost("Seal", [3]).iloc[0]
say(
    f"The best age falls to {number(best)} days. Keeping to the plan costs {loss:.0%} more."
)

# %% [markdown] tags=["book"]
# ```{solution-end}
# ```
#
# ```{exercise} medium: every order a failure
# :label: fleet-all-failures
# A hurried analyst counts the couplings' planned changes as failures. What would they conclude?
# ```
#
# ```{solution-start} fleet-all-failures
# :class: dropdown
# ```

# %% tags=["book"]
slip = {"failure_code": ["CM", "EM", "PM"], "planned_code": None}
couplings = cp.read_work_orders(data, **columns | slip).lifetimes("Coupling")
wrong = cp.WeibullPH().fit(couplings, seed=seed)
say(f"""
The shape seems to be {number(float(wrong.posterior["shape"].mean()))}, where the truth is 1. They would
replace at {number(cp.age_replacement(wrong.forecast(), 400, 1500).optimum)} days.
""")

# %% [markdown] tags=["book"]
# The plant's own schedule passes for wear, and so argues for even more of itself.
#
# ```{solution-end}
# ```
#
# ```{exercise} hard: against the truth
# :label: fleet-against-truth
# The simulated seals have Weibull lives of shape 3 and scale 700 days, and cost 600 and 4,000. How
# much more does our plan cost than the best that this knowledge allows? And the plant's 900 days?
# ```
#
# ```{solution-start} fleet-against-truth
# :class: dropdown
# ```

# %% tags=["book"]
ideal = cp.age_replacement(cp.Forecast.weibull(3, 700), 600, 4000)
ours, theirs = (
    ideal.regret(age).expected / ideal.cost
    for age in (fleet.parts["Seal"].optimum, 900)
)
say(f"""
The true best age is {number(ideal.optimum)} days. Our plan costs {ours:.1%} more, and the plant's
practice {theirs:.0%} more.
""")

# %% [markdown] tags=["book"]
# ```{solution-end}
# ```
