"""A gamma-process baseline with proportional intensities."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from typing_extensions import override

from companion.checks import DataError
from companion.inference.chains import Sampling
from companion.inference.draws import Draws, Variables, dataset
from companion.inference.interface import Description
from companion.inference.slicing import SliceChain, on_rows, run_tuned
from companion.kernels.gamma_process import ROW, Data, Kept, State, advance, log_posterior
from companion.kernels.placing import Failures
from companion.models.gamma_process.baseline import Baseline
from companion.models.gamma_process.guess import Guess, TabulatedGuess, clock
from companion.models.gamma_process.likelihood import CountLikelihood
from companion.models.hazard import HazardModel, Subject
from companion.models.power_law import count_spells
from companion.models.prior_table import approximate, log_normal, prior_table, row
from companion.models.scaling import Scaling
from companion.priors import (
    Distribution,
    EffectPriors,
    Prior,
    check_prior,
    checked_effects,
    effect_priors,
)
from companion.records.cells import Cells
from companion.records.counts import Counts

if TYPE_CHECKING:
    import xarray as xr

_RELATIVE_VARIANCE = log_normal(np.log(0.01), 2.0)
_MOST_FAILURES = 5_000_000


@dataclass(frozen=True, repr=False, kw_only=True)
class GammaProcess(HazardModel[Counts]):
    """Failures under minimal repair, with a baseline that may take any rising form.

    A unit's mean count is its exposure × exp(effects · z) × the rise of the baseline. The
    baseline's rise over any stretch is Gamma(confidence × the rise of the guess, confidence).

    Parameters
    ----------
    guess : function of age, optional
        The expected cumulative count per unit of exposure, with all covariates at 0. Left out, it
        is a power law whose rate and shape are learned.
    confidence : prior, optional
        The guess weighs as much as watching this much exposure at every age. Left out, it is
        learned.
    effects : prior or dict, optional
        One prior for every effect, or a dict from covariate name to prior.

    Notes
    -----
    ``fit.posterior`` has ``effects`` if there are covariates, and ``baseline`` at every interval
    end (``time``), for the mean covariates of the failures. A learned guess adds ``shape`` and
    ``log_rate``, and a learned confidence ``log_confidence``.

    Forecasts read a given guess from a fine table, which is what a saved fit keeps of it. The table
    is exact at the records' ages and for any power law.

    An exact age is taken as rounded up to the least step between the records' ages.

    Examples
    --------
    >>> found = pd.DataFrame({"unit": [1], "start": [0], "stop": [10], "count": [8]})
    >>> model = cp.GammaProcess(guess=lambda age: 0.2 * age, confidence=1)
    >>> forecast = model.fit(cp.read_counts(found), seed=1).forecast()
    >>> forecast.cumulative_hazard([10, 20]).mean(axis=0).round()
    array([5., 7.])
    """

    guess: Guess | None = None
    confidence: Prior | None = None
    effects: EffectPriors = None

    takes = Counts

    def __post_init__(self) -> None:
        if self.guess is not None and not callable(self.guess):
            raise ValueError(
                f"guess must be a function of age, such as lambda t: 0.01 * t, not {self.guess!r}."
            )
        check_prior("confidence", self.confidence)
        object.__setattr__(self, "effects", checked_effects(self.effects))

    @override
    def describe(self, records: Counts) -> Description:
        import xarray as xr

        description = super().describe(records)
        if self.guess is None:
            return description
        guess = TabulatedGuess.of(self.guess, records)
        table = xr.Dataset({"guess": ("age", guess.rises)}, {"age": guess.ages})
        return Description(description.plain, table)

    @classmethod
    @override
    def restore(cls, arguments: dict[str, Any], table: "xr.Dataset | None") -> Self:
        if table is not None:
            arguments["guess"] = TabulatedGuess(table["age"].values, table["guess"].values)
        return cls(**arguments)

    def _scaling(self, records: Counts) -> Scaling:
        """Choose the units on the guess's clock, where the guess has shape 1 and rate 1."""
        spells = count_spells(records)
        with np.errstate(divide="ignore"):
            spells["log_start"] = np.log(clock(self.guess, records.start))
            log_stop = np.log(clock(self.guess, records.stop).clip(min=1e-300))
        spells["log_stop"] = spells["log_upper"] = log_stop
        return Scaling.of(spells, records.covariates.design)

    @override
    def sample(self, records: Counts, sampling: Sampling) -> "xr.Dataset":
        cells = Cells.of(records)
        ticks = _ticks(self.guess, records, cells)
        scaling, fixed = self._scaling(records), None if self.guess is None else 1.0
        effects = effect_priors(self.effects, records.covariates.names)
        last = _RELATIVE_VARIANCE if self.confidence is None else row(self.confidence)
        priors = prior_table(scaling, fixed, effects, fixed, last, accelerated=False)
        priors["given"][-1] = self.confidence is not None
        rows, design = _merged(records, cells, scaling)
        with np.errstate(divide="ignore"):
            log_ends = np.log(ticks) - scaling.log_time
        is_watched, failures = cells.watched(records.exposure) > 0, _failures(rows, len(ticks) - 1)
        totals = rows["count"] @ design[rows["setting"]]
        data = Data(rows, design.T.copy(), totals, log_ends, is_watched, priors, failures)

        *generators, shared = sampling.generators()
        at = _scatter(shared, failures, ticks)
        density = on_rows(log_posterior, data, State.of(data, at))
        approximation = approximate(density, priors, scaling)
        shapes = {"parameters": priors.shape, "baseline": (len(ticks) - 1,)}
        chains, learned = [], isinstance(self.confidence, Distribution | None)
        for rng in generators:
            state = State.of(data, _scatter(rng, failures, ticks))
            chains.append(
                SliceChain(advance, rng, data, state, approximation, Kept, shapes, int(learned))
            )
        cost = len(rows) + 3 * len(ticks) + len(at)
        kept = run_tuned(chains, sampling, cost, detached=learned)
        variables = self._in_users_units(kept["parameters"], scaling)
        variables["baseline"] = (("time",), kept["baseline"])
        return dataset(variables, covariate=records.covariates.names, time=cells.ends[1:])

    def _in_users_units(self, parameters: np.ndarray, scaling: Scaling) -> Variables:
        shape, effects = parameters[..., 0], parameters[..., 1:-2] / scaling.spread
        variables: Variables = {"effects": (("covariate",), effects)} if effects.size else {}
        if self.guess is None:
            variables["shape"] = ((), shape)
            variables["log_rate"] = ((), parameters[..., -2] - scaling.shift(shape, effects))
        if self.confidence is None:
            at_centre = -np.log(parameters[..., -1]) - parameters[..., -2]
            variables["log_confidence"] = ((), at_centre + effects @ scaling.centre)
        elif isinstance(self.confidence, Distribution):
            variables["log_confidence"] = ((), np.log(parameters[..., -1]))
        return variables

    def _baseline(self, records: Counts, draws: Draws, centre: np.ndarray) -> Baseline:
        cells, at_ends = Cells.of(records), draws["baseline"]
        ones = np.ones(len(at_ends))
        shape, log_rate = ones, 0 * ones
        if self.guess is None:
            shape, log_rate = draws["shape"], draws["log_rate"]
        if isinstance(self.confidence, Distribution | None):
            log_confidence = draws["log_confidence"]
        else:
            log_confidence = np.log(self.confidence) * ones
        return Baseline(
            ends=cells.ends,
            watched=cells.watched(records.exposure) > 0,
            at_ends=at_ends,
            guess=None if self.guess is None else TabulatedGuess.of(self.guess, records),
            shape=shape,
            log_mass=log_confidence + log_rate,
            log_confidence=log_confidence - draws.effects @ centre,
            linear=0 * ones,
            key=draws.generator("bridge").integers(2**64, dtype=np.uint64),
        )

    @override
    def hazard(self, records: Counts, draws: Draws, subject: Subject) -> Baseline:
        centre = self._scaling(records).centre
        linear = draws.effects @ (subject.design - centre) + subject.log_exposure
        return replace(self._baseline(records, draws, centre), linear=linear)

    @override
    def likelihood(self, records: Counts, draws: Draws) -> CountLikelihood:
        centre = self._scaling(records).centre
        return CountLikelihood(
            records, self._baseline(records, draws, centre), draws.effects, centre
        )


def _ticks(guess: Guess | None, records: Counts, cells: Cells) -> np.ndarray:
    """Read the guess's clock at every end, and check that it allows the failures."""
    ticks = np.maximum.accumulate(clock(guess, cells.ends))
    if not 0 < ticks[-1] < np.inf:
        raise ValueError(f"guess must rise by a finite amount between 0 and {cells.ends[-1]:g}.")
    ruled_out = np.flatnonzero((records.count > 0) & (ticks[cells.last] == ticks[cells.earliest]))
    if ruled_out.size:
        first = ruled_out[0]
        raise DataError(
            f"{records.source}: unit {records.unit[first]} failed between ages "
            f"{records.start[first]:g} and {records.stop[first]:g}, where the guess is flat and so "
            "rules failures out. Give a guess that rises there."
        )
    return ticks


def _merged(records: Counts, cells: Cells, scaling: Scaling) -> tuple[np.ndarray, np.ndarray]:
    """Return the kernel's rows, and the distinct rows of the scaled design."""
    design, setting = np.unique(records.covariates.design, axis=0, return_inverse=True)
    keys = np.array([setting.ravel(), cells.first, cells.earliest, cells.last])
    order = np.lexsort(keys[[0, 3, 2, 1]])
    starts = np.flatnonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))
    sums = (np.add.reduceat(x[order], starts) for x in (records.count, records.exposure))
    rows = np.empty(len(starts), ROW)
    for name, values in zip(ROW.names or (), [*keys[:, order[starts]], *sums], strict=True):
        rows[name] = values
    return rows, (design - scaling.centre) / scaling.spread


def _failures(rows: np.ndarray, cells: int) -> Failures:
    spans = rows["last"] - rows["earliest"] > 1
    spanning, fixed = rows[spans], rows[~spans]
    if (total := spanning["count"].sum()) > _MOST_FAILURES:
        raise ValueError(
            f"A GammaProcess places each failure in overlapping intervals, and {total:,.0f} is "
            f"over its limit of {_MOST_FAILURES:,}. Use PowerLawProcess, or common inspection ages."
        )
    low, high = (
        np.repeat(spanning[x], spanning["count"].astype(int)) for x in ("earliest", "last")
    )
    return Failures(low, high, np.bincount(fixed["earliest"], fixed["count"], cells).astype(float))


def _scatter(rng: np.random.Generator, failures: Failures, ticks: np.ndarray) -> np.ndarray:
    """Give a starting cell to each failure that may lie in several."""
    low, high, _ = failures
    return (ticks.searchsorted(rng.uniform(ticks[low], ticks[high])) - 1).clip(low, high - 1)
