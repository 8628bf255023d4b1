"""A railway's costs, traffic and speed groups, for choosing an alert limit."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from companion.checks import finite, not_negative, one_of, positive

# EN 13848-5's alert limits in mm, by top speed in km/h, from Andrade and Teixeira's Table I.
ALERT_LIMITS = {80: (2.3, 3.0), 120: (1.8, 2.7), 160: (1.4, 2.4), 230: (1.2, 1.9), 300: (1.0, 1.5)}
_MOST_POINTS = 16  # at which the odds are taken between two inspections
_PUBLISHED = {
    "intervention": (-4.3, 0.6, 1.0, -0.3, 0.0),
    "restriction": (-6.6, 0.7, 1.5, -0.6, 0.0),
}


@dataclass(frozen=True)
class SpeedGroup:
    """A top speed, with the odds that a section at that speed has an unplanned event.

    Parameters
    ----------
    speed : {80, 120, 160, 230, 300}
        In km/h. It sets the range of alert limits that is searched.
    intervention, restriction : five numbers, optional
        The log odds of unplanned maintenance and of a speed restriction, in one ``odds_period`` of
        the :class:`Railway`: the intercept, and the coefficients of the level's sd, the alignment's
        sd, a bridge and a switch. Andrade and Teixeira (2013) give them for 160 km/h alone.

    Examples
    --------
    >>> cp.SpeedGroup(160).probabilities(level=2, alignment=1).round(4)
    array([0.1091, 0.0241])
    """

    speed: int
    intervention: Sequence[float] | None = None
    restriction: Sequence[float] | None = None

    def __post_init__(self) -> None:
        one_of("speed", self.speed, list(ALERT_LIMITS))
        for name, published in _PUBLISHED.items():
            given = getattr(self, name)
            given = published if given is None and self.speed == 160 else given
            if given is None or len(given) != 5:
                raise ValueError(
                    f"Give five coefficients as {name}. They are published for 160 km/h only."
                )
            object.__setattr__(self, name, tuple(finite(name, each) for each in given))

    def probabilities(
        self, level: ArrayLike, alignment: ArrayLike, *, bridge: bool = False, switch: bool = False
    ) -> np.ndarray:
        """Return the chances of unplanned maintenance and of a speed restriction.

        Parameters
        ----------
        level, alignment : float or array
            The standard deviations of longitudinal level and horizontal alignment, in mm.
        bridge, switch : bool

        Returns
        -------
        numpy.ndarray
            The last axis has the two chances.

        Examples
        --------
        >>> cp.SpeedGroup(160).probabilities([1.4, 2.4], 1).shape
        (2, 2)
        """
        terms = np.stack(np.broadcast_arrays(1.0, level, alignment, bridge, switch), axis=-1)
        return 1 / (1 + np.exp(-terms @ coefficients(self)))


@dataclass(frozen=True, kw_only=True)
class Train:
    """A class of train.

    Parameters
    ----------
    per_year : float
        The number that pass over each section.
    speed : float
        The greatest that the train and the line's layout allow, in km/h.
    delay_price : float
        The cost of a minute's delay to one train.

    Examples
    --------
    >>> cp.Train(per_year=5000, speed=200, delay_price=4)
    Train(per_year=5000, speed=200, delay_price=4)
    """

    per_year: float
    speed: float
    delay_price: float

    def __post_init__(self) -> None:
        positive("per_year", self.per_year)
        positive("speed", self.speed)
        not_negative("delay_price", self.delay_price)


@dataclass(frozen=True, kw_only=True)
class Railway:
    """The costs and the traffic of a line.

    Parameters
    ----------
    tamping_cost, renewal_cost, unplanned_cost : float
        Each for one section.
    annual_tonnage : float
        In the records' unit of tonnage.
    inspections_per_year : float
    odds_period : float
        The time, in years, that a :class:`SpeedGroup`'s odds are for: that between the inspections
        from which they were estimated. It stays the same however often you inspect. The published
        odds come with no period, so the default of a quarter is an assumption. The unplanned
        events are nearly in inverse proportion to it.
    discount_rate : float
        Per year, such as 0.04.
    trains : list of Train
    restriction_minutes : float
        The delay from one speed restriction, over all trains. It is priced at the trains' mean.
    section_km : float
    alignment, alignment_slope : float
        The sd of horizontal alignment is taken as ``alignment + alignment_slope`` × the level's.
    bridges, switches : list of labels
        The sections that have one.

    Examples
    --------
    >>> costs = {"tamping_cost": 1, "renewal_cost": 80, "unplanned_cost": 5}
    >>> cp.Railway(**costs, annual_tonnage=10, inspections_per_year=4).section_km
    0.2

    Monthly inspections, with odds that were estimated from two a year:

    >>> cp.Railway(**costs, annual_tonnage=10, inspections_per_year=12, odds_period=0.5).odds_period
    0.5
    """

    tamping_cost: float
    renewal_cost: float
    unplanned_cost: float
    annual_tonnage: float
    inspections_per_year: float
    odds_period: float = 0.25
    discount_rate: float = 0.0
    trains: Sequence[Train] = ()
    restriction_minutes: float = 0.0
    section_km: float = 0.2
    alignment: float = 1.0
    alignment_slope: float = 0.0
    bridges: Sequence[Hashable] = ()
    switches: Sequence[Hashable] = ()

    def __post_init__(self) -> None:
        costs = ("tamping_cost", "renewal_cost", "unplanned_cost")
        for name in (*costs, "annual_tonnage", "inspections_per_year", "odds_period", "section_km"):
            positive(name, getattr(self, name))
        for name in ("discount_rate", "restriction_minutes", "alignment", "alignment_slope"):
            not_negative(name, getattr(self, name))
        for name in ("trains", "bridges", "switches"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if self.restriction_minutes and not self.trains:
            raise ValueError("restriction_minutes has no price without trains. Give the trains.")


def coefficients(group: SpeedGroup) -> np.ndarray:
    """Return the five terms × the two kinds of unplanned event."""
    return np.array([group.intervention, group.restriction]).T


def odds_periods(railway: Railway) -> float:
    """Return the number of the odds' periods between two inspections."""
    return 1 / (railway.inspections_per_year * railway.odds_period)


def lags(railway: Railway) -> np.ndarray:
    """Return how far before an inspection, in traffic, to take the odds since the last one.

    The odds of a period go by the reading at its end, so each equal part of the interval takes
    the value half a period after its own middle. Taking the inspection's value for all of a long
    interval would overstate the risk, and so the worth of inspecting often.
    """
    periods = odds_periods(railway)
    parts = min(math.ceil(periods * (1 - 1e-9)), _MOST_POINTS)
    middles = (np.arange(parts) + 0.5) * periods / parts
    return (middles - 0.5) * railway.odds_period * railway.annual_tonnage


def prices(railway: Railway) -> np.ndarray:
    """Return the cost of a renewal, a tamping, an intervention and a restriction."""
    traffic = sum(train.per_year for train in railway.trains) or 1
    price = sum(train.per_year * train.delay_price for train in railway.trains) / traffic
    costs = railway.renewal_cost, railway.tamping_cost, railway.unplanned_cost
    return np.array([*costs, price * railway.restriction_minutes])


def planned_delay(railway: Railway, speed: float) -> float:
    """Return the cost, per section and inspection, of holding the trains to a top speed."""
    lost = sum(t.per_year * t.delay_price * max(1 / speed - 1 / t.speed, 0) for t in railway.trains)
    return 60 * railway.section_km * lost / railway.inspections_per_year
