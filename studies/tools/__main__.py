"""Store the study's tables. Run as ``nox -s tools -- [TABLE ...]``."""

import argparse
from collections.abc import Callable
from functools import partial

import pandas as pd

from companion.datasets import data_file
from studies.tools import lead, search

SEED = 1
TABLES: dict[str, Callable[[], pd.DataFrame]] = {
    "readings": search.readings,
    "edits": search.edits,
    "decoys_simulated": partial(search.decoys, SEED),
    "claims": partial(lead.claims, SEED),
    "ages": partial(lead.ages, SEED),
    "groups": partial(lead.groups, SEED),
    "chain": partial(lead.chain, SEED),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; by default, all")
    names = parser.parse_args().tables or list(TABLES)
    if unknown := set(names) - set(TABLES):
        parser.error(f"There is no table {min(unknown)!r}. Choose from {', '.join(TABLES)}.")
    for name in names:
        path = data_file("results") / f"tools_{name}.csv"
        TABLES[name]().to_csv(path, index=False, float_format="%.5g")
        print(f"Stored {path.name}", flush=True)
