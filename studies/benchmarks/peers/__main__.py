"""Compare the samplers. Only a run of every case beside the peers is stored."""

import argparse
import sys

from studies.benchmarks import PROCESSOR_TIME
from studies.benchmarks.peers.cases import CASES
from studies.benchmarks.peers.comparison import measure
from studies.benchmarks.results import store

parser = argparse.ArgumentParser(prog="python -m studies.benchmarks.peers", description=__doc__)
parser.add_argument("cases", nargs="*", help=f"some of {', '.join(CASES)}; by default, all")
parser.add_argument("--python", help="one that has pymc and nutpie; if none, time our side only")
arguments = parser.parse_args()
if unknown := set(arguments.cases) - set(CASES):
    parser.error(f"there is no case {', '.join(sorted(unknown))}")

table, versions = measure(arguments.cases or list(CASES), arguments.python)
if arguments.python:
    peers = table[table["sampler"] != "companion"]
    shown = ["case", "sampler", "our_draws", "ratio", "mean_gap", "sd_gap", "sd_ratio"]
    print(peers[shown].round(2).to_string(index=False))
    if not arguments.cases:
        store("peers", table, versions, PROCESSOR_TIME)
    if len(apart := peers[peers["agrees"].eq(False)]):
        sys.exit(f"THE POSTERIORS DISAGREE:\n{apart[[*shown, 'r_hat', 'furthest']].to_string()}")
    if unchecked := set(peers["case"]) - set(peers["case"][peers["agrees"].eq(True)]):
        sys.exit(f"No peer mixed well enough to check {', '.join(sorted(unchecked))}.")
