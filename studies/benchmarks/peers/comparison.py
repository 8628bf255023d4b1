"""Run every sampler on every case, and tabulate their speed and agreement."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import pandas as pd

from studies.benchmarks.peers import ours, with_jags, with_nutpie
from studies.benchmarks.peers.cases import CASES
from studies.benchmarks.peers.runs import CHAINS, Setting
from studies.benchmarks.peers.scores import agreement, speed

# Fixed costs matter where a run takes under a second, so those cases are run at two lengths, the
# same on all sides. Elsewhere a default fit meets peers that run longer, which favours them: it
# spreads their warm-up, and they need it for a steady ESS.
_SHORT, _LONG = 1000, 10_000
OURS = {name: [Setting(_SHORT, 5)] for name in CASES}
NUTPIE = {
    "dirichlet": [Setting(4000, 1, 400)],
    "gamma_process": [Setting(2000, 3, 400)],
    "track": [Setting(4000, 1, 400)],
}
JAGS = {
    "dirichlet": [Setting(3000, 1, 300)],
    "gamma_process": [Setting(1500, 1, 150)],
    "track": [Setting(1000, 1, 1000, thin=6)],
}
for _fast in ("weibull", "monotone"):
    OURS[_fast] = [Setting(_SHORT, 20), Setting(_LONG, 5)]
    NUTPIE[_fast] = [Setting(_SHORT, 15, 400), Setting(_LONG, 3, 400)]
    JAGS[_fast] = [Setting(_SHORT, 3, 200), Setting(_LONG, 2, 200)]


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
    keys = [table["case"], table["our_draws"]]
    our_rate = table["ess_per_second"].where(own).groupby(keys).transform("max")
    table["ratio"] = (our_rate / table["ess_per_second"]).mask(own)
    table["faster_peer"] = table["ratio"] == table["ratio"].groupby(keys).transform("min")
    return table, versions


_LINE = (
    "{case:14}{sampler:10}{draws:6} draws {seconds:8.3f} s {ess:7.0f} ESS "
    "{ess_per_second:9.1f} /s  R-hat {r_hat:.3f}  {slowest}"
)


def _rows(name: str, peer_python: str | None, versions: dict[str, str]) -> Iterator[dict]:
    case = CASES[name]()
    about = {"case": name, "title": case.title, "simulated": case.simulated}
    own = [ours.sample(case, setting, 0) for setting in OURS[name]]
    others = []
    if peer_python is not None:
        results, found = with_nutpie.sample(peer_python, name, case, NUTPIE[name])
        versions |= found
        others.append(("nutpie", NUTPIE[name], results))
        # Ours run on both sides of the peer's, since a shared machine's speed drifts.
        own = [runs + ours.sample(case, x, 1) for runs, x in zip(own, OURS[name], strict=True)]
        if jags := with_jags.version():
            versions["jags"] = jags
            others.append(
                ("JAGS", JAGS[name], [with_jags.sample(name, case, x) for x in JAGS[name]])
            )
    for sampler, settings, results in [("companion", OURS[name], own), *others]:
        for setting, runs, ours_setting, our_runs in zip(
            settings, results, OURS[name], own, strict=True
        ):
            row = about | {"our_draws": ours_setting.draws, "sampler": sampler, "chains": CHAINS}
            row |= asdict(setting) | {"seeds": len(runs)} | speed(runs)
            yield row if runs is our_runs else row | agreement(runs, our_runs)
