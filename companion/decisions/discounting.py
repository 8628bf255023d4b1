"""The present value of a stream of failures."""

from collections.abc import Callable

import numpy as np

from companion.decisions.integral import Integral

FAR = 80.0  # nothing counts beyond this many times 1 / rate


class Discounted:
    """The integral of exp(−rate × t) dN(t), from draws × times of the expected count N."""

    def __init__(self, count: Callable[[np.ndarray], np.ndarray], rate: float, life: float) -> None:
        self._count, self._rate = count, rate
        self._area = Integral(lambda t: np.log(t) + self._log_ending(t), min(life, 1 / rate))

    def up_to(self, times: np.ndarray) -> np.ndarray:
        """Return draws × times, by parts."""
        return np.exp(self._log_ending(times)) + self._rate * self._area.up_to(times)

    @property
    def total(self) -> np.ndarray:
        """Each draw's value over all time."""
        return self._rate * self._area.total

    def _log_ending(self, times: np.ndarray) -> np.ndarray:
        counts = self._count(np.minimum(times, FAR / self._rate)).clip(max=1e200)
        with np.errstate(divide="ignore"):
            return np.log(counts) - self._rate * times
