"""The hierarchical model of track geometry."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from typing_extensions import override

from companion.checks import finite, listed, one_of
from companion.forecasts.track import Deferred, TrackForecast
from companion.inference.chains import Sampling
from companion.inference.draws import Draws, Variables, dataset
from companion.inference.interface import Question
from companion.kernels.priors import PRIOR
from companion.kernels.track import DISTURBANCE_VARIANCE, NOISE
from companion.models.base import Model
from companion.models.prior_table import log_normal, row
from companion.models.track.layout import Layout
from companion.models.track.likelihood import TrackLikelihood
from companion.models.track.sampler import sample
from companion.priors import Prior, check_prior
from companion.records.base import position
from companion.records.inspections import Inspections, latest

if TYPE_CHECKING:
    import xarray as xr

_TYPICAL_SHARE = 0.05  # a default prior centres an sd on this share of its quantity's size
_MANY_VALUES = 10**7  # of a field, beyond which all that a section has is in single precision
_LOG_VARIANCE_SD = 3.0
_LOG_DISTURBANCE_VARIANCE_SD = 1.5


@dataclass(frozen=True, repr=False)
class TrackGeometry(Model[Inspections, TrackForecast]):
    """Track whose roughness rises in line with traffic, and is reset by tamping.

    An inspection reads initial × (1 + disturbance)^tampings + rate × tonnage, plus normal noise.
    Each section has its own initial quality and rate, for old and for renewed track. Each segment
    has its own disturbance, and each area its own noise.

    Parameters
    ----------
    spatial : {"rw1", "rw2", "none"}
        How the initial qualities and rates vary along a segment: by a random walk, by a smoother
        one whose slope walks, or independently around the segment's mean.
    noise_variance : prior, optional
    spatial_variance : prior or pair of priors, optional
        Of the walk's steps. A pair is for the initial quality and then the rate.
    disturbance_variance : prior, optional
        Of the segments' disturbances around 0. It may be 0, for none.
    disturbance : float, optional
        Fixes every segment's disturbance.

    Notes
    -----
    ``fit.posterior`` has ``initial_mean`` and ``rate_mean`` (by ``renewed`` and ``segment``),
    ``disturbance``, ``disturbance_variance``, ``noise_variance`` (by ``area``),
    ``initial_variance`` and ``rate_variance`` (by ``renewed``), and each section's ``initial`` and
    ``rate`` (by ``renewed`` and ``unit``). ``fit.forecast()`` returns a :class:`TrackForecast`, of
    all sections or of one ``unit``.

    If ``initial`` and ``rate`` would take over 200 MB, any part that is asked for is drawn again,
    to the same values, unless a segment has over 2,000 sections. ``fit.posterior.load()`` keeps
    them all in memory instead.

    A segment that was never seen renewed (or old) borrows that state from the other segments. If
    none was, the state is taken to be like the other one. The forecast's notes say so.

    Examples
    --------
    >>> rows = {"section": [1, 1, 1, 2, 2, 2], "tonnage": [0, 10, 20] * 2}
    >>> runs = cp.read_inspections(pd.DataFrame(rows).assign(value=[1, 1.5, 2, 1.1, 1.5, 2.1]))
    >>> fit = cp.TrackGeometry(noise_variance=0.001).fit(runs, seed=1)
    >>> round(float(fit.posterior["rate_mean"].sel(renewed=False).mean()), 2)
    0.05
    """

    spatial: str = "rw1"
    _: KW_ONLY
    noise_variance: Prior | None = None
    spatial_variance: Prior | tuple[Prior | None, Prior | None] | None = None
    disturbance_variance: Prior | None = None
    disturbance: float | None = None

    takes = Inspections

    def __post_init__(self) -> None:
        one_of("spatial", self.spatial, ["rw1", "rw2", "none"])
        if isinstance(self.spatial_variance, list):
            object.__setattr__(self, "spatial_variance", tuple(self.spatial_variance))
        check_prior("noise_variance", self.noise_variance)
        check_prior("disturbance_variance", self.disturbance_variance or None)
        for prior in self._spatial_priors:
            check_prior("spatial_variance (one prior, or a pair)", prior)
        if self.disturbance is not None and finite("disturbance", self.disturbance) <= -1:
            raise ValueError(f"disturbance must be above -1, not {self.disturbance!r}.")

    @property
    def _spatial_priors(self) -> tuple:
        given = self.spatial_variance
        return given if isinstance(given, tuple) and len(given) == 2 else (given, given)

    @override
    def sample(self, records: Inspections, sampling: Sampling) -> "xr.Dataset":
        layout = Layout(records, self.spatial)
        areas, segments = layout.labels("area"), layout.labels("segment")
        given = [
            *self._spatial_priors * 2,
            self.disturbance_variance,
            *[self.noise_variance] * len(areas),
        ]
        typical = (
            _TYPICAL_SHARE
            * np.hstack([layout.scales, layout.scales, 1, [layout.scales[0]] * len(areas)])
        ) ** 2
        spreads = np.full(len(given), _LOG_VARIANCE_SD)
        spreads[DISTURBANCE_VARIANCE] = _LOG_DISTURBANCE_VARIANCE_SD
        rows = [
            log_normal(np.log(centre), sd) if prior is None else row(prior)
            for prior, centre, sd in zip(given, typical, spreads, strict=True)
        ]
        priors = np.array([(*each, 0.0, False, False) for each in rows], PRIOR)
        fixed = (
            0.0 if self.disturbance is None and self.disturbance_variance == 0 else self.disturbance
        )
        levels, means, (initial, rate) = sample(layout, priors, typical, fixed, sampling)
        variables: Variables = {
            "initial_mean": (("renewed", "segment"), means[:, :, 0]),
            "rate_mean": (("renewed", "segment"), means[:, :, 1]),
            "disturbance": (("segment",), levels[..., len(priors) :]),
            "disturbance_variance": ((), levels[..., DISTURBANCE_VARIANCE]),
            "noise_variance": (("area",), levels[..., NOISE : len(priors)]),
            "initial_variance": (("renewed",), levels[..., 0:4:2]),
            "rate_variance": (("renewed",), levels[..., 1:4:2]),
            "initial": (("renewed", "unit"), initial),
            "rate": (("renewed", "unit"), rate),
        }
        return dataset(
            variables, renewed=[False, True], segment=segments, area=areas, unit=records.units
        )

    @override
    def answer(self, records: Inspections, draws: Draws, question: Question) -> TrackForecast:
        if question.covariates or question.keeps_rate or question.exposure != 1:
            raise ValueError("A track forecast is of the sections in the records. Give only unit.")
        place = None if question.unit is None else position(records, question.unit)
        chosen = slice(None) if place is None else slice(place, place + 1)
        return sections(records, draws, chosen, (*_gaps(records), *question.cautions))

    @override
    def likelihood(self, records: Inspections, draws: Draws) -> TrackLikelihood:
        return TrackLikelihood(records, sections(records, draws))


def sections(
    records: Inspections, draws: Draws, chosen: slice = slice(None), notes: tuple[str, ...] = ()
) -> TrackForecast:
    """Return the forecast of some sections."""
    codes, rows = Layout(records, "none").sections[chosen], latest(records)[chosen]
    now = {name: getattr(records, name)[rows] for name in ("renewed", "tampings", "tonnage")}
    drawn = draws.posterior.variables
    precision = np.float32 if drawn["initial"].size > _MANY_VALUES else np.float64
    return TrackForecast(
        sections=pd.DataFrame(now, records.units[chosen].rename("section")),
        initial=Deferred(drawn["initial"][..., chosen]),
        rate=Deferred(drawn["rate"][..., chosen]),
        disturbance=Deferred(drawn["disturbance"].astype(precision), codes["segment"].to_numpy()),
        noise_sd=Deferred(
            (drawn["noise_variance"] ** 0.5).astype(precision), codes["area"].to_numpy()
        ),
        notes=notes,
    )


def _gaps(records: Inspections) -> list[str]:
    """Say what a forecast of work must take from elsewhere."""
    notes, segments = [], set(records.segment.tolist())
    if not records.renewed.any():
        notes.append(
            "No renewed track was inspected, so a renewal is taken to act as a tamping does."
        )
    elif unseen := segments - set(records.segment[records.renewed].tolist()):
        notes.append(
            f"Segments {listed(sorted(unseen))} were never seen renewed, and copy the others."
        )
    if untamped := segments - set(records.segment[records.tampings > 0].tolist()):
        notes.append(
            f"Segments {listed(sorted(untamped))} were never tamped, so their disturbance comes "
            "from its prior."
        )
    return notes
