"""Run every sampler on every case, and tabulate their speed and agreement."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from benchmarks.peers import ours, with_jags, with_nutpie
from benchmarks.peers.cases import CASES
from benchmarks.peers.runs import CHAINS, Run, Setting
from benchmarks.peers.scores import agreement, speed

_OUR_SEEDS = 5
# Fixed costs matter where a run takes under a second, so those cases are run at two lengths.
_FAST = [Setting(1000, 5, 400), Setting(10_000, 3, 400)]
NUTPIE = {
    "weibull": _FAST,
    "dirichlet": [Setting(1000, 1, 400)],
    "gamma_process": [Setting(1000, 1, 400)],
    "monotone": _FAST,
    "track": [Setting(1000, 1, 400)],
}
JAGS = {
    "weibull": [replace(each, warm_up=200) for each in _FAST],
    "dirichlet": [Setting(1000, 1, 300)],
    "gamma_process": [Setting(1000, 1, 300)],
    "monotone": [replace(each, warm_up=200) for each in _FAST],
    "track": [Setting(1000, 1, 500)],
}


def measure(names: Sequence[str], peer_python: str | None) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return a row for each case, length and sampler, and the peers' versions.

    With no interpreter for the peers, only our side is timed.
    """
    versions: dict[str, str] = {}
    rows = []
    for name in names:
        for row in _rows(name, peer_python, versions):
            print(_LINE.format(**row), flush=True)
            rows.append(row)
    table = pd.DataFrame(rows)
    own = table["sampler"] == "companion"
    keys = [table["case"], table["draws"]]
    our_rate = table["ess_per_second"].where(own).groupby(keys).transform("max")
    table["ratio"] = (our_rate / table["ess_per_second"]).mask(own)
    table["faster_peer"] = table["ratio"] == table["ratio"].groupby(keys).transform("min")
    return table, versions


_LINE = (
    "{case:14}{sampler:10}{draws:6} draws {seconds:8.3f} s {ess:7.0f} ESS "
    "{ess_per_second:9.1f} /s  R-hat {r_hat:.3f}  {slowest}"
)


def _rows(name: str, peer_python: str | None, versions: dict[str, str]) -> Iterator[dict]:
    case, lengths = CASES[name](), [Setting(each.draws, _OUR_SEEDS) for each in NUTPIE[name]]

    def row(sampler: str, setting: Setting, runs: list[Run]) -> dict:
        about = {"case": name, "title": case.title, "simulated": case.simulated}
        size = {"chains": CHAINS, "draws": setting.draws, "warm_up": setting.warm_up}
        size |= {"thin": setting.options.get("thin"), "seeds": setting.seeds}
        return about | {"target": case.target, "sampler": sampler} | size | speed(runs)

    own = [ours.sample(case, setting) for setting in lengths]
    for setting, runs in zip(lengths, own, strict=True):
        yield row("companion", setting, runs)
    if peer_python is None:
        return
    results, found = with_nutpie.sample(peer_python, name, case, NUTPIE[name])
    versions |= found
    for setting, runs, reference in zip(NUTPIE[name], results, own, strict=True):
        yield row("nutpie", setting, runs) | agreement(runs, reference)
    if jags := with_jags.version():
        versions["jags"] = jags
        for setting, reference in zip(JAGS[name], own, strict=True):
            runs = with_jags.sample(name, case, setting)
            yield row("JAGS", setting, runs) | agreement(runs, reference)
