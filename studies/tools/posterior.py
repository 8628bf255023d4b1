"""The one-rate Weibull posterior in about a millisecond, by importance sampling about its mode.

With the rate integrated out, the log density of the effects and the shape is concave.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

DRAWS, FREEDOM = 2048, 8
_UNIFORM = stats.qmc.Sobol(5, seed=0).random(DRAWS)
_STEPS = special.ndtri(_UNIFORM[:, :4]) / np.sqrt(
    stats.chi2.ppf(_UNIFORM[:, 4:], FREEDOM) / FREEDOM
)
_LOG_PROPOSAL = stats.multivariate_t(np.zeros(4), df=FREEDOM).logpdf(_STEPS)
_PRIOR_MEAN = np.array([0.0, 0, 0, 1])


@dataclass(frozen=True)
class Analysis:
    """A table of speed, feed, depth and life, the units of those columns, and the priors."""

    table: np.ndarray
    units: tuple[float, ...] = (1, 1, 1, 1)
    rate: tuple[float, float] = (0.1, 0.1)  # the gamma prior's shape and rate
    variances: tuple[float, ...] = (20, 20, 20, 10)

    def summary(self) -> np.ndarray:
        """Return each parameter's mean and sd, the mean deviance, and tool 1's age, in minutes."""
        logs = np.log(self.table / self.units)
        mean, curvature = self._mode(logs)
        covariance = np.linalg.inv(curvature)
        for _ in range(8):  # a skewed posterior needs the proposal moved to its mean
            draws = mean + _STEPS @ np.linalg.cholesky(covariance).T
            valid = draws[:, 3] > 0
            draws = draws[valid]
            density, log_likelihood = self._densities(logs, draws)
            weights = special.softmax(density - _LOG_PROPOSAL[valid])
            mean, covariance = weights @ draws, np.cov(draws.T, aweights=weights, ddof=0)
            if 1 / (weights @ weights) > DRAWS / 4:
                moments = np.column_stack([mean, np.sqrt(covariance.diagonal())])
                age = self._age(logs, draws, weights)
                return np.append(moments, [-2 * weights @ log_likelihood, age])
        raise ArithmeticError(f"Too few effective draws in the units {self.units}.")

    def _age(self, logs: np.ndarray, draws: np.ndarray, weights: np.ndarray) -> float:
        """Where a failure costs double, the one-cycle cost is least when t × density = survival."""
        shape, linear = len(logs) + self.rate[0], draws @ logs.T
        at_its_life = np.exp(linear[:, 0]) / (self.rate[1] + np.exp(linear).sum(axis=1))

        def slope(share_of_life: float) -> float:
            x = at_its_life * share_of_life ** draws[:, 3]
            return weights @ ((1 + x) ** -shape * (draws[:, 3] * shape * x / (1 + x) - 1))

        high = 0.1
        while slope(high) < 0:
            high *= 1.25
        return self.table[0, 3] * optimize.brentq(slope, 0, high, xtol=1e-4)

    def _densities(self, logs: np.ndarray, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the log posterior density, and the log likelihood averaged over the rate."""
        n, shape, linear = len(logs), len(logs) + self.rate[0], draws @ logs.T
        log_exposure = np.log(np.exp(linear).sum(axis=1))
        log_total = np.logaddexp(log_exposure, np.log(self.rate[1]))
        hazards = n * np.log(draws[:, 3]) + linear.sum(axis=1) - np.log(self.table[:, 3]).sum()
        prior = -((draws - _PRIOR_MEAN) ** 2 / self.variances).sum(axis=1) / 2
        rates = n * (special.digamma(shape) - log_total) - shape * np.exp(log_exposure - log_total)
        return hazards - shape * log_total + prior, hazards + rates

    def _mode(self, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Climb by Newton's method, taking the best of several lengths of step."""
        n, shape, at = len(logs), len(logs) + self.rate[0], _PRIOR_MEAN
        for _ in range(100):
            exposure = np.exp(logs @ at)
            shares = exposure / (exposure.sum() + self.rate[1])
            centre = shares @ logs
            slope = logs.sum(axis=0) - shape * centre - (at - _PRIOR_MEAN) / self.variances
            slope[3] += n / at[3]
            curvature = shape * ((logs.T * shares) @ logs - np.outer(centre, centre))
            curvature += np.diag(np.divide(1, self.variances) + np.eye(4)[3] * n / at[3] ** 2)
            step = np.linalg.solve(curvature, slope)
            if step @ slope < 1e-6:
                return at, curvature
            tries = at + np.outer(0.5 ** np.arange(12), step)
            tries = tries[(tries[:, 3] > 0) & (np.abs(tries @ logs.T).max(axis=1) < 600)]
            at = tries[self._densities(logs, tries)[0].argmax()]
        raise ArithmeticError(f"No mode was found in the units {self.units}.")
