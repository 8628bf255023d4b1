"""The machine-tool paper under the closest reading of our search, beside the plain reading."""

import pandas as pd

from companion.chapters.ledger import Ledger
from companion.chapters.machine_tools import LEAD_UNIT, SETTINGS, table_1
from companion.chapters.tools_search import NUMBERS, PARAMETERS, printed, stored
from companion.inference.diagnostics import Estimate

STATED = "`life unit` == 1 and gamma == 'rate' and normal == 'variance'"
CONTRASTS = (  # the claims that the Dirichlet model differs from the parametric in some direction
    *("wear.stronger", "forecast.sd", "forecast.median", "splits.gain", "age.cost"),
    *("block135.cost", "rates.below_all", "rates.below_24", "rates.spread"),
)
_SHOWN = {f"{name}.mean": name for name in PARAMETERS} | {"deviance": "mean deviance"}


def ledger() -> Ledger:
    """Return a second ledger, with the stored values under the lead."""
    second = Ledger("machine-tools")
    for value, error, claim in stored("claims").itertuples(index=False):
        second[claim] = Estimate(value, error)
    return second


def beside(plain: Ledger, lead: Ledger, *prefixes: str) -> pd.DataFrame:
    """Set the lead's values and would-be verdicts beside the verdicts that count."""
    first, second = plain.rows(*prefixes), lead.rows(*prefixes)
    rows = first[["Quantity", "Paper", "Ours", "Verdict"]].rename(columns={"Ours": "As printed"})
    added = {"Under the lead": second["Ours"], "Would be": second["Verdict"]}
    return rows.assign(**added).reset_index(drop=True)


def passes(judged: Ledger, *prefixes: str) -> int:
    """Count the rows that agree with the paper."""
    return int(judged.rows(*prefixes)["Verdict"].str.startswith("reproduced").sum())


def clues(readings: pd.DataFrame) -> pd.DataFrame:
    """Show what the mended table and the unit of speed do, apart and together."""
    rows = readings.query(f"{STATED} and `feed unit` == 1 and `depth unit` == 1")
    steps = {
        "Plain": ("neither", 1),
        "Slips mended": ("both", 1),
        "Speed rescaled": ("neither", LEAD_UNIT),
        "Both: the lead": ("both", LEAD_UNIT),
    }
    found = rows.set_index(["mended", "speed unit"]).loc[list(steps.values())]
    return _over_the_paper(found.set_axis(list(steps)))


def best_edits(edits: pd.DataFrame) -> pd.DataFrame:
    """Show the five entries whose change helps most, each at its best value."""
    rows = edits.drop_duplicates(["tool", "column"]).head()
    names = [
        f"Tool {x.tool}'s {x.column}: {x.value:g} for {x.printed:g}" for x in rows.itertuples()
    ]
    return _over_the_paper(rows.set_axis(names))


def as_described(readings: pd.DataFrame) -> pd.DataFrame:
    """Keep the readings with the stated priors, and covariates within tenfold of one another."""
    rows = readings.query(STATED)
    typical = table_1().covariates.raw[list(SETTINGS)].median().to_numpy()
    sizes = typical / rows[[f"{name} unit" for name in SETTINGS]]
    return rows[sizes.max(axis=1) < 10 * sizes.min(axis=1)]


def ages(judged: Ledger) -> pd.DataFrame:
    """Return the other ways of planning, over the paper's three parametric plans."""
    rows = stored("ages").set_index("Way")
    plans = ("age", "block1234", "block135")
    rows.loc["The paper"] = [judged.printed(f"{plan}.parametric") for plan in plans]
    return rows.map(lambda age: f"{age:.1f}".replace("inf", "never"))


def groups(judged: Ledger) -> pd.DataFrame:
    """Return the Dirichlet model under other priors, over the paper's results."""
    rows, shape = stored("groups").set_index("Priors"), "table2.dirichlet.shape"
    claims = ["groups.mean", "groups.3to9", f"{shape}.mean", f"{shape}.sd"]
    rows.loc["The paper"] = list(map(judged.printed, [*claims, "dic.dirichlet.mean_deviance"]))
    return rows


def _over_the_paper(rows: pd.DataFrame) -> pd.DataFrame:
    shown = rows[[*NUMBERS, "distance"]].copy()
    shown.loc["The paper"] = [*printed(), 0]
    return shown[[*_SHOWN, "distance"]].rename(columns=_SHOWN).rename_axis("Reading")
