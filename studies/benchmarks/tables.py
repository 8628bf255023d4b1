"""The stored results of ``nox -s benchmark``, as the book's tables."""

import json

import pandas as pd

from companion.datasets import data_file
from companion.words import number


def _stored(part: str) -> dict:
    return json.loads(data_file(f"results/benchmark_{part}.json").read_text("utf-8"))


def rows(part: str) -> pd.DataFrame:
    """Return the rows of one part: peers, best_fit, waiting or scale."""
    return pd.DataFrame(_stored(part)["rows"])


def machine() -> str:
    """Say where and with what the peers were run."""
    stored = _stored("peers")
    versions = ", ".join(f"{name} {version}" for name, version in stored["versions"].items())
    hardware = "an {processor}, under {system}".format(**stored["hardware"])
    return f"Measured on {stored['date']}, on {hardware}, with {versions}."


def ratios() -> pd.DataFrame:
    """Tabulate effective draws per second, and our ratio to the faster peer."""
    table = {}
    for (title, draws), runs in rows("peers").groupby(["title", "our_draws"], sort=False):
        peer = runs[runs["faster_peer"]].iloc[0]
        speeds = runs.set_index("sampler")["ess_per_second"].map(lambda x: number(x, 2))
        name = title if draws == 1000 else f"… with {draws:,} draws a chain"
        table[title, name] = speeds.to_dict() | {
            "ratio": f"**{peer['ratio']:.{int(peer['ratio'] < 20)}f}×**",
        }
    return pd.DataFrame.from_dict(table, orient="index").droplevel(0).rename_axis("Work")


def best_fit() -> pd.DataFrame:
    """Tabulate the seconds from a table of lives to a replacement age, and that age."""
    runs = rows("best_fit")
    names = {"script_seconds": "a new script", "call_seconds": "each further table", "age": "age"}
    work = [f"{run.lives:,} lives, {run.library}" for run in runs.itertuples()]
    return runs[list(names)].map(number).rename(columns=names).set_axis(pd.Index(work, name="Work"))


def growth() -> pd.DataFrame:
    """Tabulate a fit's seconds over those of the fit to a tenth of the records."""
    runs = rows("scale")
    runs["ratio"] = runs["fit_seconds"] / runs.groupby("title")["fit_seconds"].shift()
    runs = runs.dropna(subset="ratio")
    table = runs.pivot(index="title", columns="size", values="ratio").loc[runs["title"].unique()]
    table = table.map(lambda x: "" if pd.isna(x) else f"{x:.1f}")
    return table.rename(columns=lambda x: f"{x // 10}× to {x}×").rename_axis(
        index="Model", columns=None
    )


def waiting() -> pd.DataFrame:
    """Tabulate the seconds to a first result."""
    names = {"title": "Work", "first_seconds": "new install", "later_seconds": "later"}
    runs = rows("waiting")
    shares = (runs["first_seconds"] / runs["released_seconds"]).map("{:.2f}".format)
    table = runs[list(names)].rename(columns=names)
    return table.assign(**{"new install, over the first release's": shares})


def reports() -> pd.DataFrame:
    """Tabulate whole reports against the smallest. A star marks one that did not converge."""
    runs = rows("reports")
    table = {"Records": runs["case"] + runs["converged"].map({True: "", False: r"\*"})}
    table |= {"Seconds": runs["seconds"], "Over the first": runs["ratio"]}
    return pd.DataFrame(table | {"GB": runs["megabytes"] / 1024})


def scale() -> pd.DataFrame:
    """Tabulate seconds and gigabytes against size. A star marks a fit that did not converge."""
    runs = rows("scale")
    cells = [
        f"{number(run.seconds, 2)}\xa0s, {run.peak_gb:.1f}\xa0GB" + r"\*" * (not run.converged)
        for run in runs.itertuples()
    ]
    table = runs.assign(cell=cells).pivot(index="title", columns="size", values="cell").fillna("")
    table = table.loc[runs["title"].unique()].rename(columns="{}×".format)
    largest = runs.groupby("title")["rows"].max().map("{:,}".format)
    return table.assign(**{"rows at 100×": largest}).rename_axis(index="Model", columns=None)
