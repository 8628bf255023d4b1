"""Find the global minimum of an expected cost over an age or interval."""

import math
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from companion.checks import ConvergenceWarning
from companion.decisions.aims import Aim
from companion.decisions.basis import Basis
from companion.decisions.plan import Plan
from companion.decisions.policy import CURVE, LEAST_SAVING, TimedPolicy

Cost = Callable[[np.ndarray], np.ndarray]  # from times to their averages, as ``averaged`` gives

_NEUTRAL = Aim()
_BATCHES = 10
_POLISHED = 3
_SETTLED = 1e-5  # a share of the cost's Monte Carlo error, within which choices are alike
_NOISY = 0.02
_SWAMPED = 0.3
_SWAMPED_NOTE = (
    "Do not rely on this plan: a few extreme draws make up most of its expected cost, and more "
    "draws will not help. If you know that the part wears, say so with a prior, such as "
    "shape=Gamma(8, 4) for a shape near 2."
)
_SURE = 0.95  # of the draws
_ROUGH_NOTE = (
    "The choice is sure, but the size of its cost is not: that rests on a few extreme draws."
)


def averaged(values: np.ndarray, aim: Aim = _NEUTRAL) -> np.ndarray:
    """Reduce the draws to their mean, or another measure, followed by those of ten runs of them."""
    runs = np.array_split(values, _BATCHES) if len(values) >= 2 * _BATCHES else [values] * _BATCHES
    return np.stack([aim.measure(part) for part in (values, *runs)])


def best_plan(policy: TimedPolicy, aim: Aim) -> Plan[float]:
    """Search the policy's grid, polish its best dips, and set them against no planned work."""

    def cost(times: np.ndarray) -> np.ndarray:
        if aim.is_neutral:  # then the draws can be averaged early, which is faster
            return policy.planned(times, averaged)
        return averaged(policy.costs(times), aim)

    forecasts = list(dict.fromkeys(policy.units))
    unplanned = averaged(policy.cost_of(math.inf), aim)
    grid, longest = policy.grid(lambda times: cost(times)[0], unplanned[0]), aim.longest(forecasts)
    corners = np.unique(np.concatenate([each.corners() for each in forecasts]))
    grid = np.union1d(grid, corners) if len(grid) else grid
    if longest < math.inf:
        grid = np.append(grid[grid < longest], longest)
    optimum = _minimise(cost, grid) if len(grid) else math.inf
    at_optimum = unplanned if optimum == math.inf else cost(np.array([optimum]))[:, 0]
    if longest < math.inf:
        optimum = min(optimum, longest)
    elif not at_optimum[0] < unplanned[0] * (1 - LEAST_SAVING):
        optimum, at_optimum = math.inf, unplanned
    planned = optimum < math.inf
    reference = optimum if planned else policy.reference_age()
    times = reference * CURVE
    times = np.union1d(times, corners[(times[0] < corners) & (corners < times[-1])])
    capped = planned and optimum > longest * (1 - 1e-6)
    optimum_error = _optimum_error(cost, optimum) if planned and not capped else 0.0
    cost_error = error_of(at_optimum)
    basis = Basis(policy, aim, pd.Index(times, name=policy.choice), longest)

    share = cost_error / at_optimum[0] if cost_error else 0.0
    is_sure = not planned and share > _NOISY and _nothing_pays(basis)
    notes = [_ROUGH_NOTE] if is_sure else reliability_notes(share, optimum_error / optimum)
    notes += aim.notes(capped)
    notes += dict.fromkeys(note for each in forecasts for note in each.notes)
    if not planned and (is_sure or share <= _SWAMPED):
        notes.append(policy.why_never(unplanned[0]))
    name = "optimum" if planned else "oldest age" if policy.repaired else "median life"
    notes += dict.fromkeys(filter(None, (each.caution_at(reference, name) for each in forecasts)))
    return Plan(
        optimum=optimum,
        cost=float(at_optimum[0]),
        run_to_failure_cost=float(unplanned[0]),
        optimum_error=optimum_error,
        cost_error=cost_error,
        notes=tuple(notes),
        basis=basis,
    )


def _nothing_pays(basis: Basis) -> bool:
    """Say whether nearly every draw, taken alone, is best with no planned work."""
    costs = basis.table.costs  # whose last choice is never
    return bool(np.mean(costs.min(axis=1) >= costs[:, -1] * (1 - LEAST_SAVING)) >= _SURE)


def reliability_notes(cost_error: float, optimum_error: float = 0.0) -> list[str]:
    """Say so if a plan's relative Monte Carlo errors are large."""
    if cost_error > _SWAMPED:
        warnings.warn(_SWAMPED_NOTE, ConvergenceWarning, stacklevel=4)
        return [_SWAMPED_NOTE]
    if max(cost_error, optimum_error) > _NOISY:
        return [
            f"The Monte Carlo error is over {_NOISY:.0%}: the cost curve is flat, or a few "
            "extreme draws sway it. Use more draws, or firmer priors."
        ]
    return []


def _minimise(cost: Cost, grid: np.ndarray) -> float:
    values = _in_blocks(cost, grid)
    padded = np.pad(values, 1, constant_values=np.inf)
    dips = np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]))
    best, least = math.inf, math.inf
    for dip in dips[np.argsort(values[dips], kind="stable")[:_POLISHED]]:
        low, time, high = grid[[max(dip - 1, 0), dip, min(dip + 1, len(grid) - 1)]]
        value = values[dip]
        # Zooming in, unlike Brent's method, is not misled by kinks, jumps or infinite costs.
        while high > low * (1 + 1e-7):
            trials = np.unique([*np.geomspace(low, time, 4), *np.geomspace(time, high, 4)])
            costs = cost(trials)
            at = int(costs[0].argmin())
            around = [max(at - 1, 0), at, min(at + 1, len(trials) - 1)]
            (low, time, high), value = trials[around], costs[0, at]
            if costs[0, around].max() < value + _SETTLED * error_of(costs[:, at]):
                time, value = _vertex(cost, trials[around], costs[0, around])
                break
        if value < least:
            best, least = float(time), value
    return best


def _vertex(cost: Cost, times: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """Try the lowest point of the parabola through a dip's three, which one more cost settles."""
    if values[0] > values[1] < values[2]:
        falls, rises = np.diff(values) / np.diff(times)
        time = (times[0] + times[1] + (times[2] - times[0]) * falls / (falls - rises)) / 2
        if (value := cost(np.array([time]))[0, 0]) < values[1]:
            return time, value
    return times[1], values[1]


def _in_blocks(cost: Cost, times: np.ndarray) -> np.ndarray:
    """Return the mean cost, without ever holding all the draws at all the times."""
    return np.concatenate([cost(part)[0] for part in np.array_split(times, 1 + len(times) // 500)])


def error_of(averages: np.ndarray) -> float:
    """Return the Monte Carlo error of a mean, from what :func:`averaged` gives."""
    if not np.isfinite(averages).all():
        return 0.0
    scale = np.abs(averages).max() or 1.0
    return float(scale * ((averages[1:] - averages[0]) / scale).std(ddof=1) / math.sqrt(_BATCHES))


def _optimum_error(cost: Cost, optimum: float) -> float:
    """Divide the error of the curve's slope by its curvature."""
    step = 0.02
    below, at, above = cost(optimum * np.exp([-step, 0, step])).T
    bend = below[0] - 2 * at[0] + above[0]
    return float(optimum * step * error_of((above - below) / 2) / bend) if bend > 0 else 0.0
