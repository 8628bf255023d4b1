"""A fit's groups, as a tree that both lines of ArviZ take."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from typing import Any

import xarray as xr


class _OldStyleTree(xr.DataTree):
    """A tree that passes for the ``InferenceData`` of ArviZ 0.x, which refuses a plain one."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        # ArviZ takes the posterior for an InferenceData too, and asks it for its posterior.
        if name == "posterior" == self.name:
            return self.to_dataset()
        return super().__getattr__(name)


def tree_of(groups: Mapping[str, xr.Dataset]) -> xr.DataTree:
    """Return a plain tree, unless the installed ArviZ needs the other kind."""
    with suppress(ImportError, OSError):  # no ArviZ, or one that cannot start
        if version("arviz").startswith("0."):
            with warnings.catch_warnings(action="ignore"):  # it announces 1.0
                import arviz

            arviz.InferenceData.register(_OldStyleTree)
            return _OldStyleTree(children={x: _OldStyleTree(groups[x]) for x in groups})
    return xr.DataTree.from_dict(groups)
