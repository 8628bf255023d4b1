"""The variants that are calibrated.

One with "given" in its name is a public model, with every prior given. One with "default" has the
default priors in full, placed at a fixed anchor.
"""

from typing import Any

from companion.models.failure_modes import FailureModes
from companion.models.gamma_process.model import GammaProcess
from companion.models.monotone.model import MonotoneHazard
from companion.models.power_law import PowerLawProcess
from companion.models.track.model import TrackGeometry
from companion.models.weibull import WeibullPH
from companion.priors import Gamma, InverseGamma, Normal
from studies.calibration.forms import (
    AnchoredAccelerated,
    AnchoredEnsemble,
    LivesOfAnyForm,
    LognormalLives,
)
from studies.calibration.frailty import (
    AnchoredPowerLaw,
    AnchoredWeibull,
    PowerLawCounts,
    UntestedWeibull,
    WeibullLives,
)
from studies.calibration.gamma_process import (
    AnchoredGammaProcess,
    GammaProcessCounts,
    curved_guess,
)
from studies.calibration.modes import CompetingLives
from studies.calibration.monotone import GRID, AnchoredMonotone, MonotoneLives
from studies.calibration.track import TrackInspections, WrongDegreesOfFreedom
from studies.calibration.variant import Variant
from studies.calibration.works import AnchoredVirtualAge, Serviced

PLANTED = "planted-error"

_EFFECTS = Normal(0.1, 0.5)
_GIVEN: dict[str, Any] = {"shape": Gamma(8, 5), "rate": Gamma(1.5, 25), "effects": _EFFECTS}
_INCREMENTS = [Gamma(1.5, 30), Gamma(0.2, 5), Gamma(0.6, 20), Gamma(0.05, 2), Gamma(2, 25)]
_TRACK: dict[str, Any] = {
    "noise_variance": InverseGamma(4, 0.03),
    "spatial_variance": (InverseGamma(3, 0.04), InverseGamma(3, 0.001)),
}


def _track(spatial: str, **priors: Any) -> TrackGeometry:
    return TrackGeometry(spatial, **_TRACK, **priors)


def _monotone(trend: str) -> dict[str, Variant]:
    given = MonotoneHazard(trend, grid=GRID, increments=_INCREMENTS, effects=_EFFECTS)
    return {
        f"monotone-{trend}-given": MonotoneLives(given),
        f"monotone-{trend}-default": MonotoneLives(AnchoredMonotone(trend, grid=GRID)),
    }


VARIANTS: dict[str, Variant] = {
    "weibull-none-given": WeibullLives(WeibullPH(**_GIVEN)),
    "weibull-none-default": WeibullLives(AnchoredWeibull()),
    "weibull-none-default-untested": WeibullLives(UntestedWeibull()),
    "weibull-gamma-given": WeibullLives(WeibullPH("gamma", **_GIVEN)),
    "weibull-gamma-default": WeibullLives(AnchoredWeibull("gamma")),
    "weibull-dirichlet-given": WeibullLives(WeibullPH("dirichlet", concentration=1.5, **_GIVEN)),
    "weibull-dirichlet-default": WeibullLives(AnchoredWeibull("dirichlet")),
    "weibull-modes-given": CompetingLives(FailureModes(WeibullPH(**_GIVEN))),
    "parametric-lognormal-default": LognormalLives(AnchoredAccelerated("lognormal")),
    "parametric-ensemble-default": LivesOfAnyForm(AnchoredEnsemble()),
    "virtual-age-default": Serviced(AnchoredVirtualAge()),
    "power-law-none-default": PowerLawCounts(AnchoredPowerLaw()),
    "power-law-gamma-default-exact": PowerLawCounts(AnchoredPowerLaw("gamma"), exact=True),
    "power-law-dirichlet-given-exact": PowerLawCounts(
        PowerLawProcess("dirichlet", concentration=Gamma(3, 2), **_GIVEN), exact=True
    ),
    "power-law-dirichlet-default": PowerLawCounts(AnchoredPowerLaw("dirichlet")),
    "gamma-process-given-fixed": GammaProcessCounts(
        GammaProcess(guess=curved_guess, confidence=1.5, effects=_EFFECTS)
    ),
    "gamma-process-given-learned": GammaProcessCounts(
        GammaProcess(guess=curved_guess, confidence=Gamma(3, 1), effects=_EFFECTS)
    ),
    "gamma-process-default": GammaProcessCounts(AnchoredGammaProcess()),
    **_monotone("increasing"),
    **_monotone("decreasing"),
    **_monotone("bathtub"),
    "track-none": TrackInspections(
        _track("none", disturbance_variance=InverseGamma(3, 0.005)), 2, (1, 2, 3, 4, 5)
    ),
    "track-rw1": TrackInspections(_track("rw1"), 8, (1, 2, 4)),
    "track-rw2": TrackInspections(_track("rw2"), 2, (1, 2, 3, 5, 6)),
    PLANTED: WrongDegreesOfFreedom(_track("rw1"), 8, (1, 2, 4)),
}
