"""A posterior as plain arrays, for the package's own layers."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import product, zip_longest
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import xarray as xr

Variables = dict[str, tuple[tuple[str, ...], np.ndarray]]  # further dimensions, and the values

_MOST_HELD = 2_000_000  # values
# For people. A name that is not here only loses its underscores.
_NAMES = {"effects": "effect", "initial": "initial quality", "groups": "number of groups"}
_NAMES |= {"initial_mean": "mean initial quality", "rate_mean": "mean rate"}
_NAMES |= {"form": "chance of the form"}
_PLACES = {"covariate": " of {}", "time": " at age {}", "interval": " up to age {}"}
_PLACES |= {"family": ": {}", "mode": " ({})"}
_STATES = {"False": ", old track", "True": ", renewed track"}


@dataclass(frozen=True, eq=False)
class Draws:
    """``draws["shape"]`` is that variable with its chains end to end."""

    posterior: "xr.Dataset"
    seed: int

    def __getitem__(self, name: str) -> np.ndarray:
        values = self.posterior.variables[name].values
        return values.reshape(-1, *values.shape[2:])

    @property
    def shape(self) -> tuple[int, int]:
        """The number of chains, and of draws in each."""
        return self.posterior.sizes["chain"], self.posterior.sizes["draw"]

    @property
    def effects(self) -> np.ndarray:
        """Draws × covariates, also when there are none."""
        if "effects" in self.posterior:
            return self["effects"]
        return np.empty((self.shape[0] * self.shape[1], 0))

    def thinned(self, draws: int) -> "Draws":
        """Keep about this many draws of each chain, for a quick look."""
        step = max(1, self.shape[1] // draws)
        return Draws(self.posterior.isel(draw=slice(None, None, step)), self.seed)

    def generator(self, purpose: str) -> np.random.Generator:
        """Return a stream that is the same on every call, and unrelated to the chains'."""
        return np.random.default_rng([*purpose.encode(), self.seed])

    def quantities(self, name: Hashable) -> np.ndarray:
        """Return a variable as quantities × chain × draw."""
        return as_quantities(self.posterior.variables[name].values)

    def parts(self, names: Iterable[Hashable]) -> Iterator[tuple[Hashable, np.ndarray]]:
        """Yield each variable whole or, if it is vast, in pieces along its last dimension.

        They take turns, since those that are drawn again on demand are drawn together.
        """
        for turn in zip_longest(*map(self._pieces, names)):
            yield from filter(None, turn)

    def _pieces(self, name: Hashable) -> Iterator[tuple[Hashable, np.ndarray]]:
        variable = self.posterior.variables[name]
        if variable.size <= _MOST_HELD or variable.ndim == 2:
            yield name, variable.values
            return
        width = max(1, _MOST_HELD * variable.shape[-1] // variable.size)
        for first in range(0, variable.shape[-1], width):
            yield name, variable[..., first : first + width].values

    def keys(self, name: Hashable) -> list[str]:
        """Name those quantities for a program, as in ``effects[speed]``."""
        return [f"{name}[{', '.join(x.values())}]" if x else str(name) for x in self._places(name)]

    def labels(self, name: Hashable) -> list[str]:
        """Name them for people, as in "effect of speed"."""
        words = _NAMES.get(str(name), str(name).replace("_", " "))
        return [words + "".join(map(_worded, x, x.values())) for x in self._places(name)]

    def _places(self, name: Hashable) -> list[dict[str, str]]:
        dims = list(map(str, self.posterior[name].dims[2:]))
        places = product(*(map(_short, self.posterior[dim].values) for dim in dims))
        return [dict(zip(dims, each, strict=True)) for each in places]


def as_quantities(values: np.ndarray) -> np.ndarray:
    """Turn chain × draw × anything into quantities × chain × draw."""
    return values.reshape(*values.shape[:2], -1).transpose(2, 0, 1)


def _short(label: object) -> str:
    return f"{label:.6g}" if isinstance(label, float) else str(label)


def _worded(dim: str, label: str) -> str:
    return _STATES[label] if dim == "renewed" else _PLACES.get(dim, f", {dim} {{}}").format(label)


def dataset(variables: Variables, **labels: ArrayLike) -> "xr.Dataset":
    """Build a posterior from chain × draw values, and the labels of their further dimensions."""
    import xarray as xr

    arrays = {
        name: (("chain", "draw", *dims), values) for name, (dims, values) in variables.items()
    }
    chains, draws = next(iter(arrays.values()))[1].shape[:2]
    labels |= {"chain": np.arange(chains), "draw": np.arange(draws)}
    used = [dim for dims, _ in arrays.values() for dim in dims]
    return xr.Dataset(arrays, {dim: np.asarray(labels[dim]) for dim in dict.fromkeys(used)})
