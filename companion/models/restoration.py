"""The virtual ages that follow from a history of works, and the likelihood of its failures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from companion.inference.any_density import log_evidence_weights
from companion.inference.draws import Draws
from companion.inference.likelihood import BLOCK_CELLS, mean_of
from companion.inference.proposal import Target
from companion.models.parametric.space import Space
from companion.models.prior_table import check_possible
from companion.records.base import take
from companion.records.history import History, by_asset


class Works(NamedTuple):
    """Spells, with all first spells before all second ones, and so on. The busiest assets lead."""

    asset: np.ndarray
    span: np.ndarray
    failures: np.ndarray
    planned: np.ndarray
    exposure: np.ndarray
    design: np.ndarray
    turns: Sequence[slice]  # the first spells, the second, and so on
    unseen: np.ndarray  # for each first spell: the age before it, and the repairs and services then

    @classmethod
    def of(cls, history: History) -> Self:
        """Lay the spells out so that every asset takes its next one at once."""
        spells = by_asset(history).eval("span = stop - start")
        own = spells.groupby("asset")
        spells = spells.assign(turn=own.cumcount(), busy=-own["span"].transform("size"))
        works = spells[["span", "planned"]].assign(repaired=spells["failures"] > 0)
        totals = works.groupby(spells["asset"]).transform("sum")
        spells = spells.sort_values(["turn", "busy", "asset"])
        ends = np.cumsum([0, *np.bincount(spells["turn"])])
        first = spells[spells["turn"] == 0]
        span, services, repairs = totals.loc[first.index].to_numpy(float).T
        age = first["start"].to_numpy()
        unknown = history.fitted[first["row"]] < 0  # an original part has had no work
        share = np.divide(age, span, out=np.zeros(len(age)), where=unknown & (span > 0))
        return cls(
            spells["asset"].to_numpy(),
            spells["span"].to_numpy(),
            spells["failures"].to_numpy(),
            spells["planned"].to_numpy(),
            history.exposure[spells["row"]],
            history.covariates.design[spells["row"]],
            list(map(slice, ends, ends[1:])),
            np.array([age, share * repairs, share * services]),
        )

    def kept(self, by_repair: np.ndarray, by_service: np.ndarray) -> np.ndarray:
        """Return spells × draws of the share of the age that outlasts the spell's end."""
        kept = np.where(self.failures[:, None], by_repair, 1.0)
        kept[self.planned] *= by_service
        return kept

    def virtual_ages(self, by_repair: np.ndarray, by_service: np.ndarray) -> np.ndarray:
        """Return spells × draws of the age at the start, from the shares that works keep."""
        kept = self.kept(by_repair, by_service)
        age, repairs, services = self.unseen[..., None]
        # With unseen works at random times, each past day is left in the age with a fading chance.
        fading = (repairs * (1 - by_repair) + services * (1 - by_service)).clip(min=1e-12)
        ages, following = np.empty(kept.shape), age * -np.expm1(-fading) / fading
        for turn in self.turns:
            ages[turn] = following[: turn.stop - turn.start]
            following = (ages[turn] + self.span[turn, None]) * kept[turn]
        return ages

    @np.errstate(all="ignore")
    def log_likelihoods(self, parameters: np.ndarray) -> np.ndarray:
        """Return spells × draws."""
        shape, odds = parameters[:, -3], parameters[:, -2:].T
        log_scale = parameters[:, 0] + self.design @ parameters[:, 1:-3].T
        start = self.virtual_ages(*1 / (1 + odds))
        log_stop = np.log(start + self.span[:, None])
        log_total = shape * (log_stop - log_scale) + np.log(self.exposure)[:, None]
        # As a share of the total, the rise keeps its digits when both ends are huge.
        share = -np.expm1(-shape * np.log1p(self.span[:, None] / start))
        logs = np.where(self.span[:, None] > 0, -np.exp(log_total) * share, 0)
        failed = self.failures > 0
        logs[failed] += self.failures[failed, None] * (
            np.log(shape) + (log_total - log_stop)[failed]
        )
        return np.where(logs < np.inf, logs, -np.inf)

    def expected_failures(self, parameters: np.ndarray, within: float) -> np.ndarray:
        """Return draws of the failures that are due within some time of the work before."""
        shape, odds = parameters[:, -3], parameters[:, -2:].T
        scale = np.exp(parameters[:, 0] + self.design @ parameters[:, 1:-3].T)
        start = self.virtual_ages(*1 / (1 + odds))
        stop = start + self.span.clip(max=within)[:, None]
        return self.exposure @ ((stop / scale) ** shape - (start / scale) ** shape)

    def blocks(self, parameters: np.ndarray) -> list[np.ndarray]:
        """Split the draws so that no block of results is large."""
        pieces = 1 + 4 * len(parameters) * len(self.span) // BLOCK_CELLS
        return np.array_split(parameters, min(pieces, len(parameters)))

    def log_likelihood(self, parameters: np.ndarray) -> np.ndarray:
        """Add those up for each draw."""
        return np.concatenate(
            [self.log_likelihoods(x).sum(axis=0) for x in self.blocks(parameters)]
        )


@np.errstate(divide="ignore")
def parameters_of(draws: Draws) -> np.ndarray:
    """Turn a posterior back into rows of the log scale, its effects, the shape and the two odds."""
    odds = (draws[x] / (1 - draws[x]) for x in ("repair_restoration", "planned_restoration"))
    on_scale = np.column_stack([draws["log_rate"], draws.effects]) / -draws["shape"][:, None]
    return np.column_stack([on_scale, draws["shape"], *odds])


def target(space: Space, works: Works) -> Target:
    """Wear with good repairs, and none with poor ones, can both be peaks. So start from each."""

    @np.errstate(all="ignore")
    def log_posterior(points: np.ndarray) -> np.ndarray:
        parameters = space.parameters(points)
        logs = space.log_prior(parameters) + works.log_likelihood(parameters)
        return np.where(logs < np.inf, logs, -np.inf)

    check_possible(log_posterior, space.start)
    return Target(log_posterior, space.starts(log_posterior))


@dataclass(frozen=True, eq=False)
class WorksLikelihood:
    """The :class:`~companion.inference.likelihood.Likelihood` of a virtual age."""

    space: Space
    records: History
    parameters: np.ndarray
    rng: np.random.Generator

    @property
    def units(self) -> pd.Index:
        """The assets."""
        return self.records.units

    def of_draws(self) -> np.ndarray:
        """Return the log likelihood of all the records under each draw."""
        return self.of_new(self.records)

    def at_mean(self, rows: np.ndarray) -> float:
        """Return the log likelihood at the mean parameters, with the restorations' mean."""
        mean, kept = (
            mean_of(self.parameters, rows),
            mean_of(1 / (1 + self.parameters[:, -2:]), rows),
        )
        mean[:, -2:] = np.divide(1 - kept, kept, out=np.full((1, 2), np.inf), where=kept > 0)
        return float(Works.of(self.records).log_likelihood(mean)[0])

    def left_out(self) -> Iterator[np.ndarray]:
        """Yield each asset's log likelihood."""
        codes, width = (
            self.units.get_indexer(self.records.unit),
            BLOCK_CELLS // len(self.parameters) + 1,
        )
        for first in range(0, len(self.units), width):
            some = take(self.records, np.flatnonzero((first <= codes) & (codes < first + width)))
            works, sums = Works.of(some), []
            for block in works.blocks(self.parameters):
                sums.append(np.zeros((len(some.units), len(block))))
                np.add.at(sums[-1], works.asset, works.log_likelihoods(block))
            yield np.hstack(sums).T

    def of_new(self, records: History) -> np.ndarray:
        """Return the joint log likelihood of new assets under each draw."""
        return Works.of(records).log_likelihood(self.parameters)

    def log_evidence_weights(self, size: int) -> np.ndarray:
        """Weigh proposals from around the posterior."""
        return log_evidence_weights([target(self.space, Works.of(self.records))], self.rng, size)
