"""The result of a decision."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan:
    """The choice with the least expected cost.

    Attributes
    ----------
    optimum : float
        The best age or interval, in the records' unit of time. It is ``inf`` where planned work
        never pays. For a schedule, it is an array of times.
    cost : float
        The expected cost per unit of time at the optimum; for a schedule, the total.
    run_to_failure_cost : float
        The same with no planned work.
    curve : pandas.DataFrame
        The expected ``cost``, indexed by the choice, around the optimum.
    optimum_error : float
    cost_error : float
        Monte Carlo standard errors. They say whether there were enough draws, not how uncertain
        the fleet's behaviour is.
    notes : tuple of str
        Reasons and cautions, in plain words.

    Examples
    --------
    >>> cp.age_replacement(cp.Forecast.weibull(3, 100), planned_cost=1, failure_cost=5)
    Plan: age 50.26, at 0.03031 per unit of time (0.05599 with no planned work).
    """

    optimum: Any
    cost: float
    run_to_failure_cost: float
    curve: pd.DataFrame
    optimum_error: float = 0.0
    cost_error: float = 0.0
    notes: tuple[str, ...] = ()

    def plot(
        self, ax: "Axes | None" = None, *, label: str | None = None, time_unit: str | None = None
    ) -> "Axes":
        """Draw the cost curve, and mark the optimum.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Pass the same axes to draw several plans together.
        label : str, optional
            The plan's name in the legend.
        time_unit : str, optional
            Such as "minute", for the axes' names.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> plan = cp.age_replacement(cp.Forecast.weibull(3, 100), planned_cost=1, failure_cost=5)
        >>> plan.plot(time_unit="hour").get_xlabel()
        'Age (hours)'
        """
        from companion.plots.plans import cost_curve

        return cost_curve(self, ax, label, time_unit)

    def _headline(self) -> str:
        if self.optimum == math.inf:
            return f"no planned work, at {self.cost:.4g} per unit of time."
        return (
            f"{self.curve.index.name} {self.optimum:.4g}, at {self.cost:.4g} per unit of time "
            f"({self.run_to_failure_cost:.4g} with no planned work)."
        )

    def __repr__(self) -> str:
        return "\n".join([f"Plan: {self._headline()}", *self.notes])
