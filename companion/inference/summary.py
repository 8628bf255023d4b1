"""A posterior in a table, and whether its draws can be trusted."""

import math
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from companion.checks import listed
from companion.inference import diagnostics
from companion.inference.draws import Draws, as_quantities
from companion.inference.mixing import (
    LEAST_ESS,
    MANY_RATES,
    R_HAT_LIMIT,
    highest,
    mixing,
    rough_mixing,
    unrest,
)
from companion.words import number

_MANY = {"unit", "time", "slot"}
_MOST_CHECKED = 16  # of each variable's elements, the least mixed first


def summary(draws: Draws, probability: float, full: bool) -> pd.DataFrame:
    """Do the work of :meth:`Fit.summary`."""
    shown = _shown(draws, full)
    values = np.concatenate([draws.quantities(name) for name in shown], dtype=float)
    flat = values.reshape(len(values), -1)
    table = {"mean": flat.mean(axis=1), "sd": (flat - flat[:, :1]).std(axis=1, ddof=1)}
    for level in ((1 - probability) / 2, (1 + probability) / 2):
        table[f"{100 * level:g}%"] = np.quantile(flat, level, axis=1)
    table["r_hat"], table["ess_bulk"], table["ess_tail"] = diagnostics.convergence(values)
    table["mcse"] = diagnostics.errors(values)
    return pd.DataFrame(table, index=[key for name in shown for key in draws.keys(name)])


def readable_summary(draws: Draws) -> pd.DataFrame:
    """Word the same for people, without waiting for ArviZ to load."""
    values = np.concatenate([draws.quantities(x) for x in _shown(draws, False)], dtype=float)
    flat, (r_hat, bulk, tail) = values.reshape(len(values), -1), mixing(values)
    spread, ends = (flat - flat[:, :1]).std(axis=1, ddof=1), np.quantile(flat, [0.05, 0.95], axis=1)
    errors = spread / np.sqrt(rough_mixing(values)[1])
    columns = {
        "Mean": map(number, flat.mean(axis=1)),
        "Standard deviation": map(number, spread),
        "90% interval": (f"{number(lower)} to {number(upper)}" for lower, upper in ends.T),
        "R-hat": map("{:.3f}".format, r_hat),
        "Effective draws": map("{:,.0f}".format, np.minimum(bulk, tail)),
        "Monte Carlo error": (number(error, 1) for error in errors),
    }
    labels = [x[0].upper() + x[1:] for name in _shown(draws, False) for x in draws.labels(name)]
    return pd.DataFrame({name: list(cells) for name, cells in columns.items()}, labels)


def _shown(draws: Draws, full: bool) -> list[Hashable]:
    brief = [name for name, x in draws.posterior.items() if not _MANY.intersection(x.dims)]
    return brief if brief and not full else list(draws.posterior)


def _limit(elements: int, chains: int, draws: int) -> float:
    """Allow what the worst of very many elements shows by chance, even if all mix perfectly."""
    if elements < MANY_RATES:
        return R_HAT_LIMIT
    from scipy.special import chdtri

    freedom = 2 * chains - 1
    return max(R_HAT_LIMIT, 1 + (chdtri(freedom, 1e-3 / elements) / freedom - 1) / draws)


def _least_mixed(draws: Draws) -> Iterator[tuple[Hashable, np.ndarray, np.ndarray]]:
    """Yield each variable's name, and the places and the draws of its least mixed elements."""
    shapes = {name: draws.posterior.variables[name].shape[2:] for name in draws.posterior}
    scores: dict = {name: [] for name in shapes if math.prod(shapes[name]) > _MOST_CHECKED}
    for name, part in draws.parts(scores):
        scores[name].append(unrest(as_quantities(part)).reshape(part.shape[2:]))
    for name, shape in shapes.items():
        if name in scores:
            picked = highest(np.concatenate(scores[name], axis=-1).ravel(), _MOST_CHECKED)
            places = zip(*np.unravel_index(picked, shape), strict=True)
            variable = draws.posterior.variables[name]
            yield name, picked, np.array([variable[:, :, *place].values for place in places])
        else:
            yield name, np.arange(math.prod(shape)), draws.quantities(name)


class Convergence:
    """The R-hat, and the smaller effective sample size, of each variable's least mixed elements."""

    def __init__(self, draws: Draws) -> None:
        picked, values, limits = {}, [], []
        for name, places, worst in _least_mixed(draws):
            picked[name] = places
            elements = math.prod(draws.posterior.variables[name].shape[2:])
            values.append(worst)
            limits.append(np.full(len(worst), _limit(elements, *draws.shape)))
        self.r_hat, bulk, tail = mixing(np.concatenate(values))
        self._apart = ~(self.r_hat < np.concatenate(limits))
        self.ess, self._draws, self._picked = np.minimum(bulk, tail), draws, picked

    @property
    def passed(self) -> bool:
        """Whether all are within their limits."""
        return bool(not self._apart.any() and (self.ess >= LEAST_ESS).all())

    def doubts(self) -> str:
        """Say in plain words why the draws cannot be trusted, or nothing if they can."""
        names = np.concatenate(
            [np.array(self._draws.labels(x))[at] for x, at in self._picked.items()]
        )
        doubts = []
        if (apart := self._apart).any():
            doubts.append(
                f"Stretches of the run disagree about {listed(names[apart].tolist(), 4)} (R-hat up "
                f"to {self.r_hat[apart].max():.3f}; it should be below {R_HAT_LIMIT})."
            )
        if (few := ~(self.ess >= LEAST_ESS)).any():
            doubts.append(
                f"There are too few independent draws of {listed(names[few].tolist(), 4)} (as few "
                f"as {self.ess[few].min():.0f}; there should be {LEAST_ESS})."
            )
        return " ".join(doubts)
