"""Store the rail-grinding chapter's two long runs: other priors, and the paper's full sampler.

Run as ``nox -s grinding``. It takes about four minutes.
"""

from dataclasses import replace

import pandas as pd

import companion as cp
from companion.chapters import grinding_gibbs
from companion.chapters.grinding_stored import FULL_RUN, PAPER, QUANTITIES, SENSITIVITY
from companion.chapters.race import Sample
from companion.chapters.rail_grinding import DIRICHLET, scaled_stand_in
from companion.datasets import data_file
from companion.inference.diagnostics import array_stats, estimate

SEED = 1
PRIORS = {"Base": "rate", "Shape": "shape", "Effects": "effects", "Concentration": "concentration"}


def widened(prior: cp.Gamma | cp.Normal, factor: float) -> cp.Gamma | cp.Normal:
    """Multiply a prior's variance, and keep its mean."""
    if isinstance(prior, cp.Gamma):
        return cp.Gamma(prior.shape / factor, prior.rate / factor)
    return cp.Normal(prior.mean, prior.sd * factor**0.5)


def summary(samples: dict[str, Sample]) -> pd.DataFrame:
    """Tabulate each quantity of each run."""
    rows = [
        (run, name, *estimate(draws), draws.std(), array_stats().ess(1.0 * draws, method="mean"))
        for run, sample in samples.items()
        for name, draws in zip(QUANTITIES, sample.values(), strict=True)
    ]
    return pd.DataFrame(rows, columns=["run", "quantity", "mean", "error", "sd", "effective draws"])


def sensitivity() -> pd.DataFrame:
    """Refit with each variance in turn a tenth, and ten times, the paper's."""
    models = {PAPER: DIRICHLET}
    for name, field in PRIORS.items():
        for label, factor in {"÷ 10": 0.1, "× 10": 10}.items():
            change: dict = {field: widened(getattr(DIRICHLET, field), factor)}
            models[f"{name} {label}"] = replace(DIRICHLET, **change)
    counts = scaled_stand_in()
    fits = {run: model.fit(counts, draws=4000, seed=SEED) for run, model in models.items()}
    return summary({run: grinding_gibbs.sample_of(fit) for run, fit in fits.items()})


def full_run() -> pd.DataFrame:
    """Run the paper's sampler on the whole stand-in, for as long as the paper does."""
    counts = scaled_stand_in()
    theirs = grinding_gibbs.theirs(counts, SEED, draws=2500, warm_up=5000, lag=25)
    return summary({"theirs": theirs, "ours": grinding_gibbs.ours(counts, SEED)})


if __name__ == "__main__":
    for file, study in {SENSITIVITY: sensitivity, FULL_RUN: full_run}.items():
        study().to_csv(data_file("results") / file, index=False, float_format="%.5g")
