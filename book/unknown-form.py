# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When you do not know the form
#
# A Weibull fit is unsure of its shape and scale, and quite sure that lives are Weibull. Real parts
# fail in several ways at once, come in good and bad batches, and are only partly mended by a
# service. **How do we plan when the form of the model is itself a guess?**
#
# :::{admonition} In this chapter
# :class: tip
# **Aims.** Read a probability plot, average over forms of life, quote a B10 life, state what an
# engineer knows, separate failure modes, and find out whether a planned service does anything.
#
# **Prerequisites.** [From prior to decision](prior-to-decision.ipynb) and
# [The whole posterior](whole-posterior.ipynb).
# :::
#
# ## A Weibull that does not fit
#
# These are ten years of **simulated** work orders on 80 pumps, so we can mark each plan against the
# truth. Start with the bearings. A planned change costs 900, and a failure 5,000.

# %%
import companion as cp
import numpy as np
import pandas as pd

# %% tags=["remove-cell"]
from companion.chapters.posterior_worth.design import Truth
from companion.plots.style import COLOURS
from companion.report import page
from companion.report.page import number, say, show

page.simulating(True)
truth = Truth(lambda days: np.exp(-days / 6000 - (days / 1500) ** 4))

# %%
plant = cp.read_work_orders(
    cp.data_file("plant_orders_simulated.csv"),
    asset="Equipment",
    date="Date",
    kind="Type",
    failure_code=["CM", "EM"],
    planned_code="PM",
    part="Component",
    register=cp.data_file("plant_register_simulated.csv"),
    installed="Start-up",
    retired="Retired",
    since="2015-01-01",
    as_of="2024-12-31",
)
bearings = plant.lifetimes(part="Bearing")
models = {
    "Weibull": cp.WeibullPH(),
    "Lognormal": cp.AcceleratedLife("lognormal"),
    "Ensemble": cp.Ensemble(),
}
fits = {name: model.fit(bearings, seed=1) for name, model in models.items()}
bearings

# %% [markdown]
# A **probability plot** has its axes stretched so that any Weibull is a straight line, whose slope
# is the shape. `cp.plots.probability(fit)` draws one.

# %% tags=["hide-input"]
axes = cp.plots.panels(1, 2, height=3.6, share_y=True)
for ax, name in zip(axes, ["Weibull", "Ensemble"], strict=True):
    cp.plots.probability(fits[name], ax, time_unit="day").set_title(name)
    ax.label_outer()
show(
    axes,
    "The bearings on Weibull paper, with two fits and their 90% bands.",
    "Points that rise gently and then steeply. A straight band misses them, and a bent band follows them.",
)

# %% [markdown]
# The points bend. A gentle slope says that young bearings fail by chance, and a steep one that old
# bearings wear out. The Weibull splits the difference, and its band gives no sign of doubt. More
# records would only make that band narrower.
#
# ## Average over the forms
#
# `Ensemble()` treats the form as one more unknown. It has four:
#
# | Form | The story | Its hazard at great ages | Prior chance |
# |:--|:--|:--|--:|
# | Weibull | one way of failing | rises without end, if the shape is above 1 | 1/6 |
# | long tail | lognormal: the units that last are the sturdy ones | falls | 1/2 |
# | chance plus wear | two Weibull hazards added | rises, with the wear | 1/6 |
# | weak and strong | two Weibull populations mixed | rises, once the weak are gone | 1/6 |
#
# Bayes' rule works on forms as it does on parameters. For records $D$, the chance of form $k$ is
#
# $$P(k \mid D) \propto P(k) \int p(D \mid \theta, k)\, p(\theta \mid k)\, d\theta.$$
#
# The integral is the form's *evidence*: how well it predicted the records, on average over its prior.
# A form with more parameters spreads its bets, so it wins only when the records need it. Each draw
# has one form, and the plan averages over the draws as it always did.

# %%
plans = {
    name: cp.age_replacement(fit.forecast(), 900, 5000)
    for name, fit in fits.items()
}
print(plans["Ensemble"].explain())

# %% tags=["remove-input"]
ages = pd.Series({name: plan.optimum for name, plan in plans.items()})
marks = pd.DataFrame(
    {
        "Age chosen (days)": ages.map(number).where(ages < np.inf, "never"),
        "Cost a day, as expected": [plan.cost for plan in plans.values()],
        "Cost a day, in truth": 900 * truth.cost(ages, 5000 / 900),
        "Above the best (%)": 100 * truth.regret(ages, 5000 / 900),
    }
)
page.table(marks.rename_axis("Model"), {"Above the best (%)": 1})

# %% tags=["remove-input", "answer"]
loss = marks["Above the best (%)"]
say(f"""
**Let the records weigh several forms, and plan on the average.** On simulated bearings, that plan
costs {loss["Ensemble"]:.1f}% more than the true best. A Weibull's costs {loss["Weibull"]:.1f}% more, and a
lognormal's {loss["Lognormal"]:.0f}% more.
""")

# %% [markdown]
# This is one fleet, and its truth is one of the ensemble's four forms.
# [The next chapter](posterior-worth.ipynb) tries over a thousand, and finds where the ensemble loses.
#
# ## The figures that get quoted
#
# A specification often asks for the **B10 life**, the age by which a tenth of the units have failed.
# By the **characteristic life**, 63.2% have. Any forecast gives them, with 90% intervals.

# %%
cp.life_summary(fits["Ensemble"].forecast()).round(-1).astype(int)

# %% tags=["remove-input"]
say(
    f"The true B10 life of these simulated bearings is {number(float(truth.age_at(0.1)))} days."
)

# %% [markdown]
# ## When the records cannot tell
#
# Here are real records: 70 fans of diesel generators, most of them still running. Suppose that a
# failure costs 25 times as much as a planned change.

# %% tags=["remove-cell"]
page.simulating(False)

# %%
fans = cp.read_lifetimes(cp.public_data("genfan"), time="hours", event="status")
fan_fit = cp.Ensemble().fit(fans, seed=1)
fan_plan = cp.age_replacement(fan_fit.forecast(), 1, 25)
fan_plan.by_form().round({"chance": 2, "optimum": -2, "loss": 2})

# %% tags=["remove-input"]
forms = fan_plan.by_form()
choice = "to run the fans to failure"
if fan_plan.optimum < np.inf:
    choice = f"to change a fan at {number(fan_plan.optimum)} hours"
say(f"""
With {fans.failed.sum()} failures, even the likeliest form has a chance of only {forms["chance"].max():.0%}. `optimum` is the age
that each form would choose alone, and `loss` is the share by which the ensemble's plan would cost
more under that form. The plan is {choice}, and its largest loss is {forms["loss"].max():.0%}. The oldest fan has run
{number(fans.observed_until)} hours, and what any form says of greater ages is no more than its formula.
""")

# %% [markdown]
# ## Say what you know
#
# With a handful of failures, the best help is an engineer's knowledge. Give it in the words in which
# it comes.
#
# | The engineer says | Write |
# |:--|:--|
# | "The shape is between 2 and 4." | `shape=cp.between(2, 4)` |
# | "Nine in ten last 3,000 to 6,000 hours." | `lives=cp.LivesBetween(3000, 6000)` |
# | "Nine in ten last at least 3,000 hours." | `lives=cp.LivesBetween(3000)` |
#
# The first is a prior with 90% of its chance in that range. The second counts as the smallest sample
# that would show it: 18 lives in the range, and one on each side. Here are eight made-up belts, of
# which three have failed. A failure costs eight times as much as a planned change.

# %%
hours = [2600, 3900, 4700, 800, 1500, 2200, 3100, 4100]
belts = cp.read_lifetimes(
    pd.DataFrame({"time": hours, "event": [1] * 3 + [0] * 5})
)
stated = {
    "nothing": cp.Ensemble(),
    "the shape": cp.Ensemble(shape=cp.between(2, 4)),
    "the lives": cp.Ensemble(lives=cp.LivesBetween(3000, 6000)),
}
belt_forecasts = {
    name: model.fit(belts, seed=1).forecast() for name, model in stated.items()
}

# %% tags=["remove-input"]
told = {}
for name, forecast in belt_forecasts.items():
    low, high = cp.life_summary(forecast).loc["B10 life", ["lower", "upper"]]
    plan = cp.age_replacement(forecast, 1, 8)
    told[name] = {
        "B10 life (hours)": f"{number(low, 2)} to {number(high, 2)}",
        "Age chosen (hours)": number(plan.optimum, 2),
        "Cost of the doubt left": f"{plan.value_of_information() / plan.cost:.0%}",
    }
page.table(pd.DataFrame(told).T.rename_axis("Stated"))

# %% [markdown]
# The last column is the value of perfect information, as a share of the plan's cost. It falls because
# we claimed to know more, whether or not the claim is true. So always fit without the statement
# too. If the two fits barely overlap, the records and the engineer disagree, and that is worth a
# conversation before it is worth a plan.
#
# ## Failure modes
#
# The ensemble has to guess why each unit failed. If the records say why, use that. `FailureModes` fits
# each **mode** apart. A unit that failed in another way counts as one that had not yet failed in this
# way, which is right if the modes are independent. The hazards then add.
#
# These 60 **simulated** gearboxes leak by chance, and their teeth wear out. A leak costs 2 planned
# changes, and worn teeth cost 10.

# %%
rng = np.random.default_rng(1)
ends = pd.DataFrame(
    {
        "leak": rng.exponential(9000, 60),
        "wear": 6000 * rng.weibull(4, 60),
        "": rng.uniform(3000, 9000, 60),  # still running at this age
    }
)
rows = pd.DataFrame({"time": ends.min(axis=1), "why": ends.idxmin(axis=1)})
gearboxes = cp.read_lifetimes(rows, mode="why")
by_mode = cp.FailureModes().fit(gearboxes, seed=1).forecast()
gear_plan = cp.age_replacement(by_mode, 1, {"leak": 2, "wear": 10})
print(gear_plan.explain())

# %% tags=["remove-input"]
modes = gear_plan.by_mode()
say(f"""
The plan is to change a gearbox at {number(gear_plan.optimum)} hours. Under it, the commonest failure is
"{modes["share_of_failures"].idxmax()}", and the one most worth designing out is "{modes["saving_without"].idxmax()}". They need not be the same:
a good plan keeps the dear failure rare, and pays for that in planned changes. `plan.by_mode()` has the figures.
""")

# %% [markdown]
# ## Does our planned service do anything?
#
# So far each work has fitted a new part. A service may do less. `VirtualAge` gives each asset an age
# $v$ that grows with time, and a Weibull hazard at that age. A work multiplies $v$ by $1 - \rho$,
# where $\rho$ is its **restoration**. At 0 the asset is as bad as old, and at 1 as good as new.
# Repairs and planned services each have their own $\rho$.
#
# The simulated plant services its seals about every 900 days, and its couplings every year. We fit
# the orders as they stand, without saying what a service is.

# %%
practice = {"Seal": (900, 600, 4000), "Coupling": (365, 400, 1500)}
works, services = {}, {}
for part, (_, planned_cost, failure_cost) in practice.items():
    works[part] = cp.VirtualAge().fit(plant.of_part(part), seed=1)
    services[part] = cp.service_interval(
        works[part].forecast(), planned_cost, failure_cost
    )

# %% tags=["hide-input"]
page.simulating(True)
left, right = cp.plots.panels(1, 2, height=3.2)
panels = [
    (left, "shape", "Shape", np.linspace(0, 3.5, 71)),
    (
        right,
        "planned_restoration",
        "A service's restoration",
        np.linspace(0, 1, 41),
    ),
]
for ax, name, label, bins in panels:
    for (part, fit), colour in zip(works.items(), COLOURS, strict=False):
        draws = fit.posterior[name].values.ravel()
        ax.hist(draws, bins, density=True, alpha=0.7, color=colour, label=part)
    ax.set(xlabel=label, ylabel="Density")
right.legend(loc="upper left")
show(
    left,
    "The posterior of the wear (left), and of the share of the age that a service takes off (right).",
    "The seal's shape is near 3 and its restoration near 1. The coupling's shape is near 1, and its restoration is spread from 0 to 1.",
)

# %% tags=["remove-input"]
for part, (interval, *_) in practice.items():
    posterior, plan = works[part].posterior, services[part]
    low, high = posterior["planned_restoration"].quantile([0.05, 0.95]).values
    regret = plan.regret(interval)
    best = f"a service every {number(plan.optimum)} days"
    say(f"""
    **{part}.** The chance that it wears is {page.chance((posterior["shape"] > 1).mean())}, and a service takes off {low:.0%} to {high:.0%} of its
    age. The best plan is {best if plan.optimum < np.inf else "no service"}. Against one every {interval} days, that saves
    {number(365 * regret.lower, 2)} to {number(365 * regret.upper, 2)} a pump each year.
    """)

# %% [markdown]
# A service helps only if the part wears *and* the service undoes the wear. In truth both services
# fit a new part. But couplings fail by chance alone, so a young one is no better than an old one, and the
# records cannot show what the service restores. They do show that it is not worth its cost.
#
# The model takes the timing of services as given. If fitters service the pumps that already sound
# rough, a service will look worse than it is.
#
# ## Summary
#
# - A posterior is unsure only of what its model leaves open. Check the form on a probability plot.
# - `Ensemble()` weighs four forms by their evidence. Ask whether they would plan differently, since
#   it may not matter which is right.
# - State knowledge as a range, and compare the fit with one that leaves it out.
# - With modes on record, price each one. The commonest need not be the dearest.
# - A service pays only if there is wear and it undoes some. `VirtualAge` measures both.
#
# ## Exercises
#
# ```{exercise} easy: do the records prefer the ensemble?
# :label: form-compare
# Compare the three fits of the bearings by how well each predicts a life that was left out.
# ```
#
# ```{solution-start} form-compare
# :class: dropdown
# ```

# %%
page.comparison(cp.compare(fits))

# %% [markdown]
# This score needs no knowledge of the truth, so you can have it on real records too.
#
# ```{solution-end}
# ```
#
# ```{exercise} easy: one price for every failure
# :label: form-price
# Plan for the gearboxes as if every failure cost the average of those on record. What does that age
# lose, at the true prices?
# ```
#
# ```{solution-start} form-price
# :class: dropdown
# ```

# %%
average = rows["why"].map({"leak": 2, "wear": 10}).mean()
age = cp.age_replacement(by_mode, 1, average).optimum
say(f"""
At an average of {average:.1f}, the age is {number(age)} hours in place of {number(gear_plan.optimum)}. It costs
{gear_plan.regret(age).expected / gear_plan.cost:.1%} more.
""")

# %% [markdown]
# The average makes light of the one failure that an early change can prevent.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: an engineer who is wrong
# :label: form-wrong
# A supplier says that nine in ten of the belts last 8,000 to 12,000 hours. Fit with that statement.
# How could you tell, from the records alone, that it is doubtful?
# ```
#
# ```{solution-start} form-wrong
# :class: dropdown
# ```

# %%
claim = cp.Ensemble(lives=cp.LivesBetween(8000, 12_000))
medians = [
    cp.life_summary(forecast).loc["median life", "estimate"]
    for forecast in (
        belt_forecasts["nothing"],
        claim.fit(belts, seed=1).forecast(),
    )
]
lasting = belt_forecasts["nothing"].survival([8000])
say(f"""
The median life moves from {number(medians[0], 2)} to {number(medians[1], 2)} hours. But on the records alone, the chance that
even half the belts reach 8,000 hours is {page.chance((lasting > 0.5).mean())}, and that nine in ten do is {page.chance((lasting > 0.9).mean())}.
""")

# %% [markdown]
# Twenty imagined lives outvote eight real ones. Test a statement against the fit that has not heard it.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: the evidence for a service
# :label: form-evidence
# For the seal and for the coupling, find the Bayes factor for the fitted model against one in which a
# service restores nothing.
# ```
#
# ```{solution-start} form-evidence
# :class: dropdown
# ```

# %%
useless = cp.VirtualAge(planned_restoration=0)
for part, fit in works.items():
    without = useless.fit(plant.of_part(part), seed=1)
    factor = cp.bayes_factor(fit, without, proposals=5000)
    say(f"{part}: its base-10 log is {factor.value:.1f}.")

# %% [markdown]
# Above 2 is decisive. Near 0, the records cannot tell the two apart, which is not evidence that the
# service restores nothing.
#
# ```{solution-end}
# ```
#
# ```{exercise} hard: how many lives show the form?
# :label: form-size
# Simulate complete lives of the bearings: each is the lesser of an exponential life with mean 6,000
# days and a Weibull life with shape 4 and scale 1,500. With 10, 40 and 160 lives, what chance does the ensemble
# give to the true form, and what does its plan lose? Average over a few fleets.
# ```
#
# ```{solution-start} form-size
# :class: dropdown
# ```

# %%
rng, results = np.random.default_rng(1), []
for size in np.repeat([10, 40, 160], 3):
    days = np.minimum(rng.exponential(6000, size), 1500 * rng.weibull(4, size))
    lives = cp.read_lifetimes(pd.DataFrame({"time": days}))
    fit = cp.Ensemble().fit(lives, draws=500, seed=1)
    age = cp.age_replacement(fit.forecast(), 900, 5000).optimum
    chance = fit.posterior["form"].sel(family="chance plus wear").mean().item()
    results.append((size, 100 * chance, 100 * truth.regret(age, 5000 / 900)))
columns = ["Lives", "Chance of the true form (%)", "Above the best (%)"]
page.table(pd.DataFrame(results, columns=columns).groupby("Lives").mean(), 1)

# %% [markdown]
# Three fleets of each size give only a rough idea. But a plan can be good long before the form is sure,
# because forms that fit the same records tend to choose much the same age.
#
# ```{solution-end}
# ```
