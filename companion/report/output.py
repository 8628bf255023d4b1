"""Markdown, tables and figures as notebook outputs that are the same on every run."""

import io
import math
import os
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import SupportsFloat

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from matplotlib.axes import Axes

from companion.words import number

# A progress bar would make two runs of one notebook differ.
os.environ.setdefault("TQDM_DISABLE", "1")

_DPI = 130
_stamp = ""
_reworded: Callable[[str], str] = str


def simulating(simulated: bool) -> None:
    """Say whether the figures that follow show simulated data. If so, each is marked."""
    global _stamp
    _stamp = "Simulated data" if simulated else ""


def is_simulating() -> bool:
    """Return what ``simulating`` was last told."""
    return bool(_stamp)


def reword_with(reworded: Callable[[str], str]) -> None:
    """Pass later advice through a function, as a command does to name its own options."""
    global _reworded
    _reworded = reworded


def advice(text: object) -> str:
    """Make a message of the package's fit for the page."""
    return escaped(_reworded(str(text)))


def say(text: str, **metadata: object) -> None:
    """Show Markdown."""
    display({"text/markdown": textwrap.dedent(text).strip()}, raw=True, metadata=metadata)


def escaped(text: object) -> str:
    """Keep a user's text from being read as Markdown, HTML or mathematics."""
    return re.sub(r"([\\`*_\[\]<>$&~])", r"\\\1", " ".join(str(text).split()))


def chance(share: SupportsFloat) -> str:
    """Word a share of draws, without claiming a certainty that draws cannot show."""
    value = float(share)
    return "under 1%" if value < 0.01 else "over 99%" if value > 0.99 else f"{value:.0%}"


def markdown(frame: pd.DataFrame, places: int | Mapping[str, int] | None = None) -> str:
    """Write a frame as a table. Floats get ``places`` decimals, or else three digits."""

    def cell(value: object, column: str) -> str:
        if not isinstance(value, float):
            return str(value).replace("|", r"\|")
        decimals = places.get(column) if isinstance(places, Mapping) else places
        if decimals is None or not math.isfinite(value):
            return number(value)
        return f"{value:z,.{decimals}f}".replace("-", "−")

    if not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index(names=[name or " " for name in frame.index.names])
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
    rows = [[str(name) for name in frame], ["--:" if right else ":--" for right in numeric]]
    for values in frame.itertuples(index=False):
        rows.append([cell(value, name) for name, value in zip(frame, values, strict=True)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def table(frame: pd.DataFrame, places: int | Mapping[str, int] | None = None) -> None:
    """Show a frame."""
    say(markdown(frame, places))


def show(ax: Axes | Sequence[Axes], caption: str, alt: str) -> None:
    """Show a figure. The book's build moves the caption and the alt text to where Sphinx looks."""
    figure = (ax if isinstance(ax, Axes) else ax[0]).get_figure(root=True)
    assert figure is not None
    if _stamp:
        figure.suptitle(_stamp, x=0.99, ha="right", size="small", style="italic", color="#555555")
        caption = f"{caption} {_stamp}."
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DPI, facecolor="white", metadata={"Software": None})
    plt.close(figure)
    caption, alt = (" ".join(text.split()) for text in (caption, alt))
    # As text, the caption is checked by nbval, which passes over images.
    bundle = {"image/png": image.getvalue(), "text/plain": caption}
    display(bundle, raw=True, metadata={"caption": caption, "alt": alt})
