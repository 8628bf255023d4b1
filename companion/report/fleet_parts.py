"""What one part's plan rests on: its costs, its lives, and its fit beside the records."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from companion.decisions.intervals import central
from companion.fleet.part import PartPlan, in_service
from companion.fleet.repairs import Minimal, Partial
from companion.inference.fit import Fit, draws_of
from companion.plots.counts import count_check
from companion.plots.lives import probability
from companion.plots.style import literal, panels
from companion.records.history import WHOLE, History
from companion.records.lifetimes import Lifetimes
from companion.report import knowledge, page
from companion.report.output import advice, chance, escaped, say, show
from companion.words import number, ranged

_MOST_PANELS = 12


def describe(name: str, part: PartPlan, failures: int, time_unit: str) -> None:
    """Show the part's costs, what its fit found, and its notes."""
    upkeep, source = part.upkeep, part.upkeep.source
    is_sized = (
        isinstance(upkeep, Minimal) and isinstance(source, History) and np.ptp(source.exposure)
    )
    title, per = f"**{escaped(name)}.** " * (name != WHOLE), " per unit of size" * bool(is_sized)
    say(f"""
    {title}Failures: {failures:,}. Units in service: {in_service(part):,}. Planned work costs
    {number(upkeep.terms.planned_cost)}{per}, and a failure {number(upkeep.terms.failure_cost)}.
    {escaped(part.plan.explain() or _found(part))}
    """)
    if not upkeep.repaired:
        page.lives_table(upkeep.forecast, time_unit)
    if part.notes:
        say(f"> {advice(' '.join(dict.fromkeys(part.notes)))}")

    def best(fit: Fit) -> float:
        return part.optimum if fit is part.fit else PartPlan(replace(upkeep, fit=fit), ()).optimum

    knowledge.state_change(part.fit, part.fit.records.covariates.typical(), best, time_unit)


def _found(part: PartPlan) -> str:
    """Say whether repaired units wear, and what works do."""
    if not part.upkeep.repaired:
        return ""
    draws = draws_of(part.fit)
    shape = draws["shape"]
    words = (
        f"The shape is {ranged(shape.mean(), *central(shape))}, so the chance that failures grow "
        f"more frequent with age is {chance((shape > 1).mean())}."
    )
    if isinstance(part.upkeep, Partial):
        for work, name in (("A repair", "repair"), ("A planned service", "planned")):
            shares = draws[f"{name}_restoration"]
            lower, upper = central(shares)
            words += f" {work} takes {shares.mean():.0%} off the age ({lower:.0%} to {upper:.0%})."
        if shape.mean() < 1:
            words += " With a shape below 1, that means more failures just after work, not fewer."
    elif (shape < 1).mean() > 0.95:
        words += (
            " If the worst units have been replaced, that alone can make the old ones look sound."
        )
    return words


def draw(parts: Mapping[str, PartPlan], time_unit: str) -> None:
    """Draw a probability plot for lives, or else the cumulative failures."""
    fits = {x: parts[x].fit for x in parts if not isinstance(parts[x].upkeep, Partial)}
    if not (names := list(fits)[:_MOST_PANELS]):
        return
    axes = panels((len(names) + 1) // 2, min(len(names), 2))
    is_lives = isinstance(fits[names[0]].records, Lifetimes)
    for name, ax in zip(names, axes, strict=False):
        (probability if is_lives else count_check)(fits[name], ax, time_unit=time_unit)
        ax.set_title(literal(name) * (name != WHOLE))
        if ax is not axes[0] and (legend := ax.get_legend()):
            legend.remove()
    for ax in axes[len(names) :]:
        ax.remove()
    what = (
        "The share failed by each age, on Weibull axes" if is_lives else "Failures per unit of size"
    )
    first = f" These are the first {len(names)} parts." * (len(fits) > len(names))
    show(
        axes,
        f"{what}: the records, and the fit in its 90% band.{first}",
        "A panel for each part, with the records drawn over a fitted curve and its band.",
    )
