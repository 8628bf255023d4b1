# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # From prior to decision
#
# The last chapter knew how long seals last. Now all we have is the records of twelve, most of them
# still working, and an engineer's opinion. **When should a seal be changed, and how sure can we be?**
#
# The records are simulated from the same made-up seal, so we can see how near the truth we come.
#
# :::{admonition} In this chapter
# :class: tip
# **Aims.** Go from a prior to a posterior to a decision by hand. Write a Gibbs sampler, and tell when
# its draws cannot be trusted. Turn an expert's statement into a prior. Picture the three priors that
# later chapters use when a curve's form is unknown.
#
# **Prerequisites.** [Failure and repair](failure-and-repair.ipynb), and Bayes' rule for events.
# :::

# %%
import companion as cp
import numpy as np
import pandas as pd

rng = np.random.default_rng(1)
life, watched = 40 * rng.weibull(3, 12), rng.uniform(1, 48, 12)
records = pd.DataFrame(
    {"time": np.minimum(life, watched).round(1), "event": life <= watched}
)
costs = {"planned_cost": 400, "failure_cost": 2000}

# %% tags=["remove-cell"]
from companion.chapters import basics, processes
from companion.report import page
from companion.report.page import number, say, show

page.simulating(True)

# %% tags=["remove-input"]
failed, working = (
    page.names(f"{age:.1f}" for age in sorted(rows["time"]))
    for rows in (records[records["event"]], records[~records["event"]])
)
say(f"Seals failed at {failed} months. The others still work, at {working}.")

# %% [markdown]
# ## Prior, likelihood, posterior
#
# Suppose that we know the shape, $\gamma = 3$, from the way that such seals wear. Write the Weibull as
#
# $$H(t) = \alpha \, t^{\gamma}.$$
#
# The **rate** $\alpha$ stands in for the scale: $\alpha = \eta^{-\gamma}$. It is the one unknown
# **parameter**. The Bayesian method describes what we know of it by a probability distribution, in
# three steps.
#
# **The prior** is that distribution before the records are seen. We take a *gamma distribution*,
# $\mathrm{Gamma}(a, b)$, which suits a positive quantity. Its mean is $a / b$, it narrows as $a$ grows,
# and its density is
#
# $$p(\alpha) \propto \alpha^{a - 1} e^{-b \alpha}.$$
#
# The sign $\propto$ leaves out factors that do not involve $\alpha$. For now take $a = 2$ and
# $b = 2 \times 50^3$: a loose guess that the scale is about 50 months.
#
# **The likelihood** says how probable the records are, for each value of $\alpha$. A seal that still
# works at age $t$ gives a factor $S(t) = e^{-\alpha t^\gamma}$. One that failed at $t$ had to survive
# and then fail, so it gives $S(t) \, h(t)$, and $h$ is proportional to $\alpha$. With $d$ failures, the
# product over all seals is
#
# $$p(\text{records} \mid \alpha) \propto \alpha^{d} e^{-E \alpha}, \qquad E = \sum_i t_i^{\gamma}.$$
#
# $E$ measures the wear that the seals have been through. The survivors count in it too.
#
# **The posterior** is the distribution after the records are seen. By Bayes' rule it is proportional to the
# prior times the likelihood. Multiply the two, and the result is another gamma:
#
# $$\alpha \mid \text{records} \sim \mathrm{Gamma}(a + d, \; b + E).$$
#
# A prior that keeps its form like this is called **conjugate**. Learning is then just addition, and
# the prior weighs as much as $a$ failures. (In code, $a$ and $b$ are the gamma's own `shape` and `rate`.
# They are not the Weibull's.)

# %%
shape = 3
prior = cp.Gamma(2, 2 * 50**shape)
failures, wear = records["event"].sum(), (records["time"] ** shape).sum()
posterior = cp.Gamma(prior.shape + failures, prior.rate + wear)

# %% [markdown]
# A rate is hard to picture, so we show the **median life**, the age by which half of all seals fail.
# It is $(\ln 2 / \alpha)^{1/\gamma}$.

# %% tags=["hide-input"]
show(
    basics.plot_beliefs({"Prior": prior, "Posterior": posterior}, shape),
    "What we believe about the median life, before and after twelve records.",
    "A wide prior density and a narrower posterior density, with a vertical line at the truth.",
)

# %% tags=["remove-input"]
before, after = (basics.median_interval(x, shape) for x in (prior, posterior))
say(f"""
The median life lies between {after[0]:.0f} and {after[1]:.0f} months with probability 90%. That is a 90%
**credible interval**. The prior's ran from {before[0]:.0f} to {before[1]:.0f}, and the truth is
{basics.median_life(40**-3, 3):.0f}.
""")

# %% [markdown]
# ## The decision
#
# Take many random values of $\alpha$ from the posterior. Each such **draw** is one possible truth, with
# its own cost curve. Their average is the **expected cost**, and we choose the age that makes it least.

# %%
rng = np.random.default_rng(1)
rates = rng.gamma(posterior.shape, 1 / posterior.rate, size=4000)
by_hand = cp.age_replacement(
    cp.Forecast.weibull(shape, scale=rates ** (-1 / shape)), **costs
)

# %% tags=["hide-input"]
ax = cp.plots.cost_band(by_hand, time_unit="month")
ax.set(xlim=(0, 50), ylabel="Cost (dollars per month)")
show(
    ax,
    "The expected cost of each replacement age. At each age, the band holds 90% of the draws' costs.",
    "A U-shaped cost curve in a band that is narrow at young ages and wide at old ones.",
)

# %% [markdown]
# The band is narrow on the left, where few seals fail whatever the truth. The longer we wait, the more
# we stake on what we do not know.
#
# The package takes the same path in four calls: read the records, fit a model, forecast, and plan.
# `WeibullPH` is its Weibull model. A plain number fixes a parameter, and a distribution is its prior.

# %%
lives = cp.read_lifetimes(records)
fit = cp.WeibullPH(shape=shape, rate=prior).fit(lives, seed=1)
plan = cp.age_replacement(fit.forecast(), **costs)
plan

# %% tags=["remove-input"]
known = cp.age_replacement(cp.Forecast.weibull(3, 40), **costs)
say(f"""
**Change each seal at {number(plan.optimum)} months.** Our own draws gave {number(by_hand.optimum)}. Knowing the truth, we would
choose {number(known.optimum)}. What a choice costs beyond the best one is its **regret**, here only
{known.regret(plan.optimum).expected / known.cost:.2%}. That is partly luck, and partly the flat bottom of the cost curve.
""")

# %% [markdown]
# ## A Gibbs sampler in ten lines
#
# The decision needed only draws, never the posterior's formula. That matters, because most models
# have no such formula. A **Gibbs sampler** gets draws without one. It takes the unknowns in turn, and
# draws each as if the others were known.
#
# Let us try it here, where we can check it. Treat the survivors' full lives as unknowns too, a device
# called **data augmentation**, and repeat two steps:
#
# 1. *Given the rate, finish each survivor's life.* The cumulative hazard that a working unit has left
#    to run is exponential with mean 1, whatever its age. So its $t^\gamma$ grows by an exponential
#    with mean $1 / \alpha$.
# 2. *Given all the lives, draw the rate.* Every seal now counts as a failure in the gamma posterior.


# %%
def gibbs(records: pd.DataFrame, rate: float, steps: int, seed: int) -> list:
    wear = (records["time"] ** shape).sum()
    survivors = (~records["event"]).sum()
    rng, chain = np.random.default_rng(seed), []
    for _ in range(steps):
        to_come = rng.exponential(1 / rate, survivors).sum()  # step 1
        a, b = prior.shape + len(records), prior.rate + wear + to_come
        rate = rng.gamma(a, 1 / b)  # step 2
        chain.append(rate)
    return chain


# %% [markdown]
# The result is a **chain**: each draw depends on the one before. In time the chain forgets where it
# began, and visits each value as often as the posterior says. This is *Markov chain Monte Carlo*, or
# MCMC. We run four chains from far-apart starts, and drop the first 100 draws of each as **warm-up**.


# %%
def four_chains(records: pd.DataFrame, steps: int = 1100) -> np.ndarray:
    starts = [scale**-shape for scale in (10, 30, 60, 200)]
    chains = np.array([gibbs(records, starts[i], steps, i) for i in range(4)])
    return (np.log(2) / chains[:, 100:]) ** (1 / shape)  # median lives


good = four_chains(records)

# %% [markdown]
# ## Can the draws be trusted?
#
# A correct sampler can still be too slow. Add 2,000 seals that were fitted a month ago. They have
# seen almost no wear, so the posterior hardly moves. But step 1 now makes up 2,000 lives to suit the
# present rate, and step 2 believes them. The rate can only creep.

# %%
young = pd.DataFrame({"time": [1.0] * 2000, "event": False})
bad = four_chains(pd.concat([records, young]))

# %% tags=["hide-input"]
runs = {"12 seals": good, "With 2,000 young seals": bad}
axes = cp.plots.panels(1, 2, height=3)
for ax, (title, draws) in zip(axes, runs.items(), strict=True):
    cp.plots.trace(draws, ax, name="Median life (months)").set_title(title)
for line in axes[1].lines:
    line.set(linewidth=1, alpha=1)
show(
    axes,
    "Traces of four chains, one colour each. The left run has converged. The right one has not: note its scale.",
    "On the left, four chains overlap in one level band. On the right, they wander slowly and apart.",
)

# %% [markdown]
# A **trace** plots a chain's draws in order. A run has **converged** when its chains have forgotten
# their starts and crossed the whole posterior many times. Their traces then overlap in one level band.
# Three numbers check what the eye sees.
#
# | Check | It asks | It should be |
# |:--|:--|:--|
# | **R-hat** | Is the spread over all chains greater than that within each half of one? | below 1.01 |
# | **Effective sample size** | How many independent draws are these worth? | above 400 |
# | **Monte Carlo error** | By how much would the mean vary with another seed? | too small to matter |

# %% tags=["hide-input"]
runs["12 seals, by the package"] = basics.median_life(
    np.exp(fit.posterior["log_rate"]), shape
)
places = {"Mean": 2, "R-hat": 3, "Effective draws": 0, "Monte Carlo error": 2}
page.table(basics.diagnose(runs).set_axis(list(places), axis=1), places)

# %% tags=["remove-input"]
from scipy import stats

exact = stats.gamma(posterior.shape).expect(
    lambda x: basics.median_life(x / posterior.rate, shape)
)
say(f"""
The exact posterior mean is {exact:.2f} months. The first and last runs agree with it, to within about two of
their Monte Carlo errors. The middle run fails both limits, and then even its `mcse` is not to be trusted.
""")

# %% [markdown]
# Run such a sampler for longer, or find one that takes bigger steps. The package's samplers avoid
# made-up values where they can, and every fit checks itself. Here is one, with the shape unknown too,
# that we cut far too short:

# %% tags=["hide-input"]
import warnings

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always", cp.ConvergenceWarning)
    cp.WeibullPH().fit(lives, draws=20, seed=1)
print(caught[0].message)

# %% [markdown]
# Keep two kinds of doubt apart. More *draws* shrink the Monte Carlo error. Only more *records* shrink
# the credible interval. And neither check says that the model is right: later chapters test that
# against the records.
#
# ## A prior from an expert
#
# Nobody has an opinion about $\alpha$. Ask about something that can be seen, and ask before showing the
# records, or they will count twice. Suppose that the plant's engineer says:
#
# > Half of these seals will have failed by some age between 25 and 60 months. I am 90% sure of that.
#
# Two ends fix the two numbers of a gamma. The ratio of the ends sets $a$, and $b$ then slides the range
# into place. We try many values of $a$, and find each one's ends by simulation.

# %%
tries = np.arange(1, 5, 0.05)
draws = np.random.default_rng(1).gamma(tries, size=(100_000, len(tries)))
low, high = np.quantile(draws, [0.05, 0.95], axis=0)
best = np.abs(high / low - (60 / 25) ** shape).argmin()
expert = cp.Gamma(tries[best], high[best] * 25**shape / np.log(2))
model = cp.WeibullPH(shape=shape, rate=expert)
belief = model.prior_forecast(seed=1)

# %% [markdown]
# Always check a prior by what it predicts. `prior_forecast` gives the survival curves that it allows,
# before any records.

# %% tags=["hide-input"]
page.simulating(False)
ax = cp.plots.survival(
    belief,
    np.linspace(0, 90, 181),
    label="The prior's median and 90% band",
    time_unit="month",
)
ax.plot([25, 60], [0.5, 0.5], "k|-", markersize=12, label="What was said")
ax.legend(frameon=False, fontsize="small")
show(
    ax,
    "The survival curves that the made-up expert's prior allows. The bar should just span the band.",
    "A falling survival curve in a wide band. At one half, a bar from 25 to 60 months spans the band.",
)

# %% tags=["remove-input"]
first_year, five_years = belief.survival([12, 60]).mean(axis=0)
advised = cp.age_replacement(model.fit(lives, seed=1).forecast(), **costs)
say(f"""
The statement weighs as much as {expert.shape:.1f} failures. It also implies things that the engineer did not
say: that {1 - first_year:.0%} of seals fail in their first year, and that {five_years:.0%} last five years. Read
those back. If they sound wrong, change the range or the shape, and ask again.

With this prior and the records, the best age is {number(advised.optimum)} months, against {number(plan.optimum)} under our first
guess. If that guess was right, the new age costs {plan.regret(advised.optimum).expected / plan.cost:.0%} more. So the choice between these two
priors matters little. Make the same test whenever a prior is in doubt.
""")

# %% [markdown]
# A prior for the rate holds only for the shape and the unit of time that it was made with. If you have
# no expert, leave the priors out: the package then uses [weak defaults](methods.md#default-priors), and
# learns the shape too.
#
# ## Priors for whole curves
#
# So far the unknown was one number. It can also be a whole distribution or a whole curve. A prior for
# such a thing is called a **process**, and a model that uses one is **nonparametric**: it is not tied to
# a formula with a few parameters. Each draw is now a picture. The book uses three such priors.
#
# ### The Dirichlet process: hidden groups
#
# Seals come in batches, and each batch may have its own rate. Nobody wrote down the batches, or how
# many there were. The unknown is the distribution of rates over the fleet. Here are six draws of it.

# %% tags=["hide-input"]
show(
    processes.plot_dirichlet([0.5, 5, 50], seed=1),
    """Two draws from each of three Dirichlet processes. A spike is a group of units that share a rate.
    The grey outline is the base distribution, not to scale. Note that the vertical scales differ.""",
    "Six panels of spikes. From left to right, a few tall spikes give way to many short ones.",
)

# %% [markdown]
# Every draw is a set of spikes, so units fall into groups. The **base** distribution $G_0$ says where
# spikes tend to stand. The **concentration** $M$ says how evenly the units are shared among them.
#
# To make a draw $G$, take a stick of length 1. Break off a random share $v_1$ for the first group, then a
# share $v_2$ of what is left, and so on. Give each piece a rate $\alpha_k$ from the base:
#
# $$G = \sum_k w_k \, \delta_{\alpha_k}, \qquad w_k = v_k \prod_{j<k} (1 - v_j).$$
#
# Here $\delta_\alpha$ is a spike at $\alpha$. Each share has the distribution $\mathrm{Beta}(1, M)$, which lies
# between 0 and 1 with mean $1 / (1 + M)$. [Machine tools](machine-tools.ipynb) and
# [Rail grinding](rail-grinding.ipynb) use this prior.
#
# ### The gamma process: any rising curve
#
# Under minimal repair, the expected number of failures rises with age, but it need not follow a Weibull.
# We may have a guess at the curve, and want the records to be free to overrule it.

# %% tags=["hide-input"]
show(
    processes.plot_gamma([0.5, 5, 50], seed=1),
    "Four draws from each of three gamma processes with the same guess.",
    "Three panels of rising paths. On the left they make a few big jumps. On the right they hug the guess.",
)

# %% [markdown]
# Every draw $\Lambda$ rises by jumps, around the **guess** $\Lambda^*$. The **confidence** $c$ says how
# closely. The rises over separate stretches of age are independent, and each is a gamma:
#
# $$\Lambda(t) - \Lambda(s) \sim \mathrm{Gamma}\big(c \, (\Lambda^*(t) - \Lambda^*(s)),\; c\big).$$
#
# So $\Lambda(t)$ has mean $\Lambda^*(t)$ and variance $\Lambda^*(t) / c$. Counts of failures update each
# rise by addition, as they did our rate. [Rail replacement](rail-replacement.ipynb) uses this prior.
#
# ### The extended gamma process: any rising hazard
#
# A gamma process lets the hazard go up and down. Often we know more: the part wears, so its hazard
# never falls. Then put the jumps in the hazard itself.

# %% tags=["hide-input"]
show(
    processes.plot_extended_gamma(seed=1),
    "Four hazards drawn from an extended gamma process, and the survival curve that each gives.",
    "On the left, four staircases that only rise. On the right, four smooth falling curves.",
)

# %% [markdown]
# Every draw is a staircase. Cut age into short intervals. On the $j$-th, the hazard is the sum of the
# steps so far, and the steps $\delta_j$ (not the spikes above) are independent:
#
# $$h_j = \delta_1 + \dots + \delta_j, \qquad \delta_j \sim \mathrm{Gamma}(a_j, b_j).$$
#
# With one $b$ for all ages, that is a gamma process again. *Extended* means that $b$ may change with age.
# In the picture it falls, so later steps tend to be larger. [A pump's schedule](pump-schedule.ipynb) uses
# this prior.
#
# ## Summary
#
# - The posterior is proportional to the prior times the likelihood. For a gamma rate, add the failures to
#   $a$ and the wear to $b$.
# - To decide, cost each choice in each draw, and take the least average.
# - Trust a sampler only if its traces overlap, R-hat is below 1.01 and the effective sample size is above 400.
# - Ask an expert about lives, not parameters, and check the prior by what it predicts.
# - The Dirichlet process is a prior for hidden groups, the gamma process for a cumulative hazard, and the
#   extended gamma process for a rising hazard.
#
# ## Exercises
#
# ```{exercise} easy: a quiet year
# :label: prior-quiet-year
# Another year passes, and none of the working seals fails. Update the posterior. Has a year with no
# failure taught us anything?
# ```
#
# ```{solution-start} prior-quiet-year
# :class: dropdown
# ```

# %%
ages = records["time"] + 12 * ~records["event"]
later = cp.Gamma(posterior.shape, prior.rate + (ages**shape).sum())
for name, each in {"Now": posterior, "A year on": later}.items():
    low, high = basics.median_interval(each, shape)
    say(f"{name}: the 90% interval is {low:.0f} to {high:.0f} months.")

# %% [markdown]
# Yes. The wear $E$ grows while $d$ stays the same, so the whole interval moves to longer lives.
#
# ```{solution-end}
# ```
#
# ```{exercise} easy: more draws
# :label: prior-more-draws
# Keep four times as many draws from the Gibbs sampler on the twelve seals. What happens to the Monte
# Carlo error, and to the posterior's standard deviation?
# ```
#
# ```{solution-start} prior-more-draws
# :class: dropdown
# ```

# %%
both = {"1,000 a chain": good, "4,000 a chain": four_chains(records, 4100)}
spreads = [draws.std() for draws in both.values()]
page.table(basics.diagnose(both)[["mcse"]].assign(sd=spreads), places=2)

# %% [markdown]
# The error about halves. The standard deviation stays much the same, since it is set by the records.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: too sure
# :label: prior-too-sure
# A supplier is 90% sure that the median life is between 55 and 65 months. How many failures is that
# statement worth? Plan with it and the records, and find the plan's regret under the true seal.
# ```
#
# ```{solution-start} prior-too-sure
# :class: dropdown
# ```

# %%
claim = basics.elicit(55, 65, shape)
swayed = cp.WeibullPH(shape=shape, rate=claim).fit(lives, seed=1)
choice = cp.age_replacement(swayed.forecast(), **costs).optimum
best = cp.age_replacement(cp.Forecast.weibull(3, 40), **costs)
say(f"""
It is worth {claim.shape:.0f} failures, against {failures} in the records. The plan waits {choice:.0f}
months, which costs {best.regret(choice).expected / best.cost:.0%} more than the best.
""")

# %% [markdown]
# A few records cannot undo a narrow prior. Ask whether the supplier has seen that many failures, in
# pumps like yours.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: the next seal
# :label: prior-next-seal
# The *predictive* chance that a new seal reaches age $t$ is $S(t)$ averaged over the posterior. Show that
# under $\mathrm{Gamma}(a, b)$ it is $(b / (b + t^\gamma))^a$. Check it against the fit at 72 months. What do
# you get if you plug in the mean rate instead?
# ```
#
# ```{solution-start} prior-next-seal
# :class: dropdown
# ```
#
# The gamma density is $b^a \alpha^{a-1} e^{-b\alpha} / \Gamma(a)$. Multiplying it by $e^{-\alpha t^\gamma}$ puts
# $b + t^\gamma$ in the exponent, so the integral is $b^a / (b + t^\gamma)^a$.

# %%
a, b = posterior.shape, posterior.rate
say(f"""
The formula gives {(b / (b + 72**shape)) ** a:.1%} and the fit {fit.forecast().survival([72]).mean():.1%}.
The mean rate gives {np.exp(-a / b * 72**shape):.1%}.
""")

# %% [markdown]
# One best guess makes very long lives look rarer than the records justify.
#
# ```{solution-end}
# ```
#
# ```{exercise} medium: counting groups
# :label: prior-counting-groups
# Under a Dirichlet process, a unit that follows $i$ others opens a new group with chance $M / (M + i)$.
# How many groups do you expect among 24 units, for each concentration in the picture? And among 2,400?
# ```
#
# ```{solution-start} prior-counting-groups
# :class: dropdown
# ```

# %%
for m in (0.5, 5, 50):
    few, many = ((m / (m + np.arange(n))).sum() for n in (24, 2400))
    say(f"Concentration {m}: {few:.1f} groups, and {many:.1f}.")

# %% [markdown]
# The number never stops growing, but in a large fleet it grows only as the logarithm of the size.
#
# ```{solution-end}
# ```
#
# ```{exercise} hard: is 90% really 90%?
# :label: prior-calibration
# Draw a true rate from the prior, simulate twelve seals for 36 months, and see whether the 90% credible
# interval holds the truth. Do so 10,000 times. Then repeat it with the survivors left out of the wear $E$.
# ```
#
# ```{solution-start} prior-calibration
# :class: dropdown
# ```

# %%
from scipy import stats

rng = np.random.default_rng(1)
truth = rng.gamma(prior.shape, 1 / prior.rate, 10_000)
powers = rng.exponential(1 / truth, (12, 10_000))  # each life to the shape
seen = powers < 36**shape
for name, worn in {
    "Survivors kept": np.minimum(powers, 36**shape),
    "Survivors left out": powers * seen,
}.items():
    a, b = prior.shape + seen.sum(axis=0), prior.rate + worn.sum(axis=0)
    low, high = stats.gamma.interval(0.9, a, scale=1 / b)
    say(f"{name}: {((low < truth) & (truth < high)).mean():.0%} hold it.")

# %% [markdown]
# When the prior and the likelihood are right, the intervals are **calibrated**: they hold the truth as
# often as they claim. A wrong likelihood breaks that, so the test also finds faults in a sampler.
#
# ```{solution-end}
# ```
