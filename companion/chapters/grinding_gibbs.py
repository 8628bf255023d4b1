"""The Gibbs sampler of the rail-grinding paper's Appendix B, under its priors, in plain NumPy.

Rates are kept as logs, because draws from so vague a base underflow. The shape's conditional is
log-concave if no age is below 1.
"""

import numpy as np
from scipy.special import gammaln

import companion as cp
from companion.chapters.grinding_rejection import draw
from companion.chapters.race import Runners, Sample
from companion.chapters.rail_grinding import (
    BASE,
    CONCENTRATION,
    DIRICHLET,
    EFFECT_PRIOR,
    SHAPE_PRIOR,
    scaled_stand_in,
)
from companion.priors import draw_log_gammas

KEPT_SECTIONS, AGE_UNIT = 40, 100  # of the cut-down case


class Chain:
    """One chain's state, with a method for each full conditional."""

    def __init__(self, counts: cp.Counts, rng: np.random.Generator) -> None:
        self.rng, self.counts, self.design = rng, counts, counts.covariates.design
        self.section = np.unique(counts.unit, return_inverse=True)[1]  # of each interval
        self.defects = np.bincount(self.section, counts.count)  # of each section
        self.log_ages = np.log([counts.start, counts.stop])
        self.shape, self.effects, self.concentration = 1.0, np.zeros(self.design.shape[1]), 1.0
        self.log_rates = np.log((self.defects + 0.5) / self.loads())

    def sweep(self) -> list[float]:
        """Update everything once. Return the shape, the effects and the number of groups."""
        loads = self.loads()
        self.draw_rates(loads)
        groups = self.redraw_groups(loads)
        self.draw_concentration(groups)
        for index in range(len(self.effects)):
            self.draw_effect(index)
        self.draw_shape()
        return [self.shape, *self.effects, groups]

    def loads(self) -> np.ndarray:
        """Return each section's expected defects at a rate of 1."""
        return np.bincount(self.section, self._sizes() * self._rises())

    def draw_rates(self, loads: np.ndarray) -> None:
        """Equation B.3: each section copies another's rate, or takes a fresh one."""
        shapes, rates, logs = BASE.shape + self.defects, BASE.rate + loads, self.log_rates
        fresh = draw_log_gammas(self.rng, shapes) - np.log(rates)
        log_fresh_weights = gammaln(shapes) - shapes * np.log(rates) + np.log(self.concentration)
        log_fresh_weights += BASE.shape * np.log(BASE.rate) - gammaln(BASE.shape)
        for i, noise in enumerate(self.rng.gumbel(size=(len(logs), len(logs)))):
            log_weights = self.defects[i] * logs - loads[i] * np.exp(logs)
            log_weights[i] = log_fresh_weights[i]
            j = (log_weights + noise).argmax()  # picks j in proportion to its weight
            logs[i] = fresh[i] if j == i else logs[j]

    def redraw_groups(self, loads: np.ndarray) -> int:
        """Draw each group's rate from all of its sections' defects, and count the groups."""
        group = np.unique(self.log_rates, return_inverse=True)[1]
        shapes = BASE.shape + np.bincount(group, self.defects)
        rates = BASE.rate + np.bincount(group, loads)
        self.log_rates = (draw_log_gammas(self.rng, shapes) - np.log(rates))[group]
        return len(shapes)

    def draw_concentration(self, groups: int) -> None:
        """Take Escobar and West's two steps: a beta variable, and then one of two gammas."""
        sections, shape = len(self.defects), CONCENTRATION.shape + groups - 1
        rate = CONCENTRATION.rate - np.log(self.rng.beta(self.concentration + 1, sections))
        shape += self.rng.random() < shape / (shape + sections * rate)
        self.concentration = self.rng.gamma(shape, 1 / rate)

    def draw_effect(self, index: int) -> None:
        """Draw one effect, given the rates and all else."""
        z, old = self.design[:, index], self.effects[index]
        means = np.exp(self.log_rates)[self.section] * self._sizes() * self._rises()
        total = self.counts.count @ z

        def density(effect: float) -> tuple[float, float]:
            expected = means * np.exp((effect - old) * z)
            height, slope = _log_normal(EFFECT_PRIOR, effect)
            return height + total * effect - expected.sum(), slope + total - expected @ z

        self.effects[index] = draw(self.rng, density, old)

    def draw_shape(self) -> None:
        """Draw the shape, given the rates and the effects."""
        scales, found = np.exp(self.log_rates)[self.section] * self._sizes(), self.counts.count

        def density(shape: float) -> tuple[float, float]:
            powers = np.exp(shape * self.log_ages)
            growths = powers * self.log_ages
            rises, growth = powers[1] - powers[0], growths[1] - growths[0]
            height, slope = _log_normal(SHAPE_PRIOR, shape)
            height += found @ np.log(rises) - scales @ rises
            return height, slope + (found / rises - scales) @ growth

        self.shape = draw(self.rng, density, self.shape, lowest=0)

    def _sizes(self) -> np.ndarray:
        return self.counts.exposure * np.exp(self.design @ self.effects)

    def _rises(self) -> np.ndarray:
        return self.counts.stop**self.shape - self.counts.start**self.shape


def _log_normal(prior: cp.Normal, x: float) -> tuple[float, float]:
    return -0.5 * ((x - prior.mean) / prior.sd) ** 2, (prior.mean - x) / prior.sd**2


def theirs(counts: cp.Counts, seed: int, draws: int, warm_up: int, lag: int = 1) -> Sample:
    """Run one chain, as the paper does."""
    chain = Chain(counts, np.random.default_rng(seed))
    sweeps = np.array([chain.sweep() for _ in range(warm_up + draws * lag)])
    return _named(counts, list(sweeps[warm_up::lag].T[:, None]))


def ours(counts: cp.Counts, seed: int) -> Sample:
    """Fit the same model with the package, on one core."""
    return sample_of(DIRICHLET.fit(counts, seed=seed, threads=1))


def sample_of(fit: cp.Fit) -> Sample:
    """Take the quantities that ``theirs`` returns from a fit."""
    shape, effects, groups = (fit.posterior[x].to_numpy() for x in ("shape", "effects", "groups"))
    return _named(fit.records, [shape, *np.moveaxis(effects, 2, 0), groups])


def _named(counts: cp.Counts, draws: list[np.ndarray]) -> Sample:
    effects = [f"Effect of {name}" for name in counts.covariates.names]
    return dict(zip(["Shape", *effects, "Number of groups"], draws, strict=True))


def cut_down() -> cp.Counts:
    """Keep grinding alone, and the most watched of the sections first seen past 100 MGT.

    Ages are in hundreds of MGT, which loosens the tie between the shape and the rates.
    """
    rows = scaled_stand_in().to_frame()
    rows = rows[rows.groupby("unit")["start"].transform("min") >= AGE_UNIT]
    watched = ((rows["stop"] - rows["start"]) * rows["exposure"]).groupby(rows["unit"]).sum()
    rows = rows[rows["unit"].isin(watched.nlargest(KEPT_SECTIONS).index)]
    rows = rows.assign(start=rows["start"] / AGE_UNIT, stop=rows["stop"] / AGE_UNIT)
    return cp.read_counts(rows, unit="unit", exposure="exposure", covariates=["grinding"])


def runners(seed: int) -> Runners:
    """Return the paper's sampler and ours, on the cut-down case."""
    counts = cut_down()
    return lambda: theirs(counts, seed, draws=10_000, warm_up=500), lambda: ours(counts, seed)
