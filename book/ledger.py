# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The ledger: which published numbers hold
#
# Only the machine-tool paper prints its data. For the other four we can check the arithmetic, and
# run the method on a simulated *stand-in*. That tests the method, and says nothing of the real
# rails, pump or track.
#
# ## The main conclusions

# %% tags=["remove-input"]
from companion.chapters import ledger_page
from companion.report import page

ledger_page.show_conclusions()

# %% [markdown]
# ## Kinds of evidence
#
# | Evidence | Our value comes from | If it agrees | If not |
# |:--|:--|:--|:--|
# | real data | the paper's printed records, analysed again | reproduced | differs |
# | arithmetic | other numbers that the paper prints, with no records | reproduced | differs |
# | stand-in | simulated records that were not built to give this result | consistent | inconsistent |
# | stand-in, built in | simulated records that were built to give it, so agreement shows only that the method finds what was put there | consistent | inconsistent |
# | none | nothing: the row says what is missing | not checkable | |
#
# The kinds are of very different worth, so we never add them up.

# %% tags=["remove-input"]
page.table(ledger_page.counts())

# %% [markdown]
# A row is *undecided* if the paper leaves a choice open, and the verdict turns on it. The machine-tool
# rows are the exception. They all take the table as printed, unscaled, and one plug-in for DIC, so
# "differs" there means that the text alone does not give the number. [The
# chapter](machine-tools.ipynb) shows a scaling under which many more agree.
#
# A match is
# *borderline* if two Monte Carlo errors (after the ±) could turn it. A claim of direction, such as
# "cheaper", holds only if our value is clear by two errors, and is borderline within four. We worked
# from transcriptions without the figures' images, so a slip in a printed value may be the transcription's.
#
# ## Every row

# %% tags=["remove-input"]
ledger_page.show_rows()

# %% [markdown]
# ## How the tolerances were set
#
# They are our judgement, and follow from the kind of number. Each row shows its own, so you can
# apply another.
#
# | Kind of number | Tolerance |
# |:--|:--|
# | posterior mean | a fifth of the printed standard deviation; on a stand-in, two of them |
# | posterior standard deviation | 15% |
# | probability | 0.05; "little support" is read as below 0.1, "most" as above 0.5, "the mass" as above 0.9 |
# | p-value on a stand-in | on the same side of the paper's threshold, or of 0.05 |
# | arithmetic on printed numbers | their rounding |
# | expected number of groups | 0.5 |
# | log₁₀ Bayes factor | 0.5, one step of Jeffreys's scale |
# | deviance, DIC | 2 |
# | effective number of parameters | 1 |
# | optimum printed in whole minutes | 1 |
# | approximate optimum or cost | 10% |
# | "converged", "looks gamma" | a relative error, or a gap between distribution functions, below 0.1 |
