"""A line of track under control limits, simulated in each of its possible futures."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from companion.checks import positive_or_never
from companion.decisions.policy import Policy
from companion.decisions.railway import (
    Railway,
    SpeedGroup,
    coefficients,
    lags,
    odds_periods,
    planned_delay,
    prices,
)
from companion.forecasts.track import TrackForecast, marked
from companion.inference.chains import thread_count
from companion.kernels.tamping import (
    INTERVENTIONS,
    RENEWALS,
    TAMPINGS,
    Future,
    Policies,
    Track,
    simulate,
)


@dataclass(frozen=True, eq=False)
class Line:
    """A policy is a limit and a renewal rule. All meet the same random numbers."""

    truths: TrackForecast
    railway: Railway
    group: SpeedGroup
    horizon: int
    seed: int

    def futures(self, policies: list) -> Iterator[np.ndarray]:
        """Yield each future's policies × inspections × kinds of event."""
        truths, railway = self.truths, self.railway
        tried = Policies(*np.array(policies, float).T.copy())
        intercept, level, alignment, bridge, switch = coefficients(self.group)
        log_odds = intercept + railway.alignment * alignment
        log_odds = log_odds + np.outer(marked(truths, "bridges", railway.bridges), bridge)
        log_odds += np.outer(marked(truths, "switches", railway.switches), switch)
        slopes = level + railway.alignment_slope * alignment
        renewed, tampings, tonnage = truths.sections.to_numpy(float).T.copy()
        traffic = railway.annual_tonnage / railway.inspections_per_year
        track = Track(renewed, tampings, tonnage, traffic, log_odds, slopes, lags(railway))

        def future(draw: int) -> np.ndarray:
            noise = np.random.default_rng([self.seed, draw]).standard_normal(
                (len(tonnage), self.horizon)
            )
            noise *= truths.noise_sd[draw][:, None]
            truth = Future(
                truths.initial[draw], truths.rate[draw], 1 + truths.disturbance[draw], noise
            )
            events = simulate(truth, track, tried)
            events[:, INTERVENTIONS:] *= odds_periods(railway) / len(track.lags)
            return events.transpose(2, 0, 1)

        with ThreadPoolExecutor(thread_count()) as pool:
            yield from pool.map(future, range(len(truths.initial)))

    def simulate(self, policies: list) -> tuple[np.ndarray, np.ndarray]:
        """Return futures × policies × parts of the cost, and the futures' mean events."""
        railway = self.railway
        years = np.arange(self.horizon) / railway.inspections_per_year
        discounts = (1 + railway.discount_rate) ** -years
        held = (
            len(self.truths.sections) * planned_delay(railway, self.group.speed) * discounts.sum()
        )
        costs, mean = [], np.zeros((len(policies), self.horizon, 4))
        for events in self.futures(policies):
            costs.append(np.insert(discounts @ events * prices(railway), 4, held, axis=1))
            mean += events / len(self.truths.initial)
        return np.array(costs), mean

    def risks(self, events: np.ndarray) -> np.ndarray:
        """Return each policy's mean chance of unplanned work, per section and odds period."""
        trials = len(self.truths.sections) * odds_periods(self.railway)
        return events[..., INTERVENTIONS].mean(axis=-1) / trials

    @property
    def _year_of(self) -> np.ndarray:
        return (np.arange(self.horizon) // self.railway.inspections_per_year + 1).astype(int)

    @property
    def years(self) -> pd.Index:
        """The years that have an inspection."""
        return pd.Index(np.unique(self._year_of), name="year")

    def by_year(self, events: np.ndarray) -> np.ndarray:
        """Add up the inspections, which are the last axis but one."""
        return np.add.reduceat(events, self._year_of.searchsorted(self.years), axis=-2)

    def outlook(self, limit: float, rule: int) -> dict[str, np.ndarray]:
        """Return futures × years of each kind of work, and of the spending on them."""
        events = self.by_year(np.vstack(list(self.futures([(limit, rule)]))))
        # The simulation adds up chances. A binomial at their mean scatters a little more than they.
        each = len(self.truths.sections) * math.ceil(odds_periods(self.railway))
        trials = each * np.unique(self._year_of, return_counts=True)[1]
        chances = (events[..., INTERVENTIONS] / trials).clip(0, 1)
        events[..., INTERVENTIONS] = np.random.default_rng(self.seed).binomial(trials, chances)
        kinds = {"tampings": TAMPINGS, "renewals": RENEWALS, "unplanned": INTERVENTIONS}
        works = {name: events[..., kind] for name, kind in kinds.items()}
        return works | {"spending": events[..., :3] @ prices(self.railway)[:3]}


@dataclass(frozen=True, eq=False)
class Limits(Policy[float]):
    """A choice is a limit, under its own best renewal rule. A draw is one simulated future."""

    line: Line
    rules: list[int]
    known: pd.DataFrame  # futures × the limits that were searched
    best_rules: pd.Series  # of those limits

    def costs(self, choices: np.ndarray) -> np.ndarray:
        """Return futures × limits."""
        return np.column_stack([self.cost_of(limit) for limit in choices])

    def cost_of(self, choice: float) -> np.ndarray:
        """Return each future's cost of a limit, under the plan's own random numbers."""
        if (limit := positive_or_never("An alert limit", choice)) in self.known:
            return self.known[limit].to_numpy()
        totals = self.line.simulate([(limit, rule) for rule in self.rules])[0].sum(axis=2)
        return totals[:, totals.mean(axis=0).argmin()]

    def failure_probability(self, choice: float) -> float:
        """Return the mean chance of unplanned maintenance, per section and odds period."""
        return float(self.line.risks(self.line.simulate([(choice, self.best_rules[choice])])[1])[0])
