"""Ways in which a readable table of lives misleads, found from what its values imply."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from companion.checks import listed
from companion.records.covariates import term_list
from companion.records.lives import Ends
from companion.records.reading import vocabulary as known
from companion.records.reading.codes import CODES, words_of
from companion.records.reading.layout import plain
from companion.records.reading.table import Table

NO_SURVIVOR = (
    "No unit in the records is still working. That is right for a test in which all ran to "
    "failure. Otherwise survivors are missing, which makes lives look too short and replacement "
    "too worthwhile: add them."
)
_MOST_OUTCOMES = 10
_TELLING = {x for x in known.WORKING | known.FAILED | known.PLANNED if len(x) > 1}


def check_flag(table: Table, column: str, ages: np.ndarray, failed: np.ndarray) -> None:
    """Warn if a yes, which was taken for a failure, may mean the opposite."""
    words, name = set(words_of(table.cells(column))), plain(column)
    if not words <= known.YES | known.NO | {"f"} or not failed.any():
        return
    if _is_end_of_watch(ages, failed):
        why = "all the oldest units have it, at one age, as units that outlived a test would"
    elif known.FAILING.search(name):
        return
    elif _misplaced(ages, failed) == 0 and ages[failed].mean() > ages.mean():
        why = "all the oldest units have it"
    elif known.NEUTRAL.search(name):
        return
    else:
        why = "the column's name does not say so"
    yes, *no = (table.cells(column)[rows].iloc[0] for rows in (failed, ~failed) if rows.any())
    other = f' If it means still working, give failure_code="{no[0]}".' if no else ""
    problem = f"{str(yes)!r} was taken for a failure, but {why}.{other} To confirm it, give "
    table.warn(column, f'{problem}failure_code="{yes}".')


def _is_end_of_watch(ages: np.ndarray, marked: np.ndarray) -> bool:
    """Say whether marked rows, and no others, pile up at the greatest age."""
    sizes = np.unique(ages, return_counts=True)[1]
    is_pile = len(sizes) > 1 and sizes[-1] >= max(3, 2 * sizes[:-1].max())
    return bool(is_pile and marked[ages == ages.max()].all())


def warn_of_export_day(table: Table, column: str | None, ends: Ends) -> None:
    """Warn if removals pile up on the last date, as when a system fills in today's."""
    if ends.removed is None or ends.removed.isna().any():
        return
    days = ends.removed.dt.normalize().to_numpy()
    if _is_end_of_watch(days, np.ones(len(days), bool)):
        last = f"{ends.removed.max():%Y-%m-%d}"
        table.warn(
            column,
            f"{(days == days.max()).sum():,} failures are on the last date, {last}. If those units "
            f'were still working, empty these cells and give as_of="{last}".',
        )


def warn_of_unused_censoring(table: Table, ages: np.ndarray, given: bool, all_failed: bool) -> None:
    """Warn, once, of the unused column that most likely tells what did not fail."""
    columns = {
        name: words_of(cells)
        for name, cells in table.unused().items()
        if 0 < cells.nunique() <= _MOST_OUTCOMES
    }
    if given:
        suspects = [name for name in columns if known.CENSORING.search(plain(name))]
    else:
        suspects = list(_outcomes(columns, ages))
    if suspects:
        so = "" if given else ", so every age or removal counts as a failure"
        table.warn(
            suspects[0],
            f"this looks like censoring, but is not used{so}. If it tells failures from units "
            f'still working or planned removals, give event="{suspects[0]}".',
        )
    elif all_failed and not given and (kinds := _kinds(columns)):
        table.warn(
            None,
            f"every row counts as a failure, and the unused {listed(kinds, 4)} sorts them into "
            "kinds. If one kind is planned removals or working units, lives look too short: give "
            f'event="{kinds[0]}" and the failure_code="CODE" that means a failure.',
        )
    elif all_failed and _is_end_of_watch(ages, np.ones(len(ages), bool)):
        table.warn(
            None,
            f"{(ages == ages.max()).sum():,} failures are at the greatest age, {ages.max():g}. If "
            'those units were still working, mark them in a column, and give event="NAME".',
        )


def _outcomes(columns: dict[str, pd.Series], ages: np.ndarray) -> Iterator[str]:
    """Yield the columns that look like outcomes, the strongest evidence first."""
    seen = {name: set(words) - {""} for name, words in columns.items()}
    yield from (name for name in seen if seen[name] & _TELLING)
    yield from (name for name in seen if known.CENSORING.search(plain(name)))
    flags = [name for name, words in seen.items() if words <= CODES and columns[name].nunique() > 1]
    yield from (name for name in flags if known.OUTCOME.search(plain(name)))
    for name, words in columns.items():
        oldest = (words == words[ages.argmax()]).to_numpy()
        if not oldest.all() and _is_end_of_watch(ages, oldest):
            yield name
    if len(flags) == 1:
        yield flags[0]


def _kinds(columns: dict[str, pd.Series]) -> list[str]:
    """List the columns of a few repeated codes, which may be types of work in any language."""
    names = [
        name
        for name, words in columns.items()
        if 1 < words.nunique() <= len(words) / 2
        and (words.nunique() == 2 or words.str.contains(r"[^\W\d]").any())
        and not known.DESCRIBING.search(plain(name))
    ]
    return sorted(names, key=lambda name: not known.OUTCOME.search(plain(name)))


def warn_of_unused_counts(table: Table, lives: pd.DataFrame, failed: np.ndarray) -> None:
    """Warn of an unused column that may count each row's units. ``lives`` is all that was read."""
    ages = np.unique(lives.iloc[:, 0])
    is_tabulated = len(lives) > 2 and not lives.duplicated().any()
    # Single units at so few round ages would repeat one another.
    is_binned = (
        is_tabulated and len(ages) > 3 and np.ptp(ages) <= 2 * len(ages) * min(np.diff(ages))
    )
    for name, cells in table.unused().items():
        if pd.to_numeric(cells[:50].astype(object), errors="coerce").isna().any():
            continue
        sizes = pd.to_numeric(cells.astype(object), errors="coerce").to_numpy(float)
        if not ((sizes >= 0) & (sizes % 1 == 0)).all() or sizes.max() < 2:
            continue
        if np.ptp(sizes) == len(sizes) - 1 and len(set(sizes)) == len(sizes):  # the rows' numbers
            continue
        is_varied = is_tabulated and sizes.max() > 2 and np.ptp(sizes) > 0
        singles = failed.sum() > 2 and sizes.min() > 0 and np.mean(sizes[failed] == 1) > 0.6
        crowds = min(failed.sum(), (~failed).sum()) > 1
        crowds = crowds and np.median(sizes[~failed]) > 3 * max(np.median(sizes[failed]), 1)
        if known.COUNTING.search(plain(name)) or (is_varied and (is_binned or singles or crowds)):
            problem = "these whole numbers may count the units in each row, but each row was read"
            table.warn(name, f'{problem} as one unit. If they do, give count="{name}".')
            return


def warn_of_hindsight(table: Table, raw: pd.DataFrame, failed: np.ndarray) -> None:
    """Warn of a covariate that tells the failures from the survivors."""
    for name, values in raw.items():
        if isinstance(values.dtype, pd.CategoricalDtype):
            by_level = pd.Series(failed).groupby(values, observed=True).agg(["sum", "size"])
            wrong = np.minimum(by_level["sum"], by_level["size"] - by_level["sum"]).sum()
            is_telling = wrong + (by_level["size"][by_level["sum"] == 0] == 1).sum()
        else:
            is_telling = _misplaced(values.to_numpy(), failed)
        if (fewer := min(failed.sum(), (~failed).sum())) > 3 and is_telling <= fewer // 10:
            table.warn(
                str(name),
                "this covariate tells the failures from the working units. If it is known only "
                "after a failure, as a failure mode or a repair's cost is, any plan that uses it "
                "is wrong: leave it out of the covariates.",
            )


def refuse_hindsight_gaps(
    table: Table, terms: str | Sequence[str] | None, failed: np.ndarray
) -> None:
    """Do not let the working units be skipped for a covariate that only failures have."""
    for name in filter(table.has, term_list(terms)):
        if (empty := table.cells(name).isna().to_numpy()).sum() > 1 and empty[~failed].all():
            problem = "the value is missing for every working unit, so it may be known only after "
            table.ask(empty & ~failed, name, f"{problem}a failure. Leave it out of the covariates.")


def _misplaced(values: np.ndarray, marked: np.ndarray) -> float:
    """Count the rows on the wrong side of the best threshold. Too few rows show nothing."""
    if min(marked.sum(), (~marked).sum()) < 4 or len(marked) < 12:
        return np.inf
    levels = np.unique(values, return_inverse=True)[1]
    below = np.cumsum(np.bincount(levels, np.where(marked, 1, -1)))
    return min(((~marked).sum() + below).min(), (marked.sum() - below).min())


def log_begins_late(table: Table, ends: Ends) -> bool:
    """Warn if lives like these would have ended well before the log's first failures."""
    if (start := ends.installed) is None or (stop := ends.removed) is None:
        return False
    lives, opening = np.sort(stop - start), stop.quantile(0.05, interpolation="lower")
    expected = lives.searchsorted((opening - start).to_numpy(), "right").mean()
    if expected <= 2 * (stop <= opening).sum() + 3:
        return False
    table.warn(
        None,
        "do not plan from this file: it looks like a log of failures alone. No unit is still "
        f"working, and the failures start in about {opening:%Y}, long after the first installation "
        f"in {start.min():%Y}. So the survivors and the earlier failures are missing, which makes "
        "up wear, and a saving from replacement, that need not exist. Add a row with no removal "
        'for each working unit in the register, with as_of="YYYY-MM-DD", and give each unit\'s age '
        'when the log began as entry="NAME".',
    )
    return True
