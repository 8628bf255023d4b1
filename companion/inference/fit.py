"""Posterior draws, with the model and the records that made them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from companion import checks
from companion.checks import listed
from companion.inference import diagnostics
from companion.inference.likelihood import Likelihood
from companion.inference.mixing import LEAST_ESS, R_HAT_LIMIT, least_mixed, mixing

if TYPE_CHECKING:
    import xarray as xr

_MANY = {"unit", "time"}
_MOST_CHECKED = 16  # of each variable's elements, the least mixed first


@dataclass(frozen=True, eq=False)
class Subject:
    """The unit that a forecast is about: a new one, unless ``unit`` is its label."""

    design: np.ndarray
    unit: Hashable | None = None
    keeps_rate: bool = False
    log_exposure: float = 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What a model's ``fit`` returns.

    Attributes
    ----------
    model
        The model, with its priors.
    records
        The data.
    posterior : xarray.Dataset
        The draws in the user's units, with ``chain`` and ``draw`` first.
    seed : int
        Gives the same draws again, even if ``fit`` was called without one.

    Examples
    --------
    >>> fit = cp.WeibullPH().fit(tools, seed=1)
    >>> fit.posterior["effects"].sizes
    Frozen({'chain': 4, 'draw': 1000, 'covariate': 3})
    >>> fit.converged
    True
    """

    model: Any
    records: Any
    posterior: "xr.Dataset"
    seed: int

    def summary(self, *, probability: float = 0.9, full: bool = False) -> pd.DataFrame:
        """Tabulate the posterior, and how far its draws can be trusted.

        Parameters
        ----------
        probability : float
            The mass of the central interval.
        full : bool
            Whether to add the quantities that have a value for each unit or each time.

        Returns
        -------
        pandas.DataFrame
            The ``mean``, ``sd`` and interval, then ``r_hat`` (should be below 1.01), the
            effective sample sizes ``ess_bulk`` and ``ess_tail`` (should be above 400), and
            ``mcse``, the Monte Carlo error of the mean. These four are ArviZ's. The tails are at
            5% and 95%, as in ArviZ 0.23; give the ``ess`` of 1.x ``prob=(0.05, 0.95)``.

        Examples
        --------
        >>> cp.WeibullPH().fit(tools, seed=1).summary().index.tolist()
        ['shape', 'effects[log(speed)]', 'effects[log(feed)]', 'effects[log(depth)]', 'log_rate']
        """
        checks.probability("probability", probability)
        brief = [name for name, x in self.posterior.items() if not _MANY.intersection(x.dims)]
        shown = brief if brief and not full else list(self.posterior)
        values = np.concatenate([self._quantities(name) for name in shown], dtype=float)
        flat = values.reshape(len(values), -1)
        table = {"mean": flat.mean(axis=1), "sd": (flat - flat[:, :1]).std(axis=1, ddof=1)}
        for level in ((1 - probability) / 2, (1 + probability) / 2):
            table[f"{100 * level:g}%"] = np.quantile(flat, level, axis=1)
        table["r_hat"], table["ess_bulk"], table["ess_tail"] = diagnostics.convergence(values)
        table["mcse"] = diagnostics.errors(values)
        return pd.DataFrame(table, index=[label for name in shown for label in self._labels(name)])

    @property
    def converged(self) -> bool:
        """Whether R-hat is below 1.01 and the effective sample sizes are at least 400."""
        r_hat, ess = self._checked[1:]
        return bool((r_hat < R_HAT_LIMIT).all() and (ess >= LEAST_ESS).all())

    def forecast(
        self,
        *,
        unit: Hashable | None = None,
        covariates: Mapping[str, Any] | None = None,
        keeps_rate: bool = False,
        exposure: float = 1.0,
    ) -> Any:
        """Forecast a unit in the records, or a new one, from age zero.

        Parameters
        ----------
        unit : label, optional
            A known unit. Its replacements keep its own rate, and the covariates of its last row
            unless ``covariates`` gives others.
        covariates : dict, optional
            A raw value for each column that the covariates use. Without ``unit``, this is a new
            unit, whose rate comes from the fleet's distribution of rates.
        keeps_rate : bool
            For a new unit under a frailty. By default each replacement has a rate of its own, as
            tools from a box do. If true, all replacements share one unknown rate, as they do
            when the machine that holds them is the cause.
        exposure : float
            For counts, the size of the unit, such as its length. The default is per unit of
            exposure, for a known unit too.

        Returns
        -------
        Forecast
            Or a :class:`TrackForecast`, for a model of track.

        Examples
        --------
        >>> fit = cp.WeibullPH().fit(tools, seed=1)
        >>> fit.forecast(unit=1).cumulative_hazard([30, 60]).shape
        (4000, 2)
        >>> new = fit.forecast(covariates={"speed": 440, "feed": 0.00472, "depth": 0.029})
        >>> print(f"{new.survival([60]).mean():.1f}")
        0.0
        """
        return self.model._answer(self, unit, covariates, keeps_rate, exposure)

    def save(self, path: str | PathLike[str], *, log_likelihood: bool | None = None) -> None:
        """Write the draws, the model and the records to a NetCDF file, for :func:`load` or ArviZ.

        An earlier file of that name is replaced only once the new one is complete.

        Parameters
        ----------
        path : path
            By custom, it ends in ``.nc``.
        log_likelihood : bool, optional
            Whether to add the group that ArviZ's ``loo`` needs, at 8 bytes for each draw and
            unit. By default it is added if it takes at most 200 MB.

        Examples
        --------
        >>> cp.WeibullPH().fit(tools, seed=1).save(folder / "tools.nc")
        >>> cp.load(folder / "tools.nc").seed
        1
        """
        from companion.saving.files import save  # which knows every model, as a fit need not

        save(self, path, log_likelihood)

    def to_arviz(self) -> "xr.DataTree":
        """Hand the draws over to ArviZ.

        Returns
        -------
        xarray.DataTree
            The groups ``posterior`` and ``log_likelihood``. The second has each unit's own rate
            integrated out, so that ArviZ's ``loo`` agrees with :func:`companion.loo`. It takes
            8 bytes for each draw and unit. In ArviZ 0.23, ``loo``, ``waic`` and ``compare`` take
            the tree as it is, and the other functions need ``az.from_datatree(tree)``.

        Examples
        --------
        >>> list(cp.WeibullPH().fit(tools, seed=1).to_arviz().children)
        ['posterior', 'log_likelihood']
        """
        from companion.inference.trees import tree_of  # late, as it loads xarray

        pointwise = self._pointwise(self.model._likelihood(self))
        return tree_of({"posterior": self.posterior, "log_likelihood": pointwise})

    def _pointwise(self, likelihood: Likelihood) -> "xr.Dataset":
        """Return each unit's log likelihood under each draw."""
        import xarray as xr

        values, first = np.empty((*self._shape, len(likelihood.units))), 0
        for block in likelihood.left_out():  # filled in place, so that it is never held twice
            values[..., first : first + block.shape[1]] = block.reshape(*self._shape, -1)
            first += block.shape[1]
        return xr.Dataset(
            {"records": (("chain", "draw", "unit"), values)},
            coords={"unit": likelihood.units, **self.posterior[["chain", "draw"]].coords},
        )

    @property
    def _shape(self) -> tuple[int, int]:
        return self.posterior.sizes["chain"], self.posterior.sizes["draw"]

    def _flat(self, name: str) -> np.ndarray:
        """Return a variable with its chains end to end."""
        values = self.posterior[name].to_numpy()
        return values.reshape(-1, *values.shape[2:])

    def _cautions(self) -> list[str]:
        """List what a user should know about any forecast from this fit."""
        doubt = "The fit has not converged, so these figures are not reliable."
        return self.records._cautions() + [doubt] * (not self.converged)

    def _effects(self) -> np.ndarray:
        """Return draws × covariates, also when there are none."""
        if "effects" in self.posterior:
            return self._flat("effects")
        return np.empty((self._shape[0] * self._shape[1], 0))

    def _thinned(self, draws: int) -> "Fit":
        """Keep about this many draws of each chain, for a quick look."""
        step = max(1, self._shape[1] // draws)
        return replace(self, posterior=self.posterior.isel(draw=slice(None, None, step)))

    def _generator(self, purpose: str) -> np.random.Generator:
        """Return a stream that is the same on every call, and unrelated to the chains'."""
        return np.random.default_rng([*purpose.encode(), self.seed])

    def _quantities(self, name: Hashable) -> np.ndarray:
        """Return a variable's draws as quantities × chain × draw."""
        values = self.posterior.variables[name].values
        return values.reshape(*values.shape[:2], -1).transpose(2, 0, 1)

    def _labels(self, name: Hashable) -> list[str]:
        """Name those quantities."""
        labels = product(*(self.posterior[dim].values for dim in self.posterior[name].dims[2:]))
        return [f"{name}[{', '.join(map(_short, x))}]" if x else str(name) for x in labels]

    @cached_property
    def _checked(self) -> tuple[dict, np.ndarray, np.ndarray]:
        """Each variable's elements that are checked, with their R-hat and their smaller ESS."""
        values = {name: self._quantities(name) for name in self.posterior}
        picked = {name: least_mixed(each, _MOST_CHECKED) for name, each in values.items()}
        r_hat, bulk, tail = mixing(np.concatenate([values[x][picked[x]] for x in values]))
        return picked, r_hat, np.minimum(bulk, tail)

    @property
    def _mixing(self) -> pd.DataFrame:
        """The same as a table."""
        picked, r_hat, ess = self._checked
        names = [np.array(self._labels(name))[places] for name, places in picked.items()]
        return pd.DataFrame({"name": np.concatenate(names), "r_hat": r_hat, "ess": ess})

    @property
    def _doubts(self) -> str:
        """Say in plain words why the draws cannot be trusted, or nothing if they can."""
        table = self._mixing
        apart, few = table[~(table.r_hat < R_HAT_LIMIT)], table[~(table.ess >= LEAST_ESS)]
        doubts = []
        if len(apart):
            doubts.append(
                f"Stretches of the run disagree about {listed(apart.name, 4)} (R-hat up to "
                f"{apart.r_hat.max():.3f}; it should be below {R_HAT_LIMIT})."
            )
        if len(few):
            doubts.append(
                f"There are too few independent draws of {listed(few.name, 4)} (as few as "
                f"{few.ess.min():.0f}; there should be {LEAST_ESS})."
            )
        return " ".join(doubts)

    def __repr__(self) -> str:
        chains, draws = self._shape
        state = "converged" if self.converged else "NOT converged"
        return f"Fit({self.model!r}, {chains} × {draws} draws, {state})"


def _short(label: Any) -> str:
    return f"{label:.6g}" if isinstance(label, float) else str(label)
