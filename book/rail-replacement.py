# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["paper"]
# # Rail replacement: a baseline with no assumed form
#
# The last chapter assumed that defects grow as a power of age. Real rail may not oblige, and the best
# time to replace it depends on just how the curve bends. **When should the rail be replaced, if the
# records are allowed to draw the curve?** We follow the book chapter *Computational Issues in
# Semiparametric Bayesian Replacement Models* {cite}`semiparametric`.
#
# Its records are private, so **the rail data here is simulated**: the same railway as in the
# [last chapter](rail-grinding.ipynb), with grinding as the only covariate.

# %%
import companion as cp
import numpy as np
import pandas as pd

# %% tags=["remove-cell", "defaults"]
# Further parameters, which most cases leave alone.
current = None  # the interval in use now
time_unit = "MGT"
exposure_unit = "mile"
tail_mean = None  # 0.9 plans for the dearest tenth of the draws
max_failure_probability = None
discount_rate = 0  # per year
time_per_year = None
period = None  # of the outlook

# %% tags=["parameters"]
data = cp.data_file("rail_defects_simulated.csv")
simulated = True
unit = "section"
start = "start"
stop = "stop"
count = "defects"
time = event = end = entry = None  # for a log with a row per failure
exposure = "miles"
covariates = ["grinding"]
settings = [{"grinding": 0.75}, {"grinding": 1}]  # to replace together
planned_cost = 10  # per unit of exposure
failure_cost = 1
draws = 1000
seed = 1
file_options = {}  # for the reader, such as {"sheet": "2024"}
aims = {}  # for the decision, such as {"plan_on": cp.TailMean(0.9)}

# %% tags=["remove-cell"]
from companion.report import outlook, page
from companion.report.page import number, say, show

page.simulating(simulated)
aims = (
    outlook.aims(
        tail_mean, max_failure_probability, discount_rate, time_per_year
    )
    | aims
)
units = dict(time_unit=time_unit, exposure_unit=exposure_unit)

# %% tags=["records"]
shared = dict(
    unit=unit, exposure=exposure, covariates=covariates, **file_options
)
if time is None:
    counts = cp.read_counts(data, start=start, stop=stop, count=count, **shared)
else:
    counts = cp.read_events(
        data, time=time, event=event, end=end, entry=entry, **shared
    )

# %% tags=["fit"]
fit = cp.GammaProcess().fit(counts, draws=draws, seed=seed)
group = [fit.forecast(covariates=setting) for setting in settings]
plan = cp.block_replacement(group, planned_cost, failure_cost, **aims)

# %% tags=["book"]
plan

# %% tags=["remove-input", "answer"]
case = page.names(map(page.new_unit, settings))
case += f", per {exposure_unit or 'unit of size'}" * bool(exposure)
page.recommend(plan, time_unit, case, planned_cost, failure_cost)

# %% tags=["paper", "remove-cell"]
from companion.chapters import rail_replacement as paper

# %% [markdown] tags=["book"]
# :::{admonition} In this chapter
# :class: tip
# **Aims.** Let the records draw the curve of failures against age, handle inspections that overlap,
# and judge how far a guess should be trusted.
#
# **Prerequisites.** [Rail grinding](rail-grinding.ipynb), and the pictures of a gamma process in
# [From prior to decision](prior-to-decision.ipynb).
# :::

# %% [markdown]
# ## The data
#
# When units are inspected at different ages, their intervals overlap without matching. Cutting the age
# axis at every interval's ends leaves *cells*, and no record says which cell a failure fell in.

# %% tags=["remove-cell", "reading"]
page.reading(counts)

# %% tags=["hide-input"]
show(
    cp.plots.intervals(counts, **units),
    f"""The records: {len(counts)} intervals, with {len(np.union1d(counts.start, counts.stop))} distinct
    ends.""",
    "Horizontal bars, one per unit, sorted by the age at which they begin.",
)

# %% [markdown]
# ## The model
#
# Unit $i$, of size $L_i$, expects $L_i \, e^{\beta \cdot z_i} \, (\Lambda(t) - \Lambda(s))$ failures
# between ages $s$ and $t$. The **baseline** $\Lambda$ is any rising curve. Its prior is a *gamma
# process*: the rises over separate stretches are independent, with
#
# $$\Lambda(t) - \Lambda(s) \sim \mathrm{Gamma}\big(c \, (\Lambda^*(t) - \Lambda^*(s)),\; c\big),$$
#
# where the second argument is a rate. The mean is the **guess** $\Lambda^*$. The **confidence** $c$ is the
# weight of that guess, measured in units watched. A path rises only by jumps, many small or a few large.

# %% [markdown] tags=["book"]
# ### One section
#
# We build the fit up on small made-up cases, with the guess $\Lambda^*(t) = t$. If one section had $n$
# failures in an interval, the rise there is again gamma: add $n$ to its shape and 1 to its rate. Where no
# one looked, the prior stands.
#
# Inside an interval, the count does not say when the failures fell. The path there is a *gamma bridge*: a
# beta-distributed share of the interval's rise, and not a straight line.

# %% tags=["book", "remove-cell"]
page.simulating(False)
cases = {
    "Apart": paper.made_up(("A", 1, 4, 3), ("B", 6, 9, 5)),
    "Identical": paper.made_up(("A", 2, 8, 3), ("B", 2, 8, 5)),
    "Overlapping": paper.made_up(("A", 1, 6, 3), ("B", 4, 9, 5)),
    "The general case": paper.made_up(
        ("A", 1, 6, 3), ("B", 4, 9, 5), ("C", 2.5, 7.5, 9)
    ),
}

# %% tags=["book"]
one = cp.read_counts(
    pd.DataFrame(
        {"unit": "A", "start": [2, 5], "stop": [5, 8], "count": [9, 0]}
    )
)
toy = cp.GammaProcess(guess=lambda age: age, confidence=1)
posterior = toy.fit(one, seed=seed).forecast()

# %% tags=["book", "hide-input"]
left, right = cp.plots.panels(1, 2, height=3)
paper.diagram(one, left, "Two counts, and a question", asked=4.2)
paper.paths(posterior, right, "Eight posterior paths")
show(
    left,
    """A made-up section, as in the paper's Figures 2.1 and 2.2. To forecast at the dotted age, the first
    count must be split. The paths climb where failures were found, flatten where none were, and follow the guess's slope elsewhere.""",
    "Two intervals with their counts, and jagged rising paths around their mean.",
)

# %% [markdown] tags=["book"]
# ### Two sections, and more
#
# Two sections watched **apart** update separate stretches. Over **identical** intervals, their counts and
# their weights add. Only when intervals **overlap** is there no closed form, because the stretch that they
# share needs each section's count in it.

# %% tags=["book", "hide-input"]
axes = cp.plots.panels(2, 2, height=4.4)
for ax, (title, records) in zip(axes, cases.items(), strict=True):
    paper.diagram(records, ax, title)
show(
    axes,
    """Made-up patterns of inspection, as in the paper's Figures 2.3 (apart), 2.4 (identical), 2.5 and 2.6
    (overlapping) and 2.7 (general). Numbers are the counts, and each question mark is an unknown part of one.""",
    "Four diagrams of intervals on an age axis. Only the last two have question marks.",
)

# %% [markdown] tags=["book"]
# The paper's remedy is *data augmentation*, which repeats three steps:
#
# 1. Share each count among its cells, by a multinomial draw in proportion to the cells' rises.
# 2. Draw each cell's rise from its gamma posterior, given the failures now in it.
# 3. Draw the covariates' effects, if there are any, by adaptive rejection.
#
# With hundreds of cells and a low confidence, the prior shapes are tiny. An empty cell then draws a rise of nearly 0,
# gets no failure, and stays empty. So we integrate the rises out and move the failures directly, singly and in
# clusters. On the general case above, both routes give the same mean path:

# %% tags=["book", "hide-input"]
general = cases["The general case"]
ours = toy.fit(general, draws=5000, seed=seed).posterior["baseline"]
means = {
    "The paper's sampler": paper.plain_gibbs(general, 1, 20_000, seed).mean(
        axis=0
    ),
    "Ours": ours.mean(["chain", "draw"]).to_numpy(),
}
page.table(
    pd.DataFrame(means, [f"age {t:g}" for t in ours["time"].values]).T, places=1
)
page.simulating(simulated)

# %% [markdown]
# ## The fit and its checks
#
# Left out, the guess is a power law whose rate and shape are learned, and the confidence is learned too.
# The curve then stays near a power law unless the records insist.

# %% tags=["book"]
fit

# %% tags=["remove-cell"]
page.summary(fit)

# %% tags=["remove-input", "checks"]
page.checks(fit)

# %% tags=["hide-input", "checks"]
show(
    cp.plots.count_check(fit, **units),
    "The posterior curve for the units watched at each age, and the estimate from the records alone.",
    "A slightly uneven rising curve in its band, with the estimate from the records over it.",
)

# %% tags=["compare"]
law = cp.PowerLawProcess().fit(counts, draws=draws, seed=seed)
frail = cp.PowerLawProcess("gamma").fit(counts, draws=draws, seed=seed)
fits = {"gamma process": fit, "power law": law, "power law with frailty": frail}
comparison = cp.compare(fits)

# %% tags=["compare", "remove-input"]
page.comparison(comparison)

# %% [markdown] tags=["paper"]
# This is a warning. The simulated truth *is* a power law, but its sections differ in ways that this model
# is not told about. A gamma process has no frailty, so it reads a few bad sections as a bad stretch of
# age. Compare it with a frailty model before you trust its bumps.

# %% [markdown]
# ## The decision
#
# [Replacing a block](rail-grinding.ipynb) of $m$ units every $T$, at $c_P$ each and $c_F$ a repair, costs
# $(m \, c_P + c_F \sum_i H_i(T)) / T$. That now has a corner at every interval end, and so many local minima. The search visits them all. If the
# best one lies where no unit was watched, the plan says that only the prior speaks there.

# %% tags=["compare", "hide-input"]
plans = {
    name: cp.block_replacement(
        [each.forecast(covariates=setting) for setting in settings],
        planned_cost,
        failure_cost,
        **aims,
    )
    for name, each in fits.items()
}
ax = page.cost_curves(plans, time_unit)
least = plan.curve["cost"].min()
ax.set_ylim(0.8 * least, 1.5 * least)
show(
    ax,
    "The block's expected cost against its interval. The vertical axis does not start at zero.",
    "One jagged and two smooth curves of cost against the interval.",
)

# %% [markdown] tags=["book"]
# ### How sure the plan is, and what it saves
#
# [A later chapter](whole-posterior.ipynb) explains how these figures are found.

# %% tags=["remove-input", "worth"]
page.state_worth(plan, current, time_unit)
page.state_testing(plan, counts, time_unit, seed)

# %% tags=["remove-input", "worth"]
page.show_worth(plan, time_unit)

# %% tags=["remove-input", "outlook"]
ahead = np.zeros(len(group)), None, f"{case}, from new"
outlook.state_outlook(plan, ahead, period, time_unit, seed)

# %% [markdown] tags=["paper"]
# ## Against the paper
#
# The paper fixes the guess at $0.0005 \, t^{1.5}$ and the confidence at 25. It gives no figures for its
# diffuse normal prior on the effect, or for its "comparable parametric model". We use a variance of 20, as in the
# last chapter, and our default power law. Its model has no lengths, so we judge its results both per mile, as
# in the figure, and per section.

# %% tags=["paper"]
theirs = cp.GammaProcess(
    guess=lambda age: 0.0005 * age**1.5,
    confidence=25,
    effects=cp.Normal(0, 20**0.5),
).fit(counts, seed=seed)
pair = [theirs.forecast(covariates={"grinding": x}) for x in (0.75, 1)]
their_plan = cp.block_replacement(pair, planned_cost=10, failure_cost=1)

# %% tags=["paper", "hide-input"]
ages, unground = np.linspace(0, 900, 181), {"grinding": 0}
left, right = cp.plots.panels(1, 2, height=3.4)
for name, each in {"The paper's priors": theirs, "Learned": fit}.items():
    cp.plots.cumulative(
        each.forecast(covariates=unground), ages, left, label=name, **units
    )
paper.add_curve(left, ages, paper.guess(ages), "The paper's guess")
page.cost_curves(
    {"Paper's priors": their_plan, "Power law": plans["power law"]},
    time_unit,
    right,
)
show(
    left,
    "The baseline of unground rail and the block's cost, as in the paper's Figures 2.8 and 2.9.",
    "The curve under the paper's priors stays near its guess, far below the learned one. Two cost curves.",
)

# %% tags=["paper", "remove-input"]
from companion.chapters import race
from companion.chapters.ledger import Ledger
from companion.chapters.replacement_gibbs import runners

ledger = Ledger("rail-replacement")
paper.enter_results(ledger, theirs, law, seed)
ledger.show()

# %% tags=["paper", "remove-input"]
watched = counts.exposure @ (counts.stop - counts.start) / counts.observed_until
say(f"""
On the simulated railway, the paper's priors get the sign of grinding wrong. At a typical age only
{number(watched, 2)} miles were being watched, so a confidence of 25 miles outweighs the records. And the
guess is far below the rate of defects in the 2005 paper's Table 1, on which our stand-in is built. The
baseline cannot rise to meet the counts, so the effect of grinding rises in its place.
""")

# %% [markdown] tags=["paper"]
# Five sections cannot show how well all of the paper's records suit its guess, so this does not count against
# its results. The lesson is
# that a confidence is a weight, and should be set against the size of the records.
#
# ### How much the confidence matters

# %% tags=["paper", "hide-input"]
varied = paper.by_confidence(counts, [0.1, 1, 5, 25, 250], seed) | {
    "all learned": fit
}
page.table(paper.outcomes(varied).rename_axis("Confidence"))

# %% [markdown] tags=["paper"]
# The simulation's true effect is −1. With a low confidence the records find it, but the guess still rules
# past the last inspection. There it promises few defects, so the plan runs out into ages that no one has
# seen, and says so. Learning the guess avoids both faults.

# %% tags=["paper", "remove-input"]
say("At a confidence of 1, the plan says:")
page.cautions(paper.two_sections(varied["1"]))

# %% [markdown] tags=["paper"]
# ### Its sampler
#
# `companion/chapters/replacement_gibbs.py` has the paper's three steps in plain NumPy. To forecast at an age inside
# an interval, it makes one more cut there, where we draw a gamma bridge. Here are both samplers on the whole
# simulated railway, per mile and under the paper's priors.

# %% tags=["paper", "hide-input"]
samples = [run() for run in runners(seed)]
page.table(race.agreement(*samples))

# %% tags=["paper", "remove-input"]
say(race.speed("rail-replacement"))
firm, loose = (paper.least_effective(counts, c, 2000, seed) for c in (25, 0.1))
say(f"""
The paper's sampler mixes well at its own confidence of 25: at the worst age, 2,000 sweeps are worth
{number(firm, 2)} independent draws of the baseline. At a confidence of 0.1 the cells stick, and they are
worth {number(loose, 2)}.
""")
paper.enter_agreement(ledger, *samples)
ledger.show("sampler")
ledger.close()

# %% [markdown] tags=["paper"]
# :::{dropdown} How we read the text
# - The text we worked from calls the gamma's second argument a scale. Its mean, its variance and its updates
#   all need a rate.
# - As printed, the probabilities of equation 2.33 leave out an interval's last cell. We share a count among them all.
# - It names rail weight among its findings, just after saying that grinding was the only covariate.
# - It has nine figures and no tables. Figures 2.8 and 2.9 show its private records, so ours are counterparts only.
# :::

# %% [markdown] tags=["book"]
# ## On real public data
#
# Here again are the real valve-seat replacements of the last chapter, whose late climb the power law
# could not follow.

# %% tags=["book", "remove-cell"]
page.simulating(False)

# %% tags=["book"]
engines = cp.read_events(cp.public_data("valveSeat"), unit="id", event="status")
engine_fits = {
    "Confidence learned": cp.GammaProcess().fit(engines, seed=seed),
    "Confidence 10": cp.GammaProcess(confidence=10).fit(engines, seed=seed),
}

# %% tags=["book", "hide-input"]
axes = cp.plots.panels(1, 2, height=3.3, share_y=True)
for ax, (name, each) in zip(axes, engine_fits.items(), strict=True):
    cp.plots.count_check(
        each, ax, time_unit="day", exposure_unit="engine"
    ).set_title(name)
    ax.label_outer()
show(
    axes,
    "Real valve-seat replacements: the mean cumulative count under the fitted band.",
    "On the left the fitted curve is nearly smooth. On the right it follows the steps of the records.",
)

# %% [markdown] tags=["book"]
# Left to learn, the model stays close to the power law. A low confidence means a few large jumps, with many
# engines failing on the same day, and the log has little of that. Forced to it, the model follows the
# late climb but overshoots throughout. A gamma process can bend only by being rough.
#
# ## On your data
#
# The table is the [last chapter's](rail-grinding.ipynb). Start with nothing given:
#
# ```python
# fit = cp.GammaProcess().fit(pipes, seed=1)
# cp.plots.count_check(fit)
# ```
#
# If you have a curve from elsewhere, pass it as `guess`, per unit of exposure and with all covariates at 0.
# Leave `confidence` out, and the records will say how far to trust it.
#
# ## Summary
#
# - A gamma process is a prior over rising curves, with a guess as its mean and a confidence as its
#   weight.
# - Overlapping intervals are handled by drawing the cell in which each failure fell.
# - Set a confidence against the size of the records. A firm, wrong guess can even turn the sign of
#   an effect.
# - A flexible curve can mistake a few bad units for a bad stretch of age, so compare it with a
#   frailty model.
#
# ## Exercises
#
# ```{exercise} easy: a learned confidence
# :label: process-trust
# Keep the paper's guess on the simulated railway, but let the confidence be learned. What does it come to?
# ```
#
# ```{solution-start} process-trust
# :class: dropdown
# ```

# %% tags=["book"]
doubting = cp.GammaProcess(guess=paper.guess).fit(counts, seed=seed).posterior
confidence = float(np.exp(doubting["log_confidence"].median()))
effect = float(doubting["effects"].mean())
say(
    f"About {number(confidence, 2)} miles, and the grinding effect is {number(effect, 2)}."
)

# %% [markdown] tags=["book"]
# ```{solution-end}
# ```
#
# ```{exercise} easy: the other model's interval
# :label: process-flat
# On the simulated railway, how much is lost by using the power law's interval if the gamma process is right?
# ```
#
# ```{solution-start} process-flat
# :class: dropdown
# ```

# %% tags=["book"]
curve = plan.curve["cost"]
other = np.interp(plans["power law"].optimum, curve.index, curve)
say(f"The cost is {other / plan.cost - 1:.1%} higher.")

# %% [markdown] tags=["book"]
# On so flat a curve, even distant intervals cost nearly the same. Compare costs, and not only intervals.
#
# ```{solution-end}
# ```
#
# ```{exercise} easy: a dear replacement
# :label: process-dear
# Make a planned replacement cost 50 repairs. What does the plan for the simulated block say?
# ```
#
# ```{solution-start} process-dear
# :class: dropdown
# ```

# %% tags=["book"]
cp.block_replacement(group, planned_cost=50, failure_cost=1)

# %% [markdown] tags=["book"]
# ```{solution-end}
# ```
#
# ```{exercise} medium: by hand
# :label: process-by-hand
# In the made-up section above, work out by hand the mean rise from age 2 to 5, and from 2 to 3.5. Check both.
# ```
#
# ```{solution-start} process-by-hand
# :class: dropdown
# ```
#
# The first is Gamma(3 + 9, 1 + 1), with mean 6. The bridge gives half of that to the first half.

# %% tags=["book"]
at_2, at_middle, at_5 = posterior.cumulative_hazard([2, 3.5, 5]).mean(axis=0)
say(f"The draws give {at_5 - at_2:.1f} and {at_middle - at_2:.1f}.")

# %% [markdown] tags=["book"]
# ```{solution-end}
# ```
