"""Checks of a fit, in plain words: whether it has converged, and matches the records."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from companion.checks import listed
from companion.inference.fit import Fit, draws_of
from companion.inference.summary import Convergence
from companion.models.hazard import Subject
from companion.models.restoration import Works, parameters_of
from companion.models.track.model import sections
from companion.records.counts import Counts
from companion.records.history import History
from companion.records.inspections import Inspections
from companion.records.lifetimes import Lifetimes
from companion.records.questions import failures_in

_BANDS = 6
_ERRORS = 3.5  # with six bands, a right model is flagged about three times in a thousand
_MATERIAL = 0.2  # a smaller share is not worth a warning, however many records show it
_FEW = 10
_WILD = 6.0

Hazard = Callable[[np.ndarray], np.ndarray]  # from an age for each row to its cumulative hazard


class Finding(NamedTuple):
    """The outcome of one check."""

    passed: bool
    text: str


@lru_cache(maxsize=32)  # results.json and the page both ask
def findings(fit: Fit) -> list[Finding]:
    """Run every check that suits the fit."""
    first = Finding(True, "The computation settled: its independent runs agree, with enough draws.")
    if not fit.converged:
        first = Finding(
            False, f"The computation did not settle. {Convergence(draws_of(fit)).doubts()}"
        )
    if isinstance(fit.records, Inspections):
        return [first, *_of_track(fit)]
    return [first, *_of_failures(fit)]


def _of_failures(fit: Fit) -> list[Finding]:
    """Set the failures in each band of age against those that the fit expects there."""
    records = fit.records
    is_lives = isinstance(records, Lifetimes)
    failures = failures_in(records)
    if (total := failures.sum()) < _FEW:
        text = (
            f"The records hold {total} failures. With under {_FEW}, the model cannot be checked, "
        )
        return [Finding(False, text + "and the plan leans on its form and its priors.")]
    if isinstance(records, History):
        return [_of_gaps(fit)]
    ages = (records.time_upper if is_lives else records.stop)[failures > 0]
    is_exact = (
        (records.time == records.time_upper)[failures > 0].all() if is_lives else records.exact
    )
    inner = _inner_edges(ages, failures[failures > 0], is_exact)
    edges = np.unique([records.observed_from, *inner, records.observed_until])
    hazard, up_to = _hazard(fit, is_lives), _lives_up_to if is_lives else _counts_up_to
    seen, expected = np.diff([up_to(records, hazard, edge) for edge in edges], axis=0).swapaxes(
        0, 1
    )
    spread = expected.sum(axis=1)
    if not is_lives:  # a unit's counts share its rate, so they scatter more than Poisson's law says
        codes = records.units.get_indexer(records.unit)
        spread = np.maximum(spread, [(np.bincount(codes, x) ** 2).sum() for x in seen - expected])
    return [_verdict(seen.sum(axis=1), expected.sum(axis=1), spread, edges, "age")]


def _inner_edges(ages: np.ndarray, failures: np.ndarray, is_exact: bool) -> np.ndarray:
    """Share the failures out evenly. Exact ages may be rounded, so their edges fall between two."""
    levels = np.linspace(0, 1, 1 + np.clip(failures.sum() // _FEW, 2, _BANDS))[1:-1]
    edges, distinct = (
        np.quantile(ages, levels, weights=failures, method="inverted_cdf"),
        np.unique(ages),
    )
    following = distinct[(distinct.searchsorted(edges) + 1).clip(max=len(distinct) - 1)]
    return (edges + following) / 2 if is_exact else edges


def _of_gaps(fit: Fit) -> Finding:
    """Do the same by the time since an asset's last work, which a virtual age must get right."""
    works, parameters = Works.of(fit.records), parameters_of(draws_of(fit).thinned(10))
    inner = _inner_edges(works.span[works.failures > 0], works.failures[works.failures > 0], True)
    edges = np.unique([0, *inner, works.span.max()])
    seen = np.diff([works.failures @ (works.span <= edge) * bool(edge) for edge in edges])
    expected = np.diff([works.expected_failures(parameters, edge).mean() for edge in edges])
    return _verdict(seen, expected, expected, edges, "time since the last work")


def _verdict(
    seen: np.ndarray, expected: np.ndarray, spread: np.ndarray, edges: np.ndarray, clock: str
) -> Finding:
    gap = np.abs(seen - expected)
    off = (gap > _ERRORS * np.sqrt(np.maximum(spread, seen))) & (gap > _MATERIAL * expected)
    if not off.any():
        bands = f"In each of {len(seen)} bands of {clock}"
        return Finding(
            True, f"{bands}, the {seen.sum():,.0f} failures are near what the model expects."
        )
    worst = np.argmax(off * gap / np.sqrt(np.maximum(spread, seen).clip(min=1)))
    text = (
        f"The model does not match the records. Where the {clock} is from {edges[worst]:,.6g} to "
        f"{edges[worst + 1]:,.6g}, it expects {expected[worst]:,.0f} failures, and there were "
        f"{seen[worst]:,.0f}. Try a model with another form before you rely on the plan."
    )
    return Finding(False, text)


def _hazard(fit: Fit, is_lives: bool) -> Hazard:
    """Tabulate the median curve against age and risk, so that no row needs its own forecast."""
    from scipy.interpolate import RegularGridInterpolator

    draws, design = draws_of(fit).thinned(50), fit.records.covariates.design
    effects, centre = draws.effects.mean(axis=0), design.mean(axis=0)
    risk, direction = (design - centre) @ effects, design.var(axis=0) * effects
    levels = np.linspace(risk.min() - 1e-9, risk.max() + 1e-9, 9 if effects.size else 2)
    last = fit.records.observed_until
    ages = np.union1d(np.geomspace(1e-9 * last, last, 120), np.linspace(0, last, 401))
    curves = []
    for level in levels:
        subject = Subject(centre + level * direction / (direction @ effects or 1))
        forecast = fit.model.hazard(fit.records, draws, subject).quiet()
        curve = forecast.cumulative_hazard(ages) if is_lives else forecast.expected_failures(ages)
        curves.append(np.median(curve, axis=0))
    logs = RegularGridInterpolator((levels, ages), np.log(np.clip(curves, 1e-300, 1e300)))
    return lambda at: np.exp(logs(np.column_stack([risk, at])))


def _lives_up_to(lives: Lifetimes, hazard: Hazard, age: float) -> np.ndarray:
    """Return each row's failures and its expected failures. A window's is shared out by the fit."""
    upper = np.where(lives.failed, lives.time_upper, lives.time)
    entry, lower, reached = (hazard(np.minimum(x, age)) for x in (lives.entry, lives.time, upper))
    width, into = (hazard(upper) - hazard(lives.time)).clip(1e-9, 700), reached - lower
    within = np.expm1(-into) / np.expm1(-width)
    seen = lives.failed * np.where(age >= upper, 1, within)
    return lives.count * np.array([seen, lower - entry + within - into / np.expm1(width)])


def _counts_up_to(counts: Counts, hazard: Hazard, age: float) -> np.ndarray:
    """Return the same for counts."""
    rise = hazard(np.minimum(counts.stop, age)) - hazard(np.minimum(counts.start, age))
    share = 0 if counts.exact else rise / (hazard(counts.stop) - hazard(counts.start)).clip(1e-300)
    return np.array([counts.count * np.where(age >= counts.stop, 1, share), counts.exposure * rise])


def _of_track(fit: Fit) -> list[Finding]:
    """Look for wild readings, and for a bend in the wear against traffic."""
    records, draws = fit.records, sections(fit.records, draws_of(fit).thinned(50))
    section, state = records.units.get_indexer(records.unit), records.renewed.astype(int)
    growth = (1 + draws.disturbance.mean(axis=0)[section]) ** records.tampings
    fitted = draws.initial.mean(axis=0)[state, section] * growth
    fitted += draws.rate.mean(axis=0)[state, section] * records.tonnage
    errors = (records.value - fitted) / draws.noise_sd.mean(axis=0)[section]
    wild = np.flatnonzero(np.abs(errors) > _WILD) + 1
    bands = np.array_split(errors[np.argsort(records.tonnage)], min(_BANDS, len(errors)))
    bent = any(abs(x.mean()) > max(_MATERIAL, _ERRORS / np.sqrt(len(x))) for x in bands)
    far = f"Rows {listed(wild, 8)} lie far from the fit. Look for a slip, or an unrecorded work."
    bend = "The wear is not a straight line against traffic, so distant forecasts will be off."
    return [
        Finding(not wild.size, far if wild.size else "No reading lies far from the fit."),
        Finding(not bent, bend if bent else "The readings rise in line with traffic, as assumed."),
    ]
