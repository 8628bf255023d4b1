"""The old import paths that users' notebooks hold, and where each module lives now."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "companion.chapters.files": "companion.datasets",
    "companion.chapters.fleet": "companion.report.outlook",
    "companion.chapters.output": "companion.report.output",
    "companion.chapters.page": "companion.report.page",
    "companion.simulation": "companion.chapters.simulation",
    "companion.worth": "companion.chapters.posterior_worth",
}


def _new_name(name: str) -> str | None:
    for old, new in MOVED.items():
        if name == old or name.startswith(f"{old}."):
            return new + name.removeprefix(old)
    return None


class Redirect:
    """An import hook that answers an old name with the very module of the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Claim the old names, and no others."""
        return ModuleSpec(name, self) if _new_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make a placeholder."""

    def exec_module(self, module: ModuleType) -> None:
        """Put the real module in its place."""
        sys.modules[module.__name__] = import_module(str(_new_name(module.__name__)))
