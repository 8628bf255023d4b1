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
# Every result that a paper reports has a row here. Its chapter computes our value, with the Monte
# Carlo error after the ±, and the verdict follows by rule.
#
# | Verdict | Meaning |
# |:--|:--|
# | reproduced | Computed from the paper's printed data or figures, and within the rule. |
# | differs | Computed in the same way, and outside the rule. The chapter says what was tried. |
# | consistent, inconsistent | The data is private, so the method ran on a simulated stand-in. This tests the method, not the claim. |
# | not checkable | The row says what is missing. |
#
# A match within a tolerance is *borderline* if two Monte Carlo errors could turn it. A claim of
# direction, such as "cheaper", holds only if our value is clear by two such errors. We worked from transcriptions
# of the papers, so a slip in a printed value may be the transcription's.

# %% tags=["remove-input"]
from companion.chapters.ledger import show_book

show_book()

# %% [markdown]
# ## How the tolerances were set
#
# They follow from the kind of number, and were written down before the verdicts were computed.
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
