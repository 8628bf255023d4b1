# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How we know it is right, and how fast it is
#
# The figures here are drawn from the stored results of two commands, `nox -s calibrate` and
# `nox -s benchmark`. All records but the 24 tools are simulated.

# %% tags=["remove-input"]
import sys

sys.path.insert(0, "..")  # the studies are in the checkout, not the package

import companion as cp
from companion.report import page
from companion.report.page import say, show
from studies import calibration
from studies.benchmarks import tables as measured

say(measured.machine())

# %% [markdown]
# ## Exact answers
#
# The tests hold each part against something independent. A sampler must come within five Monte
# Carlo errors, so a false alarm is rare on any seed.
#
# | What | Against |
# |:--|:--|
# | the Dirichlet sampler, its marginal likelihood and leave-one-out | every partition of 8 units, with censoring and late entry, by quadrature; for large groups, every partition of 32 lives of three kinds |
# | the parametric sampler | quadrature, independent reference values for the tools, and R's `survreg` estimates |
# | the power-law process | every partition of 6 units, and a closed form for exact ages |
# | the gamma process | a sum over every placement of 9 failures, down to prior shapes of 10⁻⁴; its conjugate form |
# | the monotone hazard | importance sampling, for each trend and kind of censoring |
# | the track model | the exact Gaussian posterior, quadrature, and a stored PyMC run |
# | R-hat, effective sample sizes and Pareto smoothing | ArviZ |
# | plans, and the renewal function | closed forms, quadrature, brute force and a hand calculation |
# | regret, information, caution, caps, discounting and outlooks | carrying out the policy, one failure at a time |
#
# Property tests add that the order of rows, the names of units and the unit of time change nothing
# beyond Monte Carlo error, and that a dearer failure never postpones a replacement. For a
# schedule, it never lowers the number of maintenances.
#
# ## Calibration
#
# Draw a truth from the prior, simulate records from it, and fit them. If the sampler is right, the
# truth is like one more posterior draw, so its rank among the draws is uniform. We rank the
# parameters, a forecast and the log likelihood, each among 99 draws. The simulators share no code
# with the samplers.
#
# To show that the check can fail, one run has a planted error: the track model's variance update
# counts $n$ steps in a walk that has $n - 1$. It is planted through a prior that has the same effect.

# %% tags=["remove-input"]
study = calibration.load()
summary = study.summary()
planted, sound = summary.loc["planted-error"], summary.drop("planted-error")
sets = study.settings["data_sets"]
say(f"""
Each of {len(sound)} variants was fitted to {sets} simulated data sets. **Of {sound["quantities"].sum()}
quantities, {sound["outside"].sum() or "none"} left the band.** With the planted error,
{planted["outside"]} of {planted["quantities"]} did. The bands hold at all ranks at once, and share one false-alarm
rate of {study.false_alarm:.0%} over the whole study. Of the {sets * len(sound):,} fits, {sound["failed"].sum() or "none"}
failed, and {sound["unconverged"].sum():,} were too short to pass the check of convergence. Those were ranked too.
""")

# %% tags=["remove-input"]
page.simulating(True)
families = {
    "weibull": "Weibull",
    "power": "Power law",
    "gamma": "Gamma process",
    "monotone": "Monotone hazard",
    "parametric": "Accelerated life and ensemble",
    "virtual": "Virtual age",
    "track": "Track",
    "planted": "The planted error",
}
axes = cp.plots.panels(4, 2, height=9)
for ax, (prefix, title) in zip(axes, families.items(), strict=True):
    calibration.ecdf_differences(study, prefix, ax=ax).set_title(title)
show(
    axes,
    """A line for each quantity: the share of its ranks below each value (their ECDF), less the share
    that a right sampler would give.""",
    "Eight panels of lines that wander around zero in a grey band. Only in the last do some leave it.",
)

# %% [markdown]
# Default priors take their scale from the records, which this check does not allow. So they are
# pinned to a fixed scale, and used in full. The exceptions are the track model's noise and spatial
# variances, for which priors are given. Its all but flat levels are simulated from wide normals.
#
# ## Speed
#
# Each sampler runs four chains on the same posterior, one after another. The score is the least
# bulk effective sample size among the reported quantities, per second of processor time. Warm-up
# counts and compiling does not. Our time is the whole call of `fit`, with its checks, and is the median over
# several seeds, run before and after nutpie. The peers are PyMC with nutpie, and JAGS. They are centred and use sufficient
# statistics, and PyMC sums the Dirichlet labels out. Slow peers run fewer times, most only once, with longer chains.

# %% tags=["remove-input"]
page.table(measured.ratios())
peers = measured.rows("peers").query("sampler != 'companion'")
mixed = peers[peers["r_hat"] < 1.05]
say(f"""
The posteriors agree: over the {len(mixed)} runs of peers that mixed, no mean differs from ours by more than
{mixed["mean_gap"].max():.1f} Monte Carlo errors. In {len(peers) - len(mixed)} more, the peer's R-hat was 1.05 or above.
""")

# %% [markdown]
# The machine is a virtual one, whose speed can halve from one minute to the next, so a ratio is good only to
# within about half. The track's is the least sure, as nutpie ran once and barely mixed. On several
# cores the ratios of the short fits are lower, since our checks and set-up do not spread over them.
# This is where our time goes.
#
# | Work | Profile |
# |:--|:--|
# | Weibull | Sampling is about a third of a fit that takes some 20 ms. The check of convergence is a fifth, and the rest is finding the mode, tuning and packing the draws. |
# | Gamma process | No one step dominates a sweep. It works out the likelihood, places each failure in a cell, and draws the increments. The paper's fixed guess and confidence leave a posterior that is easy for nutpie. |
# | Increasing hazard | Most is the trades between increments, each of which must wait for the last. |
# | Track | Most is factoring each segment's banded precision, three or four times a sweep. |
#
# ### From a table to a replacement age
#
# Each library reads a file of Weibull lives, fits them and finds the best age. `reliability` and
# lifelines plan for the one best fit, and lifelines borrows SciPy's search. We plan for 4,000 posterior
# draws, which is why our age differs on 24 lives. The times are processor seconds. A new script
# includes starting Python and the imports, but not our first compiling.

# %% tags=["remove-input"]
page.table(measured.best_fit())

# %% [markdown]
# For each further table we are about level with lifelines, and ahead of `reliability`. lifelines starts sooner, as we
# also load Numba. On 24 lives, most of our time goes on the plan. On 30,000 it goes on checking the file, since
# the sampler [merges like lives](methods.md). Where it cannot, its time grows with their number.
#
# ### Waiting
#
# These are the processor seconds from starting Python to a plan. On a new install, they include
# compiling, and the fit says so. For a Dirichlet model, about a quarter is the imports and the work itself, and up to a third
# is LLVM, whose lower levels of optimisation save nothing. The rest is Numba typing and translating the kernels in Python, which
# grows with their length. A Weibull needs far fewer of them. The import itself is quick because each name is loaded on first use.

# %% tags=["remove-input"]
page.table(measured.waiting(), places=1)
compiling = peers.query("sampler == 'nutpie'")["compile_seconds"]
say(
    f"nutpie takes {compiling.min():.0f} to {compiling.max():.0f} seconds to compile one of these models."
)

# %% [markdown]
# ### Reports
#
# These are whole runs of `companion run` with default options, by the clock, on two cores: the median of five.
# The large files are simulated. The first three go through `machine-tools`, the counts through `rail-grinding`,
# and the pipes' work orders through `fleet`, with its back-test and workbook. Only the smallest gets the Dirichlet process by default.
# The last row is the smallest again, by the first release's code, in the same run.

# %% tags=["remove-input"]
page.table(measured.reports(), places=1)
say(f"""
About a third of the smallest goes on starting two Pythons and their imports. An age plan from 4,000 draws takes
{measured.rows("reports")["plan_over_fit"][0]:.1f} times as long as its Weibull fit, as it integrates every draw's survival curve.
""")

# %% [markdown]
# ### Scale
#
# Each cell is a default fit, a decision, leave-one-out and DIC, in a process of its own. The sizes
# are multiples of each paper's, or for a model with no paper, of a small fleet's. The memory is the process's
# peak, of which about 0.4 GB is Python and its libraries. The alert limit is searched on 20 futures
# here, and takes ten times as long on the default 200. A star marks a fit that warned that it had
# not converged. The times are processor seconds on a shared machine, so take them as rough.

# %% tags=["remove-input"]
page.table(measured.scale())

# %% [markdown]
# The next table has the fit alone: how many times as long it takes for ten times the records.

# %% tags=["remove-input"]
page.table(measured.growth())

# %% [markdown]
# A sweep's cost is linear in the records. The number of sweeps is a whole multiple of the draws, so these ratios move
# in steps, and it hardly grows. The exception is a gamma process's learned confidence. At 100×, the baseline's jumps hold it
# more tightly, and it needs twice the sweeps or more. Track's sections would take 0.95 GB at 100×, so their draws are
# [made again when needed](methods.md). That adds about a third to the fit, and more to DIC.
#
# For many fits, {func}`~companion.fit_many` takes any executor: threads, processes, or a Dask cluster
# (`pip install ".[dask]"`). The draws are those of a serial run, and a fit that fails is reported
# without losing the rest.
