"""Policies that ``alert_limit`` does not search, tried on the track paper's simulated line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

import companion as cp
from companion.decisions.railway import ALERT_LIMITS, coefficients, planned_delay, prices

YEARS, DECADES = 30, 3
# Illustrative, as the paper gives none of them.
SLOWER = cp.SpeedGroup(120, (-5.3, 0.6, 1.0, -0.3, 0), (-7.6, 0.7, 1.5, -0.6, 0))
ALIGNMENT_START, ALIGNMENT_RATE, ALIGNMENT_LOG_SD = 0.8, 0.01, 0.5  # mm, median mm per MGT
_FAST = cp.SpeedGroup(160)


@dataclass(frozen=True)
class MeanLine:
    """The paper's procedure: follow the posterior mean, and tamp at a limit. Nothing is renewed.

    The line is inspected once in each of the odds' periods. A section's alignment starts again
    from ``railway.alignment`` at each tamping, and worsens at its ``alignment_rate``.
    """

    forecast: cp.TrackForecast
    railway: cp.Railway
    alignment_rate: np.ndarray | float = 0.0

    @property
    def discounts(self) -> np.ndarray:
        """The worth today of 1 at each inspection."""
        period = self.railway.odds_period
        return (1 + self.railway.discount_rate) ** -(period * np.arange(round(YEARS / period)))

    def run(
        self,
        groups: Sequence[cp.SpeedGroup],
        chosen: np.ndarray,
        limits: np.ndarray,
        alignment_limit: float = np.inf,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each policy's cost before planned delay, and its tampings, for each section.

        ``chosen`` and ``limits`` are policies × equal periods: the place of the speed group in
        ``groups``, and the alert limit.
        """
        forecast, railway, now = self.forecast, self.railway, self.forecast.sections
        own = now["renewed"].to_numpy(int), np.arange(len(now))
        initial, rate = (
            x.mean(axis=0, dtype=float)[own] for x in (forecast.initial, forecast.rate)
        )
        growth = 1 + forecast.disturbance.mean(axis=0)
        bridge, switch = now.index.isin(railway.bridges), now.index.isin(railway.switches)
        odds, price = np.array([coefficients(group) for group in groups]), prices(railway)
        cost, tampings = np.zeros((2, len(limits), len(now)))
        worn, start = (
            cost + now["tonnage"].to_numpy(),
            initial * growth ** now["tampings"].to_numpy(),
        )
        for step, discount in enumerate(discounts := self.discounts):
            period = step * limits.shape[1] // len(discounts)
            worn = worn + railway.annual_tonnage * railway.odds_period
            level = start + rate * worn
            alignment = railway.alignment + railway.alignment_slope * level
            alignment += self.alignment_rate * worn
            tamped = (level >= limits[:, [period]]) | (alignment >= alignment_limit)
            cost += discount * price[1] * tamped
            for kind, c in enumerate(odds[chosen[:, period]].T[..., None]):
                log_odds = c[0] + c[1] * level + c[2] * alignment + c[3] * bridge + c[4] * switch
                cost += discount * price[2 + kind] / (1 + np.exp(-log_odds))
            start, worn = np.where(tamped, start * growth, start), worn * ~tamped
            tampings += tamped
        return cost, tampings

    def delay(self, groups: Sequence[cp.SpeedGroup], chosen: np.ndarray) -> np.ndarray:
        """Return each policy's cost of planned delay, for one section."""
        railway = replace(self.railway, inspections_per_year=1 / self.railway.odds_period)
        each = np.array([planned_delay(railway, group.speed) for group in groups])
        periods = np.arange(len(self.discounts)) * chosen.shape[1] // len(self.discounts)
        return each[chosen[:, periods]] @ self.discounts


def _range(group: cp.SpeedGroup) -> np.ndarray:
    low, high = ALERT_LIMITS[group.speed]
    return np.arange(low, high + 0.01, 0.1).round(1)


def by_speed(
    forecast: cp.TrackForecast, railway: cp.Railway, factors: Sequence[float]
) -> pd.DataFrame:
    """Choose each segment's speed in each decade, with planned delay dearer by each factor.

    A segment has one limit for each speed. Costs add over segments, so each is searched alone.
    """
    groups, line = [SLOWER, _FAST], MeanLine(forecast, railway)
    tried = list(product(product([0, 1], repeat=DECADES), product(*map(_range, groups))))
    chosen = np.array([speeds for speeds, _ in tried])
    limits = np.array([[pair[speed] for speed in speeds] for speeds, pair in tried])
    rest, delay = line.run(groups, chosen, limits)[0], line.delay(groups, chosen)
    segments, rows = forecast.sections.index.str.rpartition("/").get_level_values(0), {}
    for factor in factors:
        costs = pd.DataFrame(rest.T + factor * delay).groupby(segments).sum()
        uniform = costs.sum()[np.ptp(chosen, axis=1) == 0].min()
        rows[f"× {factor:g}"] = {
            f"segment {name} (km/h)": ", ".join(str(groups[x].speed) for x in chosen[best])
            for name, best in costs.idxmin(axis=1).items()
        } | {
            "saving over one speed and limit for all (%)": 100
            * (1 - costs.min(axis=1).sum() / uniform)
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Price of planned delay")


def by_alignment_limit(
    forecast: cp.TrackForecast, railway: cp.Railway, limits: Sequence[float], seed: int
) -> pd.DataFrame:
    """Find the best limit on level beside each limit on a simulated alignment."""
    shares = np.random.default_rng(seed).lognormal(0, ALIGNMENT_LOG_SD, len(forecast.sections))
    line = MeanLine(forecast, replace(railway, alignment=ALIGNMENT_START), ALIGNMENT_RATE * shares)
    levels, rows = _range(_FAST)[:, None], {}
    chosen = np.zeros(levels.shape, int)
    for limit in limits:
        costs, tampings = line.run([_FAST], chosen, levels, limit)
        totals = (costs + line.delay([_FAST], chosen)[:, None]).sum(axis=1)
        best = totals.argmin()
        rows[f"{limit:g}" if limit < np.inf else "none"] = {
            "limit on level (mm)": levels[best, 0],
            "tampings a year": tampings[best].sum() / YEARS,
            "cost": totals[best],
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Limit on alignment (mm)")


def part(
    forecast: cp.TrackForecast, railway: cp.Railway, kept: np.ndarray
) -> tuple[cp.TrackForecast, cp.Railway]:
    """Cut a forecast and its railway down to the sections marked ``kept``."""
    sections, names = forecast.sections[kept], ("initial", "rate", "disturbance", "noise_sd")
    arrays = {name: getattr(forecast, name)[..., kept] for name in names}
    bridges, switches = (
        [label for label in labels if label in sections.index]
        for labels in (railway.bridges, railway.switches)
    )
    return (
        replace(forecast, sections=sections, **arrays),
        replace(railway, bridges=bridges, switches=switches),
    )


def by_frequency(
    forecast: cp.TrackForecast, railway: cp.Railway, frequencies: Sequence[float], seed: int
) -> pd.DataFrame:
    """Find the yearly cost at each frequency of inspection, before the inspections' own.

    Old and renewed track get a limit each, and then share one. Nothing is renewed, and nothing is
    discounted, since the date to which an interval's costs are put would favour short intervals.
    """
    renewed, rows = forecast.sections["renewed"].to_numpy(bool), {}
    for frequency in frequencies:
        inspected = replace(railway, inspections_per_year=frequency, discount_rate=0)
        search: dict = {"inspections": round(YEARS * frequency), "renew_within": [0], "draws": 100}
        old, new = (
            cp.alert_limit(*part(forecast, inspected, kept), **search, seed=seed).curve["cost"]
            for kept in (~renewed, renewed)
        )
        rows[frequency] = {
            "old limit (mm)": old.idxmin(),
            "renewed limit (mm)": new.idxmin(),
            "two limits": (old.min() + new.min()) / YEARS,
            "one limit": (old + new).min() / YEARS,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Inspections a year")
