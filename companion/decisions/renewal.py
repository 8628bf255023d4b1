"""The renewal function: the expected failures by a time, if each brings a new unit."""

import numpy as np

from companion.decisions.age import time_in_service
from companion.decisions.policy import Reduce
from companion.decisions.search import averaged
from companion.forecasts.hazard import Hazard
from companion.kernels.renewal import solve_renewal

_STEPS = 256
_STEPS_PER_SHAPE = 24
_MOST_WORK = 2e9  # draws × steps², which is about a second
_GROWTH = 4
_FEW_FAILED = 0.02
_DEEPEST = 12


class Renewals:
    """Solves the renewal equation on grids that each reach four times as far as the last.

    Only the failures after the first are interpolated: they are the smooth part.
    """

    def __init__(self, forecast: Hazard) -> None:
        self._forecast = forecast
        self.service = time_in_service(forecast)
        self._steps = _steps(forecast)
        reaches = forecast.typical_life / float(_GROWTH) ** np.arange(-1, _DEEPEST)
        common = self._failed(reaches[:-1] / 8).mean(axis=0) > _FEW_FAILED
        self.times, self._later = self._solve(reaches[common.sum()])
        self._averages = averaged(self._later)

    def __call__(self, times: np.ndarray, reduce: Reduce = averaged) -> np.ndarray:
        """Return the renewal function, with its draws reduced."""
        from scipy.interpolate import CubicSpline

        self.extend(times.max())
        unit = self._forecast.typical_life
        known = self._averages if reduce is averaged else reduce(self._later)
        later = CubicSpline(self.times / unit, known, axis=1)(times / unit)
        return reduce(self._failed(times)) + np.maximum(later, 0)

    def extend(self, horizon: float) -> None:
        """Solve up to ``horizon``. A coarser grid adds only its increments beyond the finer one."""
        while self.times[-1] < horizon:
            times, later = self._solve(_GROWTH * self.times[-1])
            joint = (len(times) - 1) // _GROWTH
            added = later[:, joint + 1 :] - later[:, [joint]] + self._later[:, -1:]
            self.times = np.append(self.times, times[joint + 1 :])
            self._later = np.hstack([self._later, added])
            self._averages = averaged(self._later)

    def _failed(self, times: np.ndarray) -> np.ndarray:
        return -np.expm1(-self._forecast.cumulative_hazard(times))

    def _solve(self, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """Solve with two step sizes, and extrapolate to a step of zero."""
        times = np.linspace(0, reach, self._steps + 1)
        failed = np.ascontiguousarray(self._failed(times[1:]).T)
        served = np.diff(self.service.up_to(times[1:]), prepend=0).T
        surviving = np.ascontiguousarray(np.maximum(served / times[1], 1e-100))
        fine = solve_renewal(failed, surviving)[1::2]
        coarse = solve_renewal(failed[1::2].copy(), (surviving[::2] + surviving[1::2]) / 2)
        later = (fine + (fine - coarse) / 3 - failed[1::2]).T
        return times[::2], np.pad(later, ((0, 0), (1, 0)))


def _steps(forecast: Hazard) -> int:
    """Lives that end sharply leave ripples that last, and those need a finer grid."""
    hazards = forecast.cumulative_hazard(forecast.typical_life * np.exp([-0.2, 0.0]))
    shape = np.median(np.diff(np.log(hazards.clip(1e-300, 1e300)))) / 0.2
    steps = _STEPS
    while steps < _STEPS_PER_SHAPE * shape and len(hazards) * (2 * steps) ** 2 <= _MOST_WORK:
        steps *= 2
    return steps
